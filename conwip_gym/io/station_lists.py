"""What the operator of each station works through, as the sheets of a workbook."""

import re
from typing import Any

from conwip_gym.model import (
    Calendar,
    Schedule,
    has_pieces,
    machine_label,
    moment,
    operations_of,
    order_of_jobs,
    run_label,
    tidy,
    with_unit,
)

_MOST_SHEETS = 30  # Nobody finds a station among more tabs than these, so a longer line gets one sheet for all.
_LONGEST_SHEET_NAME = 31  # Excel's limit, in UTF-16 code units.
# Excel refuses all of these but the apostrophe, which it refuses only at the ends of a name.
_NOT_IN_SHEET_NAMES = re.compile(r"[\\/*?:\[\]']")


def station_sheets(plan: Schedule, calendar: Calendar | None) -> dict[str, list[list[Any]]]:
    """By sheet name, a header and a row for each run of pieces. A station with nothing left to do has no sheet."""
    line, sheets = plan.instance, dict[str, list[list[Any]]]()
    waiting: list[list[int]] = [[] for _ in range(line.machines)]
    for job, station in operations_of(line, plan.sequence).tolist():
        waiting[station].append(job)
    by_order = has_pieces(line)
    for station, jobs in enumerate(waiting):
        if not jobs:
            continue
        rows = [_row(plan, station, run, by_order, calendar) for run in _runs(plan, station, jobs)]
        name = _sheet_name(station, line.machine_names[station]) if line.machines <= _MOST_SHEETS else "stations"
        sheet = sheets.setdefault(name, [list(rows[0])])
        sheet += [list(row.values()) for row in rows]
    return sheets


def _sheet_name(station: int, name: str) -> str:
    """The station's number comes first, which keeps the name apart from all others however it is cut."""
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    words = _NOT_IN_SHEET_NAMES.sub(" ", printable).split()
    code_units = " ".join([str(station + 1), *words]).encode("utf-16-le")
    return code_units[: 2 * _LONGEST_SHEET_NAME].decode("utf-16-le", errors="ignore").rstrip()


def _runs(plan: Schedule, station: int, jobs: list[int]) -> list[list[int]]:
    """The pieces of one order that a machine works on in a row with no set-up between them, by their first start."""
    orders = order_of_jobs(plan.instance)
    runs: list[list[int]] = []
    current_runs: dict[int, list[int]] = {}  # By machine.
    for job in sorted(jobs, key=lambda job: (plan.start.item(job, station), plan.finish.item(job, station))):
        machine = plan.machine.item(job, station)
        run = current_runs.get(machine)
        if run is None or orders[run[-1]] != orders[job] or plan.setup.item(job, station):
            run = current_runs[machine] = []
            runs.append(run)
        run.append(job)
    return runs


def _row(plan: Schedule, station: int, run: list[int], by_order: bool, calendar: Calendar | None) -> dict[str, Any]:
    line, first = plan.instance, (run[0], station)
    row: dict[str, Any] = {"machine": machine_label(line, station, plan.machine.item(first))}
    if by_order:
        row |= {"order": order_of_jobs(line)[run[0]], "pieces": len(run), "jobs": run_label(line, run)}
    else:
        row["job"] = line.job_names[run[0]]
    if line.setups is not None:
        setup = tidy(plan.setup.item(first))
        row["set-up starts"] = moment(plan.setup_start.item(first), calendar, begins=True) if setup else None
        row[with_unit("set-up", calendar)] = setup or None
    start, finish = plan.start.item(first), max(plan.finish.item(job, station) for job in run)
    return row | {"starts": moment(start, calendar, begins=finish > start), "finishes": moment(finish, calendar)}
