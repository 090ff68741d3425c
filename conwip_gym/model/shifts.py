"""The shifts of each weekday, read from texts such as `"8-16; fri 8-12"` and `"mon-fri"`, and written back."""

import re
import warnings
from collections.abc import Iterable

from conwip_gym.support import choice

HOUR = 3600
DAY = 24 * HOUR
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

# From and to, in seconds after the midnight at which the working day begins. A night shift ends after `DAY`.
Shifts = tuple[tuple[int, int], ...]
ROUND_THE_CLOCK: Shifts = ((0, DAY),)

_CLAUSE = re.compile(r"(?:(?P<days>[a-z][a-z,-]*):?)?(?P<shifts>\d.*)")
_SHIFT = re.compile(r"(?P<opens>\d{1,2}(?::[0-5]\d)?)-(?P<closes>\d{1,2}(?::[0-5]\d)?)")
_NOON = 12 * HOUR
_LONGEST_NIGHT_BREAK = 2 * HOUR


def weekly_shifts(hours: str | None, days: str | None) -> tuple[Shifts, ...]:
    """The shifts of each day from Monday. A day off has none.

    Raises:
        ValueError: A text cannot be read, the two texts contradict each other, or shifts overlap.
    """
    usual, named = _clauses(str(hours)) if hours else (ROUND_THE_CLOCK, {})
    days_with_hours = set(range(7)) if usual else set(named)
    worked = _weekdays(str(days)) if days else days_with_hours
    if days_off := named.keys() - worked:
        raise ValueError(f"hours {hours!r} give shifts to {days_text(days_off)}, which days {days!r} leave out")
    if without_hours := worked - days_with_hours:
        raise ValueError(f"days {days!r} include {days_text(without_hours)}, to which hours {hours!r} give no shifts")
    week = tuple(named.get(day, usual) if day in worked else () for day in range(7))
    _check_nights(week)
    return week


def shifts_text(shifts: Shifts) -> str:
    """Such as `"08:00-12:00,22:00-06:00"`."""
    return ",".join(
        f"{_clock_text(opens)}-{'24:00' if closes == DAY else _clock_text(closes)}" for opens, closes in shifts
    )


def days_text(days: Iterable[int]) -> str:
    """Such as `"mon-wed,fri"`, for the days' numbers from Monday."""
    chosen = set(days)
    firsts = sorted(day for day in chosen if day - 1 not in chosen)
    lasts = sorted(day for day in chosen if day + 1 not in chosen)
    return ",".join(
        WEEKDAYS[first] if first == last else f"{WEEKDAYS[first]}-{WEEKDAYS[last]}"
        for first, last in zip(firsts, lasts, strict=True)
    )


def length_of(shifts: Shifts) -> int:
    """The seconds of work in the shifts, on a day without a clock change."""
    return sum(closes - opens for opens, closes in shifts)


def _clauses(hours: str) -> tuple[Shifts, dict[int, Shifts]]:
    """The shifts of the clause that names no weekday, if there is one, and the shifts of each named weekday."""
    usual: Shifts = ()
    named: dict[int, Shifts] = {}
    for text in "".join(hours.lower().split()).removesuffix(";").split(";"):
        clause = _CLAUSE.fullmatch(text)
        if clause is None:
            raise _unreadable(hours)
        shifts = _shifts(clause["shifts"], hours)
        if clause["days"] is None:
            if usual:
                raise ValueError(f"hours {hours!r} have two clauses without weekdays; join a day's shifts with commas")
            usual = shifts
            continue
        days = _weekdays(clause["days"])
        if repeated := days & named.keys():
            raise ValueError(f"hours {hours!r} name {days_text(repeated)} twice; give each weekday one clause")
        named |= dict.fromkeys(days, shifts)
    return usual, named


def _shifts(text: str, hours: str) -> Shifts:
    """The shifts of one working day. `hours` is the whole argument, for messages."""
    first, *others = text.split(",")
    shifts = [_shift(first, hours)]
    for other in others:
        opens, closes = _shift(other, hours)
        previous_end = shifts[-1][1]
        # Only the rest of a night moves to the next morning. Any other shift that is out of order is a mistake.
        continues_night = 0 <= opens + DAY - previous_end <= _LONGEST_NIGHT_BREAK and closes <= _NOON
        if continues_night:
            opens, closes = opens + DAY, closes + DAY
        if opens < previous_end:
            raise ValueError(
                f"in hours {hours!r}, the shift {other} overlaps an earlier one or is out of order; "
                "list a day's shifts from the morning on, as in 6-14,14-22,22-6"
            )
        shifts.append((opens, closes))
    return tuple(shifts)


def _shift(text: str, hours: str) -> tuple[int, int]:
    match = _SHIFT.fullmatch(text)
    if match is None:
        raise _unreadable(hours)
    opens, closes = _seconds(match["opens"]), _seconds(match["closes"])
    if opens >= DAY or closes > DAY:
        raise ValueError(f"in hours {hours!r}, the shift {text} must begin before 24:00 and end by 24:00, as 22-6 does")
    if opens == closes:
        raise ValueError(
            f"in hours {hours!r}, the shift {text} ends when it begins; for 24 hours, write 0-24 or 6-18,18-6"
        )
    if opens < closes:
        return opens, closes
    # "9-5" would otherwise be a shift of 20 hours. A leading zero shows that the 24-hour clock is meant.
    may_be_twelve_hour_clock = opens < _NOON + HOUR and closes < 10 * HOUR and not match["closes"].startswith("0")
    if may_be_twelve_hour_clock:
        raise ValueError(
            f"in hours {hours!r}, the shift {text} may end in the afternoon or on the next day; "
            f"write {shifts_text(((opens, closes + _NOON),))} or {shifts_text(((opens, closes),))}"
        )
    return opens, closes + DAY


def _check_nights(week: tuple[Shifts, ...]) -> None:
    """Refuse a night shift that runs into the first shift of the next day."""
    for day, shifts in enumerate(week):
        next_day = (day + 1) % 7
        if shifts and week[next_day] and shifts[-1][1] - DAY > week[next_day][0][0]:
            raise ValueError(
                f"the hours overlap: the shift {shifts_text(shifts[-1:])} of {WEEKDAYS[day]} runs into "
                f"the shift {shifts_text(week[next_day][:1])} of {WEEKDAYS[next_day]}"
            )


def _weekdays(days: str) -> set[int]:
    worked = set()
    for text in days.lower().replace(" ", "").split(","):
        ends = [WEEKDAYS.index(choice("day", name[:3], WEEKDAYS)) for name in text.split("-")]
        if len(ends) > 2:
            warnings.warn(f"{text!r} is read as one range of days; to list days, use commas", stacklevel=4)
        worked |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return worked


def _seconds(clock: str) -> int:
    hour, _, minute = clock.partition(":")
    return HOUR * int(hour) + 60 * int(minute or 0)


def _clock_text(seconds: int) -> str:
    hour, minute = divmod(seconds % DAY // 60, 60)
    return f"{hour:02}:{minute:02}"


def _unreadable(hours: str) -> ValueError:
    return ValueError(f"hours must be like '8-16', '6:00-12:00,12:30-22', '22-6' or '8-16; fri 8-12', not {hours!r}")
