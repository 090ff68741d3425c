"""The inputs of each job in a context. Most come from a plan: the unplaced jobs go on in the order of their columns."""

import math
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.features.lines import MAKESPAN
from conwip_gym.features.machines.block import put_soft, soft
from conwip_gym.features.machines.names import CONTEXT, FIXED_JOB_NAMES, JOB, JOB_NAMES
from conwip_gym.features.machines.summaries import SUMMARY
from conwip_gym.features.machines.window import FIXED_FEATURES, SAME, SIZE, USUAL_SETUP, WORK, Step, Window
from conwip_gym.frontier import RELEASE, WEIGHT, ZERO_HOUR, Shape
from conwip_gym.kernels import (
    FREE,
    LANES,
    aligned_floats,
    fill,
    kernel,
    lane_sum,
    load,
    maximum,
    minimum,
    numbered,
    splat,
    store,
    vector_at,
)
from conwip_gym.support import Array

_ROW_NAMES = (
    "unplaced",  # The mean count of the column's jobs over the frontier's states.
    "ahead",  # How many jobs stand before the column in the plan.
    *("late_if_fast", "late_if_slow", "after_if_fast", "after_if_slow"),  # See `JOB_NAMES`.
    "start",  # When the plan reaches the column.
    "charge",  # What its job is expected to cost, in the context's unit of cost.
    "delay",  # What a delay of the jobs after it would cost, in the same unit.
    *("setup_before", "setup_after", "family"),  # In the order of `Window.nearness`.
)
PLAN = numbered(*_ROW_NAMES)
_FIXED_COUNT = len(FIXED_JOB_NAMES)
_FAST, _SLOW = 1.03, 1.25  # The line takes so much longer than its bounds.
_UNSEEN = 1e-3  # A column with a smaller mean count is placed in all sampled states.


