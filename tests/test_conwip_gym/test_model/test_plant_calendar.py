"""Night shifts, holidays, weekday hours and clock changes. Expected values come from a walk in UTC, or by hand."""

import pickle
import random
import zoneinfo
from datetime import date, datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from dateutil import tz

from conwip_gym import Calendar
from conwip_gym.model import breaks_until, calendar_texts, end_of_day

UTC, BERLIN = timezone.utc, ZoneInfo("Europe/Berlin")
NAMELESS = tz.tzstr("CET-1CEST,M3.5.0,M10.5.0/3")  # Berlin's rule, in a `tzinfo` with no IANA name and no hash.
MINUTE = timedelta(minutes=1)
NAMES = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
# Each spelling with its shifts, in hours after the midnight at which their day begins.
SPELLINGS = {
    "8-12,12:30-16": [(8, 12), (12.5, 16)],
    "0-24": [(0, 24)],
    "0-6,22-24": [(0, 6), (22, 24)],
    "2:15-2:45": [(2.25, 2.75)],
    "22-6": [(22, 30)],
    "18-2:30": [(18, 26.5)],
    "16-0": [(16, 24)],
    "6-14,14-22,22-6": [(6, 14), (14, 22), (22, 30)],
    "22-2,2:30-6": [(22, 26), (26.5, 30)],
    "18-23:45,0:15-3": [(18, 23.75), (24.25, 27)],
}
CHANGES = [
    ("Europe/Berlin", date(2027, 3, 28)),
    ("Europe/Berlin", date(2027, 10, 31)),
    ("America/New_York", date(2027, 3, 14)),
    ("America/New_York", date(2027, 11, 7)),
    ("America/Santiago", date(2024, 4, 7)),  # These two change at midnight.
    ("America/Santiago", date(2024, 9, 8)),
    ("Australia/Lord_Howe", date(2027, 4, 4)),  # By half an hour.
    ("Pacific/Apia", date(2011, 12, 30)),  # By a whole day.
]


def exact(moment):
    """Datetimes compare equal whatever their fold."""
    return moment, moment.fold


def random_week(rng):
    """By weekday, the spelling of its hours. No night runs into the next day's work."""
    while True:
        usual = rng.choice(list(SPELLINGS))
        days = [day for day in range(7) if rng.random() < 0.85]
        week = {day: usual if rng.random() < 0.7 else rng.choice(list(SPELLINGS)) for day in days}
        pairs = [(week[day], week[(day + 1) % 7]) for day in week if (day + 1) % 7 in week]
        if week and all(SPELLINGS[today][-1][1] - 24 <= SPELLINGS[tomorrow][0][0] for today, tomorrow in pairs):
            return week


def day_of_shift(clock, week, holidays):
    """The day to whose shifts the minute that begins at `clock` belongs, or `None` if nobody works then."""
    for days_ago in (0, 1):
        day = clock.date() - timedelta(days=days_ago)
        minute = 60 * (24 * days_ago + clock.hour) + clock.minute
        shifts = SPELLINGS.get(week.get(day.weekday()), []) if day not in holidays else []
        if any(60 * opens <= minute < 60 * closes for opens, closes in shifts):
            return day
    return None


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("zone", "change"), CHANGES)
def test_it_equals_a_walk_through_the_minutes(zone, change, seed):
    rng = random.Random(f"{zone} {change} {seed}")
    week = random_week(rng)
    holidays = {change + timedelta(days=step) for step in range(-5, 5) if rng.random() < 0.2}
    first = datetime.combine(change - timedelta(days=3), time(), UTC)
    instants = [first + step * MINUTE for step in range(6 * 1440)]
    clocks = [instant.astimezone(ZoneInfo(zone)).replace(tzinfo=None) for instant in instants]
    shift_days = [day_of_shift(clock, week, holidays) for clock in clocks]
    start = rng.randrange(len(clocks))
    hours = "; ".join(f"{NAMES[day]} {spelling}" for day, spelling in week.items())
    calendar = Calendar(clocks[start], "min", hours, holidays=holidays, zone=zone)

    worked = -sum(day is not None for day in shift_days[:start])
    breaks, last_end, last_worked = [], None, {}
    for step, clock in enumerate(clocks[:-1]):
        assert (calendar.time_of(clock), calendar.time_before_start(clock)) == (max(worked, 0), max(-worked, 0))
        assert calendar.time_of(instants[step]) == max(worked, 0)
        if shift_days[step] is None:
            continue
        if worked >= 0:
            assert exact(calendar.date_of(worked, begins=True)) == exact(clock)
            assert exact(calendar.date_of(worked + 1)) == exact(clocks[step + 1])
            if last_end not in (None, step):
                breaks.append((exact(clocks[last_end]), exact(clock)))
            last_end = step + 1
        worked += 1
        last_worked[shift_days[step]] = worked
    assert [(exact(begin), exact(end)) for begin, end in breaks_until(calendar, worked)] == breaks
    for day in last_worked.keys() & {change - timedelta(days=1), change}:
        end = end_of_day(calendar, day)
        assert calendar.time_of(end) - calendar.time_before_start(end) == last_worked[day]
    for copy in (Calendar(unit="min", **calendar_texts(calendar)), pickle.loads(pickle.dumps(calendar))):
        assert (copy, hash(copy)) == (calendar, hash(calendar))


