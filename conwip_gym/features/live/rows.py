"""The observation of a running line: a row for waiting, and one for each of the oldest orders of the backlog."""

import math
from typing import Any, NamedTuple

import numpy as np

from conwip_gym import events
from conwip_gym.features.live.names import COLUMN, FEATURES, JOB_FEATURES, SEGMENTS
from conwip_gym.features.v1 import LIMIT, soft
from conwip_gym.kernels import charge, copy, kernel, numbered
from conwip_gym.live import (
    COUNT,
    JOB,
    NUMBER,
    Run,
    card_at,
    expected_line,
    look_ahead,
    mean_gap,
    mean_weight,
    pace_of,
    slot_of,
)
from conwip_gym.support import Array

# For each order in the window: its weight against the mean, its margin in slots, what a delay of a slot costs it, and
# its tardiness in the plan.
_ORDER_NAMES = ("weight", "margin", "urgency", "plan_cost")
_ORDER = numbered(*_ORDER_NAMES)
_DOUBTS = (1.0, 4.0)  # In slots: how uncertain a margin is taken to be.
_SAFE_GAP = 1.5  # A machine may starve if an order keeps it busy for less than so many mean times of the one before.
_FOLLOWERS = 8  # So many of the most urgent orders are tried after each order.
_FAR = 1e4  # In slots. No margin counts as longer.


class RowScratch(NamedTuple):
    orders: Array  # (window, ORDER)
    plan: Array  # (window,) the places of the window by due date
    free: Array  # (window, stations) when each station is free after each order

    @classmethod
    def of(cls, window: int, stations: int) -> "RowScratch":
        return cls(np.zeros((window, len(_ORDER_NAMES))), np.zeros(window, np.int64), np.zeros((window, stations)))


@kernel
def _expected_delay(margin: float, doubt: float) -> float:
    """A smooth `max(0, -margin)`, which stands for its mean if the margin is uncertain."""
    return (math.sqrt(margin * margin + doubt * doubt) - margin) / 2


@kernel
def _squash(value: float) -> float:
    return 6 * value / (6 + abs(value))


@kernel
def _next_free(line: Any, state: Array, station: int, taken: int, until: float) -> float:
    """When the station's first machine is free, if the machine `taken` is busy until then."""
    earliest = until
    for machine in range(line.first_machine[station], line.first_machine[station + 1]):
        earliest = min(earliest, state[events.MACHINES + machine]) if machine != taken else earliest
    return earliest


@kernel
def _describe_way(run: Run, line: Any, job: int, pace: float, row: Array, frees: Array) -> tuple[float, float]:
    """Send the order down the expected line, and an order of mean times after it.

    Returns its finish, and its work as a share of the mean.
    """
    state, stations, now = run.expected_state, line.times.shape[1], run.numbers[NUMBER.now]
    per_pace, per_order, per_segment = 1 / pace, 1 / run.numbers[NUMBER.orders], min(SEGMENTS / stations, 1.0)
    arrival, follower, mean_before = now, card_at(run, 1, math.inf), 0.0
    wait = work = setups = next_wait = next_idle = starving = idle_loaded = loads = 0.0
    for station in range(stations):
        machine, setup, _, finish = events.offer(line, state, station, job, arrival)
        time, mean, share = (
            line.times[job, station],
            run.arrived_work[station] * per_order,
            1 / run.machine_counts[station],
        )
        idle = (finish - time - max(state[events.MACHINES + machine], now)) * share if machine >= 0 else 0.0
        free = frees[station] = _next_free(line, state, station, machine, finish) if machine >= 0 else now
        if follower < math.inf:
            next_wait += max(free - follower, 0.0) * (station > 0)
            next_idle += max(follower - free, 0.0) * share
            follower = max(follower, free) + mean
        risk = max(_SAFE_GAP * mean_before - (finish - arrival), 0.0) * share * per_pace
        load, segment = mean * share * per_pace, station * SEGMENTS // stations
        load = load * load * load * load
        row[COLUMN.idle_0 + segment] += idle * per_pace * per_segment
        row[COLUMN.time_0 + segment] += (time - mean) * share * per_pace * per_segment * 2
        wait, work, setups = wait + finish - time - arrival, work + time - mean, setups + setup * share
        starving, idle_loaded, loads = starving + risk * risk, idle_loaded + idle * load, loads + load
        arrival, mean_before = finish, mean * share
    per_station = 1 / stations
    for segment in range(2 * SEGMENTS):
        row[COLUMN.idle_0 + segment] = _squash(row[COLUMN.idle_0 + segment])
    row[COLUMN.idle_loaded] = _squash(2 * idle_loaded * per_pace / loads) if loads > 0 else 0.0
    row[COLUMN.wait], row[COLUMN.next_wait] = _squash(0.5 * wait * per_pace), _squash(0.5 * next_wait * per_pace)
    row[COLUMN.work] = _squash(1.5 * work * per_pace * math.sqrt(per_station))
    row[COLUMN.setup] = _squash(2 * setups * per_pace * per_station)
    row[COLUMN.next_idle] = _squash(2 * next_idle * per_pace * per_station)
    row[COLUMN.starving] = _squash(3 * starving * per_station)
    return arrival, max(1 + work * per_pace * per_station, 0.05)


