"""The state network as a kernel, for 16 states at once, and the Q-values of a state's actions, for 16 at once.

`definition.py` has the same steps in a few lines each.
"""

from typing import Any, NamedTuple

import numpy as np

from agents.network.dense import dense
from agents.network.q_network.context_kernels import JOB_COST, ContextBuffers
from agents.network.q_network.layout import (
    CONSTANT_FACTOR,
    DELAY_CORRECTION,
    EMBEDDING,
    FACTOR,
    FACTOR_BIASES,
    FACTORS,
    JOB_OUTPUT,
    RECURRENT_BIASES,
    SHARE,
    Widths,
)
from agents.network.q_network.products import times_lanes
from agents.network.q_network.weights import StateWeights
from conwip_gym.features.machines import (
    FAR,
    LONGEST_TERM,
    NEAR,
    OPERATION,
    PLAN,
    SCALAR,
    STATE_NAMES,
    Block,
    Context,
    Step,
    enter_line,
    leave_line,
    pass_machine,
    soft,
)
from conwip_gym.frontier import Columns, Shape
from conwip_gym.kernels import COST, FREE, LANES, aligned_floats, kernel, lane_sum, minimum, splat, store, vector_at
from conwip_gym.support import Array

_STATE_INPUTS = len(STATE_NAMES)


class StateBuffers(NamedTuple):
    """The last axis of each array has the 16 states."""

    factors: Array  # (machines + 1, FACTORS, 16) at each machine, and last those that count once
    # Scratch:
    inputs: Array  # (STATE_NAMES + EMBEDDING, 16) a state's own, and the summed embeddings of its unplaced jobs
    job_costs: Array  # (16,) the summed costs of those jobs, less the context's mean
    starts: Array  # (2 * width, 16) what the two recurrent layers begin with
    up: Array  # (machines, width, 16)
    down: Array  # (2, width, 16)
    pooled: Array  # (2 * width, 16) the mean of the second recurrent layer, and the end of the first
    head: Array  # (head width, 16)

    @classmethod
    def empty(cls, machines: int, widths: Widths) -> "StateBuffers":
        sizes = {
            "factors": (machines + 1, FACTORS),
            "inputs": (_STATE_INPUTS + EMBEDDING,),
            "job_costs": (),
            "starts": (2 * widths.state,),
            "up": (machines, widths.state),
            "down": (2, widths.state),
            "pooled": (2 * widths.state,),
            "head": (widths.head,),
        }
        return cls._make(aligned_floats(*((*sizes[name], LANES) for name in cls._fields)))


@kernel
def sum_unplaced(unplaced: Array, context: Context, outputs: ContextBuffers, lane: int, out: StateBuffers) -> None:
    """Sum the costs and the embeddings of one state's unplaced jobs, less the context's mean."""
    mean = context.plan.rows[PLAN.unplaced]
    for part in range(1 + EMBEDDING):  # The embedding follows the cost.
        total = splat(mean, 0)
        for block in range(len(outputs.jobs)):
            total += (vector_at(unplaced, block) - vector_at(mean, block)) * vector_at(
                outputs.jobs[block], JOB_COST + part
            )
        if part:
            out.inputs[_STATE_INPUTS + part - 1, lane] = soft(lane_sum(total), 0.5)
        else:
            out.job_costs[lane] = lane_sum(total)


@kernel
def run_state_network(weights: StateWeights, outputs: ContextBuffers, block: Block, out: StateBuffers) -> None:
    """Fill `out.factors`, after `sum_unplaced` for each state. The constants of all machines go into the last row."""
    machines, width = out.up.shape[0], out.up.shape[1]
    for index in range(_STATE_INPUTS):
        store(out.inputs, index * LANES, vector_at(block.features, index))
    times_lanes(weights.start, weights.start_bias, out.inputs, out.inputs, out.starts)
    hidden = out.starts[:width]
    for machine in range(machines - 1, -1, -1):
        biases = outputs.by_machine[machine][RECURRENT_BIASES:]
        times_lanes(weights.up, biases, block.machines[machine], hidden, out.up[machine])
        hidden = out.up[machine]
    for unit in range(width):
        store(out.pooled, unit * LANES, 0)
        store(out.pooled, (width + unit) * LANES, vector_at(hidden, unit))
    hidden, constant = out.starts[width:], splat(hidden, 0)
    for machine in range(machines):
        biases, factors = outputs.by_machine[machine], out.factors[machine]
        times_lanes(weights.down, biases[RECURRENT_BIASES + width :], out.up[machine], hidden, out.down[machine & 1])
        hidden, importance = out.down[machine & 1], (outputs.shares[SHARE.near, machine] + 1 / machines) / 2
        dense(weights.machine, biases[FACTOR_BIASES:], hidden, -np.inf, factors)
        for factor in range(FACTORS):
            store(factors, factor * LANES, vector_at(factors, factor) * importance)
        for unit in range(width):
            store(out.pooled, unit * LANES, vector_at(out.pooled, unit) + vector_at(hidden, unit) * importance)
        constant += vector_at(factors, CONSTANT_FACTOR)
    once, head_biases = out.factors[machines], outputs.biases[len(outputs.biases) - len(out.head) :]
    times_lanes(weights.head, head_biases, out.pooled, out.inputs, out.head)
    dense(weights.line, weights.line_bias, out.head, -np.inf, once)
    store(once, FACTOR.constant * LANES, vector_at(once, FACTOR.constant) + constant)


