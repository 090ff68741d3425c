"""The features that differ by job. The simulator runs twice for each: with the job alone, and with followers."""

import math
from typing import NamedTuple

import numpy as np

from conwip_gym import events
from conwip_gym.features.stations.look_ahead import FOLLOWERS, MEAN_JOBS, LookAhead, Projection, project
from conwip_gym.features.stations.names import COLUMN, FEATURES, SEGMENTS
from conwip_gym.features.stations.whole_line import STATION, STATION_NAMES, describe_state, mean_free, segment_of
from conwip_gym.features.v1 import JOB_FEATURES, LIMIT, soft
from conwip_gym.kernels import copy, fill, kernel
from conwip_gym.support import Array

_START, _FINISH, _SETUP = events.RECORD.start, events.RECORD.finish, events.RECORD.setup
_IDLE, _WAIT, _TIME, _NEXT_IDLE = range(4)  # Rows of `RowScratch.by_station`, in the order of their columns.
_LONGEST = 6.0  # In the pace. A column never passes this, and stays about linear up to a third of it.


class RowScratch(NamedTuple):
    """For one line."""

    before: Projection  # Of the placed jobs.
    alone: Projection  # With the job.
    followed: Projection  # With the job and its followers.
    sequence: Array  # (jobs + MEAN_JOBS,)
    table: Array  # (stations, STATION)
    by_station: Array  # (4, stations)
    rows: Array  # (3, FEATURES) of the state, of a job of mean times, and of the job

    @classmethod
    def of(cls, own: LookAhead) -> "RowScratch":
        stations, projections = len(own.machines), (Projection.of(own) for _ in range(3))
        tables = np.zeros((stations, len(STATION_NAMES))), np.zeros((4, stations)), np.zeros((3, FEATURES))
        return cls._make([*projections, np.zeros(own.jobs + MEAN_JOBS, np.int64), *tables])


@kernel
def _measure_way(own: LookAhead, job: int, followers: int, now: float, scratch: RowScratch, out: Array) -> None:
    """The job's way down the line, station by station."""
    line, stations, by_station = own.line, len(own.machines), scratch.by_station
    arrival, behind, loaded_before, per_root = now, 0.0, 0.0, 1 / math.sqrt(len(own.machines))
    for station in range(stations):
        row, operation, machines = scratch.table[station], scratch.alone.record[job, station], own.machines[station]
        time, count = line.times[job, station], line.first_machine[station + 1] - line.first_machine[station]
        idle = next_idle = 0.0
        if count:
            free = mean_free(line, scratch.alone.state, station)
            idle = max(free - row[STATION.free] - time / count, 0.0) / own.pace
            next_work = followers * line.times[own.jobs, station] / count
            next_idle = (mean_free(line, scratch.followed.state, station) - free - next_work) / own.pace
        wait, excess = max(operation[_START] - arrival, 0.0) / own.pace, (time - row[STATION.mean]) / own.pace
        by_station[_IDLE, station], by_station[_WAIT, station] = idle, wait
        by_station[_TIME, station], by_station[_NEXT_IDLE, station] = excess / machines, next_idle
        arrival, behind = 1.0 * operation[_FINISH], behind + excess
        out[COLUMN.idle_loaded] += 2 * idle * row[STATION.loaded]
        out[COLUMN.next_idle_loaded] += 2 * next_idle * row[STATION.loaded]
        out[COLUMN.time_loaded] += 3 * excess / machines * row[STATION.loaded]
        out[COLUMN.time_critical] += 2 * excess / machines * row[STATION.critical]
        out[COLUMN.tail_loaded] += excess * loaded_before * per_root
        out[COLUMN.time_single if machines == 1 else COLUMN.time_parallel] += excess * per_root
        out[COLUMN.time_spread] += 2 * excess * excess / (machines * machines * stations)
        out[COLUMN.most_behind] = max(out[COLUMN.most_behind], behind * per_root)
        out[COLUMN.most_ahead] = min(out[COLUMN.most_ahead], behind * per_root)
        out[COLUMN.wait] += wait
        out[COLUMN.paused] += (operation[_FINISH] - operation[_START] - time) / own.pace
        out[COLUMN.setup] += operation[_SETUP] / own.pace / stations
        out[COLUMN.setup_loaded] += operation[_SETUP] / own.pace * row[STATION.loaded]
        loaded_before += row[STATION.loaded]
    out[COLUMN.work], out[COLUMN.first_time] = behind * per_root, by_station[_TIME, 0]
    out[COLUMN.last_time] = by_station[_TIME, stations - 1]
    for segment in range(SEGMENTS):
        first, last = segment_of(segment, stations)
        for measure in range(len(by_station)):
            for station in range(first, last):
                out[COLUMN.idle_0 + measure * SEGMENTS + segment] += by_station[measure, station] / (last - first)


