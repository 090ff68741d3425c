"""The dates that a column states: whole days, or moments on the plant's clock."""

import datetime
import re

from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.cells import Cell, Kind
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.date_order import DateOrder
from conwip_gym.model import Calendar

COMPACT_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d")  # 20270301
_TIME = r"\d:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[aApP]\.?[mM]\.?)?"
_OFFSET = re.compile(
    rf"{_TIME}(?P<zone>\s*(?:Z|UTC|GMT|(?:UTC|GMT)?\s*(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?))"
    r"(?:\s*\(.*\))?$",
    re.IGNORECASE,
)
_ZONE_NAME = re.compile(rf"{_TIME}\s*\(?(?![AP]M\b)(?P<name>[A-Z]{{2,5}})\)?$")
_END_OF_DAY = re.compile(r"(?<=[ ,tT])24:00(?::00)?(?![:\d])")
_LARGEST_OFFSET = datetime.timedelta(hours=14)
_PASS_OFFSET = (
    'pass the plant\'s time zone (zone="Europe/Berlin"), '
    "or give the start the plant's UTC offset (--start-date 2027-03-01T08:00+01:00)"
)


def dates_in(
    column: Column, rows: list[int], calendar: Calendar, given_order: str | None, remarks: Remarks
) -> dict[int, datetime.date]:
    """By row: a `date` for a whole day, or a `datetime`, which is in the calendar's zone if the calendar has one."""
    order = DateOrder(column, given_order, calendar.start.date(), remarks)
    dates = {row: _date(column, row, order) for row in rows}
    moments = {row: date for row, date in dates.items() if isinstance(date, datetime.datetime)}
    _check_zones(column, moments, calendar, remarks)
    _check_clock_changes(column, moments, calendar, remarks)
    for row, moment in moments.items():
        is_converted = moment.tzinfo is not None and calendar.zone is not None
        try:
            dates[row] = moment.astimezone(calendar.zone) if is_converted else moment.replace(tzinfo=calendar.zone)
        except OverflowError:
            raise _not_a_date(column, row) from None
    return dates


def settle_midnights(column: Column, dates: dict[int, datetime.date], remarks: Remarks) -> dict[int, datetime.date]:
    """Due dates at 00:00 may be whole days, since programs write those as midnight. The two are 24 hours apart."""
    moments = {row: date for row, date in dates.items() if isinstance(date, datetime.datetime)}
    midnights = [
        row
        for row, moment in moments.items()
        if moment.time() == datetime.time() and not _END_OF_DAY.search(column.texts[row])
    ]
    if not midnights:
        return dates
    is_typed = all(column.cells[row].value is not None for row in midnights)
    is_everywhere = len(midnights) == len(moments)
    if is_typed and is_everywhere:
        remarks.doubt(
            f"the due dates in {column.key!r} show the time 00:00, but are read as whole days; "
            "format them without a time, or write 23:59 of the day before for midnight"
        )
        return dates | {row: moments[row].date() for row in midnights}
    if is_typed or len(midnights) == len(dates):
        remarks.doubt(
            f"a due date at 00:00 in {column.key!r} means the beginning of its day; for the end, leave out the time"
        )
    return dates


def _check_zones(column: Column, moments: dict[int, datetime.datetime], calendar: Calendar, remarks: Remarks) -> None:
    names = (_ZONE_NAME.search(column.texts[row]) for row, moment in moments.items() if moment.tzinfo is None)
    if name := next(filter(None, names), None):
        remarks.doubt(
            f"the time zone {name['name']} in {column.key!r} is taken for the plant's own; "
            "for another, write its UTC offset, such as +01:00"
        )
    zones = sorted({str(moment.tzinfo) for moment in moments.values() if moment.tzinfo is not None})
    if calendar.zone is not None:
        if not isinstance(calendar.zone, datetime.timezone):
            if zones:
                remarks.note(f"the dates with a UTC offset in {column.key!r} are converted to {calendar.zone}")
        elif set(zones) - {str(calendar.zone)}:
            remarks.note(f"the dates in {column.key!r} are converted to the start's {calendar.zone}, all year round")
    elif len(zones) > 1:
        raise ValueError(f"the dates in {column.key!r} are in {zones[0]} and in {zones[1]}; {_PASS_OFFSET}")
    elif zones:
        remarks.doubt(f"the dates in {column.key!r} are in {zones[0]}, and so is the start taken to be; {_PASS_OFFSET}")


def _check_clock_changes(
    column: Column, moments: dict[int, datetime.datetime], calendar: Calendar, remarks: Remarks
) -> None:
    """Warn of the first time without an offset that the plant's clock skips, and of the first that it repeats."""
    skipped, repeated = [], []
    for row, moment in moments.items():
        if moment.tzinfo is not None:
            continue
        # The two folds have different offsets only at a change: that before it, and that after it.
        before, after = (moment.replace(tzinfo=calendar.zone, fold=fold).utcoffset() for fold in (0, 1))
        if before is None or after is None:
            continue
        if before < after:
            skipped.append(row)
        elif before > after:
            repeated.append(row)
    if skipped:
        remarks.doubt(
            f"{column.place(skipped[0])}: the clock in {calendar.zone} skips {column.texts[skipped[0]][:40]!r}, "
            "so such a time is read as the moment of the clock change"
        )
    if repeated:
        remarks.doubt(
            f"{column.place(repeated[0])}: the clock in {calendar.zone} shows {column.texts[repeated[0]][:40]!r} "
            "twice, and such a time is read as the first; for the second, write its UTC offset"
        )


def _not_a_date(column: Column, row: int) -> ValueError:
    return ValueError(f"{column.place(row)}: {column.texts[row][:40]!r} is not a date; write it as 2027-03-01")


def _date(column: Column, row: int, order: DateOrder) -> datetime.date:
    cell = column.cells[row]
    if cell.kind is Kind.FAULT:
        raise ValueError(f"{column.place(row)} {cell.value}")
    try:
        return cell.value if isinstance(cell.value, datetime.date) else _parsed(cell, order)
    except (ValueError, OverflowError):
        raise _not_a_date(column, row) from None


def _parsed(cell: Cell, order: DateOrder) -> datetime.date:
    from dateutil import parser

    if cell.kind is not Kind.DATE and not COMPACT_DATE.fullmatch(cell.text):
        raise ValueError(cell.text)
    text = order.in_iso_order(re.sub(r"(\d+)年(\d+)月(\d+)日?", r"\1-\2-\3", cell.text))
    text, zone = _without_offset(text)
    text, days_later = _END_OF_DAY.subn("00:00", text)
    moment = parser.parse(text, ignoretz=True) + datetime.timedelta(days=days_later)
    return moment.replace(tzinfo=zone) if ":" in text else moment.date()


def _without_offset(text: str) -> tuple[str, datetime.timezone | None]:
    """The text before its UTC offset, and the offset. dateutil would give `UTC+1` the opposite sign, as POSIX does."""
    match = _OFFSET.search(text)
    if match is None:
        if re.search(rf"{_TIME}.*[+-]\d", text):  # dateutil would drop an offset of any other form.
            raise ValueError(text)
        return text, None
    offset = datetime.timedelta(hours=int(match["hours"] or 0), minutes=int(match["minutes"] or 0))
    if offset > _LARGEST_OFFSET:
        raise ValueError(text)
    return text[: match.start("zone")], datetime.timezone(-offset if match["sign"] == "-" else offset)
