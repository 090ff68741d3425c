"""Many depths in one kernel, with 16 states at each: for one pass, for samples, and for training."""

import math
from typing import Any, NamedTuple

import numpy as np

from agents.network.guide.examples import record
from agents.network.guide.layers import Layer, Step, make_children
from agents.network.guide.outlook import SCALAR
from agents.network.guide.ranking import Workspace, rank
from agents.network.guide.scoring import NO_CHILD
from conwip_gym.kernels import LANES, kernel
from conwip_gym.support import Array

# How the next 16 states are chosen:
SIBLINGS = 0  # The shortlist of the state with the best value. This is a step of one pass.
APART = 1  # Each state's best child by its key and some noise.
_SHORTLIST = 8
_NEGLIGIBLE = 15  # In temperatures.


class Course(NamedTuple):
    """How to choose at each depth."""

    rules: Array  # (depths,)
    noise: Array  # (depths, 16, 16) added to the keys where the rule is `APART`


class Trail(NamedTuple):
    """What happened at each depth. All are (depths, 16), but for the last."""

    parents: Array
    kinds: Array
    keys: Array  # Of the chosen children.
    values: Array  # Of the states that they were chosen from.
    units: Array  # (depths,) what a key of 1 is, in mean times and mean weights

    @classmethod
    def empty(cls, depths: int) -> "Trail":
        (parents, kinds), (keys, values) = np.zeros((2, depths, LANES), np.int32), np.zeros((2, depths, LANES))
        return cls(parents, kinds, keys, values, np.ones(depths))


class Choices(NamedTuple):
    keys: Array  # (16, shortlist)
    moves: Array  # (16, shortlist)
    parents: Array  # (16,) of the chosen children,
    ranks: Array  # where they stand in their parents' shortlists,
    chosen: Array  # and their moves

    @classmethod
    def empty(cls) -> "Choices":
        keys, moves = np.empty((LANES, _SHORTLIST), np.float32), np.empty((LANES, _SHORTLIST), np.int64)
        return cls(keys, moves, *np.zeros((3, LANES), np.int64))


@kernel
def value_of(keys: Array, temperature: float) -> float:
    """A soft least of a state's shortlist, since several good children are worth more than one."""
    total = 0.0
    for key in keys:
        behind = (key - keys[0]) / temperature
        if behind < _NEGLIGIBLE:
            total += math.exp(-behind)
    return keys[0] - temperature * math.log(total)


@kernel
def _choose_siblings(values: Array, out: Choices) -> None:
    """If the shortlist has fewer than 16 children, some are chosen again."""
    best, count = 0, 0
    for state in range(LANES):
        best = state if values[state] < values[best] else best
    for key in out.keys[best]:
        count += key < np.float32(NO_CHILD)
    for child in range(LANES):
        out.parents[child], out.ranks[child] = best, child % count


@kernel
def _choose_apart(noise: Array, out: Choices) -> None:
    """No noise brings a key of `NO_CHILD` down to that of a child."""
    for state in range(LANES):
        keys, best = out.keys[state], 0
        for place in range(len(keys)):
            best = place if keys[place] + noise[state, place] < keys[best] + noise[state, best] else best
        out.parents[state], out.ranks[state] = state, best


@kernel
def stride(
    step: Step,
    workspace: Workspace,
    course: Course,
    layer: Layer,
    spare: Layer,
    choices: Choices,
    trail: Trail,
    examples: Any,
) -> None:
    """Go down `len(course.rules)` depths, none of them the last. The layers take turns to hold the states.

    `examples` is `None`, or `Examples` to fill.
    """
    width = layer.unplaced.shape[1]
    for depth in range(len(course.rules)):
        rank(step, workspace, layer, choices.keys, choices.moves)
        for state in range(LANES):
            trail.values[depth, state] = value_of(choices.keys[state], workspace.temperature)
        if course.rules[depth] == SIBLINGS:
            _choose_siblings(trail.values[depth], choices)
        else:
            _choose_apart(course.noise[depth], choices)
        for child in range(LANES):
            parent, place = choices.parents[child], choices.ranks[child]
            choices.chosen[child] = choices.moves[parent, place]
            trail.parents[depth, child], trail.keys[depth, child] = parent, choices.keys[parent, place]
            trail.kinds[depth, child] = workspace.columns.kinds[choices.chosen[child] % width]
        trail.units[depth] = workspace.outlook.scalars[SCALAR.unit]
        if examples is not None:
            record(step, workspace, layer, choices.chosen, depth, examples)
        make_children(workspace.shape, step, workspace.columns, layer, choices.chosen, spare)
        layer, spare, step = spare, layer, Step(step.near + 1, step.left - 1)
