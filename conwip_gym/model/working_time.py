"""Between a schedule's time, which runs only while the plant works, and dates."""

import datetime
import re
import zoneinfo
from collections import Counter
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from conwip_gym.model.holidays import Holidays, checked_holidays, holidays_text
from conwip_gym.model.shifts import ROUND_THE_CLOCK, Shifts, days_text, length_of, shifts_text, weekly_shifts
from conwip_gym.model.time_zones import checked_zone
from conwip_gym.model.timeline import Timeline
from conwip_gym.support import choice

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}


@dataclass(frozen=True, init=False, eq=False)
class Calendar:
    """When a plant works. Work that is not done at the end of a shift goes on at the start of the next.

    Args:
        start: When the plan begins: a date, or a text such as `"2027-03-01 08:00"`. Without a `zone`, a UTC offset, as
            in `"2027-03-01T08:00+01:00"`, is that of the plant's clock and holds all year round, and a datetime's
            `ZoneInfo` is the plant's zone. With a `zone`, such a start is converted to the plant's clock.
        unit: That of the instance's times: `"s"`, `"min"`, `"h"`, or `"d"` for a working day. `"d"` needs working days
            of equal length.
        hours: The working hours of a day, such as `"8-12,12:30-16:30"`; round the clock by default. A shift across
            midnight, such as `"22-6"`, belongs to the day on which it begins. Clauses between semicolons give some
            weekdays other hours, as in `"8-16; fri 8-12"`.
        days: The working days, such as `"mon-fri"` or `"mon,wed"`; by default, all to which `hours` gives shifts.
        holidays: The days on which no shift begins: dates, texts, or one text with commas. A text is a date or a range
            that includes both ends, such as `"2027-12-24..2027-12-31"`.
        zone: The time zone of the plant's clock, with its daylight saving: a name such as `"Europe/Berlin"`, or a
            `tzinfo`.

    Raises:
        ValueError: An argument cannot be read, two contradict each other, shifts overlap, or the clock skips the start.
    """

    start: datetime.datetime  # On the plant's clock, with no offset, like every date that a calendar returns.
    unit: str
    shifts: Shifts  # Those of most working days: from and to, in seconds after the day's first midnight.
    week: tuple[bool, ...]  # Whether each day from Monday is worked.
    # Calendars that were pickled without the following fields get these defaults.
    zone: datetime.tzinfo | None = None  # That of the plant's clock.
    other_shifts: tuple[tuple[int, Shifts], ...] = ()  # Each weekday with other hours, from Monday = 0, and its shifts.
    holidays: tuple[datetime.date, ...] = ()

    def __init__(
        self,
        start: str | datetime.date,
        unit: str,
        hours: str | None = None,
        days: str | None = None,
        *,
        holidays: Holidays | None = None,
        zone: str | datetime.tzinfo | None = None,
    ) -> None:
        stated_start = _stated_start(start)
        by_weekday = weekly_shifts(hours, days)
        if len(str(start)) <= len("2027-03-01"):  # A day begins when the night before it ends.
            night_ends = max((end for _, end in by_weekday[stated_start.weekday() - 1]), default=0)
            stated_start += datetime.timedelta(seconds=max(night_ends - SECONDS["d"], 0))
        usual = Counter(filter(None, by_weekday)).most_common(1)[0][0]
        if unit == "d" and len({length_of(shifts) for shifts in by_weekday if shifts}) > 1:
            raise ValueError(
                f"the unit 'd' is one working day, but the hours {hours!r} give days of different lengths; "
                "state the times in 'h' or 'min'"
            )
        plant_zone = stated_start.tzinfo if zone is None or zone == "" else zone
        checked = None if plant_zone is None else checked_zone(plant_zone)
        self.__dict__.update(
            start=_on_plant_clock(stated_start, checked),
            unit=choice("unit", unit, SECONDS),
            shifts=usual,
            week=tuple(bool(shifts) for shifts in by_weekday),
            zone=checked,
            other_shifts=tuple((day, shifts) for day, shifts in enumerate(by_weekday) if shifts and shifts != usual),
            holidays=checked_holidays(holidays),
        )

    def time_of(self, moment: datetime.datetime) -> float:
        """The working time from the start to a moment.

        Args:
            moment: Any date and time. Without a UTC offset it is on the plant's clock, where `fold=1` means the second
                pass of a repeated hour, and a time that the clock skips counts as the moment of the change.

        Returns:
            A time in the calendar's unit; 0 for a moment before the start.

        Raises:
            ValueError: The moment has a UTC offset, and the calendar has neither an offset nor a zone.
        """
        return round(max(self._work_since_start(moment), 0) / self._unit_seconds, 9)

    def time_before_start(self, moment: datetime.datetime) -> float:
        """The working time from a moment to the start.

        Args:
            moment: Any date and time, as for `time_of`.

        Returns:
            A time in the calendar's unit; 0 for a moment after the start.

        Raises:
            ValueError: The moment has a UTC offset, and the calendar has neither an offset nor a zone.
        """
        return round(max(0, -self._work_since_start(moment)) / self._unit_seconds, 9)

    def date_of(self, time: float, begins: bool = False) -> datetime.datetime:
        """The moment at which so much working time has passed.

        Args:
            time: In the calendar's unit.
            begins: Whether something begins then. If the time falls on a break, this gives its end, not its start.

        Returns:
            The date and time on the plant's clock, to the second. It has `fold=1` in the second pass of a repeated
            hour.

        Raises:
            ValueError: It lies beyond the year 9999.
        """
        try:
            work = self._work_after(time)
            if begins or work == self._work_after(0):
                instant = self._timeline.next_stretch(work)[0]
            else:
                last_second = self._timeline.next_stretch(work - 1)[0]
                instant = last_second + 1
            return self._timeline.date_at(instant)
        except OverflowError:
            direction = "ahead" if time > 0 else "back"
            raise ValueError(
                f"a time of {time:g} {self.unit} lies too far {direction} for a date; is that the right unit?"
            ) from None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Calendar):
            return NotImplemented
        return self._key == other._key and self.zone == other.zone

    def __hash__(self) -> int:
        return hash(self._key)

    def __getstate__(self) -> dict[str, Any]:
        """Only the fields, so that a pickle does not depend on the cached tables."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def _key(self) -> tuple[object, ...]:
        """Datetimes compare without their fold, so it is listed. The zone is not, since dateutil's have no hash."""
        return self.start, self.start.fold, self.unit, self.shifts, self.week, self.other_shifts, self.holidays

    @cached_property
    def _timeline(self) -> Timeline:
        others = dict(self.other_shifts)
        by_weekday = tuple(others.get(day, self.shifts) if worked else () for day, worked in enumerate(self.week))
        return Timeline(by_weekday, self.holidays, self.zone, self.start.date())

    @cached_property
    def _work_at_start(self) -> float:
        return self._work_until(self.start)

    @cached_property
    def _unit_seconds(self) -> int:
        return length_of(self.shifts) if self.unit == "d" else SECONDS[self.unit]

    def _work_until(self, moment: datetime.datetime) -> float:
        """The timeline's seconds of work at a moment."""
        if moment.tzinfo is not None and self.zone is None:
            raise ValueError(
                f"{moment} has a UTC offset, so the calendar needs a zone, such as 'Europe/Berlin', "
                "or an offset on its start, as in 2027-03-01T08:00+01:00"
            )
        return self._timeline.work_until(self._timeline.instant_of(moment))

    def _work_since_start(self, moment: datetime.datetime) -> float:
        """Seconds of work, negative before the start. Digits beyond a date's microseconds are rounding errors."""
        return round(self._work_until(moment) - self._work_at_start, 6)

    def _work_after(self, time: float) -> int:
        """The timeline's whole seconds of work at a time of the schedule."""
        return round(float(time) * self._unit_seconds + self._work_at_start)


