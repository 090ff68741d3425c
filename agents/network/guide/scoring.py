"""The keys of a layer's children: the cost that each is expected to end with, up to a constant of the depth.

A small network sweeps the machines of 16 states at once. It gives the factors of a few terms at each machine, and with
these a state's children take a few operations a machine, 16 at once.
"""

from typing import Any, NamedTuple

import numpy as np

from agents.network.dense import dense
from agents.network.guide.backlog import FIELD, Columns
from agents.network.guide.block import Block, gather, row
from agents.network.guide.layers import NUMBER, Layer, Shape, Step
from agents.network.guide.names import ADVICE, BIASES_AT, PRICE, STATE_FEATURES, TERM, TERMS, TERMS_AT, TRAITS, WHOLE
from agents.network.guide.outlook import SCALAR, Outlook
from agents.network.guide.plan import ROW, Plan, soft
from agents.network.guide.products import activate
from agents.network.guide.shapes import Widths
from agents.network.guide.states import FAR, NEAR, describe
from agents.network.guide.weights import StateWeights
from conwip_gym.kernels import (
    LANES,
    aligned_floats,
    kernel,
    lane_bits,
    lane_min,
    lane_sum,
    load,
    lowest_bit,
    maximum,
    minimum,
    splat,
    store,
    where_less,
)
from conwip_gym.support import Array

NO_CHILD = 3e38  # The key of a column with no job left.
_MOST = 12  # A learned factor counts no more of any time, lest one far beyond those of training outweigh all else.
_FAR_OFF = 100  # In mean times. The guide has never met such a wait, and may misjudge it.


class Judgement(NamedTuple):
    """Of 16 states, which are the last axis."""

    starts: Array  # (2 * width, 16) what the two sweeps begin with
    up: Array  # (machines, width, 16)
    down: Array  # (2, width, 16)
    pooled: Array  # (2 * width, 16) the mean of the second sweep, and the end of the first
    head: Array  # (head width, 16)
    terms: Array  # (machines + 1, TERMS, 16) the factors at each machine, and last those of the whole
    prices: Array  # (16,) those of the unplaced jobs, less the layer's mean
    keys: Array  # (columns,) of one state's children

    @classmethod
    def empty(cls, shape: Shape, widths: Widths, width: int) -> "Judgement":
        state, machines = widths.state, shape.machines
        sizes = (2 * state,), (machines, state), (2, state), (2 * state,), (widths.head,), (machines + 1, TERMS), ()
        return cls._make(aligned_floats(*((*size, LANES) for size in sizes), (width,)))


@kernel
def _sum_prices(unplaced: Array, plan: Plan, outlook: Outlook, lane: int, block: Block, out: Judgement) -> None:
    """The prices and the traits of a state's unplaced jobs, less the layer's mean."""
    mean = plan.rows[ROW.unplaced]
    for part in range(1 + TRAITS):
        total = splat(mean, 0)
        for index in range(len(outlook.prices)):
            total += (row(unplaced, index) - row(mean, index)) * row(outlook.prices[index], PRICE.extra + part)
        if part:
            block.whole[STATE_FEATURES + part - 1, lane] = soft(lane_sum(total), 0.5)
        else:
            out.prices[lane] = lane_sum(total)


@kernel
def _sweep(weights: StateWeights, outlook: Outlook, block: Block, out: Judgement) -> None:
    """From the last machine to the first, and back. A machine counts by its share, but never for nothing."""
    machines, width = out.up.shape[0], out.up.shape[1]
    activate(weights.start, weights.start_bias, block.whole, block.whole, out.starts)
    hidden = out.starts[:width]
    for machine in range(machines - 1, -1, -1):
        activate(weights.up, outlook.advice[machine][BIASES_AT:], block.machines[machine], hidden, out.up[machine])
        hidden = out.up[machine]
    for unit in range(width):
        store(out.pooled, unit * LANES, 0)
        store(out.pooled, (width + unit) * LANES, row(hidden, unit))
    hidden, constant = out.starts[width:], splat(hidden, 0)
    for machine in range(machines):
        advice, terms = outlook.advice[machine], out.terms[machine]
        activate(weights.down, advice[BIASES_AT + width :], out.up[machine], hidden, out.down[machine & 1])
        hidden, scale = out.down[machine & 1], (outlook.shares[ADVICE.near, machine] + 1 / machines) / 2
        dense(weights.terms, advice[TERMS_AT:], hidden, -np.inf, terms)
        for term in range(TERMS):
            store(terms, term * LANES, row(terms, term) * scale)
        for unit in range(width):
            store(out.pooled, unit * LANES, row(out.pooled, unit) + row(hidden, unit) * scale)
        constant += row(terms, TERM.constant)
    whole, biases = out.terms[machines], outlook.biases[len(outlook.biases) - len(out.head) :]
    activate(weights.head, biases, out.pooled, block.whole, out.head)
    dense(weights.whole, weights.whole_bias, out.head, -np.inf, whole)
    store(whole, WHOLE.constant * LANES, row(whole, WHOLE.constant) + constant)


