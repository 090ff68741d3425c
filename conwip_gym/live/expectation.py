"""What a planner can know of a running line: how it is expected to go on, and estimates from the orders so far."""

from typing import Any

from conwip_gym import events
from conwip_gym.kernels import copy, kernel
from conwip_gym.live.chance import expected_rest
from conwip_gym.live.run import COUNT, JOB, NUMBER, Run

_START, _FINISH, _MACHINE, _TURN = events.RECORD.start, events.RECORD.finish, events.RECORD.machine, events.RECORD.turn
_PRIOR_COUNT = 10  # A first guess of the slot or the gap counts as so many observations.
_PRIOR_LEAD, _PRIOR_LOAD = 1.4, 0.9  # A job's time in a full line over its work; the share of the capacity in use.


@kernel
def expected_line(run: Run) -> Any:
    """The line with the expected times, and with no card limit."""
    line = run.line
    return events.EventLine(
        run.guesses.means,
        len(line.times),
        line.first_machine,
        line.keeps_order,
        line.release,
        line.families,
        line.setups,
        line.first_stop,
        line.stops,
        line.begun_at,
        line.given_machine,
        line.prepared_for,
        line.is_sum,
        line.counts_makespan,
        line.zero_hours,
        line.weights,
    )


@kernel
def _goes_before(run: Run, position: int, other: int) -> bool:
    """Later stations first. Within a station, the jobs that are under way, and then by their arrival there."""
    job, rival, now = run.arrivals[position], run.arrivals[other], run.numbers[NUMBER.now]
    station, rivals_station = int(run.jobs[job, JOB.station]), int(run.jobs[rival, JOB.station])
    if station != rivals_station:
        return station > rivals_station
    ours, theirs = run.record[job, station], run.record[rival, station]
    if (ours[_START] <= now) != (theirs[_START] <= now):
        return ours[_START] <= now
    return ours[_TURN] < theirs[_TURN]


@kernel
def look_ahead(run: Run) -> None:
    """Fill `run.expected_state` and `run.cards_back`: the jobs in the line go on from now by their expected times."""
    line, state, now, count = expected_line(run), run.expected_state, run.numbers[NUMBER.now], run.counts[COUNT.active]
    for index in range(1, count):  # An insertion sort, since the jobs are nearly in order from the last time.
        while index > 0 and _goes_before(run, run.active[index], run.active[index - 1]):
            run.active[index], run.active[index - 1] = run.active[index - 1], run.active[index]
            index -= 1
    copy(run.past, state)
    state[events.PENDING], state[events.CARDS_OUT], state[events.ENTERED] = 0, 0, run.counts[COUNT.first_waiting]
    for position in run.active[:count]:
        job = run.arrivals[position]
        station = int(run.jobs[job, JOB.station])
        operation, time = run.record[job, station], now
        if operation[_START] <= now:
            elapsed = events.working_time(line, station, operation[_START], now)
            time = events.work(line, station, now, expected_rest(run.conditions, line.times[job, station], elapsed))[1]
            if operation[_MACHINE] >= 0:
                events.occupy(line, state, line.first_machine[station] + int(operation[_MACHINE]), job, time)
            run.expected_record[job, station, _FINISH] = time
            station += 1
            if station < line.times.shape[1] and not line.keeps_order[station - 1]:
                events.add_event(line, state, time, position, station)
                continue
        if station < line.times.shape[1]:
            events.arrive(line, state, job, position, station, time, run.expected_record, None)
    events.run(line, state, run.arrivals, run.counts[COUNT.first_waiting], True, run.expected_record)
    for index in range(count):
        leaves = run.expected_record[run.arrivals[run.active[index]], line.times.shape[1] - 1, _FINISH]
        while index > 0 and run.cards_back[index - 1] > leaves:
            run.cards_back[index] = run.cards_back[index - 1]
            index -= 1
        run.cards_back[index] = leaves


@kernel
def card_at(run: Run, later: int, otherwise: float) -> float:
    """When a card is expected for the order that is so many places after the next.

    The answer is `otherwise` if that card must come back from an order that has not been released yet.
    """
    returned = later - (run.counts[COUNT.cards] - run.counts[COUNT.active])
    if returned < 0:
        return run.numbers[NUMBER.now]
    return run.cards_back[returned] if returned < run.counts[COUNT.active] else otherwise


@kernel
def pace_of(run: Run) -> float:
    """The mean over the stations of (the mean time of the orders so far) / (the machines); 1 if that is 0."""
    total = 0.0
    for station in range(len(run.machine_counts)):
        total += run.arrived_work[station] / min(run.machine_counts[station], 1.0 * run.counts[COUNT.cards])
    return total / (run.numbers[NUMBER.orders] * len(run.machine_counts)) if total > 0 else 1.0


@kernel
def mean_weight(run: Run) -> float:
    """Of the orders so far; 1 if that is 0."""
    return run.numbers[NUMBER.weight] / run.numbers[NUMBER.orders] if run.numbers[NUMBER.weight] > 0 else 1.0


@kernel
def slot_of(run: Run) -> float:
    """The mean time between two releases while orders wait, which is one over the capacity that the line has shown."""
    work, busiest = 0.0, 0.0
    for station in range(len(run.machine_counts)):
        work += run.arrived_work[station]
        busiest = max(busiest, run.arrived_work[station] / run.machine_counts[station])
    prior = max(busiest, _PRIOR_LEAD * work / run.counts[COUNT.cards]) / run.numbers[NUMBER.orders] if work else 1.0
    return (_PRIOR_COUNT * prior + run.numbers[NUMBER.slots]) / (_PRIOR_COUNT + run.numbers[NUMBER.slot_count])


@kernel
def mean_gap(run: Run, slot: float) -> float:
    """Between two arrivals."""
    prior = _PRIOR_COUNT * slot / _PRIOR_LOAD
    return (prior + run.numbers[NUMBER.gaps]) / (_PRIOR_COUNT + run.numbers[NUMBER.gap_count])
