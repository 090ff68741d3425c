"""How the line stands at time 0: the jobs that are in it, and the states of its machines."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from conwip_gym.model.fields import InLine, InstanceFields, MachineState
from conwip_gym.model.stations import checked_index, checked_time, entries, listed, machine_counts
from conwip_gym.support import Array, whole


def checked_in_line(in_line: Any, line: InstanceFields) -> tuple[InLine, ...] | None:
    checked: dict[int, InLine] = {}
    last: InLine | None = None  # The entry so far that is nearest to the start of the line.
    first_overtaking = _first_overtaking(line)
    for place, (job, station, left) in entries("in_line", in_line, InLine._fields):
        entry = InLine(
            checked_index(place, "job", job, line.jobs),
            checked_index(place, "station", station, line.machines),
            checked_time(f"the time left of {place}", left),
        )
        if entry.job in checked:
            raise ValueError(f"{place} has job {entry.job} again; a job is at one station")
        if last is not None and last.station < min(entry.station, first_overtaking):
            raise ValueError(
                f"{place} has job {entry.job} at station {entry.station}, ahead of job {last.job} at station "
                f"{last.station}, which was released before it; with one machine a station no job overtakes, so list "
                "the job that is furthest along first"
            )
        checked[entry.job] = entry
        last = entry if last is None or entry.station <= last.station else last
    if line.cards is not None and len(checked) > line.cards:
        raise ValueError(f"in_line has {len(checked)} jobs, but each holds a card, and cards = {line.cards}")
    return tuple(checked.values()) or None


def _first_overtaking(line: InstanceFields) -> int:
    """The first station at which one job can pass another, or else the number of stations."""
    return next((station for station, count in enumerate(machine_counts(line)) if count != 1), line.machines)


def checked_machine_states(states: Any, line: InstanceFields) -> tuple[MachineState, ...] | None:
    checked: dict[tuple[int, int], MachineState] = {}
    unassigned = {entry.job: entry.station for entry in line.in_line or ()}
    for place, values in entries("machine_states", states, MachineState._fields, optional=4):
        state = _checked_state(place, MachineState(*values), line)
        if state[:2] in checked:
            raise ValueError(f"{place} has machine {state.machine} of station {state.station} again")
        waiting = [job for job, station in unassigned.items() if station == state.station]
        for job in state.jobs:
            if unassigned.pop(job, None) != state.station:
                raise ValueError(f"{place} has job {job}, but in_line has no further such job at that station")
        if state.station < _first_overtaking(line) and list(state.jobs) != waiting[: len(state.jobs)]:
            raise ValueError(f"{place} has its jobs in another order than in_line, but no job can have overtaken")
        checked[state.station, state.machine] = state
    return tuple(checked.values()) or None


def _checked_state(place: str, state: MachineState, line: InstanceFields) -> MachineState:
    station = checked_index(place, "station", state.station, line.machines)
    count = machine_counts(line)[station]
    if count is None:
        raise ValueError(f"{place} is for station {station}, which is a delay and has no machine")

    def family(value: Any) -> int | None:
        if value is None or line.setups is None:
            return None if value is None else whole(f"the family of {place}", value, least=0)
        return checked_index(place, "family", value, line.setups.shape[1])

    jobs = [
        checked_index(place, "job", job, line.jobs) for job in listed(f"the jobs of {place}", state.jobs, "of jobs")
    ]
    setup_done = checked_time(f"the setup_done of {place}", state.setup_done)
    if setup_done and state.next_family is None:
        raise ValueError(f"{place} has a setup_done, so it needs the next_family that the set-up is for")
    machine = checked_index(place, "machine", state.machine, count)
    return MachineState(station, machine, family(state.family), tuple(jobs), family(state.next_family), setup_done)


def jobs_in_line(line: InstanceFields) -> Array:
    """The jobs with which every sequence begins."""
    return np.array([entry.job for entry in line.in_line or ()], np.int64)


def has_begun(line: InstanceFields, entry: InLine) -> bool:
    """Whether the job is under way at its station, and so needs no set-up there."""
    return entry.left < line.times.item(entry.job, entry.station)


def family_numbers(line: InstanceFields) -> Array:
    return np.arange(line.jobs) if line.families is None else line.families


def remaining_times(line: InstanceFields) -> Array:
    """`line.times`, less what the jobs in the line have behind them."""
    if line.in_line is None:
        return line.times
    times = line.times.astype(np.result_type(line.times, np.array([entry.left for entry in line.in_line])))
    for job, station, left in line.in_line:
        times[job, :station], times[job, station] = 0, left
    return times


def waiting_release(line: InstanceFields) -> Array | None:
    """`line.release`, with 0 for the jobs that have entered already."""
    if line.release is None or line.in_line is None:
        return line.release
    release = line.release.copy()
    release[jobs_in_line(line)] = 0
    return release


def first_machine_states(line: InstanceFields) -> list[MachineState]:
    """The given states. The only machine of any other station is set up for the last job that has passed it."""
    states, families, counts = {}, family_numbers(line), machine_counts(line)
    for entry in (line.in_line or ()) if line.setups is not None else ():
        for station in (station for station in range(entry.station) if counts[station] == 1):
            states[station, 0] = MachineState(station, 0, families.item(entry.job))
    states |= {(state.station, state.machine): state for state in line.machine_states or ()}
    return list(states.values())


def operations_of(line: InstanceFields, jobs: Sequence[int]) -> Array:
    """(operations, 2) each of these jobs with each station that it has not passed by time 0."""
    first_station = np.zeros(line.jobs, np.int64)
    for entry in line.in_line or ():
        first_station[entry.job] = entry.station
    numbers = np.array(jobs, np.int64)
    positions, stations = np.nonzero(np.arange(line.machines) >= first_station[numbers, None])
    return np.column_stack([numbers[positions], stations])
