"""Work counted along a clock that never changes: a repeating week of shifts, less the holidays."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate

from conwip_gym.model.shifts import DAY, Shifts, length_of


class Roster:
    """Converts between clock readings and work done, in a time that does not grow with the distance.

    Days count from some Monday, and readings are seconds after the midnight at which that Monday begins. Work is in
    seconds, and counts from Monday's first shift. All three may be negative.

    Args:
        week: The shifts of each day from Monday.
        holidays: The numbers of the days whose shifts are dropped.
    """

    def __init__(self, week: tuple[Shifts, ...], holidays: Iterable[int]) -> None:
        self._week = week
        *self._work_before_weekday, self._work_per_week = accumulate(map(length_of, week), initial=0)
        self._holiday_set = frozenset(holidays)
        self._holidays = sorted(self._holiday_set)
        # Entry k is the work that the first k holidays drop.
        self._dropped = list(accumulate((length_of(week[day % 7]) for day in self._holidays), initial=0))
        self._work_before_holiday = [self._work_before(day) for day in self._holidays]

    def shifts_on(self, day: int) -> Shifts:
        return () if day in self._holiday_set else self._week[day % 7]

    def work_until(self, reading: float) -> float:
        """The work that is done when the clock shows `reading`."""
        today = int(reading // DAY)
        work: float = self._work_before(today - 1)
        for day in (today - 1, today):  # Yesterday's night shift may still be running.
            clock = reading - day * DAY
            work += sum(max(min(clock, closes) - opens, 0) for opens, closes in self.shifts_on(day))
        return work

    def rest_of_shift(self, work: int) -> tuple[int, int]:
        """The readings at which the next second after so much work begins, and at which its shift ends."""
        past_holidays = bisect_right(self._work_before_holiday, work)
        weeks, remainder = divmod(work + self._dropped[past_holidays], self._work_per_week)
        weekday = bisect_right(self._work_before_weekday, remainder) - 1
        remainder -= self._work_before_weekday[weekday]
        for opens, closes in self._week[weekday]:
            if remainder < closes - opens:
                break
            remainder -= closes - opens
        midnight = (7 * weeks + weekday) * DAY
        return midnight + opens + remainder, midnight + closes

    def _work_before(self, day: int) -> int:
        """The work in the shifts of all earlier days."""
        weeks, weekday = divmod(day, 7)
        dropped = self._dropped[bisect_left(self._holidays, day)]
        return weeks * self._work_per_week + self._work_before_weekday[weekday] - dropped
