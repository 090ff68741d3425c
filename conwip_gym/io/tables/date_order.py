"""Which part of a date such as 03/04/27 is the day, the month and the year. A whole column has one order."""

import datetime
import re

from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.columns import Column

_NUMERIC = re.compile(r"(?<!\d)(?P<first>\d{1,2})(?P<mark>[-./])(?P<middle>\d{1,2})(?P=mark)(?P<last>\d{4}|\d\d)(?!\d)")
_NAMED_MONTH = re.compile(r"(?<!\d)(?P<first>\d{1,2})\.?[ -](?P<middle>[a-zA-Z]{3,9})\.?,?[ -](?P<last>\d\d)(?![\d:])")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PLAUSIBLE_DAYS = 730  # A backlog's dates may well lie so far from the start of the plan.


class DateOrder:
    """The order of the dates in one column: the given one, or else the one that the dates allow.

    Raises:
        ValueError: The dates allow several orders, and none is clearly meant.
    """

    def __init__(self, column: Column, given: str | None, start: datetime.date, remarks: Remarks) -> None:
        self._start = start
        self._year_first = given == "year-first"
        matches = [match for text in sorted(set(column.texts)) if (match := _match(text))]
        short_years = [match for match in matches if len(match["last"]) == 2]
        if given in ("day-first", "month-first"):
            self._day_first = given == "day-first"
            return
        year_last = [match for match in matches if not (self._year_first and len(match["last"]) == 2)]
        self._day_first = _is_day_first([match for match in year_last if match.re is _NUMERIC], column.key)
        if given is None and short_years:
            self._check_year_first(short_years, column.key, remarks)

    def in_iso_order(self, text: str) -> str:
        """The text with its date written as 2027-03-01. A text whose order is never in doubt stays as it is."""
        match = _match(text)
        if match is None:
            return text
        return text.replace(match[0], self._date(match, self._year_first).isoformat(), 1)

    def _date(self, match: re.Match[str], year_first: bool) -> datetime.date:
        first, last = int(match["first"]), int(match["last"])
        middle = int(match["middle"]) if match.re is _NUMERIC else _MONTHS.index(match["middle"][:3].lower()) + 1
        has_short_year = len(match["last"]) == 2
        if year_first and has_short_year:
            year, month, day = first, middle, last
        elif self._day_first or match.re is _NAMED_MONTH:
            day, month, year = first, middle, last
        else:
            month, day, year = first, middle, last
        if has_short_year:
            year += 100 * round((self._start.year - year) / 100)  # The century that is nearest to the start.
        return datetime.date(year, month, day)

    def _days_from_start(self, matches: list[re.Match[str]], year_first: bool) -> float:
        """How far the farthest date lies from the start in this order; infinite if one of them does not exist."""
        try:
            return max(abs((self._date(match, year_first) - self._start).days) for match in matches)
        except ValueError:
            return float("inf")

    def _check_year_first(self, matches: list[re.Match[str]], key: str, remarks: Remarks) -> None:
        """The year is taken to come last. Refuse that if the other order fits the start better, and warn if it fits."""
        if_first, if_last = self._days_from_start(matches, True), self._days_from_start(matches, False)
        example = next((match for match in matches if int(match["first"]) != int(match["last"])), matches[0])
        usual = "day-first" if self._day_first or example.re is _NAMED_MONTH else "month-first"
        question = f"the date {example[0]} in {key!r} may begin or end with the year"
        advice = f'pass dates="year-first" or dates="{usual}" (--dates)'
        if if_first < if_last:
            raise ValueError(f"{question}; {advice}")
        if if_first <= _PLAUSIBLE_DAYS and self._date(example, True) != self._date(example, False):
            remarks.doubt(f"{question}, and is read as {self._date(example, False)}; {advice}")


def _match(text: str) -> re.Match[str] | None:
    return _NUMERIC.search(text) or _NAMED_MONTH.search(text)


def _is_day_first(matches: list[re.Match[str]], key: str) -> bool:
    day_first = any(int(match["first"]) > 12 or match["mark"] == "." for match in matches)
    month_first = any(int(match["middle"]) > 12 for match in matches)
    doubtful = [match[0] for match in matches if int(match["first"]) != int(match["middle"])]
    if doubtful and day_first == month_first:
        raise ValueError(
            f"the date {doubtful[0]} in {key!r} may begin with the day or the month; "
            'pass dates="day-first" or dates="month-first" (--dates)'
        )
    return day_first