def test_a_night_belongs_to_the_day_on_which_it_begins():
    assert Calendar("2027-03-05 22:00", "min", "22-6", "mon-fri").date_of(440) == datetime(2027, 3, 6, 5, 20)
    assert Calendar("2027-03-06 02:00", "h", "22-6", "mon-fri").date_of(5) == datetime(2027, 3, 8, 23)
    assert Calendar("2027-03-08 02:00", "h", "22-6", "mon-fri").date_of(0) == datetime(2027, 3, 8, 22)
    before_holiday = Calendar("2027-03-01 22:00", "h", "22-6", holidays="2027-03-02")
    assert [before_holiday.date_of(hours) for hours in (8, 9)] == [datetime(2027, 3, 2, 6), datetime(2027, 3, 3, 23)]


@pytest.mark.parametrize("zone", ["Europe/Berlin", BERLIN, NAMELESS])
@pytest.mark.parametrize(("evening", "hours"), [(datetime(2027, 3, 27, 22), 7), (datetime(2027, 10, 30, 22), 9)])
def test_the_night_of_a_clock_change(zone, evening, hours):
    calendar = Calendar(evening, "h", "22-6", zone=zone)
    assert calendar.time_of(evening + timedelta(hours=12)) == hours
    assert calendar in {calendar}


@pytest.mark.parametrize("year", [1, 1890, 1981, 2031, 2500, 9999])
def test_distant_dates_round_the_clock(year):
    start, moment = datetime(2027, 3, 1, 8), datetime(year, 7, 1, 12)
    seconds = (moment.replace(tzinfo=BERLIN) - start.replace(tzinfo=BERLIN).astimezone(UTC)).total_seconds()
    calendar = Calendar(start, "s", zone=BERLIN)
    assert calendar.date_of(seconds) == moment
    assert calendar.time_of(moment) - calendar.time_before_start(moment) == seconds


def test_clock_changes_add_up_over_the_years():
    """The spring change falls within these shifts and the autumn change does not, so each year loses an hour."""
    calendar = Calendar("2030-01-01", "h", "sun 2-4", zone="America/New_York")
    hours = 2 * int(np.busday_count("2030-01-01", "2130-01-01", weekmask="Sun")) - 100
    assert calendar.date_of(hours, begins=True) == datetime(2130, 1, 1, 2)
    assert calendar.time_of(datetime(2130, 1, 1)) == hours


@pytest.mark.parametrize("hours", [1e8, 1e15, float("inf")])
def test_a_time_with_no_date(hours):
    with pytest.raises(ValueError, match="too far ahead"):
        breaks_until(Calendar("2027-03-01", "h", zone="UTC"), hours)


def test_a_skipped_time_counts_as_the_change_but_is_no_start():
    calendar = Calendar("2027-03-28", "min", zone=BERLIN)
    skipped = datetime(2027, 3, 28, 2, 30)
    for moment in (skipped, skipped.replace(fold=1), skipped.replace(tzinfo=BERLIN)):
        assert calendar.time_of(moment) == 120
    with pytest.raises(ValueError, match="does not exist in Europe/Berlin"):
        Calendar(skipped, "min", zone=BERLIN)


def test_the_spellings_of_a_start_in_a_zone():
    calendar = Calendar("2027-07-01 08:00", "h", zone="Europe/Berlin")
    assert Calendar(datetime(2027, 7, 1, 8, tzinfo=BERLIN), "h") == calendar
    assert Calendar(datetime(2027, 7, 1, 8, fold=1), "h", zone=ZoneInfo.no_cache("Europe/Berlin")) == calendar
    assert Calendar("2027-07-01T06:00Z", "h", zone="Europe/Berlin") == calendar
    assert Calendar("2027-07-01T08:00+02:00", "h") != calendar


def test_an_offset_chooses_the_pass_of_a_repeated_start():
    first, second = (Calendar(f"2027-10-31T02:30+0{offset}:00", "min", zone=BERLIN) for offset in (2, 1))
    assert first != second
    assert [calendar.time_of(datetime(2027, 10, 31, 3)) for calendar in (first, second)] == [90, 30]
    assert Calendar(unit="min", **calendar_texts(second)) == second


def test_named_weekdays_combine_with_days():
    short_friday = Calendar("2027-03-01", "h", "8-16; fri 8-12", "mon-fri")
    assert short_friday == Calendar("2027-03-01", "h", "Friday: 8-12; Mon-Thu 8-16;")
    assert (short_friday.shifts, short_friday.week) == (((28800, 57600),), (True,) * 5 + (False,) * 2)
    assert short_friday.time_of(datetime(2027, 3, 8)) == 36
    assert Calendar("2027-03-01", "h", "8-16; fri 8-12").time_of(datetime(2027, 3, 8)) == 52


