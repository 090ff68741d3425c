"""The further columns, and the whole as an observation."""

from typing import NamedTuple

import numpy as np

from conwip_gym.features.lines import FROM_DUE, FROM_RELEASE, Fields, Lines, size_of
from conwip_gym.features.states import States, next_start
from conwip_gym.features.v1 import FEATURES as V1_FEATURES
from conwip_gym.features.v1 import (
    JOB_FEATURES,
    MACHINE,
    begin_rows,
    describe_jobs,
    soft,
    write_block,
)
from conwip_gym.features.v1 import NAMES as V1_NAMES
from conwip_gym.features.v1 import RowScratch as V1Scratch
from conwip_gym.kernels import FAMILY, FREE, LANES, aligned, fill, kernel, numbered
from conwip_gym.support import Array

_JOB_NAMES = (
    "setup",  # Its set-up after the last job, as a mean over the machines,
    "setup_loaded",  # and weighted toward the loaded ones.
    "setup_before",  # Its mean set-up after another unplaced job,
    "setup_after",  # and theirs after it.
    "family_share",  # The share of the other unplaced jobs that are of its family.
    "release_wait",  # How long the line would wait for its release.
    "weight",  # Against the mean weight of the unplaced jobs.
    "weight_per_work",
    "margin",  # How long before its zero hour, the due date or the release, it would finish; negative if after.
    "margin_share",  # The same against the time that the rest of the backlog takes.
    "cost_growth",
)
_STATE_NAMES = ("is_flow_time", "is_tardiness", "late_share", "weight_left", "mean_setup")
NAMES = (*V1_NAMES, *_JOB_NAMES, *_STATE_NAMES)
FEATURES = len(NAMES)
_MORE = numbered(*_JOB_NAMES, *_STATE_NAMES)
_LONGEST = 1e9  # In mean processing times. Cut off here, no sum overflows a float32.


class RowScratch(NamedTuple):
    rows: V1Scratch
    delays: Array  # (machines + 1, 16) as `v1.describe_jobs` takes it
    more: Array  # (16,) the further columns of one job
    families: Array  # (3, families + 1) how many unplaced jobs each has, and its summed set-ups before and after them

    @classmethod
    def of(cls, machines: int, families: int) -> "RowScratch":
        delays, more = aligned((machines + 1, LANES), np.float32), aligned((LANES,), np.float32)
        return cls(V1Scratch.of(machines), delays, more, np.zeros((3, families + 1)))


@kernel
def _zero_hour(states: States, fields: Fields, state: int, job: int) -> float:
    """What a job is charged up to the state's origin is the same in every sequence, so the features leave it out."""
    return max(fields.zero_hours[states.line[state], job], states.origin[state])


@kernel
def _sum_setups(fields: Fields, line: int, unplaced: Array, scratch: RowScratch) -> float:
    """Fill `scratch.families`, and return the sum of the set-ups between all pairs of unplaced jobs."""
    counts, before, after = scratch.families[0], scratch.families[1], scratch.families[2]
    fill(counts, 0.0)
    fill(before, 0.0)
    for job in unplaced:
        counts[fields.families[line, job]] += 1
    total = 0.0
    for family in range(len(counts)):
        if counts[family] > 0:
            means, outwards = fields.mean_setups[line, family], 0.0
            for other in range(len(counts)):
                outwards += counts[other] * means[other]
                before[other] += counts[family] * means[other]
            before[family] -= means[family]  # No job follows itself.
            after[family] = outwards - means[family]
            total += counts[family] * after[family]
    return total


@kernel
def describe_backlog(lines: Lines, states: States, fields: Fields, state: int, scratch: RowScratch) -> float:
    """Write the further columns that are equal for all jobs. Returns the mean weight of the unplaced jobs."""
    line, placed, more = states.line[state], states.placed[state], scratch.more
    jobs, machines, _ = size_of(lines, line)
    left, weights, order = jobs - placed, fields.weights[line], states.order[state]
    total, remaining, late = 0.0, 0.0, 0.0
    for position in range(jobs):
        job = order[position]
        total += weights[job]
        if position >= placed:
            remaining += weights[job]
            late += _zero_hour(states, fields, state, job) < states.schedule[state, FREE + machines - 1]
    more[_MORE.is_flow_time] = fields.cost_kind[line] == FROM_RELEASE
    more[_MORE.is_tardiness] = fields.cost_kind[line] == FROM_DUE
    more[_MORE.late_share] = late / left
    more[_MORE.weight_left] = remaining / total if total > 0 else 0.0
    more[_MORE.mean_setup] = soft(
        _sum_setups(fields, line, order[placed:jobs], scratch) / max(left * (left - 1), 1), 1.0
    )
    return remaining / left if remaining > 0 else 1.0


