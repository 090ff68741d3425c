"""Holidays from a file or a sheet."""

import datetime
import itertools
import os
import re
from dataclasses import replace
from typing import Any

from conwip_gym.io.options import Options
from conwip_gym.io.pages import pages_in
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables import BLANK, Cell, Column, Heading, Kind, Page, cell_of, dates_in, faults_in
from conwip_gym.model import Calendar

_SPELLED_OUT = re.compile(r"[\d\s,./-]*")  # Dates and ranges, right or wrong, rather than the name of a file.
_DATE = r"\d[\d./-]{5,9}\d"
_DATE_OR_RANGE = re.compile(rf"({_DATE})(?:\s*(\.\.|[-\u2013]|[^\W\d]+)\s*({_DATE}))?(?:\s+(?!.*{_DATE})\D.*)?")


def checked_options(**given: Any) -> Options:
    """The options, with the dates of a file of holidays in place of its name."""
    holidays = given.pop("holidays", None)
    options = Options(**given)
    is_file = isinstance(holidays, str) and (os.path.isfile(holidays) or not _SPELLED_OUT.fullmatch(holidays))
    if is_file and not os.path.exists(holidays):
        raise ValueError(f"holidays must be a file, or like 2027-12-24,2027-12-27..2027-12-31, not {holidays!r}")
    if is_file or isinstance(holidays, os.PathLike):
        pages = pages_in(holidays, replace(options, hidden="read"), Remarks())
        with faults_in(f"the holidays in {holidays}"):
            holidays = [days for page in pages for days in _holidays_on(page, options.dates)]
    elif holidays is not None and not isinstance(holidays, str | datetime.date):
        holidays = tuple(holidays)  # An iterator would serve only the first calendar.
    return replace(options, holidays=holidays)


def _holidays_on(page: Page, order: str | None) -> list[str]:
    """Each date is a holiday, unless a header makes two columns the first and the last day. Names are passed over."""
    header = list(itertools.takewhile(lambda row: _is_header(row.filled), page.rows))
    body = page.rows[len(header) :]
    if not body:
        raise ValueError("it has no date; write one such as 2027-12-24 in each row")
    has_last_day = any(_means_until(cell.text) for row in header for cell in row.filled)
    entries: list[tuple[int, Cell, Cell]] = []
    for row in body:
        found = [_span(cell) for cell in row.filled if _is_like_a_date(cell)]
        spans = list(filter(None, found))
        if not found or None in found:
            raise ValueError(f"row {row.number} is not like 2027-12-24 or 2027-12-24..2027-12-31")
        between = itertools.takewhile(lambda cell: not _is_like_a_date(cell), row.filled[1:])
        if len(spans) == 2 and (has_last_day or any(_means_until(cell.text) for cell in between)):
            spans = [(spans[0][0], spans[1][0])]
        elif len(spans) == 2 and len(page.rows) > 1:
            raise ValueError(f"row {row.number} has two dates; if they are a range, head them From and Until")
        entries += [(row.number, *span) for span in spans]
    numbers, firsts, lasts = map(list, zip(*entries, strict=True))
    return holidays_between(Column("", firsts, 1, numbers), Column("", lasts, 2, numbers), order, Remarks())


def _is_header(cells: list[Cell]) -> bool:
    """A first row such as `24.-31.12.2027` or `24 Dezember` is a holiday that cannot be read, and no header."""
    return not any(_is_like_a_date(cell) or re.match(r"\d\d?[. -]", cell.text) for cell in cells)


def _is_like_a_date(cell: Cell) -> bool:
    return cell.kind is Kind.DATE or (not cell.is_amount and re.match(r"\d+[./-]\d", cell.text) is not None)


def _span(cell: Cell) -> tuple[Cell, Cell] | None:
    """The first and the last day in a cell; the last is blank for a single day."""
    if cell.kind is Kind.DATE:
        return cell, BLANK
    match = _DATE_OR_RANGE.fullmatch(cell.text)
    if match is None or (match[2] and not _means_until(match[2])):
        return None
    return cell_of(match[1]), cell_of(match[3])


def _means_until(text: str) -> bool:
    heading = Heading(text)
    return text in ("..", "-", "\u2013") or heading.says("to") or heading.mentions("until") is not None


def plain_dates(column: Column, order: str | None, remarks: Remarks) -> dict[int, datetime.date]:
    """The dates of the filled cells, where there is no calendar yet. A short year is the nearest to today."""
    rows = [row for row, cell in enumerate(column.cells) if cell.kind not in (Kind.BLANK, Kind.DASH)]
    return dates_in(column, rows, Calendar(datetime.date.today(), "min"), order, remarks)


def holidays_between(first: Column, last: Column, order: str | None, remarks: Remarks) -> list[str]:
    """Each row's range of days, as a calendar takes it."""
    firsts, lasts = plain_dates(first, order, remarks), plain_dates(last, order, remarks)
    ranges = []
    for row in range(len(first.cells)):
        if row not in firsts:
            raise ValueError(f"{first.place(row)} is blank")
        begin, end = _whole_day(firsts[row], first, row), _whole_day(lasts.get(row, firsts[row]), last, row)
        if end < begin:
            raise ValueError(f"{last.place(row)}: the holidays end before they begin")
        ranges.append(f"{begin}..{end}")
    return ranges


def _whole_day(date: datetime.date, column: Column, row: int) -> datetime.date:
    if not isinstance(date, datetime.datetime):
        return date
    if date.time() != datetime.time():
        raise ValueError(f"{column.place(row)}: a holiday is a whole day; for some hours, add a stop")
    return date.date()
