"""What the guide makes of a layer as a whole: the weight of each machine, and the price of each job.

Two networks work this out once a depth, from the mean of some of the states. So they can be large, and the one that
judges each state can be small.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.network.dense import dense
from agents.network.guide.backlog import Columns
from agents.network.guide.block import Block, gather, put_soft, row
from agents.network.guide.layers import NUMBER, Layer, Shape, Step
from agents.network.guide.names import (
    ADVICE,
    BIASES_AT,
    CHANNELS,
    CHANNELS_AT,
    DELAY,
    LAYER_BIASES_AT,
    LAYER_FEATURES,
    MACHINE_FEATURES,
    PLACE,
    PLACE_FEATURES,
    PRICE,
    PROFILE_OF_CHANNEL,
    STAGE_AT,
    STATE_FEATURES,
    TERMS,
)
from agents.network.guide.plan import ROW, Plan, earliest_release, lay_out, soft
from agents.network.guide.products import activate, add_product
from agents.network.guide.shapes import Widths
from agents.network.guide.states import describe
from agents.network.guide.weights import CAP, JobWeights, LayerWeights
from conwip_gym.features import numbered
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
    splat,
    store,
)
from conwip_gym.support import Array

# What a cost is divided by; what a delay costs, by the plan and as learned; and what `describe` needs.
SCALAR = numbered("unit", "planned_delay", "delay", "opening", "families_left", "near_cards", "far_cards")
_SCALARS = 7


class Outlook(NamedTuple):
    means: Array  # The mean row of the layer.
    scalars: Array
    features: Array  # (LAYER_FEATURES,)
    up: Array  # (machines + 1, PLACE_FEATURES + width) each machine's features, and the sweep as it arrives there
    down: Array  # (machines + 1, 2 * width) what the first sweep made of it, and the second as it arrives
    hidden: Array  # (3, 2 * width) the context and the mean of the second sweep; the sweeps' biases; the summary
    advice: Array  # (machines, BIASES_AT + 2 * state width)
    whole: Array  # (LAYER_BIASES_AT + job width + head width,)
    shares: Array  # (3, machines + 1) of each machine, and last of the cards, in the near end, the far end and the work
    job_hidden: Array  # (columns / 16 + 1, job width, 16)
    job_pool: Array  # (2 * job width,)
    biases: Array  # (job width + head width,) of the jobs' second layer, and of the states' head
    prices: Array  # (columns / 16, TERMS, 16) in the end each job's price is in the row `PRICE.extra`

    @classmethod
    def empty(cls, shape: Shape, widths: Widths, width: int) -> "Outlook":
        machines, (state, head, layer, job) = shape.machines, widths
        sizes = {
            "means": (shape.squares + machines,),
            "scalars": (_SCALARS,),
            "features": (LAYER_FEATURES,),
            "up": (machines + 1, PLACE_FEATURES + layer),
            "down": (machines + 1, 2 * layer),
            "hidden": (3, 2 * layer),
            "advice": (machines, BIASES_AT + 2 * state),
            "whole": (LAYER_BIASES_AT + job + head,),
            "shares": (3, machines + 1),
            "job_hidden": (width // LANES + 1, job, LANES),
            "job_pool": (2 * job,),
            "biases": (job + head,),
            "prices": (width // LANES, TERMS, LANES),
        }
        return cls._make(aligned_floats(*(sizes[name] for name in cls._fields)))


@kernel
def _average(lanes: Array, count: int, out: Array) -> None:
    for index in range(count):
        out[index] = lane_sum(row(lanes, index)) * (1 / LANES)


@kernel
def _sample(shape: Shape, step: Step, layer: Layer, block: Block, unplaced: Array) -> None:
    fill(unplaced, 0.0)
    for lane in range(LANES):
        state = lane * len(layer.numbers) // LANES
        gather(shape, step, layer, state, lane, block)
        for first in range(0, len(unplaced), LANES):
            store(unplaced, first, load(unplaced, first) + load(layer.unplaced[state], first) * (1 / LANES))


@kernel
def _describe_places(shape: Shape, step: Step, columns: Columns, block: Block, out: Outlook) -> None:
    machines, work, most = shape.machines, out.means[shape.work :], 1e-6
    for machine in range(machines):
        most = max(most, work[machine])
    for machine in range(machines):
        place = out.up[machine + 1]
        _average(block.machines[machine], MACHINE_FEATURES, place)
        place[PLACE.place] = (3 * machine + 1.5) / machines - 1.5
        place[PLACE.from_first] = 4 / (2 + machine)
        place[PLACE.from_last] = 4 / (1 + machines - machine)
        place[PLACE.load] = soft(work[machine] / most - 1, 0.2)
        place[PLACE.close_load] = soft(work[machine] - most, math.sqrt(1.0 * step.left))
        place[PLACE.load_step] = soft(work[machine] - work[max(machine - 1, 0)], 0.3 * step.left)
        place[PLACE.setup] = soft(columns.machines[0, machine], 0.7)
        place[PLACE.skipped] = 3 * columns.machines[1, machine]
        place[PLACE.is_first], place[PLACE.is_last] = machine == 0, machine == machines - 1


@kernel
def _sweep(weights: LayerWeights, out: Outlook) -> None:
    """From the last machine to the first, and back."""
    machines, width = len(out.advice), len(weights.context_bias)
    context, biases, summary = out.hidden[0], out.hidden[1], out.hidden[2]
    add_product(weights.context, out.features, weights.context_bias, 0.0, CAP, context)
    add_product(weights.steer, context, weights.steer_bias, -np.inf, np.inf, biases)
    for machine in range(machines - 1, -1, -1):
        add_product(weights.up, out.up[machine + 1], biases, 0.0, CAP, out.down[machine])
        copy(out.down[machine][:width], out.up[machine][PLACE_FEATURES:])
    fill(context[width:], 0.0)
    for machine in range(machines):
        hidden = out.down[machine + 1][width:]
        add_product(weights.down, out.down[machine], biases[width:], 0.0, CAP, hidden)
        add_product(weights.advice, hidden, weights.advice_bias, -np.inf, np.inf, out.advice[machine])
        for first in range(0, width, LANES):
            store(context, width + first, load(context, width + first) + load(hidden, first) * (1 / machines))
    add_product(weights.summary, context, weights.summary_bias, 0.0, CAP, summary)
    add_product(weights.whole, summary, weights.whole_bias, -np.inf, np.inf, out.whole)


@kernel
def _share_out(shape: Shape, out: Outlook) -> None:
    """A softmax over the machines and the cards. The cards start level with all machines together."""
    machines = shape.machines
    for part in range(len(out.shares)):
        shares, total = out.shares[part], 0.0
        for machine in range(machines + 1):
            logit = out.advice[machine, part] if machine < machines else out.whole[part]
            shares[machine] = math.exp(min(max(logit, -20.0), 20.0))
        shares[machines] *= machines * shape.binding
        for machine in range(machines + 1):
            total += shares[machine]
        for machine in range(machines + 1):
            shares[machine] /= total


@kernel
def _sum_channels(shape: Shape, columns: Columns, block: int, plan: Plan, out: Outlook) -> None:
    """The size stays in the last of `out.job_hidden`, as it is."""
    machines, width = shape.machines, columns.times.shape[1]
    shares, size = out.shares[ADVICE.work], splat(out.shares, 0)
    for machine in range(machines):
        size += load(columns.times, machine * width + block * LANES) * (
            shares[machine] + shares[machines] / shape.cards
        )
    store(out.prices[block], 0, size)
    put_soft(plan.jobs[block], 0, size - 1, 0.3)
    for channel in range(1, CHANNELS):
        profile, total = columns.profiles[PROFILE_OF_CHANNEL[channel]], splat(shares, 0)
        for machine in range(machines):
            total += load(profile, machine * width + block * LANES) * out.advice[machine, CHANNELS_AT + channel]
        put_soft(plan.jobs[block], channel, total, 0.5)


@kernel
def _pool_jobs(plan: Plan, out: Outlook) -> None:
    """Each hidden unit's mean and most over the kinds that are left."""
    width, unplaced = len(out.job_pool) // 2, plan.rows[ROW.unplaced]
    for unit in range(width):
        total = most = kinds = splat(unplaced, 0)
        for block in range(len(plan.jobs)):
            there = minimum(row(unplaced, block), 1)
            value = row(out.job_hidden[block], unit) * there
            total, most, kinds = total + value, maximum(most, value), kinds + there
        out.job_pool[unit], out.job_pool[width + unit] = lane_sum(total) / lane_sum(kinds), -lane_min(0 - most)


