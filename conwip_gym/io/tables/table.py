"""One table, step by step: its columns, their roles, their values, and the instance."""

import re
from typing import Any

from conwip_gym.io.options import Options
from conwip_gym.io.remarks import ColumnRole, Remarks
from conwip_gym.io.tables.backlog import Backlog
from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.changeovers import Changeovers, Page
from conwip_gym.io.tables.columns import Column, counts_up, decimal_mark
from conwip_gym.io.tables.durations import Durations
from conwip_gym.io.tables.fields import fields_of, wants_lots
from conwip_gym.io.tables.header import NO_TIMES, UNLABELLED, columns_of, stands_on_its_side, turned
from conwip_gym.io.tables.roles import PASS_COLUMNS, Decision, first_decisions, in_context, role_option
from conwip_gym.io.tables.routings import Routes, has_stations, recognise, routes_of
from conwip_gym.io.tables.totals import rows_by_sums, rows_by_words
from conwip_gym.io.tables.words import vocabulary
from conwip_gym.model import Instance

_NUMERIC_ROLES = ("machine", "setup", "quantity", "due", "release", "weight", "priority")


def read_table(page: Page, setup_pages: list[Page], options: Options, remarks: Remarks) -> Instance:
    decisions, is_long = _decide(page, options, remarks)
    by_role: dict[str, list[Column]] = {}
    for decision in decisions:
        by_role.setdefault(decision.role, []).append(decision.column)
    if options.columns is not None:
        order = [str(key) for key in options.columns]
        keys = {column: column.key if column.key in order else str(column.number) for column in by_role["machine"]}
        by_role["machine"].sort(key=lambda column: [*order, keys[column]].index(keys[column]))
    numeric = [column for role in _NUMERIC_ROLES for column in by_role.get(role, ())]
    mark = options.decimal or decimal_mark(numeric, page.usual_mark)
    if not is_long:
        kept = rows_by_sums(by_role["machine"], _name_column(by_role), mark, remarks)
        by_role = {role: [column.only(kept) for column in columns] for role, columns in by_role.items()}

    timed = [*by_role["machine"], *by_role.get("setup", ())]
    durations = Durations.of(timed, next(iter(by_role.get("unit", ())), None), options.unit, mark, remarks)
    remarks.unit = durations.unit
    fields = fields_of(by_role, durations, options, remarks)
    backlog = (_from_operations if is_long else _from_jobs)(by_role, durations, fields, remarks)
    if options.columns is None and "step" not in by_role:
        backlog.in_natural_order(remarks)
    if backlog.machines:
        remarks.note(f"machines: {', '.join(backlog.machines)}")
    changeovers = Changeovers(setup_pages, durations, options.decimal) if setup_pages else None
    return backlog.instance(wants_lots(by_role, backlog.fields, options, remarks), changeovers, remarks)


def _decide(page: Page, options: Options, remarks: Remarks) -> tuple[list[Decision], bool]:
    """The role of each column, and whether a row is an operation. Both are left in `remarks`, also on a refusal."""
    columns = columns_of(page.rows, options, remarks)
    is_long = options.layout is None and _is_long(columns, options)
    if not is_long and stands_on_its_side(columns, options, remarks):
        remarks.note("one row a machine")
        columns = turned(columns)
    elif not any(column.label for column in columns):
        _check_first_column(columns[0], options)
        remarks.note("no header; one row a job")
    kept = rows_by_words(columns, remarks)
    if not kept:
        raise ValueError(NO_TIMES)
    columns = [column.only(kept) for column in columns]
    decisions = first_decisions(columns, options)
    try:
        if is_long and recognise(decisions):
            remarks.note("one row an operation")
        else:
            is_long = False
            in_context(decisions, options.decimal or decimal_mark(columns, page.usual_mark, strict=False))
    finally:
        remarks.columns = [ColumnRole(each.column.key, each.role, each.reason) for each in decisions]
    for decision in (each for each in decisions if each.other):
        remarks.doubt(decision.doubt)
    if unused := [each.column.key for each in decisions if each.role in ("skip", "total")]:
        remarks.note(f"columns left out: {', '.join(unused)}")
    return decisions, is_long


def _is_long(columns: list[Column], options: Options) -> bool:
    keys = {key for column in columns for key in (column.key, str(column.number))}
    return options.names_only(keys) and has_stations(first_decisions(columns, options))


def _check_first_column(column: Column, options: Options) -> None:
    is_unsettled = options.layout is None and options.columns is None and not options.roles
    if is_unsettled and len(column.cells) > 3 and column.texts[0] in ("0", "1") and counts_up(column.cells):
        raise ValueError(f"there is no header, and the first column may be job numbers or times; {PASS_COLUMNS}")


def _name_column(by_role: dict[str, list[Column]]) -> Column | None:
    """The first whose names are distinct, if there is one."""
    columns = by_role.get("name", [])
    unique = (x for x in columns if x.label != UNLABELLED and len(set(x.texts)) == len(x.texts))
    return next(unique, next(iter(columns), None))


def _from_jobs(
    by_role: dict[str, list[Column]], durations: Durations, fields: dict[str, list[Any]], remarks: Remarks
) -> Backlog:
    machines, name_column = by_role["machine"], _name_column(by_role)
    rows = range(len(machines[0].cells))
    names = [(name_column and name_column.texts[row]) or str(row + 1) for row in rows]
    labels = [column.label for column in machines]
    setups = None
    if "setup" in by_role:
        paired = _paired_setups(machines, by_role["setup"], remarks)
        setups = [[_setup(column, row, durations) for column in paired] for row in rows]
        labels = [_without_run(label) for label in labels]
    times = [[durations.time(column, row) for column in machines] for row in rows]
    return Backlog(names, labels if all(labels) else None, times, setups, fields)


def _setup(column: Column | None, row: int, durations: Durations) -> float:
    return 0 if column is None or column.cells[row].kind is Kind.BLANK else durations.time(column, row)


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
    by_role: dict[str, list[Column]], durations: Durations, fields: dict[str, list[Any]], remarks: Remarks
) -> Backlog:
    steps = next(iter(by_role.get("step", ())), None)
    routes = routes_of(by_role["name"], by_role["station"][0], steps, durations.mark, remarks)

    def by_job_and_machine(values: list[float]) -> list[list[float]]:
        return [[values[rows[x]] if x in rows else 0 for x in routes.machines] for rows in routes.rows]

    times, setups = by_job_and_machine(durations.times(by_role["machine"][0])), None
    if "setup" in by_role:
        rows = range(len(by_role["setup"][0].cells))
        setups = by_job_and_machine(
            [sum(_setup(column, row, durations) for column in by_role["setup"]) for row in rows]
        )
    by_job = {role: _one_for_each_job(role, values, routes, remarks) for role, values in fields.items()}
    return Backlog(routes.jobs, routes.machines, times, setups, by_job)


def _one_for_each_job(role: str, values: list[Any], routes: Routes, remarks: Remarks) -> list[Any]:
    chosen = []
    for job, rows in zip(routes.jobs, routes.rows, strict=True):
        found = {values[index] for index in rows.values()} - {None, ""}
        if len(found) > 1 and role not in ("due", "release"):
            raise ValueError(
                f"the rows of {job} differ in their {role}; make them agree, or leave that column out (--role)"
            )
        if len(found) > 1:
            remarks.note(
                f"where a job's operations differ in their {role}, the {'last' if role == 'due' else 'first'} counts"
            )
        chosen.append((min if role == "release" else max)(found, default=None))
    if role == "quantity" and None in chosen:
        raise ValueError(f"{routes.jobs[chosen.index(None)]} has no quantity")
    return chosen
