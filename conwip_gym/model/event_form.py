"""An instance in the form that the event simulator takes.

Which of two jobs arrives first can change a whole schedule, so 0.1 + 0.2 must tie with 0.3, in any unit of time. The
simulator therefore counts in whole ticks. Short decimals convert exactly, and other times are rounded to a tick of
a billionth of the mean time or less.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from conwip_gym import events
from conwip_gym.model.fields import InstanceFields, MachineState, Stop
from conwip_gym.model.kernel_form import charges_of, horizon_of
from conwip_gym.model.objectives import OBJECTIVES
from conwip_gym.model.stations import machine_counts, merged_stops
from conwip_gym.model.tables import frozen
from conwip_gym.model.ticks import exact_scale, is_nearly_whole
from conwip_gym.model.work_in_progress import (
    family_numbers,
    first_machine_states,
    has_begun,
    remaining_times,
    waiting_release,
)
from conwip_gym.support import Array

_MOST_TICKS = 2.0**60  # In the horizon.
# Rounded times get the first number of ticks in the horizon, or more if a mean time would have fewer than the second.
_ROUNDED_TICKS, _TICKS_IN_A_TIME, _FEWEST_TICKS_IN_A_TIME = 2.0**46, 2.0**30, 2.0**16


class EventTerms(NamedTuple):
    line: events.EventLine
    first: Array  # The read-only state in which only the jobs of `in_line` have entered.
    scale: float  # Ticks in a unit of time. It is the int 1 if all times are whole.

    def in_time(self, ticks: Any) -> Any:
        """Moments, lengths or costs in the instance's unit."""
        return ticks if isinstance(self.scale, int) else ticks / self.scale

    def record_of(self, sequence: Array) -> Array:
        """(jobs, stations, RECORD) in ticks, if only these checked jobs enter. The rest is 0, on machine -1."""
        record = np.zeros((*self.line.times.shape, len(events.RECORD_NAMES)), np.int64)
        record[..., events.RECORD.machine] = -1
        events.run(self.line, self.first.copy(), np.array(sequence, np.int64), len(sequence), True, record)
        return record

    def jobs_at_once(self) -> Array:
        """(stations,) how many jobs each can serve at once."""
        counts = np.diff(self.line.first_machine)
        return np.where(counts > 0, counts, self.line.cards).clip(max=self.line.cards)


def for_random_times(line: InstanceFields, form: EventTerms) -> EventTerms:
    """The form in floats. A run may last longer than any plan, so the stops and due dates beyond the horizon count."""
    names = ("times", "release", "setups", "zero_hours", "weights")
    tables: dict[str, Any] = {name: getattr(form.line, name).astype(np.float64) for name in names}
    stops = merged_stops(line)
    tables["stops"] = _rounded_where_whole(np.array([stop[1:] for stop in stops], float).reshape(-1, 2) * form.scale)
    tables["first_stop"] = frozen(_first_stops(stops, line.machines))
    if OBJECTIVES[line.objective].counts_from == "due" and line.due is not None:
        tables["zero_hours"] = _rounded_where_whole(line.due * float(form.scale))
        tables["weights"] *= line.has_due
    return EventTerms(form.line._replace(**tables), form.first.astype(np.float64), form.scale)


def _rounded_where_whole(ticks: Array) -> Array:
    return np.where(is_nearly_whole(ticks), np.rint(ticks), ticks)


def _first_stops(stops: list[Stop], stations: int) -> Array:
    return np.searchsorted([stop.station for stop in stops], np.arange(stations + 1))


def event_terms_of(line: InstanceFields) -> EventTerms:
    horizon, states = horizon_of(line), first_machine_states(line)
    stops = [stop for stop in merged_stops(line) if stop.begin < horizon]
    release = waiting_release(line)
    has_setups = line.setups is not None and line.setups.any()
    tables = [
        remaining_times(line),
        np.zeros(line.jobs, np.int64) if release is None else release,
        np.pad(line.setups, ((0, 0), (0, 1), (0, 0))) if has_setups else np.zeros((0, 0, 0), np.int64),  # type: ignore[arg-type]
        np.array([stop[1:] for stop in stops] or np.zeros((0, 2), np.int64)),
        np.array([min(state.setup_done, horizon) * has_setups for state in states] or np.zeros(0, np.int64)),
    ]
    scale = _scale(tables, line.times, horizon)
    times, release, setups, stop_times, setups_done = (_in_ticks(table, scale) for table in tables)
    counts = np.array([count or 0 for count in machine_counts(line)])
    first_machine = np.append(0, counts.cumsum())
    begun_at, given_machine, prepared_for = _state_of_jobs_and_machines(line, states, first_machine)
    arrays: dict[str, Any] = {
        "times": times,
        "first_machine": first_machine,
        "keeps_order": _keeps_order(line, times, counts),
        "release": release,
        "families": family_numbers(line),
        "setups": setups,
        "first_stop": _first_stops(stops, line.machines),
        "stops": stop_times,
        "begun_at": begun_at,
        "given_machine": given_machine,
        "prepared_for": prepared_for,
        **_charges(line, scale, horizon),
    }
    arrays = {name: frozen(array) for name, array in arrays.items()}
    is_sum = charges_of(line) is not None
    form = events.EventLine(cards=line.effective_cards, is_sum=is_sum, counts_makespan=not is_sum, **arrays)
    return EventTerms(form, frozen(_first_state(line, form, states, setups_done)), scale)


