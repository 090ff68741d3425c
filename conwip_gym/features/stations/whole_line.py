"""The features that are equal for all jobs: how the stations and the cards stand."""

import math

from conwip_gym import events
from conwip_gym.features.lines import FROM_DUE, FROM_RELEASE
from conwip_gym.features.stations.look_ahead import MEAN_JOBS, LookAhead, Projection
from conwip_gym.features.stations.names import COLUMN, SEGMENTS
from conwip_gym.features.v1 import soft
from conwip_gym.kernels import kernel, numbered
from conwip_gym.support import Array

# The table has a row for each station. Times are in ticks.
STATION_NAMES = (
    "mean",  # The mean time of the unplaced jobs.
    "free",  # The mean of when its machines are free, if no further job enters.
    "slack",  # How far its bound lies below the largest, in the pace.
    *("loaded", "critical"),  # Its weight in a broad weighting by that slack, and in a sharp one. Each sums to 1.
)
STATION = numbered(*STATION_NAMES)


@kernel
def segment_of(segment: int, stations: int) -> tuple[int, int]:
    """Its first station, and the one after its last. With few stations, neighbouring segments are the same."""
    first = segment * stations // SEGMENTS
    return first, max((segment + 1) * stations // SEGMENTS, first + 1)


@kernel
def mean_free(line: events.EventLine, state: Array, station: int) -> float:
    """A delay is always free."""
    total, first, last = 0.0, line.first_machine[station], line.first_machine[station + 1]
    for machine in range(first, last):
        total += state[events.MACHINES + machine]
    return total / max(last - first, 1)


@kernel
def measure_stations(
    own: LookAhead, projected: Array, unplaced: Array, now: float, table: Array
) -> tuple[float, float]:
    """Fill the table and the times of the mean jobs. Returns the largest and the mean of the stations' bounds.

    A station's bound is when it is free, its work left over its machines, and the mean job's way from there.
    """
    line, stations, left = own.line, len(own.machines), len(unplaced)
    way = 0.0
    for station in range(stations):
        work = 0.0
        for job in unplaced:
            work += line.times[job, station]
        table[station, STATION.mean], table[station, STATION.free] = work / left, mean_free(line, projected, station)
        way += work / left
        for job in range(own.jobs, own.jobs + MEAN_JOBS):
            line.times[job, station] = math.ceil(work / left)
    ahead, largest, mean = 0.0, -math.inf, 0.0
    for station in range(stations):
        row = table[station]
        done = max(row[STATION.free], now + ahead / 2) + row[STATION.mean] * left / own.machines[station]
        ahead += row[STATION.mean]
        row[STATION.slack] = done + way - ahead
        largest, mean = max(largest, row[STATION.slack]), mean + row[STATION.slack] / stations
    reach, loaded, critical = 0.5 + 0.5 * math.sqrt(left), 0.0, 0.0
    for station in range(stations):
        row = table[station]
        row[STATION.slack] = (largest - row[STATION.slack]) / own.pace
        near = reach / (reach + row[STATION.slack])
        row[STATION.loaded] = near * near
        row[STATION.critical] = near * near * near * near * near * near * near * near
        loaded, critical = loaded + row[STATION.loaded], critical + row[STATION.critical]
    for station in range(stations):
        table[station, STATION.loaded] /= loaded
        table[station, STATION.critical] /= critical
    return largest, mean


@kernel
def _describe_size(own: LookAhead, placed: int, out: Array) -> None:
    left, cards, stations = own.jobs - placed, own.line.cards, len(own.machines)
    out[COLUMN.unplaced] = 1
    out[COLUMN.jobs_left] = soft(math.sqrt(left), 6.0)
    out[COLUMN.few_left] = 3 / (1 + left)
    out[COLUMN.share_left] = left / own.jobs
    out[COLUMN.left_per_card] = soft(1.0 * left, 1.0 * cards)
    out[COLUMN.placed_per_card] = min(placed / cards, 1.5)
    machines = max(len(own.line.prepared_for), 1)
    out[COLUMN.cards_per_machine] = min(cards / machines, 3.0) - 1 if cards < own.jobs else 2.5
    out[COLUMN.stations] = soft(1.0 * stations, 12.0) - 1
    out[COLUMN.hands_on_card] = min(max((left - cards) / 3, -1.0), 1.0)


@kernel
def _describe_stations(own: LookAhead, table: Array, left: int, now: float, out: Array) -> None:
    line, stations, reach = own.line, len(own.machines), 0.5 + 0.5 * math.sqrt(left)
    for segment in range(SEGMENTS):
        first, last = segment_of(segment, stations)
        slack, machines = math.inf, 0.0
        for station in range(first, last):
            slack, machines = min(slack, table[station, STATION.slack]), machines + 1 - 1 / own.machines[station]
        out[COLUMN.slack_0 + segment], out[COLUMN.machines_0 + segment] = soft(slack, reach), machines / (last - first)
    place, parallel, stop_ahead = 0.0, 0, 0.0
    for station in range(stations):
        place += table[station, STATION.critical] * (station + 0.5)
        parallel += own.machines[station] > 1
        stop = events.next_stop(line, station, now)
        if stop < line.first_stop[station + 1]:
            begin = max(1.0 * line.stops[stop, 0], now)
            nearness = stations / (stations + (begin - now) / own.pace)
            stop_ahead = max(stop_ahead, nearness * soft((line.stops[stop, 1] - begin) / own.pace, 2.0))
    out[COLUMN.critical_place], out[COLUMN.parallel_share] = 2 * place / stations - 1, parallel / stations
    out[COLUMN.stop_ahead] = stop_ahead


@kernel
def _describe_costs(own: LookAhead, unplaced: Array, latest: int, out: Array) -> float:
    """Returns the mean weight of the unplaced jobs."""
    line, total, remaining, late, setups = own.line, 0.0, 0.0, 0, 0.0
    for weight in line.weights:
        total += weight
    for job in unplaced:
        remaining, late = remaining + line.weights[job], late + (line.zero_hours[job] < latest)
        for other in unplaced[: len(unplaced) if len(own.mean_setups) else 0]:
            setups += own.mean_setups[line.families[job], line.families[other]] * (other != job)
    left = len(unplaced)
    out[COLUMN.is_flow_time], out[COLUMN.is_tardiness] = own.cost_kind == FROM_RELEASE, own.cost_kind == FROM_DUE
    out[COLUMN.late_share], out[COLUMN.weight_left] = late / left, remaining / total if total > 0 else 0.0
    out[COLUMN.mean_setup] = soft(setups / max(left * (left - 1), 1), 1.0)
    return remaining / left if remaining > 0 else 1.0


@kernel
def describe_state(
    own: LookAhead, state: Array, order: Array, projected: Projection, now: float, table: Array, out: Array
) -> float:
    """Fill the table, and the columns of `out` that no job changes. Returns the mean weight of the unplaced jobs."""
    line, placed, stations = own.line, state[events.ENTERED], len(own.machines)
    left, latest = own.jobs - placed, projected.state[events.LATEST]
    largest, mean = measure_stations(own, projected.state, order[placed : own.jobs], now, table)
    _describe_size(own, placed, out)
    _describe_stations(own, table, left, now, out)
    card_time, cards_out = 0.0, 0  # How long all cards together are still in use.
    for event in range(state[events.PENDING]):
        time, position, station = events.pending_event(line, state, event)
        leaves = projected.record[order[position], stations - 1, events.RECORD.finish] if station < stations else time
        card_time, cards_out = card_time + max(leaves - now, 0.0), cards_out + 1
    for station in range(stations):
        card_time += table[station, STATION.mean] * left
    card_bound = now + card_time / min(line.cards, left + cards_out)
    out[COLUMN.card_pressure] = soft((card_bound - largest) / own.pace, 1 + 0.2 * left)
    out[COLUMN.imbalance] = soft((largest - mean) / own.pace, 0.5 + 0.5 * math.sqrt(left))
    out[COLUMN.cards_out] = cards_out / line.cards
    out[COLUMN.line_fill] = soft(max(latest - now, 0.0) / own.pace / stations, 1.0)
    return _describe_costs(own, order[placed : own.jobs], latest, out)
