"""The line and the state of the event simulator.

A state holds the events that are pending after some jobs have entered. It is one array, so a copy resumes a run:

    state[ENTERED]                         how many jobs have entered
    state[CARDS_OUT]                       how many of them have not left; 0 where the cards cannot bind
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

from conwip_gym.kernels import copy, kernel, numbered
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
    is_sum: bool  # Whether the cost has the jobs' charges,
    counts_makespan: bool  # and whether it has the makespan. Only a search that breaks ties has both.
    zero_hours: Array  # (jobs,)
    weights: Array  # (jobs,) 0 for the makespan


def event_state_size(machines: int, cards: int) -> int:
    return MACHINES + 2 * machines + 2 * cards


@kernel
def heap_start(line: EventLine) -> int:
    return MACHINES + 2 * len(line.prepared_for)


@kernel
def copy_state(line: EventLine, source: Array, target: Array) -> None:
    copy(source[: heap_start(line) + 2 * int(source[PENDING])], target)


@kernel
def is_earlier(time: Any, tag: Any, other_time: Any, other_tag: Any) -> bool:
    return (time < other_time) | ((time == other_time) & (tag < other_tag))


@kernel
def _sift_up(heap: Array, hole: int, time: Any, tag: Any) -> None:
    while hole > 0:
        parent = (hole - 1) >> 1
        if not is_earlier(time, tag, heap[2 * parent], heap[2 * parent + 1]):
            break
        heap[2 * hole], heap[2 * hole + 1] = heap[2 * parent], heap[2 * parent + 1]
        hole = parent
    heap[2 * hole], heap[2 * hole + 1] = time, tag


@kernel
def add_event(line: EventLine, state: Array, time: Any, position: int, station: int) -> None:
    """A time below 0 stands for time 0, and gives a job that is in the line then its turn."""
    _sift_up(state[heap_start(line) :], int(state[PENDING]), time, (position << _STATION_BITS) | station)
    state[PENDING] += 1


@kernel
def pending_event(line: EventLine, state: Array, number: int) -> tuple[Any, int, int]:
    """The time, the position and the station of an event of the heap. Number 0 is the earliest."""
    at = heap_start(line) + 2 * number
    return state[at], int(state[at + 1]) >> _STATION_BITS, int(state[at + 1]) & _STATION_MASK


@kernel
def take_event(line: EventLine, state: Array) -> tuple[Any, int, int]:
    """Remove the earliest event, and return it. The hole sinks to a leaf, which needs no branch."""
    heap, last = state[heap_start(line) :], int(state[PENDING]) - 1
    event, hole = pending_event(line, state, 0), 0
    while 2 * hole + 2 <= last:
        child = 2 * hole + 1
        child += is_earlier(heap[2 * child + 2], heap[2 * child + 3], heap[2 * child], heap[2 * child + 1])
        heap[2 * hole], heap[2 * hole + 1] = heap[2 * child], heap[2 * child + 1]
        hole = child
    if hole < last:
        _sift_up(heap, hole, heap[2 * last], heap[2 * last + 1])
    state[PENDING] = last
    return event
