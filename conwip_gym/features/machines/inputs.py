"""The Q-network's inputs as named arrays, which its definition in NumPy and in torch reads.

A batch has some contexts, some states in each context, and some actions in each state. Training has 16 states in a
context and one action in each. Clocks, costs and counts of a state are given less the context's mean, which keeps
them small; the Q-values of one context thereby shift by a constant.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.features.lines import MAKESPAN
from conwip_gym.features.machines.actions import describe_actions
from conwip_gym.features.machines.block import FAR, NEAR, Block, gather
from conwip_gym.features.machines.context import SCALAR, Context
from conwip_gym.features.machines.names import (
    ACTION_NAMES,
    CONTEXT_MACHINE_NAMES,
    CONTEXT_NAMES,
    JOB_NAMES,
    MACHINE_NAMES,
    OPERATION_NAMES,
    STATE_NAMES,
)
from conwip_gym.features.machines.plan import PLAN
from conwip_gym.features.machines.states import describe_states
from conwip_gym.features.machines.window import Step, Window
from conwip_gym.frontier import Frontier, Shape
from conwip_gym.kernels import COST, FREE, LANES, copy, kernel
from conwip_gym.support import Array

Table = Any  # An array, or a torch tensor.


class ContextInputs(NamedTuple):
    features: Table  # (contexts, CONTEXT_NAMES)
    machines: Table  # (contexts, machines, CONTEXT_MACHINE_NAMES)
    is_machine: Table  # (contexts, machines) 1, or 0 for padding
    is_sum: Table  # (contexts,) 1 or 0
    cards: Table  # (contexts,) 0 where they cannot bind
    delay: Table  # (contexts,) what a delay of all unplaced jobs costs by the plan
    jobs: Table  # (contexts, jobs, JOB_NAMES)
    times: Table  # (contexts, machines, jobs)
    profiles: Table  # (contexts, PROFILE_NAMES, machines, jobs)
    counts: Table  # (contexts, jobs) the mean number of unplaced jobs that a column stands for
    kind_shares: Table  # (contexts, jobs) the column's share in a mean over the kinds of jobs that are left
    planned_charge: Table  # (contexts, jobs) what the job costs in the plan
    planned_delay: Table  # (contexts, jobs) what a delay of the jobs after it costs in the plan


class StateInputs(NamedTuple):
    features: Table  # (contexts, states, STATE_NAMES)
    machines: Table  # (contexts, states, machines, MACHINE_NAMES)
    cost: Table  # (contexts, states) of the placed jobs, for a sum
    near_cards: Table  # (contexts, states) the mean of when the cards can be used again
    far_cards: Table  # (contexts, states) the same at the far end
    far_machines: Table  # (contexts, states, machines) when each machine is free at the far end
    counts: Table  # (contexts, states, jobs)


class ActionInputs(NamedTuple):
    job: Table  # (contexts, states, actions) the column that the action appends
    features: Table  # (contexts, states, actions, ACTION_NAMES)
    operations: Table  # (contexts, states, actions, machines, OPERATION_NAMES)


class Inputs(NamedTuple):
    context: ContextInputs
    states: StateInputs
    actions: ActionInputs

    def converted(self, convert: Callable[[Table], Table]) -> "Inputs":
        """With `convert` applied to every table."""
        context, states, actions = (map(convert, part) for part in self)
        return Inputs(ContextInputs._make(context), StateInputs._make(states), ActionInputs._make(actions))

    @classmethod
    def for_training(cls, contexts: int, shape: Shape, window: Window) -> "Inputs":
        """Room for so many contexts on one window, with all filled in that the window alone decides."""
        machines, jobs = window.columns.times.shape

        def zeros(*size: int) -> Array:
            return np.zeros((contexts, *size), np.float32)

        context = ContextInputs(
            features=zeros(len(CONTEXT_NAMES)),
            machines=zeros(machines, len(CONTEXT_MACHINE_NAMES)),
            is_machine=zeros(machines) + np.float32(1),
            is_sum=zeros() + np.float32(window.cost_kind != MAKESPAN),
            cards=zeros() + np.float32(shape.cards * shape.binding),
            delay=zeros(),
            jobs=zeros(jobs, len(JOB_NAMES)),
            times=np.repeat(window.columns.times[None], contexts, axis=0),
            profiles=np.repeat(window.profiles[None], contexts, axis=0),
            counts=zeros(jobs),
            kind_shares=zeros(jobs),
            planned_charge=zeros(jobs),
            planned_delay=zeros(jobs),
        )
        states = StateInputs(
            features=zeros(LANES, len(STATE_NAMES)),
            machines=zeros(LANES, machines, len(MACHINE_NAMES)),
            cost=zeros(LANES),
            near_cards=zeros(LANES),
            far_cards=zeros(LANES),
            far_machines=zeros(LANES, machines),
            counts=zeros(LANES, jobs),
        )
        actions = ActionInputs(
            job=np.zeros((contexts, LANES, 1), np.int64),
            features=zeros(LANES, 1, len(ACTION_NAMES)),
            operations=zeros(LANES, 1, machines, len(OPERATION_NAMES)),
        )
        return cls(context, states, actions)


def joined(batches: list[Inputs]) -> Inputs:
    """The contexts of all batches in one. They may differ in their jobs, which are then padded with counts of 0."""

    def join(tables: tuple[Array, ...]) -> Array:
        contexts = sum(map(len, tables))
        out, at = np.zeros((contexts, *np.max([table.shape for table in tables], axis=0)[1:]), tables[0].dtype), 0
        for table in tables:
            out[at : at + len(table)][tuple(map(slice, table.shape))] = table
            at += len(table)
        return out

    contexts, states, actions = (map(join, zip(*parts, strict=True)) for parts in zip(*batches, strict=True))
    return Inputs(ContextInputs._make(contexts), StateInputs._make(states), ActionInputs._make(actions))


@kernel
def take_lane(lanes: Array, lane: int, out: Array) -> None:
    for index in range(len(lanes)):
        out[index] = lanes[index, lane]


@kernel
def _record_context(context: Context, slot: int, out: ContextInputs) -> None:
    plan = context.plan
    copy(context.features, out.features[slot])
    out.delay[slot] = context.scalars[SCALAR.delay]
    for machine in range(len(context.machines)):
        copy(context.machines[machine], out.machines[slot, machine])
    for column in range(out.jobs.shape[1]):
        take_lane(plan.jobs[column // LANES], column % LANES, out.jobs[slot, column])
        out.kind_shares[slot, column] = min(plan.rows[PLAN.unplaced, column], 1.0)
    copy(plan.rows[PLAN.unplaced], out.counts[slot])
    copy(plan.rows[PLAN.charge], out.planned_charge[slot])
    copy(plan.rows[PLAN.delay], out.planned_delay[slot])


@kernel
def _record_state(
    shape: Shape, context: Context, block: Block, unplaced: Array, slot: int, lane: int, out: StateInputs
) -> None:
    scalars, means = context.scalars, context.means
    take_lane(block.features, lane, out.features[slot, lane])
    for machine in range(shape.machines):
        far = shape.far + FREE + shape.machines - 1 - machine
        take_lane(block.machines[machine], lane, out.machines[slot, lane, machine])
        out.far_machines[slot, lane, machine] = block.numbers[far, lane] - means[far]
    out.near_cards[slot, lane] = block.card_clocks[NEAR, lane] - scalars[SCALAR.near_cards]
    out.far_cards[slot, lane] = block.card_clocks[FAR, lane] - scalars[SCALAR.far_cards]
    out.cost[slot, lane] = (block.numbers[COST, lane] - means[COST]) / scalars[SCALAR.cost_unit]
    for column in range(len(unplaced)):
        out.counts[slot, lane, column] = unplaced[column] - context.plan.rows[PLAN.unplaced, column]


@kernel
def record_inputs(
    shape: Shape,
    step: Step,
    window: Window,
    context: Context,
    frontier: Frontier,
    moves: Array,
    block: Block,
    slot: int,
    out: Inputs,
) -> None:
    """Write the inputs of 16 moves into one context of `Inputs.for_training`. `context` must describe `frontier`."""
    width, scalars = frontier.jobs.shape[1], context.scalars
    _record_context(context, slot, out.context)
    for lane in range(LANES):
        gather(step, window, frontier, moves[lane] // width, lane, block)
    describe_states(shape, step, window, scalars[SCALAR.opening], scalars[SCALAR.families_left], block, None)
    for lane in range(LANES):
        parent, column = moves[lane] // width, moves[lane] % width
        first = column - column % LANES
        _record_state(shape, context, block, frontier.jobs[parent], slot, lane, out.states)
        describe_actions(shape, step, window, context, block, lane, frontier.numbers[parent], first)
        out.actions.job[slot, lane, 0] = column
        take_lane(block.actions, column - first, out.actions.features[slot, lane, 0])
        for machine in range(shape.machines):
            take_lane(block.operations[machine], column - first, out.actions.operations[slot, lane, 0, machine])
