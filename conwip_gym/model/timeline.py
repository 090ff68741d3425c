"""Work counted in real time, across the changes of a plant's clock.

The plant works whenever its clock shows a time within a shift. Between two changes the UTC offset is constant, so

    reading = instant + offset[period]            work = roster.work_until(reading) + correction[period]

where a period's correction is the work that the changes before it have repeated, less the work that they have skipped.
Readings count in seconds from a Monday's midnight on the plant's clock, and instants from that midnight in UTC.
"""

import datetime
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

from conwip_gym.model.roster import Roster
from conwip_gym.model.shifts import DAY, Shifts
from conwip_gym.model.time_zones import offset_changes

_YEAR = 366 * DAY
_ALL_DATES = 10_000 * _YEAR


class _Periods:
    """The periods of constant offset within `reach` seconds of the origin. Change k ends period k."""

    def __init__(self, roster: Roster, zone: datetime.tzinfo | None, origin: datetime.datetime, reach: int) -> None:
        self.reach = reach
        self.changes, self.offsets = offset_changes(zone, origin, reach)
        self.readings_before = [change + self.offsets[k] for k, change in enumerate(self.changes)]
        self.readings_after = [change + self.offsets[k + 1] for k, change in enumerate(self.changes)]
        work_before = [int(roster.work_until(reading)) for reading in self.readings_before]
        work_after = [int(roster.work_until(reading)) for reading in self.readings_after]
        gains = (before - after for before, after in zip(work_before, work_after, strict=True))
        corrections = list(accumulate(gains, initial=0))
        # The origin's period gets no correction, so that tables of any reach agree.
        at_origin = corrections[bisect_right(self.changes, 0)]
        self.corrections = [correction - at_origin for correction in corrections]
        self.work_at_changes = [work + self.corrections[k] for k, work in enumerate(work_before)]


class Timeline:
    """Converts between dates, instants and seconds of work. Only differences of instants or of work have a meaning.

    Args:
        week: The shifts of each day from Monday.
        holidays: The days whose shifts are dropped.
        zone: That of the plant's clock; `None` for a clock that never changes.
        near: A day near the dates of interest, which keeps the numbers small and the table of changes short.
    """

    def __init__(
        self,
        week: tuple[Shifts, ...],
        holidays: Iterable[datetime.date],
        zone: datetime.tzinfo | None,
        near: datetime.date,
    ) -> None:
        self._monday = near - datetime.timedelta(days=near.weekday())
        self._origin = datetime.datetime.combine(self._monday, datetime.time())
        self._zone = zone
        self._roster = Roster(week, ((day - self._monday).days for day in holidays))
        self._periods = _Periods(self._roster, zone, self._origin, 2 * _YEAR)

    def instant_of(self, moment: datetime.datetime) -> float:
        """The instant of a moment, which is on the plant's clock unless it has another zone or offset."""
        reading = (moment.replace(tzinfo=None) - self._origin).total_seconds()
        offset = None if moment.tzinfo is self._zone else moment.utcoffset()
        if offset is None:
            return self._instant_of_reading(reading, moment.fold)
        return reading - offset.total_seconds()

    def date_at(self, instant: float) -> datetime.datetime:
        """What the plant's clock shows, with `fold=1` if it shows that for the second time.

        Raises:
            OverflowError: The date lies outside the years 1 to 9999.
        """
        periods = self._covering(instant)
        period = bisect_right(periods.changes, instant)
        reading = instant + periods.offsets[period]
        date = self._origin + datetime.timedelta(seconds=reading)
        is_repeated = period > 0 and reading < periods.readings_before[period - 1]
        return date.replace(fold=1) if is_repeated else date

    def work_until(self, instant: float) -> float:
        periods = self._covering(instant)
        period = bisect_right(periods.changes, instant)
        return self._roster.work_until(instant + periods.offsets[period]) + periods.corrections[period]

    def next_stretch(self, work: int) -> tuple[int, int]:
        """The instants at which work goes on after so much of it, and at which that shift ends or the clock changes.

        Raises:
            OverflowError: They lie far outside the years 1 to 9999.
        """
        periods = self._periods
        while True:
            period = bisect_right(periods.work_at_changes, work)
            readings = self._roster.rest_of_shift(work - periods.corrections[period])
            begin, end = (reading - periods.offsets[period] for reading in readings)
            # The result is only an estimate until the table of changes reaches it.
            used, periods = periods, self._covering(begin)
            if periods is used:
                return begin, min(end, periods.changes[period]) if period < len(periods.changes) else end

    def end_of_day(self, day: datetime.date) -> float:
        """The instant at which a day ends: midnight, or the end of its night shift."""
        number = (day - self._monday).days
        shifts = self._roster.shifts_on(number)
        reading = number * DAY + max(DAY, shifts[-1][1] if shifts else 0)
        # The day's last second may come twice, and the day is over only after the second time. If the clock skips
        # that second, the day is over at the change.
        last_second = self._instant_of_reading(reading - 1, fold=1)
        return min(last_second + 1, self._instant_of_reading(reading, fold=1))

    def _instant_of_reading(self, reading: float, fold: int) -> float:
        """`fold` chooses between the two instants of a repeated reading. A skipped one gets that of the change."""
        periods = self._covering(reading)
        first = bisect_right(periods.readings_before, reading)  # The first period that ends after the reading.
        last = bisect_right(periods.readings_after, reading)  # The last period that begins by the reading.
        if last < first:
            return periods.changes[last]
        return reading - periods.offsets[last if fold else first]

    def _covering(self, instant: float) -> _Periods:
        """A table that reaches well past the instant. A table is replaced, never changed, so threads may share it."""
        if abs(instant) > _ALL_DATES:
            raise OverflowError("date value out of range")
        periods = self._periods
        if abs(instant) + _YEAR > periods.reach:
            reach = 2 * (int(abs(instant)) + _YEAR)
            periods = self._periods = _Periods(self._roster, self._zone, self._origin, reach)
        return periods
