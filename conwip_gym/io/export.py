"""Writing a schedule for people and for other programs."""

import codecs
import io
import json
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path

from conwip_gym.io.plan_tables import operations_in_full, orders, release_list, summary
from conwip_gym.io.printable_workbook import workbook_of
from conwip_gym.io.station_lists import station_sheets
from conwip_gym.io.stored_dates import dates_to_json
from conwip_gym.model import (
    Calendar,
    Schedule,
    due_or_none,
    given_fields,
    given_station_fields,
    has_pieces,
    operations_of,
    time_decimals,
)
from conwip_gym.support import choice, csv_text, write_atomically

# A schedule is written in the lowest format that holds it, so that earlier releases read what they can: 2 has the
# further fields, 3 has `null` in `due` for a job with no due date, and 4 has stations, work in progress or orders
# that stay together.
FORMAT = 4
_TABLES = {"schedule": operations_in_full, "release list": release_list, "summary": summary, "order list": orders}
_CSV_HEADER = re.compile(rb"job,machine,card,start,finish[,\r\n]")
_SHEET_NAME = re.compile(r'<sheet\b[^>]*?\bname="([^"]*)"')
_INDEX_BYTES = 1 << 16  # A workbook names its first sheets within so many bytes of its index.


def write_schedule(
    plan: Schedule,
    path: str | os.PathLike[str],
    calendar: Calendar | None = None,
    *,
    family_names: Sequence[str] | None = None,
) -> None:
    """Write one row an operation: job, machine, card, start and finish.

    Sheets hold names, and cards from 1. A workbook adds the release list, a summary, the list of orders, and a list
    for each station. JSON numbers all from 0, and holds the instance, so `load` reads it back.

    Args:
        plan: The schedule.
        path: A file whose name ends in `.csv`, `.xlsx` or `.json`.
        calendar: With it, sheets give dates too.
        family_names: A name for each family's number, as a `Reading` has them. With them, the station lists of a
            workbook say which family each set-up is for.

    Raises:
        ValueError: The name has another ending, or a family has no name.
        OSError: The file cannot be written. One that was there is then unchanged.
    """
    file = Path(path)
    write_atomically(file, WRITERS[choice("file type", file.suffix.lower(), WRITERS)](plan, calendar, family_names))


def is_written_plan(content: bytes) -> bool:
    """Whether this is a workbook or a CSV file of `write_schedule`. Neither holds the instance."""
    if _CSV_HEADER.match(content[:64].removeprefix(codecs.BOM_UTF8)):
        return True
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book, zipfile.Path(book, "xl/workbook.xml").open("rb") as index:
            names = _SHEET_NAME.findall(index.read(_INDEX_BYTES).decode("utf-8", "replace"))
    except (zipfile.BadZipFile, zlib.error, KeyError, OSError, EOFError, RuntimeError, ValueError):
        return False  # The readers say what is wrong with a damaged file.
    return {"schedule", "release list", "summary"} <= set(names)


def _as_json(plan: Schedule, _calendar: Calendar | None, _family_names: Sequence[str] | None) -> bytes:
    line = plan.instance
    labels = {key: getattr(line, key) for key in ("name", "cards", "job_names", "machine_names")}
    operations = [
        {"job": job, "machine": station, "card": plan.card.item(job)}
        | {"start": plan.start.item(job, station), "finish": plan.finish.item(job, station)}
        | ({} if line.parallel is None else {"machine_in_station": plan.machine.item(job, station)})
        for job, station in operations_of(line, plan.sequence).tolist()
    ]
    content = {"format": 1, **labels, "times": line.times.tolist()}
    if given_fields(line) or line.objective != "makespan":
        content |= {"format": 2, **given_fields(line), "objective": line.objective, "cost": plan.cost}
    if line.due is not None and not line.has_due.all():
        content |= {"format": 3, "due": due_or_none(line)}
    if given_station_fields(line):
        content |= {"format": 4, **given_station_fields(line)}
    if line.order_names is not None:
        content |= {"order_names": line.order_names} | ({"format": 4, "together": True} if line.together else {})
    content |= dates_to_json(line)
    return json.dumps(
        content | {"sequence": plan.sequence, "makespan": plan.makespan, "operations": operations}
    ).encode()


def _as_csv(plan: Schedule, calendar: Calendar | None, _family_names: Sequence[str] | None) -> bytes:
    text = csv_text(operations_in_full(plan, calendar))
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8.


def _as_workbook(plan: Schedule, calendar: Calendar | None, family_names: Sequence[str] | None) -> bytes:
    sheets = {name: table(plan, calendar) for name, table in _TABLES.items()}
    sheets |= station_sheets(plan, calendar, family_names)
    opens_on = "order list" if has_pieces(plan.instance) else "release list"
    return workbook_of(sheets, plan.instance.name, time_decimals(plan.instance), opens_on)


WRITERS: dict[str, Callable[[Schedule, Calendar | None, Sequence[str] | None], bytes]] = {
    ".csv": _as_csv,
    ".xlsx": _as_workbook,
    ".json": _as_json,
}
