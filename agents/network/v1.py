"""The network of `_network.py` as kernels: one job, or one state, a vector lane."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from conwip_gym.features import (
    BOUNDS,
    FEATURES,
    JOB_FEATURES,
    LIMIT,
    STATE_FEATURES,
    TABLE_COLUMNS,
    Lines,
    States,
    append,
    describe_jobs,
    describe_state,
)
from conwip_gym.kernels import (
    LANES,
    aligned,
    kernel,
    lane_min,
    lane_sum,
    load,
    maximum,
    minimum,
    splat,
    store,
    where_less,
)
from conwip_gym.support import Array

SHORTLIST = 8  # Sampling, the beam and the refining stage consider this many of the best-scored jobs.
SUMMARY = STATE_FEATURES + 3 * JOB_FEATURES
PANEL = 8  # Output units that `_dense` keeps in registers.
_LANE_NUMBERS = np.arange(LANES, dtype=np.float32)


def weight_shapes(hidden: int) -> dict[str, tuple[int, ...]]:
    matrices = {
        "context": (hidden, SUMMARY),
        "steer": (3 * hidden, hidden),
        "first": (hidden, JOB_FEATURES),
        "second": (hidden, hidden),
        "critic": (hidden, 2 * hidden),
        "value": (1, hidden),
        "prior_first": (hidden, FEATURES),
        "prior_second": (2 * BOUNDS - 1, hidden),
    }
    biases = {f"{name}.bias": shape[:1] for name, shape in matrices.items() if name not in ("first", "second")}
    return {**{f"{name}.weight": shape for name, shape in matrices.items()}, **biases}


class Weights(NamedTuple):
    """Matrices as (outputs / 8, inputs, 8), the order in which `_dense` reads them."""

    context: Array
    steer: Array
    first: Array
    second: Array
    critic: Array
    context_bias: Array
    steer_bias: Array
    critic_bias: Array
    value: Array  # (hidden + 1,) weights, then the bias

    @classmethod
    def of(cls, named: Mapping[str, Array]) -> "Weights":
        matrices = [named[f"{name}.weight"] for name in cls._fields[:5]]
        panels = [np.ascontiguousarray(m.reshape(-1, PANEL, m.shape[1]).transpose(0, 2, 1)) for m in matrices]
        biases = [named[f"{name}.bias"].copy() for name in ("context", "steer", "critic")]
        return cls._make([*panels, *biases, np.append(named["value.weight"], named["value.bias"])])


class Scratch(NamedTuple):
    table: Array
    tile: Array
    jobs: Array  # (16 states, blocks, JOB_FEATURES, 16)
    summary: Array
    joint: Array  # (2 * hidden, 16) the context, then the expected job
    steer: Array
    own: Array  # (3 * hidden,) one state's column of `steer`
    first: Array
    second: Array  # (blocks, hidden, 16)
    scores: Array

    @classmethod
    def of(cls, weights: Weights, lines: Lines) -> "Scratch":
        hidden, (_, jobs, machines) = len(weights.context_bias), lines.times.shape
        blocks = -(-jobs // LANES)
        shapes = [((machines + 1) * TABLE_COLUMNS,), (LANES, LANES), (LANES, blocks, JOB_FEATURES, LANES)]
        shapes += [(SUMMARY, LANES), (2 * hidden, LANES), (3 * hidden, LANES), (3 * hidden,), (hidden, LANES)]
        shapes += [(blocks, hidden, LANES), (blocks * LANES,)]
        return cls._make(aligned(shape, np.dtype(np.float32)) for shape in shapes)


class Verdicts(NamedTuple):
    """What the network makes of some states."""

    positions: Array  # (states, SHORTLIST) where the best jobs stand in the state's order, best first; -1 for none
    log_probs: Array  # (states, SHORTLIST)
    value: Array  # (states,)
    bounds: Array  # (states, BOUNDS)
    summary: Array  # (states, SUMMARY)
    jobs: Array  # (states or 0, SHORTLIST, JOB_FEATURES) kept for training only

    @classmethod
    def empty(cls, count: int, training: bool = False) -> "Verdicts":
        shapes = (count, SHORTLIST), (count,), (count, BOUNDS), (count, SUMMARY)
        jobs = np.zeros((count if training else 0, SHORTLIST, JOB_FEATURES), np.float32)
        return cls._make([np.empty((count, SHORTLIST), np.int64), *(np.empty(s, np.float32) for s in shapes), jobs])


@kernel
def _dense(weights: Array, bias: Array, inputs: Array, floor: float, out: Array) -> None:
    """`out = max(weights @ inputs + bias, floor)` on 16 columns."""
    for panel in range(len(weights)):
        o, zero = panel * PANEL, splat(out, 0)
        a, b, c, d = zero + bias[o], zero + bias[o + 1], zero + bias[o + 2], zero + bias[o + 3]
        e, f, g, h = zero + bias[o + 4], zero + bias[o + 5], zero + bias[o + 6], zero + bias[o + 7]
        for i in range(weights.shape[1]):
            x, w = load(inputs, i * LANES), weights[panel, i]
            a, b, c, d = a + x * w[0], b + x * w[1], c + x * w[2], d + x * w[3]
            e, f, g, h = e + x * w[4], f + x * w[5], g + x * w[6], h + x * w[7]
        for unit, total in enumerate((a, b, c, d, e, f, g, h)):
            store(out, (o + unit) * LANES, maximum(total, floor))


@kernel
def _summarise(lines: Lines, states: States, state: int, blocks: Array, s: Scratch, out: Array, bounds: Array) -> None:
    placed = states.placed[state]
    left = lines.size[states.line[state], 0] - placed
    count = (left + LANES - 1) // LANES
    describe_state(lines, states, state, s.table, out, bounds)
    for block in range(count):
        describe_jobs(lines, states, state, placed + block * LANES, s.table, s.tile, blocks[block])
    numbers = load(_LANE_NUMBERS, 0)
    for feature in range(JOB_FEATURES):
        total, least, most = splat(out, 0), splat(out, LIMIT), splat(out, -LIMIT)
        for block in range(count):
            x = load(blocks, (block * JOB_FEATURES + feature) * LANES)
            total += where_less(numbers, left - block * LANES, x, 0)
            least, most = minimum(least, x), maximum(most, x)
        out[STATE_FEATURES + feature], out[FEATURES + feature] = lane_sum(total) / np.float32(left), lane_min(least)
        out[FEATURES + JOB_FEATURES + feature] = -lane_min(0 - most)


@kernel
def _score(weights: Weights, lane: int, placed: int, left: int, s: Scratch, out: Verdicts, row: int) -> None:
    """Score the jobs of one state, shortlist the best, and leave their expected hidden layer in `s.joint`."""
    hidden, own, scores = len(s.first), s.own, s.scores
    for unit in range(3 * hidden):
        own[unit] = s.steer[unit, lane]
    for block in range((left + LANES - 1) // LANES):
        _dense(weights.first, own, s.jobs[lane, block], 0.0, s.first)
        _dense(weights.second, own[hidden:], s.first, 0.0, s.second[block])
        even = odd = splat(own, 0)
        for unit in range(0, hidden, 2):
            even += load(s.second, (block * hidden + unit) * LANES) * own[2 * hidden + unit]
            odd += load(s.second, (block * hidden + unit + 1) * LANES) * own[2 * hidden + unit + 1]
        store(scores, block * LANES, even + odd)

    positions, log_probs, kept = out.positions[row], out.log_probs[row], min(left, SHORTLIST)
    positions[:], log_probs[:] = -1, -np.inf
    for index in range(left):
        rank = min(index, SHORTLIST - 1)
        if index < SHORTLIST or scores[index] > log_probs[rank]:
            while rank > 0 and scores[index] > log_probs[rank - 1]:
                positions[rank], log_probs[rank] = positions[rank - 1], log_probs[rank - 1]
                rank -= 1
            positions[rank], log_probs[rank] = placed + index, scores[index]
    top, total = log_probs[0], np.float32(0)
    for rank in range(kept):
        scores[rank] = math.exp(log_probs[rank] - top)
        total += scores[rank]
    shift = top + math.log(total)
    own[:hidden] = 0
    for rank in range(kept):
        log_probs[rank] -= shift
        block, column = divmod(positions[rank] - placed, LANES)
        share, layer, features = scores[rank] / total, s.second[block, :, column], s.jobs[lane, block, :, column]
        for unit in range(hidden if share > 1e-3 else 0):
            own[unit] += share * layer[unit]
        for feature in range(JOB_FEATURES if len(out.jobs) else 0):
            out.jobs[row, rank, feature] = features[feature]
    for unit in range(hidden):
        s.joint[hidden + unit, lane] = own[unit]


@kernel
def judge(
    weights: Weights, lines: Lines, states: States, first: int, last: int, s: Scratch, out: Verdicts, to: int
) -> None:
    """Judge the states `first` to `last`, each with a job left, into the rows of `out` from `to` on."""
    for low in range(first, last, LANES):
        count, row = min(LANES, last - low), to + low - first
        for lane in range(count):
            _summarise(lines, states, low + lane, s.jobs[lane], s, out.summary[row + lane], out.bounds[row + lane])
            for index in range(SUMMARY):
                s.summary[index, lane] = out.summary[row + lane, index]
        _dense(weights.context, weights.context_bias, s.summary, 0.0, s.joint)
        _dense(weights.steer, weights.steer_bias, s.joint, -np.inf, s.steer)
        for lane in range(count):
            placed = states.placed[low + lane]
            _score(weights, lane, placed, lines.size[states.line[low + lane], 0] - placed, s, out, row + lane)
        _dense(weights.critic, weights.critic_bias, s.joint, 0.0, s.first)
        value = splat(s.own, weights.value[-1])
        for unit in range(len(s.first)):
            value += load(s.first, unit * LANES) * weights.value[unit]
        store(s.own, 0, value)
        for lane in range(count):
            out.value[row + lane] = s.own[lane]


@kernel
def roll_out(
    weights: Weights, lines: Lines, states: States, s: Scratch, noise: Array, out: Verdicts, ranks: Array
) -> None:
    """Advance every state by `len(noise)` jobs, each the best by log-probability plus noise (steps, states, SHORTLIST).

    The verdicts go to `out`, step by step, and the ranks taken to `ranks` (steps, states).
    """
    steps, count = ranks.shape
    for step in range(steps):
        judge(weights, lines, states, 0, count, s, out, step * count)
        for state in range(count):
            log_probs, luck, best = out.log_probs[step * count + state], noise[step, state], 0
            for rank in range(1, SHORTLIST):
                if log_probs[rank] + luck[rank] > log_probs[best] + luck[best]:
                    best = rank
            ranks[step, state] = best
            append(lines, states, state, out.positions[step * count + state, best])


def play(
    weights: Weights, lines: Lines, states: States, noise: Array, training: bool = False
) -> tuple[Verdicts, Array]:
    """`roll_out` with arrays of its own. Every state must have `len(noise)` jobs left, or more."""
    steps, count, _ = noise.shape
    verdicts, ranks = Verdicts.empty(steps * count, training), np.empty((steps, count), np.int64)
    roll_out(weights, lines, states, Scratch.of(weights, lines), noise, verdicts, ranks)
    return verdicts, ranks


def first_rows(lines: Lines, line: int) -> Array:
    """The features of an instance before any job is placed, (jobs, FEATURES)."""
    states, (jobs, machines, _) = States.start(lines, np.array([line])), lines.size[line]
    table, state = np.zeros((machines + 1) * TABLE_COLUMNS, np.float32), np.zeros(STATE_FEATURES, np.float32)
    blocks = np.zeros((-(-jobs // LANES), JOB_FEATURES, LANES), np.float32)
    describe_state(lines, states, 0, table, state, np.zeros(BOUNDS, np.float32))
    for index, block in enumerate(blocks):
        describe_jobs(lines, states, 0, index * LANES, table, np.zeros((LANES, LANES), np.float32), block)
    return np.hstack([np.hstack(list(blocks)).T[:jobs], np.tile(state, (jobs, 1))])
