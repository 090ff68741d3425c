"""The values in the rows of a table of times, gathered by job."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

from conwip_gym.io.options import LOT, Options
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.backlog import Backlog, Standing
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.decisions import role_option
from conwip_gym.io.tables.durations import Durations
from conwip_gym.io.tables.fields import fields_of
from conwip_gym.io.tables.layout import Table
from conwip_gym.io.tables.line_rows import without_counts
from conwip_gym.io.tables.routes import Routes, job_of_each_row, routes_of
from conwip_gym.io.tables.statuses import CANCELLED, CLOSED, FINISHED, OPEN, STARTED, open_rows, states_of
from conwip_gym.io.tables.units import TimeUnit
from conwip_gym.io.tables.vocabulary import vocabulary


def open_jobs(table: Table, remarks: Remarks) -> tuple[Table, list[str], list[str]]:
    """The table without its finished and cancelled jobs, and the job and the state of each row that is left."""
    if table.is_long:
        names = jobs = job_of_each_row(table.columns("name"), table.columns("station")[0], table.columns("step"))
    else:
        names, jobs = table.names, list(map(str, range(table.size)))
    if not table.columns("status"):
        return table, names, [OPEN] * table.size
    states = states_of(table.columns("status"), jobs, remarks)
    kept = open_rows(states, jobs, names, remarks)
    return table.only(kept), [names[row] for row in kept], [states[row] for row in kept]


def backlog_of(table: Table, options: Options, remarks: Remarks) -> tuple[Backlog, Durations]:
    table, names, states = open_jobs(table, remarks)
    durations = Durations.of(table.columns("machine", "setup"), table.first("unit"), options.unit, table.mark, remarks)
    remarks.unit = durations.unit
    fields = fields_of(table, states, durations, options, remarks)
    if table.is_long:
        routes = routes_of(names, table.by_role, table.mark, remarks)
        return _from_operations(table, routes, states, durations, fields, options, remarks), durations
    return _from_jobs(table, names, durations, fields, remarks), durations


def _times(table: Table, column: Column, durations: Durations) -> list[float]:
    """Those of one piece, where they are stated for a base quantity."""
    times, base = durations.each(column, durations.time), table.first("base")
    if base is None:
        return times
    for row, stated in enumerate(durations.each(column, durations.stated)):
        if stated.per not in ("piece", "order"):
            pieces = base.value(row, table.mark, "write for how many pieces the time is")
            if pieces == 0:
                raise ValueError(f"{base.place(row)} is 0; write for how many pieces the time is")
            times[row] /= pieces
    return times


def _is_per_order(table: Table, stated: TimeUnit) -> bool:
    return stated.per == "order" or (stated.per == "batch" and not table.columns("base"))


def _by_row(columns: Iterable[list[float]]) -> list[list[float]]:
    return [list(row) for row in zip(*columns, strict=True)]


def _from_jobs(
    table: Table, names: list[str], durations: Durations, fields: dict[str, list[Any]], remarks: Remarks
) -> Backlog:
    machines = table.columns("machine")
    labels = [column.label for column in machines]
    setups = None
    if table.columns("setup"):
        paired = _paired_setups(machines, table.columns("setup"), remarks)
        setups = _by_row(durations.each(column, durations.setup) if column else [0] * table.size for column in paired)
        labels = [_without_run(label) for label in labels]
    labels = without_counts(labels)
    table.facts.rename({x.key: label for x, label in zip(machines, labels, strict=True) if label != x.label})
    try:
        times = _by_row(_times(table, column, durations) for column in machines)
    except ValueError:  # Name the fault that a person who reads by rows meets first.
        for row, column in itertools.product(range(table.size), machines):
            durations.time(column, row)
        raise
    units = {label: durations.stated(column, 0) for label, column in zip(labels, machines, strict=True)}
    per_order = {label for label, stated in units.items() if _is_per_order(table, stated)}
    return Backlog(names, labels if all(labels) else None, times, setups, fields, per_order)


def _without_run(label: str) -> str:
    """`Cut` from `Cut run`."""
    words = re.split(r"[ _]+", label)
    return " ".join(word for word in words if word.casefold() not in vocabulary()["time"]) or label


def _paired_setups(machines: list[Column], setups: list[Column], remarks: Remarks) -> list[Column | None]:
    """Each machine's column of set-ups: by the words that they share, or else by their order."""

    def stem(column: Column) -> str:
        return column.heading.without("setup", "time", "filler", "station").removeprefix("m ").removeprefix("p ")

    by_stem = {stem(column): column for column in setups}
    if len(by_stem) == len(setups) and by_stem.keys() <= set(map(stem, machines)):
        return [by_stem.get(stem(column)) for column in machines]
    if len(setups) == len(machines):
        return list(setups)
    given = {each.name for each in remarks.columns if each.reason == "as given"}
    if len(setups) == 1 and setups[0].key in given:
        return [setups[0]] * len(machines)
    key = next(column.key for column in setups if stem(column) not in map(stem, machines) or len(by_stem) < len(setups))
    raise ValueError(
        f"the column {key!r} seems to hold set-up times, but names no machine; add the machine to its header, or pass "
        f"{role_option(key, 'setup')} for every machine, or {role_option(key, 'machine')} if it is one (roles=)"
    )