@kernel
def _price_jobs(shape: Shape, weights: JobWeights, columns: Columns, plan: Plan, out: Outlook) -> None:
    blocks, biases = len(plan.jobs), out.whole[LAYER_BIASES_AT:]
    for block in range(blocks):
        _sum_channels(shape, columns, block, plan, out)
        activate(weights.first, biases, plan.jobs[block], plan.jobs[block], out.job_hidden[block])
    _pool_jobs(plan, out)
    add_product(weights.pool, out.job_pool, biases, -np.inf, np.inf, out.biases)
    second = out.job_hidden[blocks]
    for block in range(blocks):
        prices = out.prices[block]
        size = row(prices, 0)
        activate(weights.second, out.biases, out.job_hidden[block], second, second)
        dense(weights.price, weights.price_bias, second, -np.inf, prices)
        per_size = row(plan.rows[ROW.delay], block) + row(prices, PRICE.per_size)
        store(
            prices, PRICE.extra * LANES, row(plan.rows[ROW.charge], block) + size * per_size + row(prices, PRICE.extra)
        )


@kernel
def look_out(
    shape: Shape,
    step: Step,
    stage: Array,
    setup_scale: float,
    layer_weights: LayerWeights,
    job_weights: JobWeights,
    columns: Columns,
    layer: Layer,
    block: Block,
    plan: Plan,
    out: Outlook,
) -> None:
    """Fill `plan` and `out`. `block` is scratch."""
    scalars = out.scalars
    _sample(shape, step, layer, block, plan.rows[ROW.unplaced])
    _average(block.numbers, len(out.means), out.means)
    opening = earliest_release(columns, plan)
    families_left = (
        out.means[NUMBER.families_left] - lane_sum(minimum(row(block.numbers, NUMBER.family_left), 1)) / LANES
    )
    describe(shape, step, columns, opening, families_left, block)
    _average(block.whole, STATE_FEATURES, out.features)
    _average(block.card_clocks, 2, scalars[SCALAR.near_cards :])
    _describe_places(shape, step, columns, block, out)
    copy(stage, out.features[STAGE_AT:])
    unit, delay = lay_out(shape, step, columns, setup_scale, opening, out.means, plan, out.features)
    _sweep(layer_weights, out)
    _share_out(shape, out)
    _price_jobs(shape, job_weights, columns, plan, out)
    scalars[SCALAR.unit], scalars[SCALAR.opening], scalars[SCALAR.families_left] = unit, opening, families_left
    scalars[SCALAR.planned_delay], scalars[SCALAR.delay] = delay, delay + shape.is_sum * out.whole[DELAY]
