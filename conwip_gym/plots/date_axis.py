"""Dates for an axis whose coordinate is working time, so that nights and days off take no width."""

import datetime
from collections.abc import Iterator

from conwip_gym.model import Calendar, breaks_until

Tick = tuple[float, str]  # A time, and its label in two lines.

_MINUTE, _HOUR, _DAY = 60, 3600, 86400
_STEPS = (
    *(days * _DAY for days in (364_000, 36_400, 3640, 364, 91, 28, 14, 7, 2, 1)),
    *(hours * _HOUR for hours in (12, 4, 2, 1)),
    *(minutes * _MINUTE for minutes in (30, 15, 5, 1)),
    *(15, 5, 1),
)
_MOST_STEPS = 10_000  # In one level. It limits the size of a page.
_MOST_DAYS_WITH_BREAKS = 180  # The breaks of a longer plan would hide it.


def tick_levels(calendar: Calendar, end: float) -> Iterator[list[Tick]]:
    """Ticks from time 0 to `end` at round times of the plant's clock, in ever finer steps.

    A round time within a break gives a tick at the break's end. Each label is the calendar's own date for the tick's
    time, so it is right across holidays and clock changes.
    """
    first, last = calendar.start, calendar.date_of(end)
    monday = datetime.datetime.combine(first.date() - datetime.timedelta(days=first.weekday()), datetime.time())
    for seconds in _STEPS:
        step = datetime.timedelta(seconds=seconds)
        numbers = range((first - monday) // step, (last - monday) // step + 1)
        if len(numbers) > _MOST_STEPS:
            return
        times = {0.0, *(calendar.time_of(monday + number * step) for number in numbers)}
        clock = "%H:%M" if seconds >= _MINUTE else "%H:%M:%S"
        yield [(time, f"{calendar.date_of(time, begins=True):%a {clock}\n%Y-%m-%d}") for time in sorted(times)]


def date_ticks(calendar: Calendar, end: float, most: int) -> list[Tick]:
    """The finest level with at most so many ticks. Of two ticks whose labels would overlap, the later one stays."""
    chosen: list[Tick] = []
    for level in tick_levels(calendar, end):
        if len(level) > most:
            break
        chosen = level
    ticks: list[Tick] = []
    for time, label in reversed(chosen):
        if not ticks or ticks[-1][0] - time >= end / most:
            ticks.append((time, label))
    return ticks[::-1]


def break_times(calendar: Calendar, end: float) -> list[float]:
    """The times at which the axis skips a break."""
    if (calendar.date_of(end) - calendar.start).days > _MOST_DAYS_WITH_BREAKS:
        return []
    return [calendar.time_of(begin) for begin, _ in breaks_until(calendar, end)]