def _from_operations(
    table: Table,
    routes: Routes,
    states: list[str],
    durations: Durations,
    fields: dict[str, list[Any]],
    options: Options,
    remarks: Remarks,
) -> Backlog:
    column, rows = table.columns("machine")[0], range(table.size)
    standings = fields.pop("standing", None)
    by_job = {role: _one_for_each_job(role, values, routes, remarks) for role, values in fields.items()}
    skipped: set[int] = set()
    if standings is not None:
        by_job["standing"] = [_standing(route, states, standings) for route in routes.rows]
        skipped = _skipped_rows(routes, states, by_job.get("quantity"), options)
    if skipped:
        remarks.note("cancelled operations take no time, nor do those that are finished for the order's other pieces")

    times, setups = routes.totals(_times(table, column, durations), skipped), None
    if parts := _by_row(durations.each(each, durations.setup) for each in table.columns("setup")):
        setups = routes.totals([sum(row) for row in parts], skipped)
    for counts in table.columns("machines"):
        for row in rows:
            table.facts.add_count(routes.machine_of_row[row], counts, row, remarks)
    is_per_order = [_is_per_order(table, stated) for stated in durations.each(column, durations.stated)]
    per_order = set(itertools.compress(routes.machine_of_row, is_per_order))
    for row, station in enumerate(routes.machine_of_row):
        if station in per_order and not is_per_order[row]:
            raise ValueError(f"{column.place(row)} is per piece, but other times on {station} are per order")
    return Backlog(routes.jobs, routes.machines, times, setups, by_job, per_order)


def _skipped_rows(routes: Routes, states: list[str], quantities: list[float] | None, options: Options) -> set[int]:
    """A finished operation keeps its time where the order is one job, which has passed it. Further pieces would not."""
    skipped = {row for row, state in enumerate(states) if state == CANCELLED}
    for job, route in enumerate(routes.rows):
        is_one_job = quantities is None or quantities[job] == 1 or options.quantity == LOT
        for visit in route.values():
            if not (is_one_job and all(states[row] in CLOSED for row in visit)):
                skipped.update(row for row in visit if states[row] == FINISHED)
    return skipped


def _standing(route: dict[str, list[int]], states: list[str], standings: list[Standing | None]) -> Standing | None:
    """Where the operations of a job differ in their state, it stands at the first that is not finished."""
    steps = [(machine, row) for machine, visit in route.items() for row in visit if states[row] != CANCELLED]
    own = {states[row] for _, row in steps}
    machine, row = next((machine, row) for machine, row in steps if states[row] != FINISHED)
    if len(own) == 1:
        return standings[row]
    standing = standings[row] if states[row] == STARTED else None
    return Standing(machine, standing.left if standing else None)


def _one_for_each_job(role: str, values: list[Any], routes: Routes, remarks: Remarks) -> list[Any]:
    chosen = []
    for job, route in zip(routes.jobs, routes.rows, strict=True):
        found = {values[index] for visit in route.values() for index in visit} - {None, ""}
        if len(found) > 1 and role not in ("due", "release", "product"):
            raise ValueError(
                f"the rows of {job} differ in their {role}; make them agree, or leave that column out (--role)"
            )
        if len(found) > 1 and role != "product":
            remarks.note(
                f"where a job's operations differ in their {role}, the {'last' if role == 'due' else 'first'} counts"
            )
        chosen.append((min if role == "release" else max)(found, default=None))
    if role == "quantity" and None in chosen:
        raise ValueError(f"{routes.jobs[chosen.index(None)]} has no quantity")
    return chosen
