"""The kernel that gives each state of a frontier a shortlist: its actions with the lowest Q-values."""

from typing import NamedTuple

import numpy as np

from agents.network.q_network.context_kernels import ContextBuffers, run_context_network, run_job_network
from agents.network.q_network.state_kernels import (
    StateBuffers,
    action_values,
    add_state_costs,
    run_state_network,
    sum_unplaced,
)
from agents.network.q_network.weights import KernelWeights, QNetwork
from conwip_gym.features.machines import (
    NO_ACTION,
    SCALAR,
    Block,
    Context,
    Step,
    Window,
    describe_context,
    describe_states,
    gather,
    release_horizon,
)
from conwip_gym.frontier import RELEASE, Frontier, Shape
from conwip_gym.kernels import LANES, aligned, kernel, lane_bits, lane_min, load, lowest_bit, minimum, store, where_less
from conwip_gym.support import Array


class Workspace(NamedTuple):
    """All that the kernels need for one network and one window of a line."""

    shape: Shape
    window: Window
    weights: KernelWeights
    # The inputs:
    context: Context
    block: Block
    # The outputs:
    context_buffers: ContextBuffers
    state_buffers: StateBuffers
    q_values: Array  # (width,) of one state

    @classmethod
    def of(cls, shape: Shape, window: Window, network: QNetwork) -> "Workspace":
        machines, width = window.columns.times.shape
        inputs = Context.empty(shape, width), Block.empty(shape, width)
        outputs = ContextBuffers.empty(machines, network.widths, width), StateBuffers.empty(machines, network.widths)
        return cls(shape, window, network.kernel_weights, *inputs, *outputs, aligned((width,), np.float32))


@kernel
def rank(step: Step, workspace: Workspace, frontier: Frontier, q_values: Array, moves: Array) -> None:
    """Fill `q_values` and `moves` (states, shortlist) with each state's best actions, the best first.

    A move is `state * width + column`. Where a state has too few actions, the Q-value is `NO_ACTION`.
    """
    shape, window, weights, context, block, outputs, buffers, row = workspace
    describe_context(shape, step, window, frontier, block, context)
    run_context_network(shape, weights.context, window, context, outputs)
    run_job_network(shape, weights.job, window, context, outputs)
    (count, width), releases = frontier.jobs.shape, window.columns.fields[RELEASE]
    for low in range(0, count, LANES):
        lanes = min(LANES, count - low)
        for lane in range(lanes):
            gather(step, window, frontier, low + lane, lane, block)
            sum_unplaced(frontier.jobs[low + lane], context, outputs, lane, buffers)
        describe_states(
            shape, step, window, context.scalars[SCALAR.opening], context.scalars[SCALAR.families_left], block, None
        )
        run_state_network(weights.state, outputs, block, buffers)
        add_state_costs(shape, context, outputs, block, buffers)
        for lane in range(lanes):
            state, unplaced = frontier.numbers[low + lane], frontier.jobs[low + lane]
            horizon = release_horizon(shape, window, state, unplaced)
            for first in range(0, width, LANES):
                values = action_values(
                    shape, step, window.columns, context, outputs, block, buffers.factors, lane, state, first
                )
                values = minimum(values, NO_ACTION / 2)  # This also replaces a value that is no number.
                values = where_less(load(releases, first), horizon, values, NO_ACTION)
                store(row, first, where_less(load(unplaced, first), 0.5, NO_ACTION, values))
            _shortlist(row, (low + lane) * width, q_values[low + lane], moves[low + lane])


@kernel
def _shortlist(values: Array, offset: int, best_values: Array, best_moves: Array) -> None:
    """Move the lowest of `values` to `best_values`, in order, and `offset` plus their columns to `best_moves`."""
    for place in range(len(best_values)):
        lowest = load(values, 0)
        for first in range(LANES, len(values), LANES):
            lowest = minimum(lowest, load(values, first))
        least, column = lane_min(lowest), 0
        for first in range(0, len(values), LANES):
            found = ~lane_bits(least, load(values, first)) & ((1 << LANES) - 1)
            if found:
                column = first + lowest_bit(found)
                break
        best_values[place], best_moves[place], values[column] = least, offset + column, NO_ACTION
