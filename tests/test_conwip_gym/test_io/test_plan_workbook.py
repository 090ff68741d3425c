"""The workbook's lists of orders and of stations, and its number formats."""

from datetime import datetime

import openpyxl
import pytest

from conwip_gym import Calendar, Instance, schedule, write_schedule

# The saw ends at 1, 2, 3, and after a set-up of 2 at 6. The ovens work 1-6, 2-7, 6-11, and after a set-up 9-14.
LINE = Instance(
    [[1, 5]] * 4,
    job_names=["A#1", "A#2", "A#3", "B"],
    machine_names=["Saw", "Oven"],
    order_names="AAAB",
    parallel=[1, 2],
    setups=[[0, 2], [2, 0]],
    families=[0, 0, 0, 1],
    due=[6, 6, 6, 20],
)


@pytest.fixture
def workbook(tmp_path):
    def write_and_read(line, calendar=None, **options):
        write_schedule(schedule(line, range(line.jobs)), tmp_path / "plan.xlsx", calendar, **options)
        return openpyxl.load_workbook(tmp_path / "plan.xlsx")

    return write_and_read


def test_orders_are_listed_and_counted(workbook):
    book = workbook(LINE)
    assert list(book["order list"].values)[1:] == [("A", 3, 0, 11, 6, 5), ("B", 1, 0, 14, 20, None)]
    figures = {row[0]: row[1] for row in book["summary"].values}
    assert [figures[name] for name in ("late orders", "tardiness by order", "orders", "jobs")] == [1, 5, 2, 4]


def test_a_station_lists_the_runs_of_each_machine(workbook):
    assert list(workbook(LINE)["2 Oven"].values) == [
        ("machine", "order", "pieces", "jobs", "set-up starts", "set-up", "starts", "finishes"),
        ("Oven/1", "A", 2, "A#1, A#3", None, None, 1, 11),
        ("Oven/2", "A", 1, "A#2", None, None, 2, 7),
        ("Oven/2", "B", 1, "B", 7, 2, 9, 14),
    ]


def test_a_station_list_gives_dates(workbook):
    _, first, second = workbook(LINE, Calendar("2027-03-05 13:00", "h", "8-16", "mon-fri"))["1 Saw"].values
    assert first[3:] == ("A#1 to A#3", None, None, datetime(2027, 3, 5, 13), datetime(2027, 3, 5, 16))
    assert second[4:] == (datetime(2027, 3, 8, 8), 2, datetime(2027, 3, 8, 10), datetime(2027, 3, 8, 11))


def test_a_set_up_within_an_order_begins_a_new_run(workbook):
    rows = list(workbook(LINE.replace(families=[0, 1, 1, 1]))["1 Saw"].values)[1:]
    assert [(row[3], row[5]) for row in rows] == [("A#1", None), ("A#2 to A#3", 2), ("B", None)]


def test_a_station_follows_its_own_order_after_overtaking(workbook):
    book = workbook(Instance([[9, 1], [2, 1]], parallel=[2, 1]))
    assert list(book["2 M2"].values)[1:] == [("M2", "2", 2, 3), ("M2", "1", 9, 10)]


def test_a_station_that_every_job_has_passed_has_no_sheet(workbook):
    book = workbook(Instance([[3, 4]], in_line=[(0, 1, 2)]))
    assert book.sheetnames[4:] == ["2 M2"]
    assert book["release list"]["D2"].value == "in the line"


def test_any_station_gets_a_valid_sheet_name(workbook):
    names = ["summary", "SUMMARY", "a/b:c\\[d]*?", "'x'", "y" * 40, "y" * 41, "\N{WRENCH}" * 20, "\x07", "a,b!"]
    expected = [
        "1 summary",
        "2 SUMMARY",
        "3 a b c d",
        "4 x",
        "5 " + "y" * 29,
        "6 " + "y" * 29,
        "7 " + "\N{WRENCH}" * 14,
    ]
    book = workbook(Instance([[1] * 9], machine_names=names))
    assert book.sheetnames[4:] == [*expected, "8", "9 a,b!"]
    assert {page.print_title_rows for page in book} == {"$1:$1"}


