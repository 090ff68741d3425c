"""Due dates and release times from cells: amounts of time, or dates on a calendar."""

import datetime
import re

from conwip_gym.io.options import Options
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.cells import Cell, Kind
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.durations import Durations
from conwip_gym.model import Calendar

PASS_CALENDAR = "pass start=, unit=, hours= and days= (--start 2027-03-01 --unit min --hours 8-16 --days mon-fri)"
_YEAR_LAST = re.compile(r"(?<!\d)(\d{1,2})([-./])(\d{1,2})\2\d{2,4}(?!\d)")
_COMPACT = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d")  # 20270301
_SERIAL_DAYS = range(40_000, 60_000)  # A spreadsheet's numbers for the years 2009 to 2064.


def moments(
    column: Column, role: str, durations: Durations, calendar: Calendar | None, options: Options, remarks: Remarks
) -> list[float | None] | None:
    """Each row's time from the start, `None` where its cell is empty; `None` for dates with no start."""
    noun = "due dates" if role == "due" else "release times"
    filled = [index for index, cell in enumerate(column.cells) if cell.kind not in (Kind.BLANK, Kind.DASH)]
    cells = [column.cells[index] for index in filled]
    values: list[float | None] = [None] * len(column.cells)
    if not any(cell.is_amount and not _COMPACT.fullmatch(cell.text) for cell in cells) or column.kinds[Kind.DATE]:
        if calendar is None:
            if any(cell.kind is Kind.DATE or cell.is_amount for cell in cells):
                remarks.note(f"the {noun} in {column.key!r} are calendar dates; to use them, {PASS_CALENDAR}")
            elif cells:
                remarks.doubt(
                    f"the {noun} in {column.key!r} are unused: {cells[0].text[:40]!r} is not like 90 or 2027-03-01"
                )
            return None
        day_first = _is_day_first(column, options)
        for index in filled:
            values[index] = calendar.time_of(_date(column, index, day_first, end_of_day=role == "due"))
        if role == "due" and (past := sum(value == 0 for value in values)):
            remarks.doubt(f"{past} of the {noun} are not after the start, so their lateness counts from it (--start)")
        return values if filled else None
    for index in filled:
        values[index] = durations.time(column, index)
    if all(cell.text.isdecimal() and int(cell.text) in _SERIAL_DAYS for cell in cells):
        remarks.doubt(f"the {noun} in {column.key!r} are read as times, but may be dates; if so, format them as dates")
    elif column.kinds[Kind.CLOCK]:
        remarks.doubt(f"the {noun} in {column.key!r} are read as times from the start; for times of day, add the date")
    elif "d" in (column.heading.unit, column.unit, cells[0].unit) and durations.unit != "d":
        remarks.doubt(f"the {noun} in {column.key!r} count a day as 24 hours; for working days, write dates (--start)")
    return values


def _is_day_first(column: Column, options: Options) -> bool:
    if options.dates is not None:
        return options.dates == "day-first"
    matches = [match for text in set(column.texts) if (match := _YEAR_LAST.search(text))]
    day_first = any(int(match[1]) > 12 or match[2] == "." for match in matches)
    month_first = any(int(match[3]) > 12 for match in matches)
    doubtful = sorted(match[0] for match in matches if int(match[1]) != int(match[3]))
    if doubtful and day_first == month_first:
        raise ValueError(
            f"the date {doubtful[0]} in {column.key!r} may begin with the day or the month; "
            'pass dates="day-first" or dates="month-first" (--dates)'
        )
    return day_first


def _date(column: Column, index: int, day_first: bool, end_of_day: bool) -> datetime.datetime:
    cell = column.cells[index]
    if cell.kind is Kind.FAULT:
        raise ValueError(f"{column.place(index)} {cell.value}")
    try:
        moment = _parsed(cell, day_first)
    except (ValueError, OverflowError):
        raise ValueError(f"{column.place(index)}: {cell.text[:40]!r} is not a date; write it as 2027-03-01") from None
    is_whole_day = moment.time() == datetime.time()  # Spreadsheets write a bare date as midnight.
    return moment + datetime.timedelta(days=end_of_day and is_whole_day)


def _parsed(cell: Cell, day_first: bool) -> datetime.datetime:
    from dateutil import parser

    if cell.kind is not Kind.DATE and not _COMPACT.fullmatch(cell.text):
        raise ValueError(cell.text)
    text = re.sub(r"(\d+)年(\d+)月(\d+)日?", r"\1-\2-\3", cell.text)
    year_last = _YEAR_LAST.search(text)
    if year_last and int(year_last[3 if day_first else 1]) > 12:  # The parser would swap the two without a word.
        raise ValueError(text)
    return parser.parse(text, dayfirst=day_first and bool(year_last), ignoretz=True)
