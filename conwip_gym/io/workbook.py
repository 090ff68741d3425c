"""From an xlsx workbook to rows, with what a person would not see on the screen made plain."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any
from xml.etree.ElementTree import ParseError

from conwip_gym.io.limits import MAX_BYTES, check_count
from conwip_gym.io.options import Options
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables import Cell, Kind, Page, rows_of

_NO_VALUE = "holds a formula with no stored value; open the file in a spreadsheet program, and save it"
_NO_LEAP_DAY = "holds a duration of 59 or 60 days, which its format cannot tell apart; format it as [h]:mm"
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')  # The parts of a number format that show no part of the value.


def pages_of(content: bytes, options: Options, remarks: Remarks) -> list[tuple[Page, Remarks]]:
    """Each visible sheet, and the one that the options name."""
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {MAX_BYTES >> 20} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            layout = openpyxl.load_workbook(io.BytesIO(content))  # Only this way shows formulas and hidden rows.
            pages = []
            for sheet in layout.worksheets:
                if sheet.sheet_state == "visible" or sheet.title == options.sheet:
                    own = remarks.copy()
                    pages.append((Page(sheet.title, rows_of(_rows(values[sheet.title], sheet, options, own))), own))
            return pages
    except (zipfile.BadZipFile, KeyError, OSError, ParseError):
        raise ValueError("it is not a readable xlsx workbook") from None


def _rows(values: Any, layout: Any, options: Options, remarks: Remarks) -> list[list[Any]]:
    values.reset_dimensions()  # Some programs claim the whole grid, or a single cell.
    rows, cells = [], 0
    for row in values.iter_rows():
        rows.append([_value(cell, layout) for cell in row])
        cells += len(row) + 1
        check_count(cells, 1)
    for merged in layout.merged_cells.ranges:  # A value that is merged downwards holds for each of its rows.
        column, covered = merged.min_col - 1, rows[merged.min_row - 1 : merged.max_row]
        for row in covered[1:] if covered and column < len(covered[0]) else ():
            row += [None] * (column + 1 - len(row))
            row[column] = covered[0][column]
    if options.hidden != "read":
        _hide(rows, layout, options, remarks)
    return rows


def _value(cell: Any, layout: Any) -> Any:
    # A formula whose stored value is the empty text has the type "str".
    if cell.value is None and hasattr(cell, "row") and cell.data_type == "n":
        written = layout.cell(cell.row, cell.column)
        if written.data_type == "f":
            return Cell(Kind.FAULT, str(written.value), _NO_VALUE)
    if isinstance(cell.value, datetime.datetime):
        return _date_or_duration(cell.value, cell.number_format, layout.parent.epoch)
    return cell.value


def _date_or_duration(value: datetime.datetime, number_format: str, epoch: datetime.datetime) -> Any:
    """A workbook stores durations, whole days and moments alike, as days from its epoch in 1900 or 1904."""
    elapsed = value - epoch
    if abs(elapsed.days) <= 366:  # A duration of a day or more that is formatted as h:mm.
        # Spreadsheets count a 29 February 1900. openpyxl adds a day to the dates before it, and reads it as the 28th.
        if value.date() == datetime.date(1900, 2, 28):
            return Cell(Kind.FAULT, str(value), _NO_LEAP_DAY)
        is_shifted = value.year == 1900 and value.month < 3
        return elapsed - datetime.timedelta(days=is_shifted)
    shows_time = "h" in _LITERALS.sub("", number_format).lower()
    return value if shows_time or value.time() != datetime.time() else value.date()


def _hide(rows: list[list[Any]], layout: Any, options: Options, remarks: Remarks) -> None:
    def is_filled(cells: Any) -> bool:
        return any(cell is not None for cell in cells)

    hidden = [n for n, row in layout.row_dimensions.items() if row.hidden and n <= len(rows) and is_filled(rows[n - 1])]
    for number in hidden:
        rows[number - 1] = []
    if hidden:
        listed = ", ".join(map(str, hidden[:8])) + (f" and {len(hidden) - 8} more" if len(hidden) > 8 else "")
        say = remarks.note if options.hidden else remarks.doubt
        say(f'hidden or filtered rows are left out ({listed}); pass hidden="read" or hidden="skip" (--hidden-rows)')
    for letter, column in layout.column_dimensions.items():
        if (
            column.hidden
            and options.hidden is None
            and any(is_filled(row[column.min - 1 : column.max]) for row in rows)
        ):
            remarks.doubt(
                f'the hidden column {letter} is read like the others; pass hidden="read", or skip it with --role'
            )
