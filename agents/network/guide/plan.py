"""What the unplaced jobs of a layer would meet if they went on in the order of their columns."""

import math
from typing import Any, NamedTuple

import numpy as np

from agents.network.guide.backlog import FIELD, NEARNESS, Columns
from agents.network.guide.block import put_soft, row
from agents.network.guide.layers import NUMBER, Shape, Step
from agents.network.guide.names import CHANNELS, FIXED_JOB_FEATURES, JOB, JOB_FEATURES, LAYER
from conwip_gym.features import numbered
from conwip_gym.kernels import LANES, aligned_floats, fill, kernel, lane_sum, load, maximum, minimum, splat, store
from conwip_gym.support import Array

_ROW_NAMES = (
    "unplaced",  # The mean count over the layer's states.
    "ahead",  # How many jobs stand before it.
    *("late_if_fast", "late_if_slow", "after_if_fast", "after_if_slow", "start"),
    "charge",  # What it is expected to cost,
    "delay",  # and what a delay of the jobs after it would. Both are in the layer's unit.
    *("setup_before", "setup_after", "family"),
)
ROW = numbered(*_ROW_NAMES)
_FAST, _SLOW = 1.03, 1.25  # The line takes so much longer than its bounds.
_UNSEEN = 1e-3  # A column with a smaller mean count is placed in all sampled states.


