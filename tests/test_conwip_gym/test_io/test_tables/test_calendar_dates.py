"""Dates in sheets on calendars with nights, holidays and a time zone. Expected hours are counted by hand."""

import pytest

from conwip_gym import Calendar, explain
from conwip_gym.io.options import Options

NIGHTS = Calendar("2027-03-04 22:00", "h", "22-6", "mon-fri", holidays="2027-03-09")  # From a Thursday.
SPRING = Calendar("2027-03-28", "h", zone="Europe/Berlin")
AUTUMN = Calendar("2027-10-31", "h", zone="Europe/Berlin")


@pytest.fixture
def column(file, monkeypatch):
    def read(calendar, header, *cells):
        monkeypatch.setattr(Options, "calendar", lambda self, unit: calendar)
        rows = "".join(f'J{number},"{cell}",5,7\n' for number, cell in enumerate(cells))
        return explain(file(f"Order,{header},Cut,Weld\n{rows}"), start=calendar.start, unit=calendar.unit)[0]

    return read


def test_a_whole_day_is_due_when_its_night_shift_ends(column):
    reading = column(NIGHTS, "Due", "2027-03-04", "2027-03-05", "2027-03-06", "2027-03-08", "2027-03-05 24:00")
    assert reading.instance.due.tolist() == [8, 16, 16, 24, 10]


def test_a_whole_day_is_released_after_the_night_shift_of_the_day_before(column):
    reading = column(NIGHTS, "Release", "2027-03-04", "2027-03-05", "2027-03-06", "2027-03-05 00:00")
    assert reading.instance.release.tolist() == [0, 8, 16, 2]


def test_a_due_date_on_a_holiday(column):
    reading = column(NIGHTS, "Due", "2027-03-09", "2027-03-10")
    assert reading.instance.due.tolist() == [24, 32]
    assert "1 of the due dates are holidays" in str(reading)


def test_an_overdue_day_counts_from_the_end_of_its_night_shift(column):
    assert column(NIGHTS, "Due", "2027-03-02").instance.due_dates[0].overdue == 8


@pytest.mark.parametrize(("calendar", "day", "hours"), [(SPRING, "2027-03-28", 23), (AUTUMN, "2027-10-31", 25)])
def test_the_day_of_a_clock_change(column, calendar, day, hours):
    assert column(calendar, "Due", day).instance.due.tolist() == [hours]


@pytest.mark.parametrize("role", ["due", "release"])
def test_offsets_tell_the_passes_of_the_repeated_hour_apart(column, role):
    reading = column(AUTUMN, role, "2027-10-31T00:30Z", "2027-10-31T01:30Z", "2027-10-31 02:30+01:00")
    assert (getattr(reading.instance, role).tolist(), reading.doubts) == ([2.5, 3.5, 3.5], ())
    assert "converted to Europe/Berlin" in str(reading)


@pytest.mark.parametrize(
    ("calendar", "cell", "hours", "doubt"),
    [(SPRING, "2027-03-28 02:30", 2, "skips"), (AUTUMN, "2027-10-31 02:30", 2.5, "twice")],
)
def test_a_skipped_or_repeated_time_gives_a_warning(column, calendar, cell, hours, doubt):
    reading = column(calendar, "Due", cell)
    assert reading.instance.due.tolist() == [hours]
    assert doubt in reading.doubts[0]


def test_the_last_date_is_a_due_date_in_a_zone(column):
    assert "9999-12-31" in str(column(SPRING, "Due", "9999-12-31", "2027-03-29"))
