"""The event simulator, for lines on which jobs may overtake each other and stations may stop.

An event is a job's arrival at a station, or its departure from the line. Events are handled by their time, and equal
times by the jobs' positions in the sequence. A station serves jobs as they arrive, so an arrival settles the job's
machine and its finish there at once.

A state holds the events that are pending after some jobs have entered. It is one array, so a copy resumes a run:

    state[ENTERED]                         how many jobs have entered
    state[CARDS_OUT]                       how many of them have not left
    state[PENDING]                         how many events the heap holds
    state[ENTRY]                           no further job enters before this moment
    state[LATEST]                          the latest departure that is known
    state[LOST]                            the machines' idle and set-up time so far, summed
    state[SERVED]                          how many operations have been recorded
    state[MACHINES + machine]              when the machine is free
    state[MACHINES + machines + machine]   the family that it is set up for
    state[MACHINES + 2 * machines :]       a binary heap of (time, tag); a tag is a position and a station

The kernels here trust their indices.
"""

from typing import Any, NamedTuple

from conwip_gym.kernels.jit import kernel
from conwip_gym.kernels.loops import copy
from conwip_gym.kernels.names import numbered
from conwip_gym.kernels.state import charge
from conwip_gym.support import Array

ENTERED, CARDS_OUT, PENDING, ENTRY, LATEST, LOST, SERVED, MACHINES = range(8)
# The last axis of a record (jobs, stations, ...). `machine` counts within the station, and `turn` over the whole run.
RECORD_NAMES = ("start", "finish", "machine", "setup", "setup_start", "setup_finish", "turn")
RECORD = numbered(*RECORD_NAMES)
_STATION_BITS = 24  # So a tag fits a float too.
_STATION_MASK = 2**_STATION_BITS - 1


class EventLine(NamedTuple):
    """A line as the simulator takes it. Machines and stops are numbered through all stations."""

    times: Array  # (jobs, stations) for a job in the line: 0 where it has passed, and what is left where it is
    cards: int
    first_machine: Array  # (stations + 1,) a delay has no machine
    keeps_order: Array  # (stations,) whether jobs reach the next station in the order in which this one serves them
    release: Array  # (jobs,)
    families: Array  # (jobs,)
    setups: Array  # (stations, families + 1, families) from, to; the last row is "none". Empty without set-ups.
    first_stop: Array  # (stations + 1,)
    stops: Array  # (stops, 2) begin and end, in order and apart from each other
    begun_at: Array  # (jobs,) the station at which a job is under way at time 0, or -1
    given_machine: Array  # (jobs,) the machine for which a job in the line is queued at time 0, or -1
    prepared_for: Array  # (machines,) the family that gains from a set-up which began before time 0, or -1
    is_sum: bool
    zero_hours: Array  # (jobs,)
    weights: Array  # (jobs,) 0 for the makespan


def event_state_size(machines: int, cards: int) -> int:
    return MACHINES + 2 * machines + 2 * cards


@kernel
def _heap_start(line: EventLine) -> int:
    return MACHINES + 2 * len(line.prepared_for)


@kernel
def copy_state(line: EventLine, source: Array, target: Array) -> None:
    copy(source[: _heap_start(line) + 2 * int(source[PENDING])], target)


@kernel
def _is_earlier(time: Any, tag: Any, other_time: Any, other_tag: Any) -> bool:
    return (time < other_time) | ((time == other_time) & (tag < other_tag))


@kernel
def _sift_up(heap: Array, hole: int, time: Any, tag: Any) -> None:
    while hole > 0:
        parent = (hole - 1) >> 1
        if not _is_earlier(time, tag, heap[2 * parent], heap[2 * parent + 1]):
            break
        heap[2 * hole], heap[2 * hole + 1] = heap[2 * parent], heap[2 * parent + 1]
        hole = parent
    heap[2 * hole], heap[2 * hole + 1] = time, tag


@kernel
def add_event(line: EventLine, state: Array, time: Any, position: int, station: int) -> None:
    """A time below 0 stands for time 0, and gives a job that is in the line then its turn."""
    _sift_up(state[_heap_start(line) :], int(state[PENDING]), time, (position << _STATION_BITS) | station)
    state[PENDING] += 1