def _stated_start(start: str | datetime.date) -> datetime.datetime:
    """The start with its `ZoneInfo`, its fixed offset, or neither."""
    try:
        stated = datetime.datetime.fromisoformat(re.sub("Z$", "+00:00", str(start)))  # Python 3.10 reads no Z.
    except ValueError:
        raise ValueError(f"start must be like 2027-03-01 or 2027-03-01 08:00, not {start!r}") from None
    if not isinstance(start, datetime.datetime):
        return stated
    zone = start.tzinfo if isinstance(start.tzinfo, zoneinfo.ZoneInfo) else stated.tzinfo
    return stated.replace(tzinfo=zone, fold=start.fold)


def _on_plant_clock(start: datetime.datetime, zone: datetime.tzinfo | None) -> datetime.datetime:
    """The start with no offset, and with `fold=1` only in the second pass of a repeated hour."""
    if zone is None or (isinstance(zone, datetime.timezone) and start.tzinfo in (None, zone)):
        return start.replace(tzinfo=None, fold=0)
    own_zone = start.tzinfo or zone
    instant = start.replace(tzinfo=own_zone).astimezone(datetime.timezone.utc)
    reading = start.replace(tzinfo=None)
    if instant.astimezone(own_zone).replace(tzinfo=None) != reading:
        raise ValueError(f"the start {reading} does not exist in {own_zone}, where the clock skips that time")
    return instant.astimezone(zone).replace(tzinfo=None)


