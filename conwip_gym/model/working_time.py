"""Between a schedule's time, which runs only while the plant works, and dates."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from conwip_gym.support import choice

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_SHIFT = re.compile(r"(\d{1,2})(?::([0-5]\d))?-(\d{1,2})(?::([0-5]\d))?")


@dataclass(frozen=True, init=False)
class Calendar:
    """When a plant works. Work that is not done at the end of a shift goes on at the start of the next.

    Args:
        start: When the plan begins: a date, or a text such as `"2027-03-01 08:00"`. A UTC offset, as in
            `"2027-03-01T08:00+01:00"`, is that of the plant's clock, and holds all year round.
        unit: That of the instance's times: `"s"`, `"min"`, `"h"`, or `"d"` for a working day.
        hours: The working hours of a day, such as `"8-12,12:30-16:30"`; round the clock by default.
        days: The working days, such as `"mon-fri"` or `"mon,wed"`; all by default.

    Raises:
        ValueError: One of them cannot be read.
    """

    start: datetime.datetime  # On the plant's clock, with no offset, like every date that a calendar returns.
    unit: str
    shifts: tuple[tuple[int, int], ...]  # From and to, in seconds after midnight.
    week: tuple[bool, ...]  # Whether each day from Monday is worked.
    zone: datetime.tzinfo | None = None  # That of the plant's clock. Calendars that were pickled without it get `None`.

    def __init__(
        self, start: str | datetime.date, unit: str, hours: str | None = None, days: str | None = None
    ) -> None:
        try:
            moment = datetime.datetime.fromisoformat(re.sub("Z$", "+00:00", str(start)))  # Python 3.10 reads no Z.
        except ValueError:
            raise ValueError(f"start must be like 2027-03-01 or 2027-03-01 08:00, not {start!r}") from None
        shifts, week = _shifts(hours or "0-24"), _week(days or "mon-sun")
        self.__dict__.update(
            start=moment.replace(tzinfo=None),
            unit=choice("unit", unit, SECONDS),
            shifts=shifts,
            week=week,
            zone=moment.tzinfo,
        )

    def time_of(self, moment: datetime.datetime) -> float:
        """The working time from the start to a moment.

        Args:
            moment: Any date and time. Without a UTC offset it is on the plant's clock.

        Returns:
            A time in the calendar's unit; 0 for a moment before the start.

        Raises:
            ValueError: The moment has a UTC offset, and the start has none.
        """
        return round(max(self._worked(moment) - self._worked(self.start), 0) / self._unit_seconds, 9)

    def time_before_start(self, moment: datetime.datetime) -> float:
        """The working time from a moment to the start.

        Args:
            moment: Any date and time. Without a UTC offset it is on the plant's clock.

        Returns:
            A time in the calendar's unit; 0 for a moment after the start.

        Raises:
            ValueError: The moment has a UTC offset, and the start has none.
        """
        return round(max(self._worked(self.start) - self._worked(moment), 0) / self._unit_seconds, 9)

    def date_of(self, time: float, begins: bool = False) -> datetime.datetime:
        """The moment at which so much working time has passed.

        Args:
            time: In the calendar's unit.
            begins: Whether something begins then. If the time falls on a break, this gives its end, not its start.

        Returns:
            The date and time, to the second.

        Raises:
            ValueError: It lies beyond the year 9999.
        """
        days, seconds = divmod(round(time * self._unit_seconds + self._worked(self.start)), self._day_seconds)
        begins = begins or time == 0
        if seconds == 0 and not begins:
            days, seconds = days - 1, self._day_seconds
        for opens, closes in self.shifts:
            if seconds < closes - opens or (seconds == closes - opens and not begins):
                break
            seconds -= closes - opens
        day = np.busday_offset(self.start.date(), days, "forward", weekmask=self.week).item() if days < 10**6 else None
        if not isinstance(day, datetime.date):
            raise ValueError(f"a time of {time:g} {self.unit} lies too far ahead for a date; is that the right unit?")
        return datetime.datetime.combine(day, datetime.time()) + datetime.timedelta(seconds=opens + seconds)

    @property
    def _day_seconds(self) -> int:
        return sum(closes - opens for opens, closes in self.shifts)

    @property
    def _unit_seconds(self) -> int:
        return self._day_seconds if self.unit == "d" else SECONDS[self.unit]

    def _on_plant_clock(self, moment: datetime.datetime) -> datetime.datetime:
        if moment.tzinfo is None:
            return moment
        if self.zone is None:
            raise ValueError(f"{moment} has a UTC offset, so the start needs one too, as in 2027-03-01T08:00+01:00")
        return moment.astimezone(self.zone).replace(tzinfo=None)

    def _worked(self, moment: datetime.datetime) -> float:
        """Seconds of work from the midnight before the start; negative for a moment before that midnight."""
        moment = self._on_plant_clock(moment)
        first_day, last_day = sorted([self.start.date(), moment.date()])
        whole_days = int(np.busday_count(first_day, last_day, weekmask=self.week))
        if moment < self.start:
            whole_days = -whole_days
        clock = (moment - datetime.datetime.combine(moment.date(), datetime.time())).total_seconds()
        today = sum(max(min(clock, closes) - opens, 0) for opens, closes in self.shifts)
        return whole_days * self._day_seconds + (today if self.week[moment.weekday()] else 0)


def _shifts(hours: str) -> tuple[tuple[int, int], ...]:
    shifts: list[tuple[int, int]] = []
    for text in str(hours).replace(" ", "").split(","):
        match = _SHIFT.fullmatch(text)
        first_hour, first_minute, last_hour, last_minute = (int(x or 0) for x in match.groups()) if match else [0] * 4
        opens, closes = 3600 * first_hour + 60 * first_minute, 3600 * last_hour + 60 * last_minute
        if not (shifts[-1][1] if shifts else 0) <= opens < closes <= SECONDS["d"]:
            raise ValueError(
                f"hours must be like 8-16 or 6:00-12:00,12:30-22, in order and within a day, not {hours!r}"
            )
        shifts.append((opens, closes))
    return tuple(shifts)


def _week(days: str) -> tuple[bool, ...]:
    worked = set()
    for text in str(days).lower().replace(" ", "").split(","):
        ends = [_WEEK.index(choice("day", name[:3], _WEEK)) for name in text.split("-")]
        worked |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return tuple(day in worked for day in range(7))


def tidy(time: float) -> float:
    """Without the last digits, in which sums of decimals are off."""
    return time if isinstance(time, int) else float(f"{time:.14g}")


def moment(time: float, calendar: Calendar | None, begins: bool = False) -> float | datetime.datetime:
    """A date if there is a calendar, and otherwise the time itself."""
    return tidy(time) if calendar is None else calendar.date_of(time, begins)


def shown(value: object) -> str:
    """A time, a date or any other cell, as people read it."""
    if isinstance(value, datetime.datetime):
        return f"{value:%a %Y-%m-%d %H:%M}"
    if isinstance(value, datetime.date):
        return f"{value:%a %Y-%m-%d}"
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else str(value)