@kernel
def _take_event(line: EventLine, state: Array) -> tuple[Any, int, int]:
    """The time, position and station of the earliest event. The hole sinks to a leaf, which needs no branch."""
    heap, last = state[_heap_start(line) :], int(state[PENDING]) - 1
    time, tag, hole = heap[0], int(heap[1]), 0
    while 2 * hole + 2 <= last:
        child = 2 * hole + 1
        child += _is_earlier(heap[2 * child + 2], heap[2 * child + 3], heap[2 * child], heap[2 * child + 1])
        heap[2 * hole], heap[2 * hole + 1] = heap[2 * child], heap[2 * child + 1]
        hole = child
    if hole < last:
        _sift_up(heap, hole, heap[2 * last], heap[2 * last + 1])
    state[PENDING] = last
    return time, tag >> _STATION_BITS, tag & _STATION_MASK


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
        if _is_earlier(max(arrival, ready), length, earliest, shortest):
            best, earliest, shortest = machine, max(arrival, ready), length
    return best


@kernel
def _serve(line: EventLine, state: Array, station: int, job: int, event_time: Any, record: Any) -> Any:
    """Give an arriving job its machine, and return when it finishes there."""
    arrival, first = max(event_time, 0), line.first_machine[station]
    if first == line.first_machine[station + 1]:
        machine, setup, setup_start, ready = first - 1, arrival - arrival, arrival, arrival
        start, finish = work(line, station, arrival, line.times[job, station])
    else:
        is_queued = event_time < 0 and line.given_machine[job] >= 0
        machine = line.given_machine[job] if is_queued else choose_machine(line, state, station, job, arrival)
        setup, setup_start, ready = set_up(line, state, station, machine, job)
        start, finish = work(line, station, max(arrival, ready), line.times[job, station])
        state[LOST] += finish - line.times[job, station] - state[MACHINES + machine]
        state[MACHINES + machine] = finish
        state[MACHINES + len(line.prepared_for) + machine] = line.families[job]
    if record is not None:
        row = record[job, station]
        row[RECORD.start], row[RECORD.finish], row[RECORD.machine] = start, finish, machine - first
        row[RECORD.setup], row[RECORD.setup_start], row[RECORD.setup_finish] = setup, setup_start, ready
        row[RECORD.turn] = state[SERVED]
        state[SERVED] += 1
    return finish


@kernel
def _arrive(line: EventLine, state: Array, job: int, position: int, station: int, time: Any, record: Any) -> Any:
    """Serve the job at this station, and at those that it is sure to reach in turn. Returns its charge, if known."""
    stations = line.times.shape[1]
    while True:
        time = _serve(line, state, station, job, time, record)
        station += 1
        if station == stations or not line.keeps_order[station - 1]:
            break
    if station < stations or line.cards < len(line.times):
        add_event(line, state, time, position, station)
    if station < stations:
        return 0
    state[LATEST] = max(state[LATEST], time)
    return charge(line.weights[job], line.zero_hours[job], time)


@kernel
def _next_opening(line: EventLine, state: Array) -> Any:
    """No job that has yet to enter leaves the first station before this moment, so no earlier event depends on one."""
    earliest = state[MACHINES] if line.first_machine[1] else state[ENTRY]
    for machine in range(1, line.first_machine[1]):
        earliest = min(earliest, state[MACHINES + machine])
    return max(earliest, state[ENTRY])


@kernel
def run(line: EventLine, state: Array, sequence: Array, until: int, drain: bool, record: Any) -> Any:
    """Let the jobs of `sequence` enter up to the position `until`, and return what is newly charged to a sum.

    With `drain`, no further job is to come, and all jobs leave. Otherwise the run stops where it would depend on the
    next job, whose card is then back. `record` is `None`, or gets the times of each operation that is settled.
    """
    charged, heap, stations = line.weights[0] * 0, state[_heap_start(line) :], line.times.shape[1]
    while True:
        position = int(state[ENTERED])
        needs_card = state[CARDS_OUT] == line.cards
        is_drained = drain and position == until
        if state[PENDING] > 0 and (needs_card or is_drained or heap[0] <= _next_opening(line, state)):
            time, position, station = _take_event(line, state)
        elif position < until:
            time, station = max(state[ENTRY], line.release[sequence[position]]), 0
            state[ENTRY], state[ENTERED] = time, position + 1
            state[CARDS_OUT] += line.cards < len(line.times)
        else:
            return charged
        if station < stations:
            charged += _arrive(line, state, sequence[position], position, station, time, record)
        else:
            state[CARDS_OUT] -= 1
            if needs_card:
                state[ENTRY] = max(state[ENTRY], time)


@kernel
def cost_after(line: EventLine, state: Array, charged: Any) -> Any:
    """The cost of a drained run, given all that it has charged."""
    return charged if line.is_sum else state[LATEST]