class Plan(NamedTuple):
    rows: Array  # (PLAN..., width)
    jobs: Array  # (width / 16, JOB_NAMES, 16)

    @classmethod
    def empty(cls, width: int) -> "Plan":
        return cls._make(aligned_floats((len(_ROW_NAMES), width), (width // LANES, len(JOB_NAMES), LANES)))


@kernel
def earliest_release(window: Window, plan: Plan) -> float:
    earliest = np.inf
    for column in range(len(window.columns.numbers)):
        if plan.rows[PLAN.unplaced, column] > _UNSEEN:
            earliest = min(earliest, window.columns.fields[RELEASE, column])
    return earliest if earliest < np.inf else 0.0


@kernel
def _rhythm(shape: Shape, step: Step, window: Window, means: Array) -> tuple[float, float]:
    """The least mean time between two jobs, and a mean job's way through the line."""
    changes = (
        0.5 * means[shape.own + SUMMARY.families_left] / step.left
    )  # A good sequence has half of the usual set-ups.
    pace, way = 0.01, 0.0
    for machine in range(shape.machines):
        time = means[shape.work + machine] / step.left
        pace, way = max(pace, time + changes * window.machines[USUAL_SETUP, machine]), way + time
    return max(pace, way / shape.cards + 0.3 * pace * shape.cards / (shape.cards + way)) if shape.binding else pace, way


@kernel
def _follow(window: Window, now: float, pace: float, way: float, slow: int, plan: Plan) -> float:
    """Plan the jobs one every `pace`, by their sizes. Returns the weight of those that are expected to be late."""
    rows, fields, count = plan.rows, window.columns.fields, len(window.columns.numbers)
    ahead, sizes = 0.0, 1e-9
    for column in range(count):
        rows[PLAN.ahead, column] = ahead
        ahead += rows[PLAN.unplaced, column]
        sizes += rows[PLAN.unplaced, column] * window.jobs[SIZE, column]
    for column in range(count):
        unplaced, time = rows[PLAN.unplaced, column], window.jobs[SIZE, column] * pace * ahead / sizes
        rows[PLAN.start, column] = now
        start = max(now, fields[RELEASE, column])
        rows[PLAN.late_if_fast + slow, column] = start + way + time * max(unplaced, 1.0) / 2 - fields[ZERO_HOUR, column]
        now += unplaced * time + min(unplaced, 1.0) * (start - now)
    after = 0.0
    for column in range(count - 1, -1, -1):
        lateness, weight = rows[PLAN.late_if_fast + slow, column], fields[WEIGHT, column]
        blurred = math.sqrt(lateness * lateness + pace * pace * (1 + rows[PLAN.ahead, column]))
        late = weight * (1 + lateness / blurred) / 2
        rows[PLAN.charge, column] += weight * (lateness + blurred) / 4
        rows[PLAN.after_if_fast + slow, column] = after + late * max(rows[PLAN.unplaced, column] - 1, 0.0) / 2
        after += rows[PLAN.unplaced, column] * late
    return after


@kernel
def _weigh_setups(window: Window, plan: Plan) -> None:
    """A soft minimum of each job's set-ups with the unplaced jobs of other families, and the size of its own."""
    rows, width = plan.rows, plan.rows.shape[1]
    for table in range(len(window.nearness)):
        nearness, out = window.nearness[table], rows[PLAN.setup_before + table]
        fill(out, 0.0)
        for column in range(len(window.columns.numbers)):
            unplaced, near = rows[PLAN.unplaced, column], nearness[window.columns.families[column]]
            for first in range(0, width if unplaced > _UNSEEN else 0, LANES):
                store(out, first, load(out, first) + load(near, first) * unplaced)
        for column in range(len(window.columns.numbers) if table != SAME else 0):
            out[column] = -window.setup_scale * math.log(out[column] + 1e-4)


@kernel
def _write_features(window: Window, left: int, now: float, leaves: float, pace: float, unit: float, plan: Plan) -> Any:
    """Write the inputs that the plan decides. Returns how many kinds are left, and how many jobs are released."""
    rows, fields = plan.rows, window.columns.fields
    kinds = released = weights = splat(rows, 0)
    for block in range(len(plan.jobs)):
        weights += vector_at(rows[PLAN.unplaced], block) * vector_at(fields[WEIGHT], block)
    mean_weight = lane_sum(weights) / left + 1e-6
    for block in range(len(plan.jobs)):
        out, unplaced, weight = (
            plan.jobs[block],
            vector_at(rows[PLAN.unplaced], block),
            vector_at(fields[WEIGHT], block),
        )
        for feature in range(_FIXED_COUNT):
            store(out, feature * LANES, vector_at(window.jobs[FIXED_FEATURES + feature], block))
        charged, release = minimum(weight * 1e6, 1), vector_at(fields[RELEASE], block)
        margin, ahead = (vector_at(fields[ZERO_HOUR], block) - leaves) * charged, vector_at(rows[PLAN.ahead], block)
        put_soft(out, JOB.share, unplaced, 0.2 * left)
        put_soft(out, JOB.rank, ahead * maximum(charged, minimum(release, 1)), 0.5 * left)
        put_soft(out, JOB.weight, weight, mean_weight)
        put_soft(out, JOB.weight_per_work, weight / (vector_at(window.jobs[SIZE], block) + 0.01), mean_weight)
        put_soft(out, JOB.stake, weight, 0.3 * unit)
        put_soft(out, JOB.margin, maximum(margin, -3), 2.0)
        put_soft(out, JOB.margin_share, maximum(margin, 0), 0.4 * left * pace)
        put_soft(out, JOB.late_now, minimum(maximum(0 - margin, 0), 1), 1.0)
        for slow in range(2):
            lateness = vector_at(rows[PLAN.late_if_fast + slow], block) * charged / (ahead * 0.15 + 2)
            put_soft(out, JOB.late_if_fast + slow, minimum(lateness, 4), pace)
            put_soft(out, JOB.after_if_fast + slow, vector_at(rows[PLAN.after_if_fast + slow], block), 0.5 * unit)
        put_soft(out, JOB.release_wait, maximum(release - now, 0), 2.0)
        put_soft(
            out,
            JOB.release_in_plan,
            maximum(release - vector_at(rows[PLAN.start], block), -8) * minimum(release, 1),
            4.0,
        )
        family = vector_at(rows[PLAN.family], block)
        put_soft(out, JOB.setup_before, vector_at(rows[PLAN.setup_before], block), 0.3)
        put_soft(out, JOB.setup_after, vector_at(rows[PLAN.setup_after], block), 0.3)
        put_soft(out, JOB.alone_in_family, minimum(family, 1) / maximum(family, 1), 0.7)
        put_soft(out, JOB.family_share, family, 0.3 * left)
        kinds += minimum(unplaced, 1)
        released += unplaced * minimum(maximum(now + 1 - release, 0), 1)
    return lane_sum(kinds), lane_sum(released)


@kernel
def _compare_work(shape: Shape, window: Window, means: Array, plan: Plan) -> None:
    for block in range(len(plan.jobs)):
        out, work = plan.jobs[block], vector_at(window.jobs[WORK], block)
        put_soft(out, JOB.log_work, (work - 1) / (work + 0.3), 0.3)
        put_soft(out, JOB.above_last, work - means[shape.own + SUMMARY.last_work], 0.3)
        put_soft(out, JOB.below_most, means[shape.own + SUMMARY.most_work] - work, 0.3)
        put_soft(out, JOB.above_least, work - means[shape.own + SUMMARY.least_work], 0.3)


@kernel
def describe_jobs(
    shape: Shape, step: Step, window: Window, opening: float, means: Array, plan: Plan, out: Array
) -> tuple[float, float]:
    """Fill `plan`, whose counts are set, and its part of the context's features `out`. `means` is the mean state.

    Returns the context's unit of cost, and what a delay of all jobs by one mean time costs in that unit.
    """
    rows, clocks = plan.rows, means[FREE:]
    pace, way = _rhythm(shape, step, window, means)
    ready = max(clocks[0], clocks[shape.machines + step.near % shape.cards])
    now = max(ready, opening)
    leaves = max(clocks[shape.machines - 1] + pace, now + way)
    fill(rows[PLAN.charge], 0.0)
    late = 0.0
    for slow in range(2):
        late += _follow(window, now, pace * (_SLOW if slow else _FAST), leaves - now - pace / 2, slow, plan) / 2
    unit = 1 + late
    for column in range(len(window.columns.numbers)):
        after = (rows[PLAN.after_if_fast, column] + rows[PLAN.after_if_slow, column]) / 2
        rows[PLAN.delay, column] = after / unit if window.cost_kind != MAKESPAN else 1.0
        rows[PLAN.charge, column] /= unit
    if len(window.columns.setups):
        _weigh_setups(window, plan)
    _compare_work(shape, window, means, plan)
    seen = max(
        1,
        round(rows[PLAN.ahead, len(window.columns.numbers) - 1] + rows[PLAN.unplaced, len(window.columns.numbers) - 1]),
    )
    kinds, released = _write_features(window, seen, now, leaves, pace, unit, plan)
    out[CONTEXT.pace], out[CONTEXT.late_share] = soft(pace - 1.3, 0.5), soft(late, 0.5 * seen)
    out[CONTEXT.late_weight], out[CONTEXT.kinds] = soft(late, 4.0), 2 - 2 * kinds / seen
    out[CONTEXT.released_share], out[CONTEXT.idle_until_release] = 2 - 2 * released / seen, soft(now - ready, 1.0)
    return unit, late / unit if window.cost_kind != MAKESPAN else 1.0