@kernel
def _describe_plan(count: int, scratch: RowScratch, rows: Array, shared: Array) -> None:
    """The columns that come from a plan by due date, in which each order takes one slot."""
    orders, plan = scratch.orders, scratch.plan
    for place in range(count):
        rank = place
        while rank > 0 and orders[plan[rank - 1], _ORDER.margin] > orders[place, _ORDER.margin]:
            plan[rank] = plan[rank - 1]
            rank -= 1
        plan[rank] = place
    least, cost = _FAR, 0.0
    for scale in range(len(_DOUBTS)):
        doubt, price = _DOUBTS[scale], 0.0
        for rank in range(count):
            row, weight, margin = rows[plan[rank]], orders[plan[rank], _ORDER.weight], orders[plan[rank], _ORDER.margin]
            in_plan = _expected_delay(margin - rank, doubt)
            row[COLUMN.gain + scale] = math.log1p(2 * weight * (in_plan - _expected_delay(margin, doubt)))
            row[COLUMN.loss + scale] = math.log1p(2 * price)
            price += weight * (_expected_delay(margin - rank - 1, doubt) - in_plan)
            if scale == 0:
                row[COLUMN.plan_margin], row[COLUMN.rank] = soft(margin - rank, 4.0), rank / count
                least, cost = min(least, margin - rank), cost + weight * in_plan
                orders[plan[rank], _ORDER.plan_cost] = weight * in_plan
        shared[COLUMN.price + scale] = math.log1p(2 * price)
    shared[COLUMN.plan_cost], shared[COLUMN.least_margin] = 0.5 * math.log1p(cost), soft(least, 4.0)


@kernel
def _describe_families(run: Run, jobs: Array, pace: float, scratch: RowScratch, rows: Array, shared: Array) -> None:
    line, count, total = run.line, len(jobs), 0.0
    for place in range(count):
        family, alike, urgency, after = line.families[jobs[place]], 0, 0.0, 0.0
        for other in range(count):
            if other != place:
                is_alike = line.families[jobs[other]] == family
                alike, urgency = alike + is_alike, urgency + is_alike * scratch.orders[other, _ORDER.urgency]
                after += run.mean_setups[family, line.families[jobs[other]]]
        after /= pace * max(count - 1, 1)
        rows[place, COLUMN.family_share], rows[place, COLUMN.setup_after] = soft(1.0 * alike, 1.5), _squash(2 * after)
        rows[place, COLUMN.family_urgency] = math.log1p(2 * urgency)
        total += rows[place, COLUMN.setup] + rows[place, COLUMN.setup_after]
    shared[COLUMN.mean_setup] = total / (2 * count)


@kernel
def _describe_batches(run: Run, jobs: Array, scratch: RowScratch, rows: Array) -> None:
    """What changes in the plan if all waiting orders of one family go first. Its orders share these columns."""
    families, orders, plan, count = run.line.families, scratch.orders, scratch.plan, len(jobs)
    for rank in range(count):
        place, size, first = plan[rank], 0, -1
        for other in plan[:count]:
            if families[jobs[other]] == families[jobs[place]]:
                size, first = size + 1, other if first < 0 else first
        if first != place:
            copy(rows[first, COLUMN.family_margin : COLUMN.family_loss + 1], rows[place, COLUMN.family_margin :])
            continue
        gain, loss, ahead, behind = 0.0, 0.0, 0, size
        for other in plan[:count]:
            is_alike, order = families[jobs[other]] == families[jobs[place]], orders[other]
            cost = order[_ORDER.weight] * _expected_delay(order[_ORDER.margin] - (ahead if is_alike else behind), 1.0)
            if is_alike:
                gain, ahead = gain + order[_ORDER.plan_cost] - cost, ahead + 1
            else:
                loss, behind = loss + cost - order[_ORDER.plan_cost], behind + 1
        rows[place, COLUMN.family_margin] = soft(orders[place, _ORDER.margin], 4.0)
        rows[place, COLUMN.family_gain] = math.log1p(2 * max(gain, 0.0))
        rows[place, COLUMN.family_loss] = math.log1p(2 * max(loss, 0.0))


@kernel
def _describe_followers(run: Run, jobs: Array, pace: float, scratch: RowScratch, rows: Array) -> None:
    line, means, card = run.line, run.guesses.means, card_at(run, 1, math.inf)
    for place in range(len(jobs) if len(jobs) > 1 and card < math.inf else 0):
        free, family, least = scratch.free[place], line.families[jobs[place]], math.inf
        for other in scratch.plan[: min(len(jobs), _FOLLOWERS)]:
            follower, clock, wait = jobs[other], max(card, free[0]), 0.0
            for station in range(len(free) if other != place else 0):
                ready = free[station]
                if len(line.setups):
                    ready += line.setups[station, family, line.families[follower]] / run.machine_counts[station]
                wait += max(ready - clock, 0.0)
                clock = max(clock, ready) + means[follower, station]
            least = min(least, wait) if other != place else least
        rows[place, COLUMN.best_next_wait] = _squash(0.5 * least / pace)