@kernel
def _measure_others(own: LookAhead, state: Array, job: int, followers: int, scratch: RowScratch, out: Array) -> None:
    """What the job does to those in the line, and to its followers."""
    line, last = own.line, len(own.machines) - 1
    leaves = scratch.alone.record[job, last, _FINISH]
    for event in range(state[events.PENDING]):
        _, position, station = events.pending_event(line, state, event)
        other = scratch.sequence[position]
        if station <= last:
            finish = scratch.alone.record[other, last, _FINISH]
            out[COLUMN.others_delay] += (finish - scratch.before.record[other, last, _FINISH]) / own.pace
            out[COLUMN.overtakes] += 0.5 * (finish > leaves)
    for follower in range(own.jobs + 1, own.jobs + 1 + followers):
        operations = scratch.followed.record[follower]
        for station in range(1, last + 1):
            out[COLUMN.next_wait] += 0.5 * (operations[station, _START] - operations[station - 1, _FINISH]) / own.pace
        out[COLUMN.next_start] = (operations[0, _START] - state[events.ENTRY]) / own.pace
    out[COLUMN.makespan_growth] = 0.5 * (scratch.alone.state[events.LATEST] - state[events.ENTRY]) / own.pace
    out[COLUMN.next_makespan] = (scratch.followed.state[events.LATEST] - state[events.ENTRY]) / own.pace


@kernel
def _measure(own: LookAhead, state: Array, job: int, now: float, scratch: RowScratch, out: Array) -> None:
    placed = state[events.ENTERED]
    followers = min(FOLLOWERS, own.jobs - placed - 1)
    scratch.sequence[placed] = job
    for follower in range(1, followers + 1):
        scratch.sequence[placed + follower] = own.jobs + follower
    for count in range(2):  # A loop, so that the simulator is compiled once.
        target = scratch.followed if count else scratch.alone
        project(own.line, state, scratch.sequence, placed + 1 + count * followers, target)
    fill(out, 0.0)
    _measure_way(own, job, followers, max(now, 1.0 * own.line.release[job]), scratch, out)
    _measure_others(own, state, job, followers, scratch, out)


@kernel
def _describe_costs(
    own: LookAhead, unplaced: Array, job: int, now: float, mean_weight: float, scratch: RowScratch, out: Array
) -> None:
    """The further columns of version 2."""
    line, stations, family = own.line, len(own.machines), own.line.families[job]
    before, after, alike, work = 0.0, 0.0, -1, 0.0
    for other in unplaced[: len(unplaced) if len(own.mean_setups) else 0]:
        before += own.mean_setups[line.families[other], family] * (other != job)
        after += own.mean_setups[family, line.families[other]] * (other != job)
        alike += line.families[other] == family
    for station in range(stations):
        work += line.times[job, station] / own.machines[station] / own.pace
    per_other, weight = 1 / max(len(unplaced) - 1, 1), line.weights[job] / mean_weight
    margin = (line.zero_hours[job] - scratch.alone.record[job, stations - 1, _FINISH]) / own.pace
    out[COLUMN.setup_before], out[COLUMN.setup_after] = soft(before * per_other, 1.0), soft(after * per_other, 1.0)
    out[COLUMN.family_share] = max(alike, 0) * per_other
    out[COLUMN.release_wait] = soft(max(line.release[job] - now, 0.0) / own.pace, 2.0)
    out[COLUMN.weight], out[COLUMN.weight_per_work] = soft(weight, 1.0), soft(weight * stations, work + 0.01)
    out[COLUMN.margin], out[COLUMN.margin_share] = soft(margin, 4.0), soft(margin, 0.5 * (len(unplaced) + stations))
    out[COLUMN.cost_growth] = soft(weight * max(-margin, 0.0), 1.0 * stations)


@kernel
def _squash(value: float) -> float:
    return value * _LONGEST / (_LONGEST + abs(value))


@kernel
def write_rows(own: LookAhead, state: Array, order: Array, scratch: RowScratch, out: Array) -> None:
    """Write the rows of the unplaced jobs into `out` (jobs, FEATURES), which is 0.

    `order` has the placed jobs and then the others, of which there is at least one. `scratch.before` is up to date.
    """
    placed, shared, usual, row = state[events.ENTERED], scratch.rows[0], scratch.rows[1], scratch.rows[2]
    now, unplaced = 1.0 * events.next_opening(own.line, state), order[state[events.ENTERED] : own.jobs]
    copy(order[:placed], scratch.sequence)
    fill(shared, 0.0)
    mean_weight = describe_state(own, state, order, scratch.before, now, scratch.table, shared)
    for position in range(placed - 1, own.jobs):  # The first round is that of a job of mean times.
        job = order[position] if position >= placed else own.jobs
        _measure(own, state, job, now, scratch, row)
        if position < placed:
            copy(row, usual)
            for segment in range(SEGMENTS):
                shared[COLUMN.queue_0 + segment] = _squash(row[COLUMN.wait_0 + segment])
            continue
        for column in range(FEATURES):
            is_difference = COLUMN.next_idle_0 <= column < JOB_FEATURES
            row[column] = _squash(row[column] - usual[column] * is_difference) + shared[column]
        _describe_costs(own, unplaced, job, now, mean_weight, scratch, row)
        for column in range(FEATURES):
            out[job, column] = min(max(row[column], -LIMIT), LIMIT)