@kernel
def add_state_costs(shape: Shape, context: Context, outputs: ContextBuffers, block: Block, out: StateBuffers) -> None:
    """Add to a state's constant what its actions share: its cost, its unplaced jobs, its cards and its far end."""
    machines, scalars, means, far_shares = shape.machines, context.scalars, context.means, outputs.shares[SHARE.far]
    time = (vector_at(block.card_clocks, NEAR) - scalars[SCALAR.near_cards]) * outputs.shares[SHARE.near, machines]
    time += (vector_at(block.card_clocks, FAR) - scalars[SCALAR.far_cards]) * far_shares[machines]
    for machine in range(machines):
        far = shape.far + FREE + machines - 1 - machine
        time += (vector_at(block.numbers, far) - means[far]) * far_shares[machine]
    cost = (vector_at(block.numbers, COST) - means[COST]) / scalars[SCALAR.cost_unit]
    once, shared = out.factors[machines], time * outputs.line[DELAY_CORRECTION] + cost + vector_at(out.job_costs, 0)
    store(once, FACTOR.constant * LANES, vector_at(once, FACTOR.constant) + shared)


@kernel
def action_values(
    shape: Shape,
    step: Step,
    columns: Columns,
    context: Context,
    outputs: ContextBuffers,
    block: Block,
    factors: Array,
    lane: int,
    state: Array,
    first: int,
) -> Any:
    """The Q-values of the 16 columns from `first`. `state` is a row of the frontier, which is in `lane`."""
    machines, means, shares, per_job = (
        shape.machines,
        context.means,
        outputs.shares[SHARE.near],
        np.float32(1 / step.left),
    )
    passage = enter_line(shape, columns, state, first)
    some = others = time = splat(factors, 0)  # Two sums, so that neither waits for its last addition.
    for machine in range(machines):
        mean_free, mean_time, own = means[FREE + machine], means[shape.work + machine] * per_job, factors[machine]
        inputs, passage = pass_machine(
            columns, state, first, machine, mean_free, mean_time, block.rest[machine, lane], passage
        )
        time += inputs.finish * shares[machine]
        some += inputs.idle * own[OPERATION.idle, lane] + inputs.short_idle * own[OPERATION.short_idle, lane]
        some += inputs.time * own[OPERATION.time, lane] + inputs.next_idle * own[OPERATION.next_idle, lane]
        others += inputs.tiny_gap * own[OPERATION.tiny_gap, lane] + inputs.short_gap * own[OPERATION.short_gap, lane]
        others += inputs.medium_gap * own[OPERATION.medium_gap, lane]
    action = leave_line(shape, columns, state, first, context.scalars[SCALAR.cost_unit], passage)
    once, jobs = factors[machines], outputs.jobs[first // LANES]
    some += (
        action.bound_growth * once[FACTOR.bound_growth, lane]
        + minimum(action.card_gain, LONGEST_TERM) * once[FACTOR.card_gain, lane]
    )
    others += action.setup * once[FACTOR.setup, lane] + once[FACTOR.constant, lane]
    for part in range(EMBEDDING):
        others += vector_at(jobs, JOB_OUTPUT.embedding + part) * once[FACTOR.embedding + part, lane]
    time += action.card_gain * shares[machines]
    return some + others + time * outputs.line[DELAY_CORRECTION] + action.charge - vector_at(jobs, JOB_COST)
