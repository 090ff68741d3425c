"""Planning again on a running line: what is left of a schedule at some moment, and new jobs for it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from conwip_gym import events
from conwip_gym.model.due_dates import due_or_none
from conwip_gym.model.event_form import EventTerms
from conwip_gym.model.fields import DueDate, InLine, InstanceFields, MachineState, Stop
from conwip_gym.model.stations import checked_time, machine_counts
from conwip_gym.model.ticks import exact_scale, is_nearly_whole
from conwip_gym.model.work_in_progress import family_numbers, remaining_times
from conwip_gym.model.working_time import tidy
from conwip_gym.support import Array

_RECORD = events.RECORD
_MOST_DECIMALS = 1e4
_MOMENT_BITS = 42  # A moment between two ticks is rounded to so many, so that all differences to it keep their ties.


def fields_left(line: InstanceFields, form: EventTerms, sequence: Sequence[int], time: Any) -> dict[str, Any]:
    """The arguments of `Instance` that differ for what is left of this schedule at `time`."""
    cut = _Cut(line, form, np.array(sequence), checked_time("time", time))
    jobs, number = cut.jobs, {job: index for index, job in enumerate(cut.jobs)}
    fields: dict[str, Any] = {"times": line.times[jobs], "job_names": [line.job_names[job] for job in jobs]}
    fields["order_names"] = line.order_names and [line.order_names[job] for job in jobs]
    fields["weights"] = None if line.weights is None else line.weights[jobs]
    fields["families"] = None if line.setups is None and line.families is None else family_numbers(line)[jobs]
    fields["release"] = None if line.release is None else [cut.from_now(line.release.item(job)) for job in jobs]
    if line.due is not None:
        due = due_or_none(line)
        fields["due"] = [None if due[job] is None else cut.from_now(due[job]) for job in jobs]
        fields["due_dates"] = line.due_dates and [_label(line.due_dates[job], due[job], cut.time) for job in jobs]
    stops = [stop for stop in line.stops or () if stop.end > cut.time]
    fields["stops"] = [Stop(station, cut.from_now(begin), cut.from_now(end)) for station, begin, end in stops]
    fields["in_line"] = [InLine(number[job], station, cut.left(job, station)) for job, station in cut.places.items()]
    needs_states = line.setups is not None or set(machine_counts(line)) != {1}
    states = cut.machine_states() if needs_states else []
    fields["machine_states"] = [state._replace(jobs=tuple(map(number.__getitem__, state.jobs))) for state in states]
    return fields


def _label(label: DueDate | None, due: float, now: float) -> DueDate | None:
    return label and replace(label, overdue=tidy(label.overdue + max(now - due, 0)))


class _Cut:
    """A schedule at one moment, in the simulator's ticks.

    Attributes:
        jobs: Those that have not left, in sequence.
        places: The station of each job in the line, in sequence.
    """

    def __init__(self, line: InstanceFields, form: EventTerms, sequence: Array, time: float) -> None:
        self._line, self._form, self._record, self.time = line, form, form.record_of(sequence), time
        self._times = remaining_times(line)
        start, finish = self._record[..., _RECORD.start], self._record[..., _RECORD.finish]
        makespan = finish.max().item()
        self._now = _between_ticks(min(time * form.scale, makespan), makespan)
        is_between = not isinstance(self._now, int)
        self._decimals = exact_scale([(np.array(time * form.scale), 0.0)], _MOST_DECIMALS) if is_between else None
        begun = np.flatnonzero(start[sequence, 0] < self._now)
        entered = sequence[: max(len(line.in_line or ()), begun.max(initial=-1) + 1)]
        self._is_done = (finish <= self._now) & np.isin(np.arange(line.jobs), entered)[:, None]
        self.jobs: list[int] = sequence[~self._is_done[sequence, -1]].tolist()
        if self._now >= makespan:
            raise ValueError(f"no job is left at {time}, since the schedule ends at {form.in_time(makespan)}")
        stations = self._is_done.sum(axis=1)
        self.places = {job: stations.item(job) for job in entered.tolist() if stations[job] < line.machines}

    def from_now(self, moment: float) -> float:
        ticks = moment * self._form.scale
        if not isinstance(ticks, int) and is_nearly_whole(np.array(ticks)):
            ticks = round(ticks)
        return self._in_time(max(ticks - self._now, 0))

    def _in_time(self, ticks: float) -> float:
        """A moment such as 12.3 on a line of whole times leaves decimals, which are cleaned of their binary noise."""
        if self._decimals is not None:
            return round(ticks * self._decimals) / (self._decimals * self._form.scale)
        return self._form.in_time(ticks)

    def _working_time(self, station: int, begin: float, end: float) -> float:
        """The ticks between two moments in which the station is not stopped."""
        first_stop = self._form.line.first_stop
        stops = self._form.line.stops[first_stop[station] : first_stop[station + 1]].tolist()
        return max(end - begin, 0) - sum(max(min(until, end) - max(since, begin), 0) for since, until in stops)

    def left(self, job: int, station: int) -> float:
        done = self._working_time(station, self._record.item(job, station, _RECORD.start), self._now)
        if not done:  # Ticks may be rounded, and a job with less left than its time counts as begun.
            return self._times.item(job, station)
        return self._in_time(self._form.line.times.item(job, station) - done)

    def machine_states(self) -> list[MachineState]:
        """Without set-ups, only the machines that have jobs need one."""
        counts = machine_counts(self._line)
        machines = [(station, machine) for station, count in enumerate(counts) for machine in range(count or 0)]
        states = [self._machine_state(*machine) for machine in machines]
        return [state for state in states if state.jobs or self._line.setups is not None]

    def _machine_state(self, station: int, machine: int) -> MachineState:
        operations, families = self._record[:, station], self._form.line.families
        own = np.flatnonzero(operations[:, _RECORD.machine] == machine)
        own = own[np.argsort(operations[own, _RECORD.turn])]
        done, to_come = own[self._is_done[own, station]], own[~self._is_done[own, station]].tolist()
        queue = tuple(job for job in to_come if self.places.get(job) == station)
        if self._line.setups is None or (to_come and operations[to_come[0], _RECORD.start] < self._now):
            return MachineState(station, machine, None, queue)
        state = MachineState(station, machine, families.item(done[-1]) if len(done) else None, queue)
        if not len(done):
            state = state._replace(family=self._first_family(station, machine))
        if not to_come:
            return state
        # Only as much of the next set-up counts as done as the next job needs in order to keep its start.
        setup, start = (operations.item(to_come[0], column) for column in (_RECORD.setup, _RECORD.start))
        setup_done = setup - self._working_time(station, self._now, start)
        if setup_done <= 0:
            return state
        return state._replace(next_family=families.item(to_come[0]), setup_done=self._in_time(setup_done))

    def _first_family(self, station: int, machine: int) -> int | None:
        line = self._form.line
        family = self._form.first.item(events.MACHINES + len(line.prepared_for) + line.first_machine[station] + machine)
        return family if family < line.setups.shape[2] else None


def _between_ticks(ticks: float, makespan: int) -> float:
    if isinstance(ticks, int) or is_nearly_whole(np.array(ticks)):
        return round(ticks)
    step = min(2.0 ** (makespan.bit_length() - _MOMENT_BITS), 1.0)
    return math.floor(ticks / step + 0.5) * step


def fields_with(line: InstanceFields, new: InstanceFields, names: Iterable[str] | None) -> dict[str, Any]:
    """The arguments of `Instance` that differ once the jobs of `new` are added to `line`."""
    if new.machines != line.machines:
        raise ValueError(f"the new jobs have times for {new.machines} stations, but the line has {line.machines}")
    if new.families is None and (line.setups is not None or line.families is not None):
        raise ValueError("the line has families, so give that of each new job with families=")
    if new.families is not None and line.setups is None and line.families is None:
        raise ValueError("the line has no families, so the new jobs can have none")
    highest = max(
        [line.jobs, *(int(name) for name in (*line.job_names, *(line.order_names or ())) if name.isdecimal())]
    )
    new_names = [str(highest + 1 + job) for job in range(new.jobs)] if names is None else new.job_names
    fields: dict[str, Any] = {"times": np.vstack([line.times, new.times]), "job_names": [*line.job_names, *new_names]}
    if line.order_names or new.order_names:
        fields["order_names"] = [*(line.order_names or line.job_names), *(new.order_names or new_names)]

    def joined(old: Any, added: Any, default: Any) -> list[Any] | None:
        if old is None and added is None:
            return None
        return [*([default] * line.jobs if old is None else old), *([default] * new.jobs if added is None else added)]

    due = (None if each.due is None else due_or_none(each) for each in (line, new))
    fields |= {"due": joined(*due, None), "due_dates": joined(line.due_dates, new.due_dates, None)}  # type: ignore[call-arg]
    fields |= {"weights": joined(line.weights, new.weights, 1), "release": joined(line.release, new.release, 0)}
    return fields | {"families": None if new.families is None else np.append(family_numbers(line), new.families)}
