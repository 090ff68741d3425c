"""Writing a schedule for people and for other programs."""

import io
import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from conwip_gym.model import Schedule
from conwip_gym.support import choice, csv_text, write_atomically

FORMAT = 1
_HEADER = ("job", "machine", "card", "start", "finish")


def write_schedule(plan: Schedule, path: str | os.PathLike[str]) -> None:
    """Write one row an operation: job, machine, card, start and finish.

    Sheets hold names, and cards from 1. JSON numbers all from 0, and holds the instance, so `load` reads it back.

    Args:
        plan: The schedule.
        path: A file whose name ends in `.csv`, `.xlsx` or `.json`.

    Raises:
        ValueError: The name has another ending.
        OSError: The file cannot be written. One that was there is then unchanged.
    """
    file = Path(path)
    write_atomically(file, WRITERS[choice("file type", file.suffix.lower(), WRITERS)](plan))


def _operations(plan: Schedule) -> list[tuple[int, int, int, float, float]]:
    return [
        (job, machine, plan.card.item(job), plan.start.item(job, machine), plan.finish.item(job, machine))
        for job in plan.sequence
        for machine in range(plan.instance.machines)
    ]


def _tidy(time: float) -> float:
    """Without the last digits, in which sums of decimals are off."""
    return time if isinstance(time, int) else float(f"{time:.14g}")


def _sheet(plan: Schedule) -> list[Sequence[Any]]:
    line = plan.instance
    rows = [
        (line.job_names[job], line.machine_names[machine], card + 1, _tidy(start), _tidy(finish))
        for job, machine, card, start, finish in _operations(plan)
    ]
    return [_HEADER, *rows]


def _as_json(plan: Schedule) -> bytes:
    line = plan.instance
    labels = {key: getattr(line, key) for key in ("name", "cards", "job_names", "machine_names")}
    operations = [dict(zip(_HEADER, row, strict=True)) for row in _operations(plan)]
    result = {"sequence": plan.sequence, "makespan": plan.makespan, "operations": operations}
    return json.dumps({"format": FORMAT, **labels, "times": line.times.tolist(), **result}).encode()


def _as_csv(plan: Schedule) -> bytes:
    text = csv_text(_sheet(plan))
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8.


def _as_workbook(plan: Schedule) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    page: Any = book.active
    page.title, page.freeze_panes = "schedule", "A2"
    for number, row in enumerate(_sheet(plan), 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, str):
                page.cell(number, column, ILLEGAL_CHARACTERS_RE.sub(" ", value)).data_type = "s"  # Never a formula.
            else:
                page.cell(number, column, value)
    book.save(buffer)
    return buffer.getvalue()


WRITERS: dict[str, Callable[[Schedule], bytes]] = {".csv": _as_csv, ".xlsx": _as_workbook, ".json": _as_json}
