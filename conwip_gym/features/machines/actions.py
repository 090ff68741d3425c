"""The inputs of an action: what would happen at each machine if a job came next. Sixteen jobs are taken at once.

A caller takes the jobs down the line itself, with `enter_line`, `pass_machine` and `leave_line`. So the network can use
each machine's inputs while they are in registers.
"""

from collections import namedtuple
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.features.machines.block import Block
from conwip_gym.features.machines.context import SCALAR, Context
from conwip_gym.features.machines.names import ACTION_NAMES, LONGEST_TERM, OPERATION_NAMES
from conwip_gym.features.machines.window import Step, Window
from conwip_gym.frontier import RELEASE, Columns, Shape, child_charges, child_entries, child_setups
from conwip_gym.kernels import (
    FAMILY,
    FREE,
    LANES,
    LONG_WAIT,
    card_back,
    kernel,
    lane_min,
    lanes_from,
    load,
    maximum,
    minimum,
    operate,
    splat,
    store,
    where_less,
)
from conwip_gym.support import Array

NO_ACTION = 3e38  # Stands for an infinite Q-value or release in float32 vectors.
_LONGEST_SETUP = 4


def _vectors(name: str, fields: tuple[str, ...]) -> Any:
    """A named tuple with a vector for each input."""
    return namedtuple(name, fields)


Operation, Action = _vectors("Operation", OPERATION_NAMES), _vectors("Action", ACTION_NAMES)


class Passage(NamedTuple):
    """How far 16 jobs have come down the line; a vector each."""

    arrival: Any  # At the next machine.
    follower: Any  # The same for a job of mean times that comes right after.
    bound_growth: Any
    setups: Any  # Their sum.


@kernel
def enter_line(shape: Shape, columns: Columns, state: Array, first: int) -> Passage:
    """For the 16 columns from `first`. `state` is a row of the frontier."""
    ready = max(card_back(state, shape.machines, shape.cards, 0), state[FREE])
    arrival, zero = child_entries(columns, first, ready), splat(state, 0)
    return Passage(arrival, splat(state, card_back(state, shape.machines, shape.cards, 1)), zero, zero)


@kernel
def pass_machine(
    columns: Columns,
    state: Array,
    first: int,
    machine: int,
    mean_free: float,
    mean_time: float,
    rest: float,
    passage: Passage,
) -> tuple[Any, Passage]:
    """The `Operation` of those jobs at a machine, and their passage after it.

    `mean_free` and `mean_time` are the machine's in the context's mean state, and `rest` is its entry in `Block.rest`.
    """
    arrival, follower, bound_growth, setups = passage
    times = lanes_from(columns.times, first)
    if len(columns.setups):
        start, finish = operate(arrival, state[FREE:], child_setups(columns, state, first), times, machine)
        setups += load(columns.setups[int(state[FAMILY]), machine], first)
    else:
        start, finish = operate(arrival, state[FREE:], None, times, machine)
    idle, stay = start - state[FREE + machine], finish - arrival
    operation = Operation(
        idle=minimum(idle, LONGEST_TERM),
        short_idle=minimum(idle, 0.5),
        time=minimum(load(columns.times[machine], first), LONGEST_TERM) - 1,
        tiny_gap=maximum(0.7 - stay, 0),
        short_gap=maximum(1.5 - stay, 0),
        medium_gap=maximum(3 - stay, 0),
        next_idle=minimum(maximum(follower - finish, 0), 3),
        finish=finish - mean_free,
    )
    return operation, Passage(
        finish, maximum(follower, finish) + mean_time, maximum(bound_growth, start + rest), setups
    )


@kernel
def leave_line(shape: Shape, columns: Columns, state: Array, first: int, cost_unit: float, passage: Passage) -> Any:
    """The `Action` of those jobs, once they have passed the last machine."""
    ready = max(card_back(state, shape.machines, shape.cards, 0), state[FREE])
    return Action(
        charge=child_charges(columns, first, passage.arrival) / cost_unit,
        bound_growth=minimum(passage.bound_growth, LONGEST_TERM),
        card_gain=(passage.arrival - ready) * (shape.binding / shape.cards),
        setup=minimum(passage.setups * (1 / shape.machines), _LONGEST_SETUP),
    )


@kernel
def describe_actions(
    shape: Shape, step: Step, window: Window, context: Context, block: Block, lane: int, state: Array, first: int
) -> None:
    """Write all those inputs to `block.operations` and `block.actions`. `block` has `state` in `lane`."""
    columns, means, per_job = window.columns, context.means, np.float32(1 / step.left)
    passage = enter_line(shape, columns, state, first)
    for machine in range(shape.machines):
        mean_free, mean_time = means[FREE + machine], means[shape.work + machine] * per_job
        operation, passage = pass_machine(
            columns, state, first, machine, mean_free, mean_time, block.rest[machine, lane], passage
        )
        _write(operation, block.operations[machine])
    _write(leave_line(shape, columns, state, first, context.scalars[SCALAR.cost_unit], passage), block.actions)


@kernel
def _write(vectors: Any, out: Array) -> None:
    offset = 0
    for vector in vectors:
        store(out, offset, vector)
        offset += LANES


@kernel
def release_horizon(shape: Shape, window: Window, state: Array, unplaced: Array) -> float:
    """A job that is released after this moment is no candidate: an earlier one could leave the line long before it.

    The network has never met such a wait in training, and may misjudge it.
    """
    if not window.has_releases:
        return np.inf
    earliest = splat(unplaced, NO_ACTION)
    for first in range(0, len(unplaced), LANES):
        release = load(window.columns.fields[RELEASE], first)
        earliest = minimum(earliest, where_less(load(unplaced, first), 0.5, NO_ACTION, release))
    return max(lane_min(earliest), state[FREE + shape.machines - 1]) + LONGEST_TERM * shape.machines + LONG_WAIT
