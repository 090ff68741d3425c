"""A tuned copy of the event simulator, for lines with no set-up, no delay and no operation of time 0.

There a job takes the machine that is free first, so jobs start in the order of their arrival. Of the jobs on a
station's k machines, the one that finishes first is then certain to leave before any job that arrives later. So a
station holds k - 1 jobs, and passes one on for each that comes: the line is a pipeline, and needs no heap of events.
Jobs go through it in batches, a station at a time, so that the station's numbers stay in registers.

A job is a key, `(finish << position_bits) | position`, so that one comparison also breaks ties. Positions count from 1,
and the key 0 is no job. The state begins like that of the event simulator, and goes on:

    state[MACHINES + first machine]      when the station's first free machine is free
    state[MACHINES + further machines]   the keys that the station holds, in rising order
    state[MACHINES + machines + card]    when the card is back; cards come back and go out in turn
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from baselines.core import GeneralProblem
from conwip_gym import events
from conwip_gym.kernels import charge, kernel
from conwip_gym.support import Array

_ENTERED, _ENTRY, _LATEST, _LOST, _MACHINES = events.ENTERED, events.ENTRY, events.LATEST, events.LOST, events.MACHINES
_CARD_OUT, _CARD_BACK = events.CARDS_OUT, events.PENDING  # The card that the next job takes, and the next to return.
_NEVER = 2**63 - 1
_MOST_IN_REGISTERS = 5  # Machines of a station.


class Pipeline(NamedTuple):
    line: events.EventLine
    position_bits: int
    cards: int  # 0 where they cannot bind.
    most_entries: int  # So many jobs can enter before the card of one of them is needed again.
    batch: Array  # (jobs + machines,) scratch for keys


def pipeline_of(problem: GeneralProblem) -> tuple[Pipeline, Array, Any] | None:
    """The pipeline, its first state and what that has charged; or `None` if the line needs the event simulator."""
    line, counts = problem.form.line, np.diff(problem.form.line.first_machine)
    (jobs, stations), in_line = line.times.shape, problem.jobs_of(problem.in_line)
    cards = line.cards if line.cards < jobs else 0
    most_entries = cards - int((counts - 1).sum()) if cards else jobs
    pipeline = Pipeline(line, jobs.bit_length(), cards, most_entries, np.zeros(jobs + counts.sum(), np.int64))
    record = problem.form.record_of(in_line)
    first_stations = np.zeros(jobs, np.int64)
    first_stations[in_line] = (record[in_line, :, events.RECORD.machine] < 0).sum(axis=1)
    if (
        len(line.setups)
        or not counts.all()
        or (line.times == 0).sum() > first_stations.sum()
        or most_entries < 1  # The stations would hold every card.
        or problem.horizon >= 2 ** (62 - pipeline.position_bits)
    ):
        return None
    first, charged = np.zeros(_MACHINES + counts.sum() + pipeline.cards, np.int64), 0
    for station in reversed(range(stations)):
        positions = np.flatnonzero(first_stations[in_line] == station)
        operations = record[in_line[positions], station]
        by_start = np.lexsort((operations[:, events.RECORD.turn], operations[:, events.RECORD.start]))
        if not _wastes_no_machine(line, station, operations[by_start], in_line[positions[by_start]]):
            return None
        if len(positions):
            pipeline.batch[: len(positions)] = positions[by_start] + 1
            charged += _pass_on(pipeline, first, in_line, station, len(positions), False)
    first[_ENTERED], first[_CARD_OUT] = len(in_line), len(in_line) % max(pipeline.cards, 1)
    return pipeline, first, charged


def _wastes_no_machine(line: events.EventLine, station: int, operations: Array, jobs: Array) -> bool:
    """Whether each job in the line has the machine that is free first, which `machine_states` may have overruled."""
    free = [0] * int(line.first_machine[station + 1] - line.first_machine[station])
    for finish, job in zip(operations[:, events.RECORD.finish].tolist(), jobs.tolist(), strict=True):
        if events.work(line, station, heapq.heapreplace(free, finish), line.times.item(job, station))[1] != finish:
            return False
    return True


@kernel
def _in_order(one: int, other: int) -> tuple[int, int]:
    return min(one, other), max(one, other)


@kernel
def _time_of(pipeline: Pipeline, sequence: Array, station: int, key: int) -> tuple[int, int]:
    """The job's position as the key has it, and its time at the station."""
    position = key & ((1 << pipeline.position_bits) - 1)
    return position, pipeline.line.times[sequence[position - 1], station]


