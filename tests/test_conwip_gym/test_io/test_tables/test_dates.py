"""Dates as sheets spell and type them. Expected minutes are counted by hand from Monday 2027-03-01 08:00."""

from datetime import date, datetime, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from conwip_gym import explain

START = "2027-03-01 08:00"
MIDNIGHT, DAY = 960, 1440  # The first midnight after the start, and a day.


@pytest.fixture
def column(file):
    def read(header, *cells, start=START, **options):
        rows = "".join(f'J{number},"{cell}",5,7\n' for number, cell in enumerate(cells))
        return explain(file(f"Order,{header},Cut,Weld\n{rows}"), start=start, unit="min", **options)[0]

    return read


@pytest.fixture
def workbook(tmp_path):
    def read(sheets, epoch=WINDOWS_EPOCH, **options):
        """A cell is a value, or a value and its number format."""
        book = openpyxl.Workbook()
        book.epoch = epoch
        book.remove(book.active)
        for title, rows in sheets.items():
            page = book.create_sheet(title)
            for row, cells in enumerate(rows, 1):
                for number, cell in enumerate(cells, 1):
                    value, number_format = cell if isinstance(cell, tuple) else (cell, "General")
                    page.cell(row, number, value).number_format = number_format
        book.save(tmp_path / "plant.xlsx")
        return explain(tmp_path / "plant.xlsx", **options)[0]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-02 00:00",
        "2027-03-02T00:00:00",
        "2027-03-02 12:00 AM",
        "Mar 2, 2027 12:00 am",
        "02.03.2027 0:00",
        "2027-03-01 24:00",
    ],
)
def test_a_stated_midnight_is_not_moved(column, text):
    reading = column("Due", text, "2027-03-02")
    assert (reading.instance.due.tolist(), reading.doubts) == ([MIDNIGHT, MIDNIGHT + DAY], ())
    assert column("Release", text, "2027-03-02").instance.release.tolist() == [MIDNIGHT, MIDNIGHT]


def test_a_column_of_midnights_may_mean_whole_days(column):
    reading = column("Due", "2027-03-02 00:00:00", "2027-03-03 00:00:00")
    assert reading.instance.due.tolist() == [MIDNIGHT, MIDNIGHT + DAY]
    assert "beginning of its day" in reading.doubts[0]


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
@pytest.mark.parametrize(
    ("number_format", "other_hour", "due", "doubts"),
    [
        ("yyyy-mm-dd hh:mm", 12, MIDNIGHT, 1),
        ("yyyy-mm-dd hh:mm", 0, MIDNIGHT + DAY, 1),
        ('[$-th-TH]d "the" mmm yyyy', 12, MIDNIGHT + DAY, 0),
    ],
)
def test_a_typed_midnight_goes_by_its_format(workbook, epoch, number_format, other_hour, due, doubts):
    cells = [(datetime(2027, 3, 2, hour), number_format) for hour in (0, other_hour)]
    rows = [["Order", "Due", "Cut", "Weld"], ["A", cells[0], 5, 7], ["B", cells[1], 6, 8]]
    reading = workbook({"Orders": rows}, epoch, start=START, unit="min")
    assert (reading.instance.due[0], len(reading.doubts)) == (due, doubts)


@pytest.mark.parametrize("role", ["due", "release"])
@pytest.mark.parametrize(
    "time",
    ["T12:00Z", "T12:00:00.000Z", " 12:00 UTC", "T14:00+02:00", " 07:00 -0500", " 3:00 PM GMT+3", "T17:30+05:30"],
)
def test_offsets_are_converted_to_that_of_the_start(column, role, time):
    reading = column(role, f"2027-03-01{time}", "2027-03-01 12:00", start="2027-03-01T08:00+01:00")
    assert (getattr(reading.instance, role).tolist(), reading.doubts) == ([300, 240], ())


def test_working_hours_are_on_the_clock_of_the_start(column):
    reading = column("Due", "2027-03-01T23:30-08:00", start="2027-03-01T08:00+01:00", hours="8-16")
    assert reading.instance.due.tolist() == [480 + 30]
    assert "Tue 2027-03-02 08:30" in str(reading)


def test_an_offset_that_cannot_be_converted_is_never_dropped_silently(column):
    reading = column("Due", "2027-03-01T12:00+01:00")
    assert reading.instance.due.tolist() == [240]
    assert "UTC+01:00" in reading.doubts[0]
    assert "UTC offset" in column("Due", "2027-03-01T12:00+01:00", "2027-03-01T12:00Z").refusal
    assert "time zone EST" in column("Due", "2027-03-01 12:00 PM EST").doubts[0]
    assert "is not a date" in column("Due", "2027-03-01 08:00-16:00").refusal


@pytest.mark.parametrize("role", ["due", "release"])
@pytest.mark.parametrize("text", ["27-03-28", "27/03/28", "27.03.28", "27-Mar-28"])
def test_a_short_year_may_come_first(column, role, text):
    text += " 08:00"
    assert 'dates="year-first"' in column(role, text).refusal
    for order, day in (("year-first", date(2027, 3, 28)), ("day-first", date(2028, 3, 27))):
        reading = column(role, text, dates=order)
        assert (getattr(reading.instance, role)[0], reading.doubts) == ((day - date(2027, 3, 1)).days * DAY, ())


def test_a_short_year_comes_last_where_that_fits_the_start(column):
    reading = column("Due", "28/03/27")
    assert reading.instance.due.tolist() == [MIDNIGHT + 27 * DAY]
    assert "is read as 2027-03-28" in reading.doubts[0]
    assert column("Due", "28/03/27", "02/03/27").doubts == ()


def test_a_short_year_is_in_the_century_of_the_start(column):
    assert column("Due", "03/14/27", start="1927-03-14 08:00").instance.due.tolist() == [MIDNIGHT]


def test_serial_numbers_with_a_time_of_day_may_be_dates(column):
    assert "may be dates" in column("Due", "46443", "46447.4583").doubts[0]


def test_the_last_date_of_the_calendar_is_a_due_date(column):
    assert "9999-12-31" in str(column("Due", "31.12.9999", "02.03.2027"))


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
@pytest.mark.parametrize("number_format", ["h:mm", "[h]:mm", "d h:mm"])
def test_long_durations_are_no_dates(workbook, epoch, number_format):
    def hours(count):
        return count / 24, number_format

    orders = [["Order", "Cut", "Weld"], ["A", hours(24), hours(0.5)], ["B", hours(30), hours(70 * 24)]]
    setups = [[None, "A", "B"], ["A", hours(0), hours(25)], ["B", hours(2), hours(0)]]
    line = workbook({"Orders": orders, "Setups": setups}, epoch).instance
    assert line.times.tolist() == [[1440, 30], [1800, 100_800]]
    assert line.setups[0].tolist() == [[0, 1500], [120, 0]]


def test_a_duration_on_the_leap_day_of_1900_is_refused(workbook):
    rows = [["Order", "Cut", "Weld"], ["A", (60.5, "h:mm"), (timedelta(hours=1), "[h]:mm")]]
    assert "[h]:mm" in workbook({"Orders": rows}).refusal


def test_a_routing_keeps_the_last_due_date_of_each_order(file):
    text = "Order,Machine,Time,Due\nA,Cut,5,2027-02-25\nA,Weld,7,2027-02-23\nB,Cut,6,2027-03-05\nB,Weld,8,2027-03-06\n"
    line = explain(file(text), start=START, unit="min", hours="8-16", days="mon-fri")[0].instance
    assert [(each.date, each.overdue) for each in line.due_dates] == [(date(2027, 2, 25), 480), (date(2027, 3, 6), 0)]
