"""The context network and the job network as kernels. They run once a depth, so they can be large.

`definition.py` has the same steps in a few lines each.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.network.dense import dense
from agents.network.q_network.layout import (
    CAP,
    CHANNEL_PROFILES,
    CHANNEL_WEIGHTS,
    CHANNELS,
    DELAY_CORRECTION,
    FACTORS,
    JOB_OUTPUT,
    LARGEST_LOGIT,
    LINE_BIASES,
    RECURRENT_BIASES,
    SHARE,
    SHARES,
    Widths,
)
from agents.network.q_network.products import times_lanes, times_vector
from agents.network.q_network.weights import ContextWeights, JobWeights
from conwip_gym.features import MAKESPAN
from conwip_gym.features.machines import CONTEXT_MACHINE_NAMES, PLAN, SCALAR, Context, Window, put_soft
from conwip_gym.frontier import Shape
from conwip_gym.kernels import (
    LANES,
    aligned_floats,
    copy,
    fill,
    kernel,
    lane_min,
    lane_sum,
    load,
    maximum,
    minimum,
    padded,
    splat,
    store,
    vector_at,
)
from conwip_gym.support import Array

JOB_COST = JOB_OUTPUT.fixed  # In the end, this row of `ContextBuffers.jobs` has each job's whole cost.
_MACHINE_INPUTS = len(CONTEXT_MACHINE_NAMES)


class ContextBuffers(NamedTuple):
    # The outputs:
    by_machine: Array  # (machines, RECURRENT_BIASES + 2 * state width)
    line: Array  # (LINE_BIASES + job width + head width,) in the end with the whole cost of a delay
    shares: Array  # (SHARES, machines + 1)
    biases: Array  # (job width + head width,) of the job network's second layer, and of the state network's head
    jobs: Array  # (width / 16, FACTORS, 16)
    # Scratch:
    up: Array  # (machines + 1, ...) a machine's inputs, and the first recurrent layer as it arrives there
    down: Array  # (machines + 1, 2 * context width) that layer's output, and the second as it arrives
    hidden: Array  # (3, 2 * context width) the first layer and the mean of `down`; the recurrent biases; the summary
    channels: Array  # (CHANNELS, 16)
    job_hidden: Array  # (width / 16 + 1, job width, 16)
    job_pool: Array  # (2 * job width,)

    @classmethod
    def empty(cls, machines: int, widths: Widths, width: int) -> "ContextBuffers":
        state, head, context, job = widths
        sizes = {
            "by_machine": (machines, RECURRENT_BIASES + 2 * state),
            "line": (LINE_BIASES + job + head,),
            "shares": (SHARES, machines + 1),
            "biases": (job + head,),
            "jobs": (width // LANES, FACTORS, LANES),
            "up": (machines + 1, padded(_MACHINE_INPUTS + context)),
            "down": (machines + 1, 2 * context),
            "hidden": (3, 2 * context),
            "channels": (CHANNELS, LANES),
            "job_hidden": (width // LANES + 1, job, LANES),
            "job_pool": (2 * job,),
        }
        return cls._make(aligned_floats(*(sizes[name] for name in cls._fields)))


@kernel
def run_context_network(
    shape: Shape, weights: ContextWeights, window: Window, context: Context, out: ContextBuffers
) -> None:
    machines, width = shape.machines, len(weights.input_bias)
    hidden, biases, summary = out.hidden[0], out.hidden[1], out.hidden[2]
    times_vector(weights.input, context.features, weights.input_bias, 0.0, CAP, hidden)
    times_vector(weights.biases, hidden, weights.biases_bias, -np.inf, np.inf, biases)
    for machine in range(machines - 1, -1, -1):
        copy(context.machines[machine], out.up[machine + 1])
        times_vector(weights.up, out.up[machine + 1], biases, 0.0, CAP, out.down[machine])
        copy(out.down[machine][:width], out.up[machine][_MACHINE_INPUTS:])
    fill(hidden[width:], 0.0)
    for machine in range(machines):
        down = out.down[machine + 1][width:]
        times_vector(weights.down, out.down[machine], biases[width:], 0.0, CAP, down)
        times_vector(weights.machine, down, weights.machine_bias, -np.inf, np.inf, out.by_machine[machine])
        for first in range(0, width, LANES):
            store(hidden, width + first, load(hidden, width + first) + load(down, first) * (1 / machines))
    times_vector(weights.summary, hidden, weights.summary_bias, 0.0, CAP, summary)
    times_vector(weights.line, summary, weights.line_bias, -np.inf, np.inf, out.line)
    _softmax(shape, out)
    correction = out.line[DELAY_CORRECTION] if window.cost_kind != MAKESPAN else 0.0
    out.line[DELAY_CORRECTION] = context.scalars[SCALAR.delay] + correction


@kernel
def _softmax(shape: Shape, out: ContextBuffers) -> None:
    machines = shape.machines
    for part in range(SHARES):
        shares, total = out.shares[part], 0.0
        for machine in range(machines + 1):
            logit = out.by_machine[machine, part] if machine < machines else out.line[part]
            shares[machine] = math.exp(min(max(logit, -LARGEST_LOGIT), LARGEST_LOGIT))
        shares[machines] *= machines * shape.binding
        for machine in range(machines + 1):
            total += shares[machine]
        for machine in range(machines + 1):
            shares[machine] /= total


@kernel
def run_job_network(shape: Shape, weights: JobWeights, window: Window, context: Context, out: ContextBuffers) -> None:
    plan, blocks, biases = context.plan, len(out.jobs), out.line[LINE_BIASES:]
    for block in range(blocks):
        _sum_channels(shape, window, block, out)
        times_lanes(weights.first, biases, out.channels, plan.jobs[block], out.job_hidden[block])
    _pool_jobs(plan.rows[PLAN.unplaced], out)
    times_vector(weights.pool, out.job_pool, biases, -np.inf, np.inf, out.biases)
    second = out.job_hidden[blocks]
    for block in range(blocks):
        outputs = out.jobs[block]
        size = vector_at(outputs, 0)
        times_lanes(weights.second, out.biases, out.job_hidden[block], second, second)
        dense(weights.output, weights.output_bias, second, -np.inf, outputs)
        per_size = vector_at(plan.rows[PLAN.delay], block) + vector_at(outputs, JOB_OUTPUT.per_size)
        cost = vector_at(plan.rows[PLAN.charge], block) + size * per_size + vector_at(outputs, JOB_OUTPUT.fixed)
        store(outputs, JOB_COST * LANES, cost)


@kernel
def _sum_channels(shape: Shape, window: Window, block: int, out: ContextBuffers) -> None:
    """Fill `out.channels` for 16 jobs. Their sizes wait in the first row of their outputs."""
    machines, shares, size = shape.machines, out.shares[SHARE.work], splat(out.shares, 0)
    for machine in range(machines):
        size += vector_at(window.columns.times[machine], block) * (shares[machine] + shares[machines] / shape.cards)
    store(out.jobs[block], 0, size)
    put_soft(out.channels, 0, size - 1, 0.3)
    for channel in range(CHANNELS - 1):
        profile, total = window.profiles[CHANNEL_PROFILES[channel]], splat(shares, 0)
        for machine in range(machines):
            total += vector_at(profile[machine], block) * out.by_machine[machine, CHANNEL_WEIGHTS + channel]
        put_soft(out.channels, 1 + channel, total, 0.5)


@kernel
def _pool_jobs(unplaced: Array, out: ContextBuffers) -> None:
    """Each hidden unit's mean and maximum over the kinds that are left."""
    width = len(out.job_pool) // 2
    for unit in range(width):
        total = most = kinds = splat(unplaced, 0)
        for block in range(len(out.jobs)):
            is_left = minimum(vector_at(unplaced, block), 1)
            value = vector_at(out.job_hidden[block], unit) * is_left
            total, most, kinds = total + value, maximum(most, value), kinds + is_left
        out.job_pool[unit], out.job_pool[width + unit] = lane_sum(total) / lane_sum(kinds), -lane_min(0 - most)
