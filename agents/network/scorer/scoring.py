"""The network as kernels: one job, or one state, a vector lane."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import float32

from agents.network.dense import dense
from agents.network.scorer.subject import Subject
from agents.network.scorer.weights import FAMILY_SHARE, FOR_SUMS, MEAN_SETUP, SHORTLIST, ScorerWeights, summary_size
from conwip_gym.envs import expected_cost
from conwip_gym.features import JOBS, MAKESPAN, Lines, States, cost_unit, place_at, v1, v2
from conwip_gym.kernels import (
    LANES,
    aligned,
    copy,
    fill,
    kernel,
    lane_min,
    lane_numbers,
    lane_sum,
    load,
    maximum,
    minimum,
    splat,
    store,
    where_less,
)
from conwip_gym.support import Array

_NEGLIGIBLE = 1e-3  # A job less likely than this is left out of the expected job.


class Scratch(NamedTuple):
    rows: v2.RowScratch
    jobs: Array  # (states up to 16, blocks of 16 jobs, JOB_FEATURES, 16)
    summary: Array  # (SUMMARY, 16)
    joint: Array  # (2 * hidden, 16) the context, then the expected job
    steer: Array  # (3 * hidden, 16) the biases of the scorer's two layers, and its output weights
    column: Array  # (3 * hidden,) one state's column of `steer`
    first: Array  # (hidden, 16)
    second: Array  # (blocks, hidden, 16)
    scores: Array  # (blocks * 16,) only so many of the unplaced jobs are looked at

    @classmethod
    def of(cls, weights: ScorerWeights, subject: Subject, jobs: int, states: int = LANES) -> "Scratch":
        hidden, blocks = len(weights.context_bias), -(-jobs // LANES)
        shapes = {
            "jobs": (min(states, LANES), blocks, weights.job_features, LANES),
            "summary": (summary_size(weights.job_features), LANES),
            "joint": (2 * hidden, LANES),
            "steer": (3 * hidden, LANES),
            "column": (3 * hidden,),
            "first": (hidden, LANES),
            "second": (blocks, hidden, LANES),
            "scores": (blocks * LANES,),
        }
        families = 0 if subject.fields is None else subject.fields.setups.shape[1] - 1
        rows = v2.RowScratch.of(subject.lines.times.shape[2], families)
        return cls(rows, **{name: aligned(shape, np.float32) for name, shape in shapes.items()})


class Outputs(NamedTuple):
    """What the network makes of some states."""

    positions: Array  # (states, SHORTLIST) where the best jobs stand in the state's order, best first; -1 for none
    log_probs: Array  # (states, SHORTLIST)
    value: Array  # (states,)
    bounds: Array  # (states, BOUNDS)
    summary: Array  # (states, SUMMARY)
    jobs: Array  # (states or 0, SHORTLIST, JOB_FEATURES) kept for training only

    @classmethod
    def empty(cls, weights: ScorerWeights, count: int, training: bool = False) -> "Outputs":
        return cls(
            positions=np.full((count, SHORTLIST), -1, np.int64),
            log_probs=np.full((count, SHORTLIST), -np.inf, np.float32),
            value=np.empty(count, np.float32),
            bounds=np.empty((count, v1.BOUNDS), np.float32),
            summary=np.empty((count, summary_size(weights.job_features)), np.float32),
            jobs=np.zeros((count if training else 0, SHORTLIST, weights.job_features), np.float32),
        )


@kernel
def _candidates(lines: Lines, states: States, state: int, scratch: Scratch) -> int:
    return min(lines.size[states.line[state], JOBS] - states.placed[state], len(scratch.scores))


@kernel
def _summarise(blocks: Array, count: int, out: Array) -> None:
    """Reduce the features of `count` jobs to their mean, least and most."""
    zero, features = splat(out, 0), blocks.shape[1]
    for feature in range(features):
        total, least, most = zero, zero + v1.LIMIT, zero - v1.LIMIT
        for first in range(0, count, LANES):
            values = load(blocks, first * features + feature * LANES)
            total += where_less(lane_numbers(out), count - first, values, 0)
            least, most = minimum(least, values), maximum(most, values)
        out[v1.STATE_FEATURES + feature] = lane_sum(total) / float32(count)
        out[v1.STATE_FEATURES + features + feature] = lane_min(least)
        out[v1.STATE_FEATURES + 2 * features + feature] = -lane_min(0 - most)


@kernel
def _score(weights: ScorerWeights, blocks: Array, count: int, scratch: Scratch) -> None:
    """Score `count` jobs under the steering in `scratch.column`."""
    hidden, first = len(scratch.first), scratch.first
    first_bias, second_bias, output = scratch.column, scratch.column[hidden:], scratch.column[2 * hidden :]
    for block in range((count + LANES - 1) // LANES):
        second = scratch.second[block]
        dense(weights.first, first_bias, blocks[block], 0.0, first)
        dense(weights.second, second_bias, first, 0.0, second)
        even = odd = splat(output, 0)  # Two sums, so that neither waits for its last addition.
        for unit in range(0, hidden, 2):
            even += load(second, unit * LANES) * output[unit]
            odd += load(second, (unit + 1) * LANES) * output[unit + 1]
        store(scratch.scores, block * LANES, even + odd)


@kernel
def _shortlist(scores: Array, count: int, placed: int, positions: Array, best: Array) -> None:
    """Keep the best of `count` scores in `best`, sorted, and their jobs in `positions`."""
    for index in range(count):
        rank, score = min(index, SHORTLIST - 1), scores[index]
        if index < SHORTLIST or score > best[rank]:
            while rank > 0 and score > best[rank - 1]:
                positions[rank], best[rank] = positions[rank - 1], best[rank - 1]
                rank -= 1
            positions[rank], best[rank] = placed + index, score


@kernel
def _softmax(scores: Array, count: int, chances: Array) -> None:
    """Turn `count` sorted scores into log-probabilities, and write the probabilities to `chances`."""
    top, total = scores[0], float32(0)
    for rank in range(count):
        chances[rank] = math.exp(scores[rank] - top)
        total += chances[rank]
    shift = top + math.log(total)
    for rank in range(count):
        scores[rank] -= shift
        chances[rank] /= total


@kernel
def _choose(
    weights: ScorerWeights, lane: int, placed: int, count: int, scratch: Scratch, out: Outputs, row: int
) -> None:
    """Shortlist the jobs of the state in `lane`, and leave their expected hidden layer in `scratch.joint`."""
    hidden, column, blocks = len(scratch.first), scratch.column, scratch.jobs[lane]
    positions, log_probs, chances, kept = out.positions[row], out.log_probs[row], scratch.scores, min(count, SHORTLIST)
    for unit in range(len(column)):
        column[unit] = scratch.steer[unit, lane]
    _score(weights, blocks, count, scratch)
    _shortlist(scratch.scores, count, placed, positions, log_probs)
    _softmax(log_probs, kept, chances)
    fill(column, 0.0)
    for rank in range(kept):
        block, job = (positions[rank] - placed) // LANES, (positions[rank] - placed) % LANES
        chance, layer = chances[rank], scratch.second[block]
        for unit in range(hidden if chance > _NEGLIGIBLE else 0):
            column[unit] += chance * layer[unit, job]
        for feature in range(blocks.shape[1] if len(out.jobs) else 0):
            out.jobs[row, rank, feature] = blocks[block, feature, job]
    for unit in range(hidden):
        scratch.joint[hidden + unit, lane] = column[unit]


@kernel
def _describe_further(
    lines: Lines, fields: Any, states: States, state: int, count: int, rows: Any, blocks: Array, bounds: Array
) -> None:
    """The jobs of a line with further fields. For a sum, every bound is the cost that the shaped reward expects."""
    mean_weight, line = v2.describe_backlog(lines, states, fields, state, rows), states.line[state]
    is_sum = fields.cost_kind[line] != MAKESPAN
    for block in range((count + LANES - 1) // LANES):
        out = blocks[block]
        v2.describe_block(lines, states, fields, state, states.placed[state] + block * LANES, mean_weight, rows, out)
        if not is_sum:
            for column in FOR_SUMS:
                fill(out[v1.JOB_FEATURES + column], 0.0)
        if rows.more[MEAN_SETUP] <= 0:
            fill(out[v1.JOB_FEATURES + FAMILY_SHARE], 0.0)
    if is_sum:
        fill(bounds, expected_cost(lines, states, fields, state) / cost_unit(lines, fields, line))


@kernel
def evaluate(
    weights: ScorerWeights,
    lines: Lines,
    fields: Any,
    states: States,
    first: int,
    last: int,
    scratch: Scratch,
    out: Outputs,
    to: int,
) -> None:
    """Evaluate the states `first` to `last`, each with a job left, into the untouched rows of `out` from `to` on."""
    for low in range(first, last, LANES):
        lanes, row = min(LANES, last - low), to + low - first
        for lane in range(lanes):
            state, blocks, summary = low + lane, scratch.jobs[lane], out.summary[row + lane]
            count = _candidates(lines, states, state, scratch)
            v1.describe_state(lines, states, state, scratch.rows.rows, summary, out.bounds[row + lane])
            if fields is not None:
                _describe_further(lines, fields, states, state, count, scratch.rows, blocks, out.bounds[row + lane])
            else:
                for block in range((count + LANES - 1) // LANES):
                    position = states.placed[state] + block * LANES
                    v1.describe_jobs(lines, states, state, position, None, scratch.rows.rows, blocks[block])
            _summarise(blocks, count, summary)
            for index in range(len(summary)):
                scratch.summary[index, lane] = summary[index]
        dense(weights.context, weights.context_bias, scratch.summary, 0.0, scratch.joint)
        dense(weights.steer, weights.steer_bias, scratch.joint, -math.inf, scratch.steer)
        for lane in range(lanes):
            count = _candidates(lines, states, low + lane, scratch)
            _choose(weights, lane, states.placed[low + lane], count, scratch, out, row + lane)
        dense(weights.critic, weights.critic_bias, scratch.joint, 0.0, scratch.first)
        value = splat(out.value, weights.value[len(scratch.first)])
        for unit in range(len(scratch.first)):
            value += load(scratch.first, unit * LANES) * weights.value[unit]
        store(scratch.column, 0, value)
        copy(scratch.column[:lanes], out.value[row:])


@kernel
def roll_out(
    weights: ScorerWeights,
    lines: Lines,
    fields: Any,
    states: States,
    scratch: Scratch,
    noise: Array,
    out: Outputs,
    ranks: Array,
) -> None:
    """Advance every state by `len(noise)` jobs, each the best by log-probability plus noise (steps, states, SHORTLIST).

    The outputs go to `out`, step by step, and the ranks taken to `ranks` (steps, states).
    """
    steps, count = ranks.shape
    for step in range(steps):
        evaluate(weights, lines, fields, states, 0, count, scratch, out, step * count)
        for state in range(count):
            log_probs, offsets, best = out.log_probs[step * count + state], noise[step, state], 0
            for rank in range(1, SHORTLIST):
                if log_probs[rank] + offsets[rank] > log_probs[best] + offsets[best]:
                    best = rank
            ranks[step, state] = best
            place_at(lines, states, fields, state, out.positions[step * count + state, best])


def first_rows(weights: ScorerWeights, subject: Subject) -> Array:
    """Before any job is placed, each job's features and then the state's."""
    scratch, outputs = Scratch.of(weights, subject, subject.jobs, 1), Outputs.empty(weights, 1)
    evaluate(weights, *subject, subject.start(1), 0, 1, scratch, outputs, 0)
    by_job = scratch.jobs[0].transpose(0, 2, 1).reshape(-1, weights.job_features)[: subject.jobs]
    return np.hstack([by_job, np.tile(outputs.summary[0, : v1.STATE_FEATURES], (subject.jobs, 1))])
