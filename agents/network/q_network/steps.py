"""Many depths in one kernel call, with 16 states at each: for one pass, for samples, and for training."""

import math
from typing import Any, NamedTuple

import numpy as np

from agents.network.q_network.ranking import Workspace, rank
from conwip_gym.features.machines import NO_ACTION, SCALAR, Inputs, Step, make_children, record_inputs
from conwip_gym.frontier import Frontier
from conwip_gym.kernels import LANES, kernel
from conwip_gym.support import Array

SHORTLIST = 8
_NEGLIGIBLE = 15  # In temperatures.


class Choice(NamedTuple):
    """How the next 16 states are chosen at each depth.

    With a look-ahead they are the shortlist of the state that has the best value. Otherwise each state goes on by
    itself, with the action whose Q-value plus noise is the lowest.
    """

    looks_ahead: Array  # (depths,) bool
    noise: Array  # (depths, 16, at least SHORTLIST)
    temperature: float


class Trajectory(NamedTuple):
    """What happened at each depth. All but the last are (depths, 16)."""

    parents: Array  # Of the chosen children.
    kinds: Array  # The kinds of jobs that they appended.
    q_values: Array  # Of those actions.
    values: Array  # Of the states at the depth, before they acted.
    cost_units: Array  # (depths,) what a Q-value of 1 is, in the backlog's unit of time and in mean weights

    @classmethod
    def empty(cls, depths: int) -> "Trajectory":
        (parents, kinds), (q_values, values) = np.zeros((2, depths, LANES), np.int32), np.zeros((2, depths, LANES))
        return cls(parents, kinds, q_values, values, np.ones(depths))


class Recorder(NamedTuple):
    slots: Array  # (depths,) the context of `inputs` that each depth fills, or -1
    inputs: Inputs


class StepScratch(NamedTuple):
    q_values: Array  # (16, SHORTLIST)
    moves: Array  # (16, SHORTLIST)
    parents: Array  # (16,) of the chosen children
    places: Array  # (16,) where they stand in their parents' shortlists
    chosen: Array  # (16,) their moves

    @classmethod
    def empty(cls) -> "StepScratch":
        q_values, moves = np.empty((LANES, SHORTLIST), np.float32), np.empty((LANES, SHORTLIST), np.int64)
        return cls(q_values, moves, *np.zeros((3, LANES), np.int64))


@kernel
def soft_minimum(shortlist: Array, temperature: float) -> float:
    """A state's value, `-T log sum exp(-Q / T)`, from its sorted Q-values. Several good actions beat a single one."""
    total = 0.0
    for q_value in shortlist:
        behind = (q_value - shortlist[0]) / temperature
        if behind < _NEGLIGIBLE:
            total += math.exp(-behind)
    return shortlist[0] - temperature * math.log(total)


@kernel
def _choose_best_shortlist(values: Array, out: StepScratch) -> None:
    """If the shortlist has fewer than 16 actions, some are chosen again."""
    best, count = 0, 0
    for state in range(LANES):
        best = state if values[state] < values[best] else best
    for q_value in out.q_values[best]:
        count += q_value < np.float32(NO_ACTION)
    for child in range(LANES):
        out.parents[child], out.places[child] = best, child % count


@kernel
def _choose_independently(noise: Array, out: StepScratch) -> None:
    """No noise brings `NO_ACTION` down to the Q-value of an action."""
    for state in range(LANES):
        q_values, best = out.q_values[state], 0
        for place in range(len(q_values)):
            best = place if q_values[place] + noise[state, place] < q_values[best] + noise[state, best] else best
        out.parents[state], out.places[state] = state, best


@kernel
def take_steps(
    step: Step,
    workspace: Workspace,
    choice: Choice,
    frontier: Frontier,
    spare: Frontier,
    scratch: StepScratch,
    trajectory: Trajectory,
    recorder: Any,
) -> None:
    """Go down as many depths as `choice` has, none of them the last. The two frontiers take turns to hold the states.

    `recorder` is a `Recorder` for training, or `None`.
    """
    shape, window, context, width = workspace.shape, workspace.window, workspace.context, frontier.jobs.shape[1]
    for depth in range(len(choice.looks_ahead)):
        rank(step, workspace, frontier, scratch.q_values, scratch.moves)
        for state in range(LANES):
            trajectory.values[depth, state] = soft_minimum(scratch.q_values[state], choice.temperature)
        if choice.looks_ahead[depth]:
            _choose_best_shortlist(trajectory.values[depth], scratch)
        else:
            _choose_independently(choice.noise[depth], scratch)
        for child in range(LANES):
            parent, place = scratch.parents[child], scratch.places[child]
            scratch.chosen[child] = scratch.moves[parent, place]
            trajectory.parents[depth, child], trajectory.q_values[depth, child] = (
                parent,
                scratch.q_values[parent, place],
            )
            trajectory.kinds[depth, child] = window.columns.numbers[scratch.chosen[child] % width]
        trajectory.cost_units[depth] = context.scalars[SCALAR.cost_unit]
        if recorder is not None:  # noqa: SIM102 (numba drops only a test that stands alone)
            if recorder.slots[depth] >= 0:
                block, slot = workspace.block, recorder.slots[depth]
                record_inputs(shape, step, window, context, frontier, scratch.chosen, block, slot, recorder.inputs)
        make_children(shape, window, frontier, scratch.chosen, spare)
        frontier, spare = spare, frontier
        step = Step(step.near + 1, step.left - 1, step.far, max(step.to_turn - 1, 0))
