"""What the operator of each station works through, as the sheets of a workbook."""

import re
from collections.abc import Sequence
from typing import Any

from conwip_gym.model import (
    Calendar,
    Instance,
    Schedule,
    has_pieces,
    machine_label,
    merged_stops,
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


def station_sheets(
    plan: Schedule, calendar: Calendar | None, family_names: Sequence[str] | None = None
) -> dict[str, list[list[Any]]]:
    """By sheet name, a header and a row for each run of pieces and each stop. A station with no work has no sheet."""
    line, sheets = plan.instance, dict[str, list[list[Any]]]()
    waiting: list[list[int]] = [[] for _ in range(line.machines)]
    for job, station in operations_of(line, plan.sequence).tolist():
        has_work = plan.finish[job, station] > plan.start[job, station] or plan.setup[job, station]
        if has_work:
            waiting[station].append(job)
    by_order, families = has_pieces(line), _family_of_jobs(line, family_names)
    for station, jobs in enumerate(waiting):
        if not jobs:
            continue
        runs = _runs(plan, station, jobs)
        work = [
            (plan.start.item(run[0], station), _row(plan, station, run, by_order, families, calendar)) for run in runs
        ]
        header = list(work[0][1])
        stops = _stop_rows(plan, station, jobs, "order" if by_order else "job", calendar)
        rows = [row for _, row in sorted(stops + work, key=lambda entry: entry[0])]
        name = _sheet_name(station, line.machine_names[station]) if line.machines <= _MOST_SHEETS else "stations"
        sheet = sheets.setdefault(name, [header])
        sheet += [[row.get(column) for column in header] for row in rows]
    return sheets


def _family_of_jobs(line: Instance, family_names: Sequence[str] | None) -> list[str] | None:
    """The name of each job's family, if there are names and set-ups."""
    if family_names is None or line.setups is None:
        return None
    numbers = list(range(line.jobs)) if line.families is None else line.families.tolist()
    if max(numbers) >= len(family_names):
        raise ValueError(f"family_names has {len(family_names)} names, but the line has family {max(numbers)}")
    return [family_names[number] for number in numbers]


def _stop_rows(
    plan: Schedule, station: int, jobs: list[int], name_column: str, calendar: Calendar | None
) -> list[tuple[float, dict[str, Any]]]:
    """The begin and the row of each stop that comes before the station has done its work."""
    line, rows = plan.instance, list[tuple[float, dict[str, Any]]]()
    starts, finishes = plan.start[jobs, station], plan.finish[jobs, station]
    for stop in merged_stops(line):
        if stop.station != station or stop.end > finishes.max():
            continue
        interrupts = ((starts < stop.begin) & (finishes > stop.end)).any()
        row = {
            "machine": line.machine_names[station],
            name_column: "(stop, work pauses)" if interrupts else "(stop)",
            "starts": moment(stop.begin, calendar, begins=True),
            "finishes": moment(stop.end, calendar),
        }
        rows.append((stop.begin, row))
    return rows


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


def _row(
    plan: Schedule, station: int, run: list[int], by_order: bool, families: list[str] | None, calendar: Calendar | None
) -> dict[str, Any]:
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
        if families is not None:
            row["set-up for"] = families[run[0]] if setup else None
    start, finish = plan.start.item(first), max(plan.finish.item(job, station) for job in run)
    return row | {"starts": moment(start, calendar, begins=finish > start), "finishes": moment(finish, calendar)}