@kernel
def _gather_delays(lines: Lines, states: States, fields: Fields, state: int, position: int, out: Array) -> None:
    line = states.line[state]
    jobs, machines, _ = size_of(lines, line)
    families, scale, now = fields.families[line], 1 / lines.unit[line], next_start(lines, states, state)
    setups = fields.setups[line, int(states.schedule[state, FAMILY])]
    for lane in range(min(LANES, jobs - position)):
        job = states.order[state, position + lane]
        row = setups[families[job]]
        for machine in range(machines):
            out[machine, lane] = min(row[machine] * scale, _LONGEST)
        out[machines, lane] = min(max(fields.release[line, job] - now, 0.0) * scale, _LONGEST)


@kernel
def _describe_job(
    lines: Lines,
    states: States,
    fields: Fields,
    state: int,
    job: int,
    lane: int,
    mean_weight: float,
    scratch: RowScratch,
) -> None:
    """Write the further columns of the job that `v1.describe_jobs` has just had in `lane`."""
    line, delays, table, more = states.line[state], scratch.delays, scratch.rows.table, scratch.more
    jobs, machines, _ = size_of(lines, line)
    left, family = jobs - states.placed[state], fields.families[line, job]
    setup, loaded_setup, loaded, work = 0.0, 0.0, 0.0, 0.0
    for machine in range(machines):
        setup += delays[machine, lane]
        loaded_setup += delays[machine, lane] * table[machine, MACHINE.loaded]
        loaded += table[machine, MACHINE.loaded]
        work += lines.scaled[line, job, machine]
    per_other, weight = 1 / max(left - 1, 1), fields.weights[line, job] / mean_weight
    zero_hour = min(
        (_zero_hour(states, fields, state, job) - next_start(lines, states, state)) / lines.unit[line], _LONGEST
    )
    margin = zero_hour - scratch.rows.leaves[lane]
    more[_MORE.setup] = soft(setup, 1.0 * machines)
    more[_MORE.setup_loaded] = soft(loaded_setup, loaded)
    more[_MORE.setup_before] = soft(scratch.families[1, family] * per_other, 1.0)
    more[_MORE.setup_after] = soft(scratch.families[2, family] * per_other, 1.0)
    more[_MORE.family_share] = (scratch.families[0, family] - 1) * per_other
    more[_MORE.release_wait] = soft(1.0 * delays[machines, lane], 2.0)
    more[_MORE.weight] = soft(weight, 1.0)
    more[_MORE.weight_per_work] = soft(weight * machines, work + 0.01)
    more[_MORE.margin] = soft(margin, 4.0)
    more[_MORE.margin_share] = soft(margin, 0.5 * (left + machines))
    more[_MORE.cost_growth] = soft(weight * max(-margin, 0.0), 1.0 * machines)


@kernel
def describe_block(
    lines: Lines,
    states: States,
    fields: Fields,
    state: int,
    position: int,
    mean_weight: float,
    scratch: RowScratch,
    out: Array,
) -> None:
    """`v1.describe_jobs` with the further columns below. It needs `scratch.rows.table` and `describe_backlog`."""
    count = min(LANES, size_of(lines, states.line[state])[0] - position)
    _gather_delays(lines, states, fields, state, position, scratch.delays)
    describe_jobs(lines, states, state, position, scratch.delays, scratch.rows, out)
    for lane in range(count):
        _describe_job(lines, states, fields, state, states.order[state, position + lane], lane, mean_weight, scratch)
        for column in range(len(scratch.more)):
            out[JOB_FEATURES + column, lane] = scratch.more[column]
    for column in range(len(out)):
        for lane in range(count, LANES):
            out[column, lane] = out[column, count - 1]


@kernel
def write_rows(lines: Lines, states: States, fields: Fields, state: int, scratch: RowScratch, out: Array) -> None:
    """Write the rows of one state into the flat `out`. Those of placed jobs and of padding are zero."""
    jobs, _, _ = size_of(lines, states.line[state])
    if not begin_rows(lines, states, state, scratch.rows, FEATURES, out):
        return
    mean_weight = describe_backlog(lines, states, fields, state, scratch)
    for position in range(states.placed[state], jobs, LANES):
        _gather_delays(lines, states, fields, state, position, scratch.delays)
        write_block(lines, states, state, position, scratch.delays, scratch.rows, FEATURES, out)
        for lane in range(min(LANES, jobs - position)):
            job = states.order[state, position + lane]
            _describe_job(lines, states, fields, state, job, lane, mean_weight, scratch)
            for column in range(LANES):
                out[job * FEATURES + V1_FEATURES + column] = scratch.more[column]