@kernel
def _through_one_machine(pipeline: Pipeline, own: Array, sequence: Array, station: int, count: int) -> tuple[int, int]:
    """Each of these three turns the batch's keys into those that leave. It returns their count, and the time lost."""
    batch, bits, free, lost = pipeline.batch, pipeline.position_bits, own[0], 0
    for index in range(count):
        position, time = _time_of(pipeline, sequence, station, batch[index])
        start = max(batch[index] >> bits, free)
        free, lost = start + time, lost + start - free
        batch[index] = (free << bits) | position
    own[0] = free
    return count, lost


@kernel
def _through_few_machines(pipeline: Pipeline, own: Array, sequence: Array, station: int, count: int) -> tuple[int, int]:
    batch, bits, free, lost, passed = pipeline.batch, pipeline.position_bits, own[0], 0, 0
    first, second = own[1], own[2] if len(own) > 2 else _NEVER
    third, fourth = own[3] if len(own) > 3 else _NEVER, own[4] if len(own) > 4 else _NEVER
    for index in range(count):
        position, time = _time_of(pipeline, sequence, station, batch[index])
        start = max(batch[index] >> bits, free)
        key, lost = ((start + time) << bits) | position, lost + start - free
        leaving, key = _in_order(key, first)
        first, key = _in_order(key, second)
        if len(own) > 3:
            second, key = _in_order(key, third)
            third, fourth = _in_order(key, fourth)
        else:
            second = key
        if leaving:
            batch[passed], free = leaving, leaving >> bits
            passed += 1
    own[0], own[1] = free, first
    if len(own) > 2:
        own[2] = second
    if len(own) > 3:
        own[3] = third
    if len(own) > 4:
        own[4] = fourth
    return passed, lost


@kernel
def _through_any_station(pipeline: Pipeline, own: Array, sequence: Array, station: int, count: int) -> tuple[int, int]:
    batch, bits, lost, passed = pipeline.batch, pipeline.position_bits, 0, 0
    for index in range(count):
        position, time = _time_of(pipeline, sequence, station, batch[index])
        finish = events.work(pipeline.line, station, max(batch[index] >> bits, own[0]), time)[1]
        key, lost = (finish << bits) | position, lost + finish - time - own[0]
        for machine in range(len(own) - 1, 0, -1):
            key, own[machine] = _in_order(key, own[machine])
        batch[passed], own[0] = key, key >> bits
        passed += key != 0
    return passed, lost


@kernel
def _pass_on(pipeline: Pipeline, state: Array, sequence: Array, first_station: int, count: int, drain: bool) -> Any:
    """Send the batch's first `count` keys down the line from a station. Returns the charges of the jobs that leave."""
    line, batch = pipeline.line, pipeline.batch
    for station in range(first_station, line.times.shape[1]):
        own = state[_MACHINES + line.first_machine[station] : _MACHINES + line.first_machine[station + 1]]
        if len(own) > _MOST_IN_REGISTERS or line.first_stop[station] < line.first_stop[station + 1]:
            count, lost = _through_any_station(pipeline, own, sequence, station, count)
        elif len(own) > 1:
            count, lost = _through_few_machines(pipeline, own, sequence, station, count)
        else:
            count, lost = _through_one_machine(pipeline, own, sequence, station, count)
        state[_LOST] += lost
        for machine in range(1, len(own) if drain else 0):
            batch[count] = own[machine]
            count += own[machine] != 0
    charged, cards, card = line.weights[0] * 0, state[_MACHINES + len(line.prepared_for) :], state[_CARD_BACK]
    for index in range(count):
        leaves = batch[index] >> pipeline.position_bits
        state[_LATEST] = leaves
        if pipeline.cards:
            cards[card], card = leaves, card + 1 if card + 1 < pipeline.cards else 0
        if line.is_sum:
            job = sequence[(batch[index] & ((1 << pipeline.position_bits) - 1)) - 1]
            charged += charge(line.weights[job], line.zero_hours[job], leaves)
    state[_CARD_BACK] = card
    return charged


@kernel
def run(pipeline: Pipeline, state: Array, sequence: Array, until: int, drain: bool) -> Any:
    """As `events.run`. Once drained, the state holds nothing but the makespan."""
    line, entered, entry, card = pipeline.line, state[_ENTERED], state[_ENTRY], state[_CARD_OUT]
    charged, cards = line.weights[0] * 0, state[_MACHINES + len(line.prepared_for) :]
    while True:
        count = min(until - entered, pipeline.most_entries)
        for index in range(count):
            entry = max(entry, line.release[sequence[entered + index]])
            if pipeline.cards:
                entry, card = max(entry, cards[card]), card + 1 if card + 1 < pipeline.cards else 0
            pipeline.batch[index] = (entry << pipeline.position_bits) | (entered + index + 1)
        entered += count
        charged += _pass_on(pipeline, state, sequence, 0, count, drain and entered == until)
        if entered == until:
            state[_ENTERED], state[_ENTRY], state[_CARD_OUT] = entered, entry, card
            return charged
