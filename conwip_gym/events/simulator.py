"""The event simulator, for lines on which jobs may overtake each other and stations may stop.

An event is a job's arrival at a station, or its departure from the line. Events are handled by their time, and equal
times by the jobs' positions in the sequence. A station serves jobs as they arrive, so an arrival settles the job's
machine and its finish there at once.
"""

from typing import Any

from conwip_gym.events.state import (
    CARDS_OUT,
    ENTERED,
    ENTRY,
    LATEST,
    LOST,
    MACHINES,
    PENDING,
    RECORD,
    SERVED,
    EventLine,
    add_event,
    heap_start,
    take_event,
)
from conwip_gym.events.stations import choose_machine, guess_machine, occupy, set_up, work
from conwip_gym.kernels import charge, kernel
from conwip_gym.support import Array


@kernel
def _serve(line: EventLine, state: Array, station: int, job: int, event_time: Any, record: Any, guesses: Any) -> Any:
    """Give an arriving job its machine, and return when it finishes there."""
    arrival, first = max(event_time, 0), line.first_machine[station]
    if first == line.first_machine[station + 1]:
        machine, setup, setup_start, ready = first - 1, arrival - arrival, arrival, arrival
        start, finish = work(line, station, arrival, line.times[job, station])
    else:
        is_queued = event_time < 0 and line.given_machine[job] >= 0
        machine = line.given_machine[job] if is_queued else choose_machine(line, state, station, job, arrival)
        if guesses is not None:  # noqa: SIM102 (numba drops only a test that stands alone)
            if len(line.setups) and first + 1 < line.first_machine[station + 1]:
                machine = guess_machine(line, state, station, job, arrival, guesses, machine if is_queued else -1)
        setup, setup_start, ready = set_up(line, state, station, machine, job)
        start, finish = work(line, station, max(arrival, ready), line.times[job, station])
        state[LOST] += finish - line.times[job, station] - state[MACHINES + machine]
        occupy(line, state, machine, job, finish)
    if record is not None:
        row = record[job, station]
        row[RECORD.start], row[RECORD.finish], row[RECORD.machine] = start, finish, machine - first
        row[RECORD.setup], row[RECORD.setup_start], row[RECORD.setup_finish] = setup, setup_start, ready
        row[RECORD.turn] = state[SERVED]
        state[SERVED] += 1
    return finish


@kernel
def arrive(
    line: EventLine, state: Array, job: int, position: int, station: int, time: Any, record: Any, guesses: Any
) -> Any:
    """Serve the job at this station, and at those that it is sure to reach in turn. Returns its charge, if known."""
    stations = line.times.shape[1]
    while True:
        time = _serve(line, state, station, job, time, record, guesses)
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
def next_opening(line: EventLine, state: Array) -> Any:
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
    return run_on_guesses(line, state, sequence, until, drain, record, None)


@kernel
def run_on_guesses(
    line: EventLine, state: Array, sequence: Array, until: int, drain: bool, record: Any, guesses: Any
) -> Any:
    """`run`, where `guesses` is `None` or the `Guesses` by which jobs choose their machines."""
    charged, heap, stations = line.weights[0] * 0, state[heap_start(line) :], line.times.shape[1]
    while True:
        position = int(state[ENTERED])
        needs_card = state[CARDS_OUT] == line.cards
        is_drained = drain and position == until
        if state[PENDING] > 0 and (needs_card or is_drained or heap[0] <= next_opening(line, state)):
            time, position, station = take_event(line, state)
        elif position < until:
            time, station = max(state[ENTRY], line.release[sequence[position]]), 0
            state[ENTRY], state[ENTERED] = time, position + 1
            state[CARDS_OUT] += line.cards < len(line.times)
        else:
            return charged
        if station < stations:
            charged += arrive(line, state, sequence[position], position, station, time, record, guesses)
        else:
            state[CARDS_OUT] -= 1
            if needs_card:
                state[ENTRY] = max(state[ENTRY], time)


@kernel
def cost_after(line: EventLine, state: Array, charged: Any) -> Any:
    """The cost of a drained run, given all that it has charged."""
    return charged + state[LATEST] * line.counts_makespan
