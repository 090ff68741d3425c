"""Due dates and release times from cells: amounts of time, or dates on a calendar."""

import datetime
from dataclasses import dataclass, field

from conwip_gym.io.options import Options
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.date_cells import COMPACT_DATE, dates_in, settle_midnights
from conwip_gym.io.tables.durations import Durations
from conwip_gym.model import Calendar, DueDate, end_of_day

PASS_CALENDAR = "pass start=, unit=, hours= and days= (--start-date 2027-03-01 --unit min --hours 8-16 --days mon-fri)"
_SERIAL_DAYS = range(40_000, 60_000)  # A spreadsheet's numbers for the years 2009 to 2064; a fraction is a time of day.


@dataclass(frozen=True, order=True)
class Moment:
    """A due date or a release time. Those of one column compare by which is earlier."""

    time: float  # From the start, and never negative.
    clock: datetime.datetime | None = None  # Tells apart the dates that have no working time between them.
    label: DueDate | None = field(default=None, compare=False)


def moments(
    column: Column, role: str, durations: Durations, calendar: Calendar | None, options: Options, remarks: Remarks
) -> list[Moment | None] | None:
    """Each row's moment, `None` where its cell is empty; `None` for dates with no start."""
    noun = "due dates" if role == "due" else "release times"
    filled = [index for index, cell in enumerate(column.cells) if cell.kind not in (Kind.BLANK, Kind.DASH)]
    cells = [column.cells[index] for index in filled]
    if not any(cell.is_amount and not COMPACT_DATE.fullmatch(cell.text) for cell in cells) or column.kinds[Kind.DATE]:
        if calendar is None:
            if any(cell.kind is Kind.DATE or cell.is_amount for cell in cells):
                remarks.note(f"the {noun} in {column.key!r} are calendar dates; to use them, {PASS_CALENDAR}")
            elif cells:
                remarks.doubt(
                    f"the {noun} in {column.key!r} are unused: {cells[0].text[:40]!r} is not like 90 or 2027-03-01"
                )
            return None
        dates = dates_in(column, filled, calendar, options.dates, remarks)
        found = (_due_dates if role == "due" else _release_dates)(column, dates, calendar, remarks)
    else:
        found = {index: Moment(durations.time(column, index)) for index in filled}
        _check_amounts(column, filled, noun, durations, remarks)
    return [found.get(index) for index in range(len(column.cells))] if found else None


def _check_amounts(column: Column, filled: list[int], noun: str, durations: Durations, remarks: Remarks) -> None:
    cells, subject = [column.cells[index] for index in filled], f"the {noun} in {column.key!r}"
    numbers = [cell.number(durations.mark) if cell.kind is Kind.NUMBER and not cell.unit else None for cell in cells]
    if all(number is not None and int(number) in _SERIAL_DAYS for number in numbers):
        remarks.doubt(f"{subject} are read as times, but may be dates; if so, format them as dates")
    elif column.kinds[Kind.CLOCK]:
        remarks.doubt(f"{subject} are read as times from the start; for times of day, add the date")
    elif "d" in (column.heading.unit, column.time_unit.unit, cells[0].unit) and durations.unit != "d":
        remarks.doubt(f"{subject} count a day as 24 hours; for working days, write dates (--start-date)")


def _due_dates(
    column: Column, dates: dict[int, datetime.date], calendar: Calendar, remarks: Remarks
) -> dict[int, Moment]:
    found = {}
    stated = settle_midnights(column, dates, remarks)
    for row, date in stated.items():
        clock = _end(date, calendar)
        found[row] = Moment(calendar.time_of(clock), clock, DueDate(date, calendar.time_before_start(clock)))
    if past := [row for row, moment in found.items() if moment.time == 0]:
        remarks.doubt(
            f"{len(past)} of the due dates are not after the start, so no plan can meet them; "
            f"the first is at {column.place(past[0])}, and "
            "the tardiness counts only their delay from the start (--start-date)"
        )
    holidays = set(calendar.holidays)
    if on_holidays := sum(date in holidays for date in stated.values()):
        remarks.note(f"{on_holidays} of the due dates are holidays, so only the shifts of earlier days can meet them")
    return found


def _release_dates(
    column: Column, dates: dict[int, datetime.date], calendar: Calendar, remarks: Remarks
) -> dict[int, Moment]:
    clocks = {row: _beginning(date, calendar) for row, date in dates.items()}
    if past := sum(calendar.time_before_start(clock) > 0 for clock in clocks.values()):
        remarks.note(f"{past} of the release dates in {column.key!r} are before the start, and count as the start")
    return {row: Moment(calendar.time_of(clock), clock) for row, clock in clocks.items()}


def _beginning(date: datetime.date, calendar: Calendar) -> datetime.datetime:
    """A moment on the plant's clock as it is. A whole day begins when the day before ends, with its night shift."""
    if isinstance(date, datetime.datetime):
        return date.replace(tzinfo=None)
    if date == datetime.date.min:
        return datetime.datetime.min
    return end_of_day(calendar, date - datetime.timedelta(days=1))


def _end(date: datetime.date, calendar: Calendar) -> datetime.datetime:
    """A moment on the plant's clock as it is. A whole day ends at midnight, or with its night shift."""
    if isinstance(date, datetime.datetime) or date == datetime.date.max:  # ERP systems write 9999-12-31 for "never".
        return _beginning(date, calendar)
    return end_of_day(calendar, date)