def _scale(tables: list[Array], times: Array, horizon: float) -> float:
    if all(table.dtype.kind == "i" for table in tables):
        return 1
    horizon, unit = max(horizon, 1e-280), float(times.mean()) or horizon or 1.0
    if scale := exact_scale([(table, 0.0) for table in tables], _MOST_TICKS / horizon):
        return scale
    wanted = min(max(_ROUNDED_TICKS / horizon, _TICKS_IN_A_TIME / unit), _MOST_TICKS / horizon)
    if wanted * unit < _FEWEST_TICKS_IN_A_TIME:
        raise ValueError(
            f"the releases or stops reach {horizon:.3g}, too far to tell times of {unit:.3g} apart; count from a later "
            "moment, or shorten the stop"
        )
    of_times = exact_scale([(times, 0.0)], wanted) or 1.0  # The ties among these survive if only other numbers are odd.
    return of_times * 2.0 ** math.floor(math.log2(wanted / of_times))


def _in_ticks(table: Array, scale: float) -> Array:
    return table if isinstance(scale, int) else np.rint(table * scale).astype(np.int64)


def _charges(line: InstanceFields, scale: float, horizon: float) -> dict[str, Array]:
    """The zero hours in ticks and the weights: both int64 if all that goes into the cost is whole, else float64."""
    zero_hours, weights = charges_of(line) or np.zeros((2, line.jobs), np.int64)
    if np.result_type(zero_hours, weights, np.array(scale)).kind == "f" and weights.any():
        ticks = np.minimum(zero_hours, 2.0 * horizon) * scale
        zero_hours, weights = _rounded_where_whole(ticks), weights.astype(np.float64)
    elif not weights.any():
        zero_hours = weights = np.zeros(line.jobs, np.int64)
    return {"zero_hours": zero_hours, "weights": weights}


def _state_of_jobs_and_machines(
    line: InstanceFields, states: list[MachineState], first_machine: Array
) -> tuple[Array, Array, Array]:
    """`begun_at`, `given_machine` and `prepared_for`."""
    begun_at, given_machine, prepared_for = (
        np.full(line.jobs, -1),
        np.full(line.jobs, -1),
        np.full(first_machine[-1], -1),
    )
    for entry in line.in_line or ():
        begun_at[entry.job] = entry.station if has_begun(line, entry) else -1
    for state in states:
        machine = first_machine[state.station] + state.machine
        given_machine[list(state.jobs)] = machine
        prepared_for[machine] = -1 if state.next_family is None else state.next_family
    return begun_at, given_machine, prepared_for


def _may_tie_at_time_0(line: InstanceFields, times: Array) -> bool:
    """Whether a job in the line may reach another station at time 0, and so tie with the jobs that are there."""
    return any(times[entry.job, entry.station] == 0 for entry in line.in_line or ())


def _keeps_order(line: InstanceFields, times: Array, counts: Array) -> Array:
    """One machine passes jobs on in turn, unless one needs no time there and so ties with the job before it."""
    takes_no_time = times == 0
    for entry in line.in_line or ():
        takes_no_time[entry.job, : entry.station] = False
    return (counts == 1) & ~takes_no_time.any(axis=0) & (not _may_tie_at_time_0(line, times))


def _first_state(line: InstanceFields, form: events.EventLine, states: list[MachineState], setups_done: Array) -> Array:
    machines = len(form.prepared_for)
    first = np.zeros(events.event_state_size(machines, form.cards), np.int64)
    free, families = first[events.MACHINES :][: 2 * machines].reshape(2, machines)
    families[:] = form.setups.shape[2]
    for state, setup_done in zip(states, setups_done, strict=True):
        machine = form.first_machine[state.station] + state.machine
        free[machine] = -setup_done
        families[machine] = families[machine] if state.family is None else state.family

    # Later stations are served first, since `keeps_order` lets a job run ahead to them.
    in_line = line.in_line or ()
    queued = {job: turn for state in states for turn, job in enumerate(state.jobs)}
    by_turn = sorted(range(len(in_line)), key=lambda k: (-in_line[k].station, queued.get(in_line[k].job, math.inf), k))
    may_tie = _may_tie_at_time_0(line, form.times)
    for turn, position in enumerate(by_turn, -len(in_line)):
        job, station, _ = in_line[position]
        events.add_event(form, first, 0 if may_tie and job not in queued else turn, position, station)
    first[events.ENTERED], first[events.CARDS_OUT] = len(in_line), len(in_line) * (form.cards < line.jobs)
    return first