@kernel
def _describe_state(run: Run, shown: int, pace: float, slot: float, shared: Array) -> None:
    line, counts, numbers, conditions = run.line, run.counts, run.numbers, run.conditions
    now, stations, active, cards = numbers[NUMBER.now], line.times.shape[1], counts[COUNT.active], counts[COUNT.cards]
    to_add, parallel = 0.0, 0
    for position in run.active[:active]:
        job = run.arrivals[position]
        leaves = run.expected_record[job, stations - 1, events.RECORD.finish]
        to_add += charge(line.weights[job], max(line.zero_hours[job], now), leaves)
    for station in range(stations):
        parallel += run.machine_counts[station] > 1
    shared[COLUMN.is_action], shared[COLUMN.waiting] = 1, soft(1.0 * shown, 5.0)
    shared[COLUMN.hidden] = 0.5 * math.log1p(counts[COUNT.arrived] - counts[COUNT.first_waiting] - shown)
    shared[COLUMN.load] = soft(slot / mean_gap(run, slot) - 0.9, 0.15)
    shared[COLUMN.slot], shared[COLUMN.line_cost] = (
        soft(slot / pace - 1.5, 1.0),
        0.5 * math.log1p(to_add / slot / mean_weight(run)),
    )
    shared[COLUMN.allowance] = soft(numbers[NUMBER.allowance] / numbers[NUMBER.orders] / slot, 15.0)
    shared[COLUMN.cards_per_machine] = min(cards / max(len(line.prepared_for), 1), 3.0) - 1
    shared[COLUMN.cards_free] = min(math.log(cards - active), 3.0)
    shared[COLUMN.stations], shared[COLUMN.parallel_share] = soft(1.0 * stations, 8.0) - 1, parallel / stations
    for index in range(3):
        later = 1 << index
        shared[COLUMN.card_1 + index] = soft(card_at(run, later, now + later * slot) - now, later * slot)
    shared[COLUMN.line_fill] = soft(run.cards_back[active - 1] - now, stations * pace) if active else 0.0
    shared[COLUMN.variability], shared[COLUMN.down_share] = (
        soft(conditions.cv, 0.4),
        soft(conditions.mttr / conditions.mtbf, 0.08),
    )
    shared[COLUMN.is_flow_time], shared[COLUMN.wip_cost] = (
        counts[COUNT.is_flow_time],
        soft(conditions.wip_cost, mean_weight(run)),
    )


@kernel
def write_rows(run: Run, may_wait: bool, scratch: RowScratch, out: Array) -> int:
    """Write into the zeros of `out` (window + 1, FEATURES) at a decision. Returns how many orders it shows."""
    first, now = run.counts[COUNT.first_waiting], run.numbers[NUMBER.now]
    jobs, rows, shared = run.arrivals[first : min(run.counts[COUNT.arrived], first + len(out) - 1)], out[1:], out[0]
    line, pace, slot, per_weight = expected_line(run), pace_of(run), slot_of(run), 1 / mean_weight(run)
    look_ahead(run)
    for place in range(len(jobs)):
        job, row, order = jobs[place], rows[place], scratch.orders[place]
        leaves, work = _describe_way(run, line, job, pace, row, scratch.free[place])
        weight = line.weights[job] * per_weight
        margin = min(max((line.zero_hours[job] - leaves) / slot, -_FAR), _FAR) if weight else _FAR
        urgency = weight * (_expected_delay(margin - 1, 2.0) - _expected_delay(margin, 2.0))
        order[_ORDER.weight], order[_ORDER.margin], order[_ORDER.urgency] = weight, margin, urgency
        row[COLUMN.weight_per_work] = soft(weight / work - 1, 0.6)
        row[COLUMN.weight], row[COLUMN.age] = soft(weight - 1, 0.6), soft(now - run.jobs[job, JOB.arrival], 8 * slot)
        row[COLUMN.margin], row[COLUMN.wide_margin] = soft(margin, 1.5), soft(margin, 8.0)
        row[COLUMN.urgency] = soft(urgency, 0.4)
    _describe_plan(len(jobs), scratch, rows, shared)
    if len(run.mean_setups):
        _describe_families(run, jobs, pace, scratch, rows, shared)
        _describe_batches(run, jobs, scratch, rows)
    _describe_followers(run, jobs, pace, scratch, rows)
    _describe_state(run, len(jobs), pace, slot, shared)
    for place in range(len(jobs)):
        for column in range(JOB_FEATURES):
            rows[place, column] = min(max(rows[place, column], -LIMIT), LIMIT)
    for column in range(JOB_FEATURES, FEATURES):
        value = min(max(shared[column], -LIMIT), LIMIT)
        shared[column] = value * may_wait
        for place in range(len(jobs)):
            rows[place, column] = value
    shared[COLUMN.is_wait] = may_wait
    return len(jobs)
