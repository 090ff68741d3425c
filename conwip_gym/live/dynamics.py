"""From one decision to the next.

A decision is due when a card is free, the first station could begin a job, and an order waits. The simulator runs on
the true times, and so knows more than a planner. What has really happened by the clock's time is noted here.
"""

import math

from conwip_gym import events
from conwip_gym.kernels import charge, kernel, move
from conwip_gym.live.run import COUNT, JOB, NUMBER, Run

WAIT = -1  # In place of an order's place in the backlog.
_MEMORY = 0.995  # How much an earlier gap or slot still counts after each new one.
_FINISH, _MACHINE = events.RECORD.finish, events.RECORD.machine


@kernel
def _admit_arrivals(run: Run) -> None:
    counts, numbers = run.counts, run.numbers
    while counts[COUNT.arrived] < len(run.arrivals):
        job = run.arrivals[counts[COUNT.arrived]]
        arrival, due = run.jobs[job, JOB.arrival], run.jobs[job, JOB.due]
        if arrival > numbers[NUMBER.now]:
            break
        if numbers[NUMBER.orders] and arrival > 0:  # Orders that are there at first say nothing about the rate.
            numbers[NUMBER.gaps] = _MEMORY * numbers[NUMBER.gaps] + arrival - numbers[NUMBER.last_arrival]
            numbers[NUMBER.gap_count] = _MEMORY * numbers[NUMBER.gap_count] + 1
        numbers[NUMBER.last_arrival] = arrival
        numbers[NUMBER.orders] += 1
        numbers[NUMBER.weight] += run.line.weights[job]
        numbers[NUMBER.allowance] += due - arrival if due < math.inf else 0.0
        for station in range(len(run.machine_counts)):
            run.arrived_work[station] += run.guesses.means[job, station]
        counts[COUNT.arrived] += 1


@kernel
def _charge_until(run: Run, job: int, moment: float) -> float:
    return charge(run.line.weights[job], run.line.zero_hours[job], moment)


@kernel
def _note_what_has_finished(run: Run) -> None:
    line, now, stations, still_active = run.line, run.numbers[NUMBER.now], run.line.times.shape[1], 0
    for index in range(run.counts[COUNT.active]):
        job = run.arrivals[run.active[index]]
        station = int(run.jobs[job, JOB.station])
        while station < stations and run.record[job, station, _FINISH] <= now:
            finish, machine = run.record[job, station, _FINISH], int(run.record[job, station, _MACHINE])
            at = events.MACHINES + line.first_machine[station] + machine
            if machine >= 0 and finish >= run.past[at]:
                run.past[at], run.past[at + len(line.prepared_for)] = finish, line.families[job]
            station += 1
        run.jobs[job, JOB.station] = station
        if station < stations:
            run.active[still_active] = run.active[index]
            still_active += 1
        else:
            left = run.record[job, stations - 1, _FINISH]
            held = run.conditions.wip_cost * (left - run.jobs[job, JOB.released])
            run.numbers[NUMBER.settled] += _charge_until(run, job, left) + held
    run.counts[COUNT.active] = still_active


@kernel
def _can_begin_at(run: Run, moment: float) -> float:
    """A stop of the first station puts a decision off, unless an order that has come needs no time there."""
    line = run.line
    stop = events.next_stop(line, 0, moment)
    if stop == line.first_stop[1] or line.stops[stop, 0] > moment:
        return moment
    for job in run.arrivals[run.counts[COUNT.first_waiting] :]:
        if run.jobs[job, JOB.arrival] >= line.stops[stop, 1]:
            break
        if run.guesses.means[job, 0] == 0:
            return max(moment, run.jobs[job, JOB.arrival])
    return line.stops[stop, 1]


@kernel
def go_on(run: Run) -> None:
    """Run the line until a decision is due, or until every order has left."""
    line, state, released = run.line, run.state, run.counts[COUNT.first_waiting]
    is_over, now = released == len(run.arrivals), run.numbers[NUMBER.now]
    for leg in range(2):  # First until a card is back, and then until the decision. A loop compiles the call once.
        events.run_on_guesses(line, state, run.arrivals, released, is_over, run.record, run.guesses)
        if leg == 0 and not is_over:
            ready, arrival = max(events.next_opening(line, state), now), run.jobs[run.arrivals[released], JOB.arrival]
            run.counts[COUNT.has_waited] |= arrival > ready
            now = state[events.ENTRY] = _can_begin_at(run, max(ready, arrival))
    run.numbers[NUMBER.now] = max(now, state[events.LATEST]) if is_over else now
    run.counts[COUNT.is_over] = is_over
    _admit_arrivals(run)
    _note_what_has_finished(run)


@kernel
def _next_event(run: Run) -> float:
    """When the next order arrives or the next operation ends; infinite if neither will."""
    arrived, moment = run.counts[COUNT.arrived], math.inf
    if arrived < len(run.arrivals):
        moment = run.jobs[run.arrivals[arrived], JOB.arrival]
    for position in run.active[: run.counts[COUNT.active]]:
        job = run.arrivals[position]
        moment = min(moment, run.record[job, int(run.jobs[job, JOB.station]), _FINISH])
    return moment


@kernel
def decide(run: Run, place: int) -> None:
    """Release the order at this place of the backlog, which counts from the oldest; or `WAIT`. Then call `go_on`.

    If no event is left to wait for, the oldest order is released.
    """
    counts, numbers, now = run.counts, run.numbers, run.numbers[NUMBER.now]
    if place == WAIT and _next_event(run) < math.inf:
        numbers[NUMBER.now], counts[COUNT.has_waited] = _next_event(run), 1
        return
    position = counts[COUNT.first_waiting]
    move(run.arrivals, position + max(place, 0), position)
    run.jobs[run.arrivals[position], JOB.released] = now
    run.active[counts[COUNT.active]] = position
    counts[COUNT.active] += 1
    counts[COUNT.first_waiting] += 1
    if not counts[COUNT.has_waited]:
        numbers[NUMBER.slots] = _MEMORY * numbers[NUMBER.slots] + now - numbers[NUMBER.last_release]
        numbers[NUMBER.slot_count] = _MEMORY * numbers[NUMBER.slot_count] + 1
    numbers[NUMBER.last_release], counts[COUNT.has_waited] = now, 0


@kernel
def cost_so_far(run: Run) -> float:
    """All that has been charged by the clock's time, in ticks."""
    cost, now = run.numbers[NUMBER.settled], run.numbers[NUMBER.now]
    for position in run.active[: run.counts[COUNT.active]]:
        job = run.arrivals[position]
        cost += _charge_until(run, job, now) + run.conditions.wip_cost * (now - run.jobs[job, JOB.released])
    for job in run.arrivals[run.counts[COUNT.first_waiting] : run.counts[COUNT.arrived]]:
        cost += _charge_until(run, job, now)
    return cost
