"""The dates on which a plant does not work, read from dates, texts and ranges, and written back."""

import datetime
import re
from collections.abc import Iterable

Holidays = str | datetime.date | Iterable[str | datetime.date]

_ISO_DATE = r"\d{4}-\d\d-\d\d"
_DATE_OR_RANGE = re.compile(rf"(?P<first>{_ISO_DATE})(?:\s*\.\.\s*(?P<last>{_ISO_DATE}))?")


def checked_holidays(holidays: Holidays | None) -> tuple[datetime.date, ...]:
    """Each holiday once, in order.

    Raises:
        TypeError: `holidays` is neither a text, a date nor an iterable.
        ValueError: An entry is not a whole day or a range of days.
    """
    if holidays is None:
        return ()
    entries = [holidays] if isinstance(holidays, str | datetime.date) else holidays
    if not isinstance(entries, Iterable):
        raise TypeError(f"holidays must be dates or a text such as '2027-12-24,2027-12-31', not {holidays!r}")
    return tuple(sorted({day for entry in entries for day in _days_of(entry)}))


def holidays_text(holidays: Iterable[datetime.date]) -> str:
    """Such as `"2027-05-01,2027-12-24..2027-12-31"`, for dates that are in order."""
    runs: list[list[datetime.date]] = []
    for day in holidays:
        if runs and (day - runs[-1][-1]).days == 1:
            runs[-1].append(day)
        else:
            runs.append([day])
    return ",".join(str(run[0]) if len(run) == 1 else f"{run[0]}..{run[-1]}" for run in runs)


def _days_of(entry: object) -> list[datetime.date]:
    if isinstance(entry, datetime.datetime):  # Spreadsheets and pandas give a whole day as its first midnight.
        if entry.time() != datetime.time():
            raise ValueError(f"a holiday is a whole day, but {entry} has a time of day")
        return [entry.date()]
    parts = (part.strip() for part in str(entry).split(","))
    return [day for part in parts if part for day in _date_range(part)]


def _date_range(text: str) -> list[datetime.date]:
    match = _DATE_OR_RANGE.fullmatch(text)
    if match is None:
        raise ValueError(f"holidays must be like 2027-12-24 or 2027-12-24..2027-12-31, not {text!r}")
    try:
        first = datetime.date.fromisoformat(match["first"])
        last = datetime.date.fromisoformat(match["last"] or match["first"])
    except ValueError as error:
        raise ValueError(f"the holiday {text!r} does not exist: {error}") from None
    if last < first:
        raise ValueError(f"the holidays {text!r} end before they begin")
    return [first + datetime.timedelta(days=step) for step in range((last - first).days + 1)]
