import pickle
from datetime import datetime, timedelta, timezone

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


@pytest.mark.parametrize(
    "options", [{"hours": "22-30"}, {"hours": "8-12,11-14"}, {"hours": "early"}, {"days": "mo-fr"}]
)
def test_bad_hours_and_days(options):
    with pytest.raises(ValueError, match=r"hours|day"):
        Calendar("2027-03-01", "h", **options)


def test_the_time_before_the_start_agrees_with_a_walk_backwards():
    now, worked = datetime(2027, 3, 4, 11), 0
    while worked < 5000:
        assert (CALENDAR.time_before_start(now), CALENDAR.time_of(now)) == (worked, 0)
        now -= timedelta(minutes=30)
        clock = now.hour + now.minute / 60
        worked += 30 * (now.weekday() < 5 and (8 <= clock < 12 or 12.5 <= clock < 16))


@pytest.mark.parametrize(("start", "minutes"), [("2027-03-01T08:00+01:00", 300), ("2027-03-01T08:00Z", 240)])
def test_a_moment_with_an_offset_is_converted_to_the_clock_of_the_start(start, minutes):
    calendar = pickle.loads(pickle.dumps(Calendar(start, "min")))
    assert calendar.time_of(datetime(2027, 3, 1, 12, tzinfo=timezone.utc)) == minutes
    assert calendar.date_of(60) == datetime(2027, 3, 1, 9)


def test_an_offset_needs_one_on_the_start():
    with pytest.raises(ValueError, match="UTC offset"):
        CALENDAR.time_of(datetime(2027, 3, 5, tzinfo=timezone.utc))
