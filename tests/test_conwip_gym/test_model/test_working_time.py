from datetime import datetime, timedelta

import pytest

from conwip_gym import Calendar

CALENDAR = Calendar("2027-03-04 11:00", "min", "8-12,12:30-16", "mon-fri")  # A Thursday.


def test_it_agrees_with_a_walk_through_the_minutes():
    now, worked = datetime(2027, 3, 4, 11), 0
    while worked < 2000:
        assert CALENDAR.time_of(now) == worked
        clock = now.hour + now.minute / 60
        if now.weekday() < 5 and (8 <= clock < 12 or 12.5 <= clock < 16):
            assert CALENDAR.date_of(worked, begins=True) == now
            worked += 10
            assert CALENDAR.date_of(worked) == now + timedelta(minutes=10)
        now += timedelta(minutes=10)


def test_a_start_on_a_day_off_and_a_unit_of_days():
    calendar = Calendar("2027-03-06", "d", "8-16", "mon-fri")
    assert (calendar.date_of(0), calendar.date_of(1.5)) == (datetime(2027, 3, 8, 8), datetime(2027, 3, 9, 12))
    assert calendar.time_of(datetime(2027, 3, 1)) == 0


@pytest.mark.parametrize("options", [{"hours": "22-6"}, {"hours": "8-12,11-14"}, {"hours": "early"}, {"days": "mo-fr"}])
def test_bad_hours_and_days(options):
    with pytest.raises(ValueError, match=r"hours|day"):
        Calendar("2027-03-01", "h", **options)
