"""Writing a schedule for people and for other programs."""

import csv
import io
import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from conwip_gym.model import Schedule
from conwip_gym.support import choice, write_atomically

FORMAT = 1
SUFFIXES = (".csv", ".xlsx", ".json")
_HEADER = ("job", "machine", "card", "start", "finish")


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """CSV in which a text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    guarded = ([f"'{x}" if isinstance(x, str) and x.startswith(tuple("=+-@\t\r")) else x for x in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(guarded)
    return text.getvalue()


def write_schedule(plan: Schedule, path: str | os.PathLike[str]) -> None:
    """Write one row an operation (job, machine, card, start, finish), as CSV, xlsx or JSON by the suffix.

    Sheets hold names, and cards from 1. JSON numbers all from 0, and holds the instance, so `load` reads it back.
    """
    file, line = Path(path), plan.instance
    suffix = choice("file type", file.suffix.lower(), SUFFIXES)
    rows = [
        (job, machine, plan.card.item(job), plan.start.item(job, machine), plan.finish.item(job, machine))
        for job in plan.sequence
        for machine in range(line.machines)
    ]
    if suffix == ".json":
        instance = {key: getattr(line, key) for key in ("name", "cards", "job_names", "machine_names")}
        result = {
            "sequence": plan.sequence,
            "makespan": plan.makespan,
            "operations": [dict(zip(_HEADER, row, strict=True)) for row in rows],
        }
        write_atomically(
            file, json.dumps({"format": FORMAT, **instance, "times": line.times.tolist(), **result}).encode()
        )
        return
    named = [
        (
            line.job_names[job],
            line.machine_names[machine],
            card + 1,
            *(x if isinstance(x, int) else float(f"{x:.14g}") for x in times),
        )
        for job, machine, card, *times in rows
    ]
    if suffix == ".xlsx":
        write_atomically(file, _workbook([_HEADER, *named]))
        return
    text = csv_text([_HEADER, *named])
    write_atomically(
        file, text.encode("ascii" if text.isascii() else "utf-8-sig")
    )  # Excel needs the mark to see UTF-8.


def _workbook(rows: Sequence[Sequence[Any]]) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    page: Any = book.active
    page.title, page.freeze_panes = "schedule", "A2"
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, str):
                page.cell(number, column, ILLEGAL_CHARACTERS_RE.sub(" ", value)).data_type = "s"  # Never a formula.
            else:
                page.cell(number, column, value)
    book.save(buffer)
    return buffer.getvalue()