def test_a_day_is_the_length_of_the_shifts():
    assert Calendar("2027-03-04 22:00", "d", "22-6; fri 20-4").date_of(1.5) == datetime(2027, 3, 6)
    assert Calendar("2027-10-30 22:00", "d", "22-6", zone=BERLIN).date_of(1) == datetime(2027, 10, 31, 5)


@pytest.mark.parametrize(
    "holidays",
    [
        "2027-12-24..2027-12-26, 2027-05-01",
        ["2027-12-24 .. 2027-12-25", date(2027, 12, 26), datetime(2027, 5, 1), "2027-12-25"],
        np.array(["2027-05-01", "2027-12-24", "2027-12-25", "2027-12-26"], "datetime64[D]"),
    ],
)
def test_the_spellings_of_holidays(holidays):
    expected = (date(2027, 5, 1), date(2027, 12, 24), date(2027, 12, 25), date(2027, 12, 26))
    assert Calendar("2027-03-01", "h", holidays=holidays).holidays == expected


@pytest.mark.parametrize(
    "texts",
    [
        {"start": "2027-03-01 00:00"},
        {"start": "2027-03-01 08:00:30+05:30", "hours": "06:00-02:00", "days": "mon-wed,fri"},
        {
            "start": "2027-03-01 08:00",
            "hours": "00:00-24:00; sat 08:00-12:00",
            "holidays": "2027-05-01,2027-12-24..2027-12-31",
            "zone": "Europe/Berlin",
        },
    ],
)
def test_texts_hold_only_what_is_set(texts):
    assert calendar_texts(Calendar(unit="h", **texts)) == texts


def test_a_zone_with_no_name_has_no_text():
    with pytest.raises(ValueError, match="no name"):
        calendar_texts(Calendar("2027-03-01", "h", zone=NAMELESS))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hours": "6-14,14-22,22-7"}, "22:00-07:00 of mon runs into the shift 06:00-14:00 of tue"),
        ({"hours": "sun 22-6; mon 5-13"}, "of sun runs into"),
        ({"hours": "22-3,2-6"}, "2-6 overlaps"),
        ({"hours": "13-17,8-12"}, "out of order"),
        ({"hours": "22-6,6-14,14-22"}, "out of order"),
        ({"hours": "9-5"}, "write 09:00-17:00 or 09:00-05:00"),
        ({"hours": "8-8"}, "ends when it begins"),
        ({"hours": "mon 8-12, tue 8-16"}, "hours must be like"),
        ({"hours": "8-12; 13-17"}, "two clauses without weekdays"),
        ({"hours": "mon-fri 8-16; fri 8-12"}, "name fri twice"),
        ({"hours": "8-16; sat 8-12", "days": "mon-fri"}, "give shifts to sat"),
        ({"hours": "mon-thu 8-16", "days": "mon-fri"}, "include fri"),
        ({"hours": "8-16; fri 8-12", "unit": "d"}, "different lengths"),
        ({"holidays": "24.12.2027"}, "holidays must be like"),
        ({"holidays": "2027-02-30"}, "does not exist"),
        ({"holidays": "2027-12-31..2027-12-24"}, "end before they begin"),
        ({"holidays": [datetime(2027, 12, 24, 12)]}, "whole day"),
        ({"zone": "Europe/Berlim"}, "did you mean 'Europe/Berlin'"),
        ({"zone": "Europe"}, "unknown time zone"),
    ],
)
def test_a_refusal_names_its_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        Calendar(**{"start": "2027-03-01", "unit": "h"} | options)


def test_a_system_with_no_time_zones(monkeypatch):
    monkeypatch.setattr(zoneinfo, "available_timezones", set)
    with pytest.raises(ValueError, match="pip install tzdata"):
        Calendar("2027-03-01", "h", zone="Nowhere/Installed")


@pytest.mark.parametrize("start", ["2027-03-02", date(2027, 3, 2)])
def test_a_start_with_no_time_of_day_leaves_out_the_night_before(start):
    assert Calendar(start, "h", "22-6").date_of(1) == datetime(2027, 3, 2, 23)
    assert Calendar(start, "h", "6-14,14-22,22-6").date_of(1) == datetime(2027, 3, 2, 7)
    assert (
        Calendar(start, "h").date_of(1)
        == Calendar("2027-03-02 00:00", "h", "22-6").date_of(1)
        == datetime(2027, 3, 2, 1)
    )


def test_three_days_with_hyphens_keep_their_meaning_with_a_warning():
    with pytest.warns(UserWarning, match="one range of days"):
        assert Calendar("2027-03-01", "h", days="mon-wed-fri") == Calendar("2027-03-01", "h", days="mon-fri")


def test_a_city_suggests_its_time_zone():
    with pytest.raises(ValueError, match=r"did you mean 'Europe/Berlin'\?$"):
        Calendar("2027-03-01", "h", zone="berlin")