def test_hundreds_of_stations_share_a_sheet(workbook):
    book = workbook(Instance([[1] * 300] * 2))
    assert book.sheetnames[4:] == ["stations"]
    assert list(book["stations"].values)[-2:] == [("M300", "1", 299, 300), ("M300", "2", 300, 301)]


def test_cells_keep_their_digits_and_show_few(workbook):
    hours = workbook(Instance([[0.0125]]))
    assert (hours["schedule"]["E2"].value, hours["schedule"]["E2"].number_format) == (0.0125, "0.0000")
    assert ("mean time in the line", 0.0125, 0.0125) in hours["summary"].values
    long = workbook(Instance([[275647.1998], [275647.1998]], due=[275647.1997, 0]))
    assert (long["summary"]["B2"].value, long["summary"]["B2"].number_format) == (551294.3996, "0")
    tiny_delay, long_delay = long["release list"]["G2"], long["release list"]["G3"]
    assert (tiny_delay.number_format, long_delay.number_format) == ("0.0000", "0")


def test_lots_have_no_column_of_pieces(workbook):
    rows = list(workbook(Instance([[3]]))["order list"].values)
    assert rows == [("order", "enters", "finishes"), ("1", 0, 3)]


@pytest.mark.parametrize(("line", "title"), [(LINE, "order list"), (Instance([[3]]), "release list")])
def test_the_workbook_opens_on_the_list_for_the_planner(workbook, line, title):
    book = workbook(line)
    assert (book.sheetnames[0], book.active.title) == ("schedule", title)
    assert [page.title for page in book if page.sheet_view.tabSelected] == [title]


def test_dates_show_their_weekday_and_columns_keep_apart(workbook):
    page = workbook(LINE, Calendar("2027-03-05 13:00", "h"))["release list"]
    assert page["D2"].number_format == "ddd yyyy-mm-dd hh:mm"
    assert page.column_dimensions["D"].width > len("Fri 2027-03-05 13:00") + 1
    assert (page["B1"].alignment.indent, page["B2"].alignment.indent) == (1, 1)


def test_a_set_up_names_its_family(workbook):
    header, *rows = workbook(LINE, family_names=["red", "blue"])["1 Saw"].values
    assert [row[header.index("set-up for")] for row in rows] == [None, "blue"]
    with pytest.raises(ValueError, match="family_names has 1 names"):
        workbook(LINE, family_names=["red"])


def test_a_station_lists_its_stops_up_to_its_last_operation(workbook):
    line = Instance([[4], [2]], release=[0, 9], stops=[(0, 1, 2), (0, 6, 8), (0, 11, 12)])
    assert [row[1:] for row in workbook(line)["1 M1"].values][1:] == [
        ("1", 0, 5),
        ("(stop, work pauses)", 1, 2),
        ("(stop)", 6, 8),
        ("2", 9, 11),
    ]


@pytest.mark.parametrize(
    ("times", "label"), [([1, 9, 1, 1], "1, 3 to 4"), ([1] * 12, "1, 3, 5, 7 and 2 more")], ids=["gap", "many gaps"]
)
def test_a_range_of_pieces_never_spans_a_gap(workbook, times, label):
    line = Instance([[time] for time in times], parallel=[2], order_names="A" * len(times))
    assert workbook(line)["1 M1"]["D2"].value == label


def test_a_station_does_not_list_a_job_that_skips_it(workbook):
    book = workbook(Instance([[1, 0], [2, 3]], job_names="AB", machine_names=["Saw", "Oven"]))
    assert [[row[1] for row in book[name].values][1:] for name in ("1 Saw", "2 Oven")] == [["A", "B"], ["B"]]