class Plan(NamedTuple):
    rows: Array  # (ROW..., columns)
    jobs: Array  # (columns / 16, JOB_FEATURES, 16)

    @classmethod
    def empty(cls, width: int) -> "Plan":
        return cls._make(aligned_floats((len(_ROW_NAMES), width), (width // LANES, JOB_FEATURES, LANES)))


@kernel
def soft(x: float, scale: float) -> float:
    return 4 * x / (4 * scale + abs(x))


@kernel
def earliest_release(columns: Columns, plan: Plan) -> float:
    earliest = np.inf
    for column in range(len(columns.kinds)):
        if plan.rows[ROW.unplaced, column] > _UNSEEN:
            earliest = min(earliest, columns.fields[FIELD.release, column])
    return earliest if earliest < np.inf else 0.0


@kernel
def _rhythm(shape: Shape, step: Step, columns: Columns, means: Array) -> tuple[float, float]:
    """The least mean time between two jobs, and a mean job's way through the line."""
    changes = 0.5 * means[NUMBER.families_left] / step.left  # A good sequence has half of the usual set-ups.
    pace, way = 0.01, 0.0
    for machine in range(shape.machines):
        time = means[shape.work + machine] / step.left
        pace, way = max(pace, time + changes * columns.machines[0, machine]), way + time
    return max(pace, way / shape.cards + 0.3 * pace * shape.cards / (shape.cards + way)) if shape.binding else pace, way


@kernel
def _follow(columns: Columns, now: float, pace: float, way: float, slow: int, plan: Plan) -> float:
    """Plan the jobs one every `pace`, by their sizes. Returns the weight of those that are expected to be late."""
    rows, fields, count = plan.rows, columns.fields, len(columns.kinds)
    ahead, sizes = 0.0, 1e-9
    for column in range(count):
        rows[ROW.ahead, column] = ahead
        ahead += rows[ROW.unplaced, column]
        sizes += rows[ROW.unplaced, column] * fields[FIELD.size, column]
    for column in range(count):
        unplaced, time = rows[ROW.unplaced, column], fields[FIELD.size, column] * pace * ahead / sizes
        rows[ROW.start, column] = now
        start = max(now, fields[FIELD.release, column])
        rows[ROW.late_if_fast + slow, column] = (
            start + way + time * max(unplaced, 1.0) / 2 - fields[FIELD.zero_hour, column]
        )
        now += unplaced * time + min(unplaced, 1.0) * (start - now)
    after = 0.0
    for column in range(count - 1, -1, -1):
        lateness, weight = rows[ROW.late_if_fast + slow, column], fields[FIELD.weight, column]
        blurred = math.sqrt(lateness * lateness + pace * pace * (1 + rows[ROW.ahead, column]))
        late = weight * (1 + lateness / blurred) / 2
        rows[ROW.charge, column] += weight * (lateness + blurred) / 4
        rows[ROW.after_if_fast + slow, column] = after + late * max(rows[ROW.unplaced, column] - 1, 0.0) / 2
        after += rows[ROW.unplaced, column] * late
    return after


@kernel
def _weigh_setups(columns: Columns, scale: float, plan: Plan) -> None:
    """A soft least of each job's set-ups with the unplaced jobs of other families, and the size of its own."""
    rows, width = plan.rows, plan.rows.shape[1]
    for table in range(len(columns.nearness)):
        nearness, out = columns.nearness[table], rows[ROW.setup_before + table]
        fill(out, 0.0)
        for column in range(len(columns.kinds)):
            unplaced, near = rows[ROW.unplaced, column], nearness[int(columns.fields[FIELD.family, column])]
            for first in range(0, width if unplaced > _UNSEEN else 0, LANES):
                store(out, first, load(out, first) + load(near, first) * unplaced)
        for column in range(len(columns.kinds) if table != NEARNESS.same else 0):
            out[column] = -scale * math.log(out[column] + 1e-4)


@kernel
def _describe_jobs(columns: Columns, left: int, now: float, leaves: float, pace: float, unit: float, plan: Plan) -> Any:
    """Returns how many kinds are left, and how many jobs are released."""
    rows, fields = plan.rows, columns.fields
    kinds = released = weights = splat(rows, 0)
    for block in range(len(plan.jobs)):
        weights += row(rows[ROW.unplaced], block) * row(fields[FIELD.weight], block)
    mean_weight = lane_sum(weights) / left + 1e-6
    for block in range(len(plan.jobs)):
        out, unplaced, weight = plan.jobs[block], row(rows[ROW.unplaced], block), row(fields[FIELD.weight], block)
        for feature in range(FIXED_JOB_FEATURES):
            store(out, (CHANNELS + feature) * LANES, row(fields[FIELD.fixed_features + feature], block))
        charged, release = minimum(weight * 1e6, 1), row(fields[FIELD.release], block)
        margin, ahead = (row(fields[FIELD.zero_hour], block) - leaves) * charged, row(rows[ROW.ahead], block)
        put_soft(out, JOB.share, unplaced, 0.2 * left)
        put_soft(out, JOB.rank, ahead * maximum(charged, minimum(release, 1)), 0.5 * left)
        put_soft(out, JOB.weight, weight, mean_weight)
        put_soft(out, JOB.weight_per_work, weight / (row(fields[FIELD.size], block) + 0.01), mean_weight)
        put_soft(out, JOB.stake, weight, 0.3 * unit)
        put_soft(out, JOB.margin, maximum(margin, -3), 2.0)
        put_soft(out, JOB.margin_share, maximum(margin, 0), 0.4 * left * pace)
        put_soft(out, JOB.late_now, minimum(maximum(0 - margin, 0), 1), 1.0)
        for slow in range(2):
            lateness = row(rows[ROW.late_if_fast + slow], block) * charged / (ahead * 0.15 + 2)
            put_soft(out, JOB.late_if_fast + slow, minimum(lateness, 4), pace)
            put_soft(out, JOB.after_if_fast + slow, row(rows[ROW.after_if_fast + slow], block), 0.5 * unit)
        put_soft(out, JOB.release_wait, maximum(release - now, 0), 2.0)
        put_soft(
            out, JOB.release_in_plan, maximum(release - row(rows[ROW.start], block), -8) * minimum(release, 1), 4.0
        )
        family = row(rows[ROW.family], block)
        put_soft(out, JOB.setup_before, row(rows[ROW.setup_before], block), 0.3)
        put_soft(out, JOB.setup_after, row(rows[ROW.setup_after], block), 0.3)
        put_soft(out, JOB.alone_in_family, minimum(family, 1) / maximum(family, 1), 0.7)
        put_soft(out, JOB.family_share, family, 0.3 * left)
        kinds += minimum(unplaced, 1)
        released += unplaced * minimum(maximum(now + 1 - release, 0), 1)
    return lane_sum(kinds), lane_sum(released)


@kernel
def _compare_work(columns: Columns, means: Array, plan: Plan) -> None:
    for block in range(len(plan.jobs)):
        out, work = plan.jobs[block], row(columns.fields[FIELD.work], block)
        put_soft(out, JOB.log_work, (work - 1) / (work + 0.3), 0.3)
        put_soft(out, JOB.above_last, work - means[NUMBER.last_work], 0.3)
        put_soft(out, JOB.below_most, means[NUMBER.most_work] - work, 0.3)
        put_soft(out, JOB.above_least, work - means[NUMBER.least_work], 0.3)


@kernel
def lay_out(
    shape: Shape, step: Step, columns: Columns, setup_scale: float, opening: float, means: Array, plan: Plan, out: Array
) -> tuple[float, float]:
    """Fill `plan`, whose counts are set, and its part of the layer's features `out`. `means` is the layer's mean row.

    Returns the layer's unit of cost, and what a delay of all jobs by one mean time costs in that unit.
    """
    rows, clocks = plan.rows, means[NUMBER.near :]
    pace, way = _rhythm(shape, step, columns, means)
    ready = max(clocks[0], clocks[shape.machines + step.near % shape.cards])
    now = max(ready, opening)
    leaves = max(clocks[shape.machines - 1] + pace, now + way)
    fill(rows[ROW.charge], 0.0)
    late = 0.0
    for slow in range(2):
        late += _follow(columns, now, pace * (_SLOW if slow else _FAST), leaves - now - pace / 2, slow, plan) / 2
    unit = 1 + late
    for column in range(len(columns.kinds)):
        after = (rows[ROW.after_if_fast, column] + rows[ROW.after_if_slow, column]) / 2
        rows[ROW.delay, column] = after / unit if shape.is_sum else 1.0
        rows[ROW.charge, column] /= unit
    if len(columns.setups):
        _weigh_setups(columns, setup_scale, plan)
    _compare_work(columns, means, plan)
    seen = max(1, round(rows[ROW.ahead, len(columns.kinds) - 1] + rows[ROW.unplaced, len(columns.kinds) - 1]))
    kinds, released = _describe_jobs(columns, seen, now, leaves, pace, unit, plan)
    out[LAYER.pace], out[LAYER.late_share] = soft(pace - 1.3, 0.5), soft(late, 0.5 * seen)
    out[LAYER.late_weight], out[LAYER.kinds] = soft(late, 4.0), 2 - 2 * kinds / seen
    out[LAYER.released_share], out[LAYER.idle_until_release] = 2 - 2 * released / seen, soft(now - ready, 1.0)
    return unit, late / unit if shape.is_sum else 1.0