@kernel
def _add_known_parts(shape: Shape, outlook: Outlook, block: Block, out: Judgement) -> None:
    """Add to each state's constant its charges, its prices, its near cards and its far end, less the layer's mean."""
    machines, scalars, means, far_shares = shape.machines, outlook.scalars, outlook.means, outlook.shares[ADVICE.far]
    time = (row(block.card_clocks, NEAR) - scalars[SCALAR.near_cards]) * outlook.shares[ADVICE.near, machines]
    time += (row(block.card_clocks, FAR) - scalars[SCALAR.far_cards]) * far_shares[machines]
    for machine in range(machines):
        far = shape.far + machines - 1 - machine
        time += (row(block.numbers, far) - means[far]) * far_shares[machine]
    charged = (row(block.numbers, NUMBER.charged) - means[NUMBER.charged]) / scalars[SCALAR.unit]
    whole = out.terms[machines]
    known = time * scalars[SCALAR.delay] + charged + load(out.prices, 0)
    store(whole, WHOLE.constant * LANES, row(whole, WHOLE.constant) + known)


@kernel
def child_keys(
    shape: Shape,
    step: Step,
    columns: Columns,
    outlook: Outlook,
    block: Block,
    terms: Array,
    numbers: Array,
    lane: int,
    first: int,
    trace: Any,
) -> Any:
    """The keys of the 16 columns from `first`, for the state in `lane`, whose row is `numbers`.

    For training, `trace` (machines + 1, TERMS, 16) gets the terms. In place of the constant it gets each machine's
    clock against the layer's mean. Its last row has the job's charge, and the terms that count once.
    """
    machines, width, clocks, means = shape.machines, columns.times.shape[1], numbers[NUMBER.near :], outlook.means
    shares, per_job, has_setups = outlook.shares[ADVICE.near], np.float32(1 / step.left), len(columns.setups) > 0
    card_back, family = clocks[machines + step.near % shape.cards], int(numbers[NUMBER.family])
    clock = maximum(load(columns.fields[FIELD.release], first), card_back)
    follower = splat(terms, clocks[machines + (step.near + 1) % shape.cards])
    some = others = progress = growth = setups = splat(terms, 0)
    clock = maximum(clock, clocks[0])
    for machine in range(machines):
        at, free, factors = machine * width + first, clocks[machine], terms[machine]
        time, start = load(columns.times, at), maximum(clock, free)
        if has_setups:
            setup = load(columns.setups[family], at)
            start, setups = maximum(clock, setup + free), setups + setup
        gap, clock = start + time - clock, start + time
        idle, short_idle, time = minimum(start - free, _MOST), minimum(start - free, 0.5), minimum(time, _MOST) - 1
        tiny_gap, short_gap, medium_gap = maximum(0.7 - gap, 0), maximum(1.5 - gap, 0), maximum(3 - gap, 0)
        next_idle, ahead = minimum(maximum(follower - clock, 0), 3), clock - means[NUMBER.near + machine]
        follower = maximum(follower, clock) + means[shape.work + machine] * per_job
        growth = maximum(growth, start + block.rest[machine, lane])
        progress += ahead * shares[machine]
        some += idle * factors[TERM.idle, lane] + short_idle * factors[TERM.short_idle, lane]
        some += time * factors[TERM.time, lane] + next_idle * factors[TERM.next_idle, lane]
        others += tiny_gap * factors[TERM.tiny_gap, lane] + short_gap * factors[TERM.short_gap, lane]
        others += medium_gap * factors[TERM.medium_gap, lane]
        if trace is not None:
            _write(trace[machine], (idle, short_idle, time, tiny_gap, short_gap, medium_gap, next_idle, ahead))
    factors, prices = terms[machines], outlook.prices[first // LANES]
    late = maximum(clock - load(columns.fields[FIELD.zero_hour], first), 0)
    charge = late * load(columns.fields[FIELD.weight], first) / outlook.scalars[SCALAR.unit]
    card_gain = (clock - max(card_back, clocks[0])) * (shape.binding / shape.cards)
    growth, setups = minimum(growth, _MOST), minimum(setups * (1 / machines), 4)
    some += growth * factors[WHOLE.bound_growth, lane] + minimum(card_gain, _MOST) * factors[WHOLE.card_gain, lane]
    others += setups * factors[WHOLE.setup, lane] + factors[WHOLE.constant, lane]
    for trait in range(TRAITS):
        others += row(prices, PRICE.traits + trait) * factors[WHOLE.traits + trait, lane]
    if trace is not None:
        _write(trace[machines], (charge, growth, card_gain, setups, minimum(card_gain, _MOST)))
    progress += card_gain * shares[machines]
    return some + others + progress * outlook.scalars[SCALAR.delay] + charge - row(prices, PRICE.extra)


@kernel
def _write(out: Array, vectors: Any) -> None:
    at = 0
    for vector in vectors:
        store(out, at, vector)
        at += LANES


@kernel
def _shortlist(keys: Array, offset: int, best_keys: Array, best_moves: Array) -> None:
    """Move the lowest of `keys` to `best_keys`, in order, and `offset` plus their columns to `best_moves`."""
    for rank in range(len(best_keys)):
        lowest = load(keys, 0)
        for first in range(LANES, len(keys), LANES):
            lowest = minimum(lowest, load(keys, first))
        least, column = lane_min(lowest), 0
        for first in range(0, len(keys), LANES):
            found = ~lane_bits(least, load(keys, first)) & (2**LANES - 1)
            if found:
                column = first + lowest_bit(found)
                break
        best_keys[rank], best_moves[rank], keys[column] = least, offset + column, NO_CHILD


@kernel
def _horizon(shape: Shape, columns: Columns, numbers: Array, unplaced: Array) -> float:
    """By then the state's earliest job could have left the line, so one that is released later need not come next."""
    earliest = splat(unplaced, NO_CHILD)
    for first in range(0, len(unplaced), LANES):
        release = load(columns.fields[FIELD.release], first)
        earliest = minimum(earliest, where_less(load(unplaced, first), 0.5, NO_CHILD, release))
    return max(lane_min(earliest), numbers[NUMBER.near + shape.machines - 1]) + _MOST * shape.machines + _FAR_OFF


@kernel
def judge(
    shape: Shape,
    step: Step,
    weights: StateWeights,
    columns: Columns,
    plan: Plan,
    outlook: Outlook,
    layer: Layer,
    block: Block,
    judgement: Judgement,
    keys: Array,
    moves: Array,
) -> None:
    """Fill `keys` and `moves` (states, shortlist) with each state's best children, in order."""
    count, width = layer.unplaced.shape
    for low in range(0, count, LANES):
        lanes = min(LANES, count - low)
        for lane in range(lanes):
            gather(shape, step, layer, low + lane, lane, block)
            _sum_prices(layer.unplaced[low + lane], plan, outlook, lane, block, judgement)
        describe(shape, step, columns, outlook.scalars[SCALAR.opening], outlook.scalars[SCALAR.families_left], block)
        _sweep(weights, outlook, block, judgement)
        _add_known_parts(shape, outlook, block, judgement)
        for lane in range(lanes):
            state = low + lane
            numbers, unplaced = layer.numbers[state], layer.unplaced[state]
            horizon = _horizon(shape, columns, numbers, unplaced) if shape.has_releases else np.inf
            for first in range(0, width, LANES):
                found = child_keys(shape, step, columns, outlook, block, judgement.terms, numbers, lane, first, None)
                found = minimum(found, NO_CHILD / 2)  # This also replaces one that is no number.
                found = where_less(load(columns.fields[FIELD.release], first), horizon, found, NO_CHILD)
                store(judgement.keys, first, where_less(load(unplaced, first), 0.5, NO_CHILD, found))
            _shortlist(judgement.keys, state * width, keys[state], moves[state])
