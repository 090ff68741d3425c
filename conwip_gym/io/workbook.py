"""From an xlsx workbook to rows, with what a person would not see on the screen made plain."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError

from conwip_gym.io.limits import MAX_BYTES, check_count
from conwip_gym.io.options import Options
from conwip_gym.io.remarks import Remarks, some_of
from conwip_gym.io.tables import Cell, Kind, Page, rows_of

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NO_VALUE = "holds a formula with no stored value; open the file in a spreadsheet program, and save it"
_NO_LEAP_DAY = "holds a duration of 59 or 60 days, which its format cannot tell apart; format it as [h]:mm"
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')  # The parts of a number format that show no part of the value.


class Sheet(NamedTuple):
    page: Page  # With its hidden rows.
    is_visible: bool
    hidden_rows: set[int]
    hidden_columns: list[str]  # The letters of those that hold something.

    def shown(self, options: Options, remarks: Remarks) -> Page:
        """The page as a person sees it, unless the options say otherwise."""
        if options.hidden == "read":
            return self.page
        if hidden := some_of(row.number for row in self.page.rows if row.number in self.hidden_rows):
            say = remarks.note if options.hidden else remarks.doubt
            say(f'hidden or filtered rows are left out ({hidden}); pass hidden="read" or hidden="skip" (--hidden-rows)')
        for letter in self.hidden_columns if options.hidden is None else ():
            remarks.doubt(
                f'the hidden column {letter} is read like the others; pass hidden="read", or skip it with --role'
            )
        return self.page._replace(rows=[row for row in self.page.rows if row.number not in self.hidden_rows])


def is_workbook(content: bytes) -> bool:
    if content.startswith(_OLD_EXCEL):
        raise ValueError("it is an old or encrypted Excel file; save it as .xlsx or CSV")
    return content.startswith(_ZIP)


def sheets_of(content: bytes) -> list[Sheet]:
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {MAX_BYTES >> 20} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            layout = openpyxl.load_workbook(io.BytesIO(content))  # Only this way shows formulas and hidden rows.
            return [_sheet(values[sheet.title], sheet) for sheet in layout.worksheets]
    except (zipfile.BadZipFile, KeyError, OSError, ParseError):
        raise ValueError("it is not a readable xlsx workbook") from None


def _sheet(values: Any, layout: Any) -> Sheet:
    rows = _rows(values, layout)
    hidden_rows = {number for number, row in layout.row_dimensions.items() if row.hidden}
    hidden_columns = [
        letter
        for letter, column in layout.column_dimensions.items()
        if column.hidden and any(cell is not None for row in rows for cell in row[column.min - 1 : column.max])
    ]
    return Sheet(Page(layout.title, rows_of(rows)), layout.sheet_state == "visible", hidden_rows, hidden_columns)


def _rows(values: Any, layout: Any) -> list[list[Any]]:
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