def calendar_texts(calendar: Calendar) -> dict[str, str]:
    """The arguments for which `Calendar(unit=calendar.unit, **texts) == calendar`, without those at their default.

    Raises:
        ValueError: The zone is a `tzinfo` with neither an IANA name nor a fixed offset.
    """
    zone, start = calendar.zone, calendar.start
    name = zone.key if isinstance(zone, zoneinfo.ZoneInfo) else None
    has_fixed_offset = isinstance(zone, datetime.timezone)
    if zone is not None and not (name or has_fixed_offset):
        raise ValueError(f"the time zone {zone!r} has no name to store; give it as a name such as 'Europe/Berlin'")
    if has_fixed_offset or start.fold:  # In a text, only the offset can tell the two passes of an hour apart.
        start = start.replace(tzinfo=zone)
    clauses = [shifts_text(calendar.shifts)]
    clauses += [f"{days_text([day])} {shifts_text(shifts)}" for day, shifts in calendar.other_shifts]
    has_hours = calendar.shifts != ROUND_THE_CLOCK or calendar.other_shifts
    texts = {
        "start": start.isoformat(" ", "auto" if start.second or start.microsecond else "minutes"),
        "hours": "; ".join(clauses) if has_hours else None,
        "days": None if all(calendar.week) else days_text(day for day in range(7) if calendar.week[day]),
        "holidays": holidays_text(calendar.holidays),
        "zone": name,
    }
    return {key: text for key, text in texts.items() if text}


def breaks_until(calendar: Calendar, time: float) -> list[tuple[datetime.datetime, datetime.datetime]]:
    """The spans without work between `date_of(0)` and `date_of(time)`, in order and each as long as possible.

    Raises:
        ValueError: The time lies beyond the year 9999.
    """
    calendar.date_of(time)  # A time with no date must fail here, not after millions of shifts.
    timeline = calendar._timeline
    work, last_work = calendar._work_after(0), calendar._work_after(time)
    previous_end = timeline.next_stretch(work)[0]
    breaks = []
    while work < last_work:
        begin, end = timeline.next_stretch(work)
        if begin > previous_end:
            breaks.append((timeline.date_at(previous_end), timeline.date_at(begin)))
        work += end - begin
        previous_end = end
    return breaks


def end_of_day(calendar: Calendar, day: datetime.date) -> datetime.datetime:
    """When a day before 9999-12-31 ends on the plant's clock: at midnight, or with its night shift."""
    return calendar._timeline.date_at(calendar._timeline.end_of_day(day))


def tidy(time: float) -> float:
    """Without the last digits, in which sums of decimals are off."""
    return time if isinstance(time, int) else float(f"{time:.14g}")


def moment(time: float, calendar: Calendar | None, begins: bool = False) -> float | datetime.datetime:
    """A date if there is a calendar, and otherwise the time itself."""
    return tidy(time) if calendar is None else calendar.date_of(time, begins)
