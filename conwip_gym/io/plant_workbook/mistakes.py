"""Reading one sheet so that a refusal names all its faulty rows."""

import re
from collections.abc import Callable
from typing import TypeVar

from conwip_gym.io.plant_workbook.form import Form
from conwip_gym.io.plant_workbook.grid import Grid
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables import Kind, Page

_Content = TypeVar("_Content")
_MOST_MISTAKES = 10  # Each takes one more pass over the sheet.
_ROW = re.compile(r"row (\d+), column")  # As `Column.place` begins.
_DATE = re.compile(r"(?<!\d)\d{1,2}[-./ ]+\w+[-./, ]+\d{2,4}")


def read_sheet(page: Page, form: Form, reader: Callable[[Grid, Remarks], _Content], remarks: Remarks) -> _Content:
    """What the reader makes of a sheet.

    A reader stops at the first mistake. The sheet is then read again without that row, to find the next.

    Raises:
        ValueError: It names the sheet, and the first mistake of each faulty row.
    """
    try:
        return _read(page, form, reader, remarks)
    except ValueError as error:
        first = mistake = str(error)
    by_row: dict[int, str] = {}
    # A further mistake that names no row may come only from the rows that were taken out.
    while (place := _ROW.match(mistake)) and int(place[1]) not in by_row:
        by_row[int(place[1])] = mistake
        if len(by_row) == _MOST_MISTAKES:
            break
        try:
            _read(page._replace(rows=[row for row in page.rows if row.number not in by_row]), form, reader, Remarks())
            break
        except ValueError as error:
            mistake = str(error)
    if len(by_row) < 2:
        raise ValueError(f"sheet {form.title!r}: {first}")
    count = f"at least {len(by_row)}" if len(by_row) == _MOST_MISTAKES else len(by_row)
    mistakes = [f"({number}) {by_row[row]}" for number, row in enumerate(sorted(by_row), 1)]
    raise ValueError("\n".join([f"sheet {form.title!r} has {count} faulty rows:", *mistakes]))


def _read(page: Page, form: Form, reader: Callable[[Grid, Remarks], _Content], remarks: Remarks) -> _Content:
    grid = Grid(page, form)
    try:
        return reader(grid, remarks)
    except ValueError as error:
        raise ValueError(_ambiguous_date(grid, str(error)) or str(error)) from None


def _ambiguous_date(grid: Grid, refusal: str) -> str | None:
    """The reader of dates names only the column, and advises an option. In a workbook, the cell is best retyped."""
    if "--dates" not in refusal:
        return None
    for column in (column for column in grid.columns if repr(column.key) in refusal):
        for row, cell in enumerate(column.cells):
            date = _DATE.search(cell.text) if cell.kind is Kind.DATE else None
            if date and f" {date[0]} " in refusal:
                return (
                    f"{column.place(row)}: the date {date[0]} can be read in more than one way; write it as year, "
                    "month and day, such as 2027-04-03, or pass dates= (--dates)"
                )
    return None
