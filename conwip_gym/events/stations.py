"""The rules of one station: work that pauses for stops, set-ups, and the choice of a machine."""

from typing import Any, NamedTuple

from conwip_gym.events.state import MACHINES, EventLine, is_earlier
from conwip_gym.kernels import kernel
from conwip_gym.support import Array

_JUST_AFTER = 1 + 1e-15


@kernel
def next_stop(line: EventLine, station: int, moment: Any) -> int:
    """The station's first stop that ends after `moment`, or the number after its last one."""
    low, high = line.first_stop[station], line.first_stop[station + 1]
    while low < high:
        middle = (low + high) >> 1
        if line.stops[middle, 1] <= moment:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def work(line: EventLine, station: int, earliest: Any, duration: Any) -> tuple[Any, Any]:
    """When work starts and finishes if it pauses for the station's stops. Work of no length waits for no stop."""
    start, last = earliest, line.first_stop[station + 1]
    if line.first_stop[station] == last or duration == 0:
        return start, start + duration
    stop = next_stop(line, station, earliest)
    if stop < last and line.stops[stop, 0] <= earliest:
        start = line.stops[stop, 1]
        stop += 1
    finish = start + duration
    while stop < last and line.stops[stop, 0] < finish:
        finish += line.stops[stop, 1] - line.stops[stop, 0]
        stop += 1
    return start, finish


@kernel
def set_up(line: EventLine, state: Array, station: int, machine: int, job: int) -> tuple[Any, Any, Any]:
    """The length, the start and the finish of the machine's set-up, if `job` is its next one."""
    free = state[MACHINES + machine]
    if not len(line.setups):
        return free - free, free, free
    family = line.families[job]
    length = line.setups[station, int(state[MACHINES + len(line.prepared_for) + machine]), family]
    if line.begun_at[job] == station:
        length -= length
    if free < 0 and line.prepared_for[machine] != family:
        free -= free
    start, finish = work(line, station, free, length)
    return length, start, finish


@kernel
def choose_machine(line: EventLine, state: Array, station: int, job: int, arrival: Any) -> int:
    """The machine on which the job can start first; among equals the shorter set-up, then the lower number."""
    best, last = line.first_machine[station], line.first_machine[station + 1]
    if best + 1 == last:
        return best
    shortest, _, ready = set_up(line, state, station, best, job)
    earliest = max(arrival, ready)
    for machine in range(best + 1, last):
        length, _, ready = set_up(line, state, station, machine, job)
        if is_earlier(max(arrival, ready), length, earliest, shortest):
            best, earliest, shortest = machine, max(arrival, ready), length
    return best


@kernel
def offer(line: EventLine, state: Array, station: int, job: int, arrival: Any) -> tuple[int, Any, Any, Any]:
    """The machine, the set-up, the start and the finish that the job would have. A delay's machine is -1."""
    machine, setup, ready = -1, arrival - arrival, arrival
    if line.first_machine[station] < line.first_machine[station + 1]:
        machine = choose_machine(line, state, station, job, arrival)
        setup, _, ready = set_up(line, state, station, machine, job)
    start, finish = work(line, station, max(arrival, ready), line.times[job, station])
    return machine, setup, start, finish


@kernel
def occupy(line: EventLine, state: Array, machine: int, job: int, until: Any) -> None:
    state[MACHINES + machine] = until
    state[MACHINES + len(line.prepared_for) + machine] = line.families[job]


@kernel
def working_time(line: EventLine, station: int, begin: Any, end: Any) -> Any:
    """The time between two moments in which the station is not stopped."""
    time = end - begin
    for stop in range(next_stop(line, station, begin), line.first_stop[station + 1]):
        if line.stops[stop, 0] >= end:
            break
        time -= min(line.stops[stop, 1], end) - max(line.stops[stop, 0], begin)
    return time


class Guesses(NamedTuple):
    """For a line whose times are known only once they have passed.

    Without set-ups, the machine that can start first is simply the next to be free. With set-ups a job might pass over
    a free machine for a busy one, and that choice must rest on when the busy one is expected to be free.
    """

    means: Array  # (jobs, stations) the expected times
    free: Array  # (machines,) when each was last expected to be free


@kernel
def guess_machine(
    line: EventLine, state: Array, station: int, job: int, arrival: Any, guesses: Guesses, given: int
) -> int:
    """`choose_machine` by what is known at the job's arrival, unless the machine is `given`.

    It notes when that machine is now expected to be free.
    """
    best, earliest, shortest = -1, arrival, arrival
    for machine in range(line.first_machine[station], line.first_machine[station + 1]):
        true_free = state[MACHINES + machine]
        if true_free > arrival:  # A machine that has overrun is still busy, if only for a moment.
            state[MACHINES + machine] = max(guesses.free[machine], arrival * _JUST_AFTER)
        length, _, ready = set_up(line, state, station, machine, job)
        state[MACHINES + machine] = true_free
        if (given < 0 or given == machine) and (
            best < 0 or is_earlier(max(arrival, ready), length, earliest, shortest)
        ):
            best, earliest, shortest = machine, max(arrival, ready), length
    guesses.free[best] = work(line, station, earliest, guesses.means[job, station])[1]
    return best
