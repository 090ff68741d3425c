"""The workbook that describes a plant: its example, a planner's edits and mistakes, and the way back from any line."""

import datetime
import json
from pathlib import Path

import general_oracle
import openpyxl
import oracle
import pytest
from hypothesis import given, settings

from conwip_gym import Calendar, Instance, explain, load, schedule, write_schedule, write_template

HERE = Path(__file__).parent
FILES = [
    (HERE / folder / name, entry.get("options", {}))
    for folder in ("sheets", "plants")
    for name, entry in json.loads((HERE / folder / "expected.json").read_text("utf-8")).items()
    if entry["rule"] == "read"
]


@pytest.fixture
def edited(tmp_path):
    """The example, with new values for cells such as `Orders!C3`, and after any other change to the workbook."""

    def write(cells=None, change=None):
        path = tmp_path / "plant.xlsx"
        write_template(path, overwrite=True)
        book = openpyxl.load_workbook(path)
        if change:
            change(book)
        for place, value in (cells or {}).items():
            sheet, cell = place.split("!")
            book[sheet][cell] = value
        book.save(path)
        return path

    return write


def rows_of(path, sheet):
    return list(openpyxl.load_workbook(path)[sheet].iter_rows(min_row=3, values_only=True))


def assert_is_the_example(line):
    """A day has 480 working minutes, and the plan starts on Monday at 08:00."""
    assert (line.jobs, line.cards, line.objective, line.parallel) == (8, 4, "tardiness", (1, 2, 1, None, 1))
    assert line.times[0].tolist() == [6 * time for time in (9, 20, 12, 8, 5)]
    assert line.due.tolist() == [480 * day for day in (1, 3, 2, 2, 3, 2, 4, 4)]
    assert (line.stops, line.in_line) == (((0, 600, 720),), ((0, 1, 45),))
    assert line.families.tolist() == [0, 1, 0, 2, 0, 1, 2, 0]
    assert (line.setups[2, 1].tolist(), line.setups.sum()) == ([40, 0, 25], 125)
    assert [state[:3] for state in line.machine_states] == [(2, 0, 0)]


def test_the_example_needs_no_option(clean, edited):
    assert_is_the_example(clean(edited()))
    holidays = "2027-03-26,2027-12-24..2027-12-31"
    calendar = Calendar("2027-03-01 08:00", "min", "8-12,12:30-16:30", "mon-fri", holidays=holidays)
    assert explain(edited())[0].calendar == calendar


def test_a_workbook_of_version_1_opens(clean):
    assert_is_the_example(clean(HERE / "stored" / "plant-1.xlsx"))


def test_the_next_day(clean, edited):
    rush = dict(zip("ABCDF", ["Rush", "stool", 2, datetime.datetime(2027, 3, 2, 14), 9], strict=True))
    cells = {
        **{"Orders!G3": "finished", "Orders!G4": "cancelled", "Settings!B3": datetime.datetime(2027, 3, 2, 11)},
        **{"Orders!G5": "started", "Orders!I5": "Saw", "Orders!H5": 5},
        **{"Orders!G6": "Started", "Orders!I6": "paint", "Orders!J6": "1:00"},
        **{f"Orders!{letter}11": value for letter, value in rush.items()},
        **{"Stops!A4": "Pack", "Stops!B4": "2027-03-03", "Stops!C4": "2027-03-03"},
        **{"Stops!A5": "Pack", "Stops!B5": "2027-03-01 09:00", "Stops!C5": "2027-03-01 10:00"},
        "Stations!C4": "red, black",
    }
    line = clean(edited(cells))
    assert line.job_names == ("SO-103", "SO-104", "SO-105", "SO-106", "SO-107", "SO-108", "Rush")
    assert line.in_line == ((1, 2, 60), (0, 0, 15 * 5))
    assert (line.times[-1].tolist(), line.due[-1], line.weights[-1]) == ([6, 14, 10, 6, 3], 150, 9)
    assert line.stops == ((0, 0, 60), (4, 300, 780))
    assert [state[:3] for state in line.machine_states] == [(1, 0, 2), (1, 1, 1), (2, 0, 0)]


def test_options_override_the_settings(edited):
    line = load(edited(), cards=2, objective="makespan", hours="8-12", holidays="2027-03-02", quantity="pieces")
    assert (line.cards, line.objective, line.jobs) == (2, "makespan", 118)
    assert (line.due[0], line.due[6], line.stops, line.in_line) == (240, 480, None, ((0, 1, 45),))
    with pytest.raises(ValueError, match="columns= is for other files"):
        load(edited(), columns=["Saw"])


def test_filters_hidden_sheets_and_a_planners_own_additions_change_nothing(clean, edited):
    def change(book):
        book["Orders"].row_dimensions[4].hidden = True
        book["Stations"].sheet_state = "hidden"
        book.create_sheet("Prices").append(["Desk", 120])
        book["Times"].move_range("C2:C6", cols=5)

    assert_is_the_example(clean(edited({"Orders!M2": "Customer", "Orders!M3": 17, "Orders!L14": "Ask Kim"}, change)))


def test_times_as_routings(clean, edited):
    def change(book):
        wide = list(book["Times"].iter_rows(min_row=2, values_only=True))
        book.remove(book["Times"])
        sheet = book.create_sheet("Times")
        sheet.append(["Product", "Family", "Station", "Time"])
        for product, family, *times in wide[1:]:
            for station, time in zip(wide[0][2:], times, strict=True):
                sheet.append([product, family, station, time])

    assert_is_the_example(clean(edited(change=change)))
    with pytest.raises(ValueError, match=r"row 4, column 3 \(Station\): the route of Desk goes against"):
        load(edited({"Times!C4": "Saw"}, change))


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ("Orders!A4", None, "is blank"),
        ("Orders!B4", "Cabnet", "unknown product 'Cabnet'; did you mean 'Cabinet'"),
        ("Orders!C4", None, "write how many"),
        ("Orders!C4", -1, "negative"),
        ("Orders!C4", "=A1", "formula with no stored value"),
        ("Orders!D4", "next week", "is not a date"),
        ("Orders!D4", datetime.time(14), "has no day"),
        ("Orders!D4", "2027-02-30", "is not a date"),
        ("Orders!F4", "high", "is not a number"),
        ("Orders!G4", "on hold", "unknown status 'on hold'"),
        ("Orders!H4", 9, "more pieces are done than the 8"),
        ("Orders!I3", "Lathe", "unknown station"),
        ("Orders!I3", None, "at which station"),
        ("Orders!I4", "Saw", "only for a started order"),
        ("Orders!N4", 1, "no header"),
        ("Times!A4", "desk", "is there twice"),
        ("Times!D4", None, "write 0"),
        ("Stations!A4", "SAW", "is there twice"),
        ("Stations!B4", 0, "no number of machines"),
        ("Stations!C4", "green", "unknown family"),
        ("Stations!C5", "red; white", "names 2 families"),
        ("Stations!C6", "red", "a delay has no machine"),
        ("Stops!A3", "Lathe", "unknown station"),
        ("Stops!C3", "2027-03-01", "ends before it begins"),
        ("Stops!C3", None, "is blank"),
        ("Stops!C3", "90", "both ends"),
        ("Set-ups!B4", "white", "a row from white already"),
        ("Set-ups!C4", None, "write 0 for no set-up"),
        ("Holidays!B4", "2027-12-01", "end before they begin"),
        ("Holidays!A3", "Easter", "is not a date"),
        ("Settings!A4", "Hour", "did you mean 'Hours'"),
        ("Settings!B3", "Monday", "is not a date"),
        ("Settings!B4", "8 to 4", "hours must"),
        ("Settings!B4", datetime.date(2027, 8, 16), "made a date of it"),
        ("Settings!B6", "Berlin", "zone"),
        ("Settings!B8", 2.5, "whole number"),
        ("Settings!B10", "lots", "did you mean 'lot'"),
    ],
)
def test_a_mistake_is_refused_with_its_sheet_row_and_cause(edited, place, value, cause):
    sheet, cell = place.split("!")
    with pytest.raises(ValueError, match=f"sheet '{sheet}': row {cell[1:]}, column {ord(cell[0]) - 64}.*{cause}"):
        load(edited({place: value}))


@pytest.mark.parametrize(
    ("cells", "change", "cause"),
    [
        ({"Orders!D2": "Due dat"}, None, "sheet 'Orders': it has no column 'Due date'"),
        ({"Orders!L2": "Weight"}, None, "two columns 'Weight'"),
        ({"Stations!A8": "Polish"}, None, "sheet 'Times': it has no column for the station 'Polish'"),
        ({"Times!G2": "Box"}, None, "sheet 'Times': the header of column 7: unknown station 'Box'"),
        ({"Times!B3": "green"}, None, "sheet 'Set-ups': it has no column for the family 'green' of Desk"),
        (None, lambda book: book["Set-ups"].delete_rows(5), "Paint has no row from the family 'red'"),
        (None, lambda book: book["Settings"].delete_rows(8), "no row 'Cards'"),
        (None, lambda book: book.remove(book["Stops"]), "no sheet 'Stops'"),
        ({"Settings!B3": None}, None, "the Start is blank"),
        ({"Settings!B8": 1, "Orders!G4": "started", "Orders!I4": "Saw"}, None, "2 orders are in the line"),
        ({"Orders!K3": 1, "Orders!G4": "started"}, None, "for every started order, or for none"),
        ({"Settings!B11": "conwip plant workbook, version 2"}, None, "format version 2.*upgrade"),
    ],
)
def test_a_fault_between_cells_is_named(edited, cells, change, cause):
    with pytest.raises(ValueError, match=cause):
        load(edited(cells, change))


def test_drop_downs(edited):
    book = openpyxl.load_workbook(edited())
    lists = {str(x.sqref).split(":")[0]: x.formula1 for x in book["Orders"].data_validations.dataValidation}
    assert lists["G3"] == '"open,started,finished,cancelled"'
    assert (lists["B3"][:10], lists["I3"][:13]) == ("Times!$A$3", "Stations!$A$3")


@settings(max_examples=60, deadline=None)
@given(general_oracle.lines() | oracle.any_lines(scales=(1, 0.1, 10**12)))
def test_any_line_comes_back_equal(tmp_path_factory, line):
    # The workbook has no place for which machine serves a job, or for a set-up that is under way.
    line = line.replace(machine_states=[state[:3] for state in line.machine_states or ()])
    path = tmp_path_factory.mktemp("round") / "plant.xlsx"
    try:
        write_template(path, line)
    except ValueError as error:
        assert "which machine serves" in str(error) and may_misplace_a_begun_job(line)  # noqa: PT017, PT018
    else:
        assert load(path) == line


def may_misplace_a_begun_job(line):
    """Whether the line may serve another job before one that has begun, or put it on a machine of another family."""
    entries = line.in_line or ()
    for position, (job, station, left) in enumerate(entries):
        has_rival = any(x.station == station or (x.station < station and not x.left) for x in entries[:position])
        is_mounted = any(x.station == station and x.family is not None for x in line.machine_states or ())
        has_choice = is_mounted and line.parallel is not None and line.parallel[station] > 1
        if left < line.times[job, station] and (has_rival or has_choice):
            return True
    return False


@pytest.mark.parametrize(("source", "options"), FILES, ids=[path.name for path, _ in FILES])
def test_each_sample_file_comes_back_equal(clean, tmp_path, source, options):
    reading = explain(source, **options)[0]
    if any("calendar dates" in note for note in reading.notes):
        reading = explain(source, **options, start="2027-01-04", unit="min")[0]
    write_template(tmp_path / "plant.xlsx", reading)
    assert clean(tmp_path / "plant.xlsx") == reading.instance


@pytest.mark.parametrize("quantity", ["pieces", "lot"])
def test_a_backlog_is_written_by_order(tmp_path, quantity):
    options = {"start": "2027-03-01 22:00", "unit": "min", "hours": "22-6", "zone": "Europe/Berlin", "cards": 12}
    (reading,) = explain(HERE / "plants" / "forty-orders.csv", quantity=quantity, holidays="2027-03-08", **options)
    write_template(tmp_path / "plant.xlsx", reading)
    orders = rows_of(tmp_path / "plant.xlsx", "Orders")
    assert (len(orders), orders[0][:4]) == (40, ("SO-1000", "SO-1000", 20, datetime.datetime(2027, 2, 21)))
    (again,) = explain(tmp_path / "plant.xlsx")
    assert (again.instance, again.calendar) == (reading.instance, reading.calendar)
    assert again.instance.due_dates == reading.instance.due_dates


def test_dates_that_a_cell_cannot_hold_come_back(file, tmp_path):
    dates = ["2027-10-30 00:00", "2027-10-31T02:30+01:00", "2027-10-31T02:30+02:00", "2027-11-01", "2027-10-30 24:00"]
    text = "Order,Due,Release,Cut\n" + "".join(f"W{i},{date},{date},5\n" for i, date in enumerate(dates))
    (reading,) = explain(file(text), start="2027-10-29", unit="h", zone="Europe/Berlin")
    write_template(tmp_path / "plant.xlsx", reading)
    line = load(tmp_path / "plant.xlsx")
    assert (line.due.tolist(), line.release.tolist()) == ([24, 51.5, 50.5, 97, 48], [24, 51.5, 50.5, 73, 48])


def test_a_workbook_is_rewritten_as_it_was(edited, tmp_path):
    write_template(tmp_path / "again.xlsx", explain(edited())[0])
    for sheet in ("Orders", "Stations", "Stops", "Set-ups", "Holidays", "Settings"):
        assert rows_of(tmp_path / "again.xlsx", sheet) == rows_of(tmp_path / "plant.xlsx", sheet)


def test_pieces_of_an_instance_become_one_order_and_odd_names_stay_text(tmp_path):
    names = ["A#1", "A#2", "=B", "a", "007"]
    line = Instance([[1, 2, 3]] * 2 + [[4, 5, 6]] * 3, job_names=names, machine_names=["Product", "Time", "Note"])
    write_template(tmp_path / "plant.xlsx", line)
    assert [row[:3:2] for row in rows_of(tmp_path / "plant.xlsx", "Orders")] == [
        ("A", 2),
        ("=B", 1),
        ("a", 1),
        ("007", 1),
    ]
    assert (load(tmp_path / "plant.xlsx"), load(tmp_path / "plant.xlsx").job_names) == (line, tuple(names))


def test_what_the_workbook_cannot_hold_is_refused(file, tmp_path):
    line = Instance([[5]], parallel=[2], in_line=[(0, 0, 1)], machine_states=[(0, 1, None, [0])])
    with pytest.raises(ValueError, match="which machine serves"):
        write_template(tmp_path / "plant.xlsx", line)
    with pytest.raises(ValueError, match="a job that has begun always goes on first"):
        write_template(tmp_path / "plant.xlsx", Instance([[5], [5]], in_line=[(0, 0, 5), (1, 0, 2)]))
    with pytest.raises(ValueError, match="cannot hold this line's due"):
        write_template(tmp_path / "plant.xlsx", Instance([[5]], due=[None]))
    with pytest.raises(ValueError, match=r"would lack dates.*--start"):
        write_template(tmp_path / "plant.xlsx", explain(file("Order,Due,Cut\nA,2027-03-01,5"))[0])
    assert not (tmp_path / "plant.xlsx").exists()


def started(*places):
    """The cells that start the first orders of the example, each with its station, time left and rank."""
    cells = {}
    for row, place in enumerate(places, 3):
        cells |= {f"Orders!{letter}{row}": value for letter, value in zip("GIJK", ("started", *place), strict=True)}
    return cells


def in_given_order(line):
    first = [entry.job for entry in line.in_line]
    return schedule(line, first + [job for job in range(line.jobs) if job not in first])


def assert_comes_back(path):
    for source in (explain(path)[0], load(path)):
        write_template(path.with_name("again.xlsx"), source, overwrite=True)
        assert load(path.with_name("again.xlsx")) == load(path)


@pytest.mark.parametrize("first", [("Paint", None, 1), ("Drill", 0, 1)])
def test_a_begun_lot_keeps_its_machine(clean, edited, first):
    """The black cabinets need 75 more at Paint. The white desks entered first, and follow after a set-up of 40."""
    path = edited(started(first, ("Paint", 75, 2)))
    assert in_given_order(clean(path)).start[:2, 2].tolist() == [115, 0]
    assert_comes_back(path)


def test_begun_lots_fill_parallel_machines_before_a_waiting_one(clean, edited):
    path = edited(started(("Drill", None, 1), ("Drill", 50, 2), ("Drill", 20, 3)))
    assert in_given_order(clean(path)).start[:3, 1].tolist() == [20, 0, 0]
    assert_comes_back(path)


def test_a_begun_lot_is_on_the_machine_of_its_family(clean, edited):
    path = edited({"Stations!C4": "red; white"})
    assert in_given_order(clean(path)).machine[0, 1] == 1
    assert_comes_back(path)


def test_a_begun_lot_goes_first_where_nothing_overtakes(clean, edited):
    assert clean(edited(started(("Saw", None, 1), ("Saw", 9, 2)))).in_line == ((1, 0, 9), (0, 0, 54))


def test_a_lot_with_no_time_left_does_not_wait_for_the_machine(clean, edited):
    line = clean(edited(started(("Paint", 30, None), ("Paint", 0, None))))
    assert in_given_order(line).finish[:2, 2].tolist() == [30, 0]


@pytest.mark.parametrize(
    ("station", "lots", "doubts"), [("Paint", 2, 1), ("Drill", 2, 0), ("Drill", 3, 1), ("Dry", 3, 0)]
)
def test_more_begun_lots_than_machines_give_a_warning(edited, station, lots, doubts):
    (reading,) = explain(edited(started(*[(station, 5, None)] * lots)))
    assert [f"begun at {station} (SO-101, SO-102" in text for text in reading.doubts] == [True] * doubts


def test_an_impossible_order_of_entry_names_the_orders(edited):
    with pytest.raises(ValueError, match=r"Entered puts SO-101 \(at Saw\) before SO-102 \(at Pack\)"):
        load(edited(started(("Saw", 2, 1), ("Pack", 1, 2))))


@pytest.mark.parametrize(
    ("places", "in_line"),
    [
        ([("Pack; Drill x3", "2; 15; 5,5", None)], ((0, 4, 2), (1, 1, 15), (2, 1, 5.5), (3, 1, 20))),
        ([("Saw x2", "-; 3", "1; 2")], ((0, 0, 3), (1, 0, 9))),
        ([("saw; Paint;", "-; 3", None)], ((0, 2, 3), (1, 0, 9))),
        ([("Pack; Paint", 2, "1; 3"), ("Drill", 7, 2)], ((0, 4, 2), (6, 1, 7), (1, 2, 12))),
        ([("Pack; Paint", None, 2), ("Drill", 7, 1)], ((6, 1, 7), (0, 4, 5), (1, 2, 12))),
    ],
)
def test_several_pieces_of_an_order_are_in_the_line(clean, edited, places, in_line):
    path = edited(started(*places) | {"Settings!B10": "together"})
    assert (clean(path).in_line, clean(path).jobs) == (in_line, 118)
    assert_comes_back(path)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"Orders!I3": "Drill x5"}, "5 pieces are in the line"),
        ({"Orders!I3": "Drill x3", "Orders!H3": 4}, "row 3.*3 pieces in the line, more than the 2 left"),
        ({"Orders!I3": "Drill; Sow"}, "row 3.*unknown station 'Sow'"),
        ({"Orders!J3": "4; 5"}, "row 3.*2 times, more than the pieces"),
        ({"Orders!I3": "Drill x2", "Orders!J3": "4; soon"}, "row 3, column 10"),
        ({"Orders!I3": "Drill x3", "Orders!K3": "1; 2"}, "row 3.*one for each piece"),
        ({"Orders!I3": "Drill x2", "Settings!B10": "lot"}, "row 3.*a lot is at one station"),
    ],
)
def test_mistakes_in_a_list_of_pieces(edited, cells, cause):
    with pytest.raises(ValueError, match=cause):
        load(edited({"Settings!B10": "together"} | cells))


@pytest.mark.parametrize("place", ["Orders!D5", "Orders!E4", "Stops!C3", "Holidays!A3", "Settings!B3"])
def test_an_ambiguous_date_is_refused_with_its_row(edited, place):
    sheet, cell = place.split("!")
    with pytest.raises(
        ValueError, match=f"'{sheet}': row {cell[1]}, column {ord(cell[0]) - 64}.*03/04/2027.*2027-04-03"
    ):
        load(edited({place: "03/04/2027"}))


def test_all_faulty_rows_of_a_sheet_are_named_at_once(edited):
    with pytest.raises(ValueError, match=r"(?s)3 faulty rows.*row 4.*'Cabnet'.*row 6.*negative.*row 9.*'on hold'"):
        load(edited({"Orders!B4": "Cabnet", "Orders!C6": -1, "Orders!G9": "on hold"}))


def test_a_stop_that_changes_nothing_is_named_with_the_reason(edited):
    stops = [("Pack", "2027-02-26 09:00", "2027-02-26 10:00"), ("Paint", "2027-03-06", "2027-03-06"), ("Dry", 5, 5)]
    cells = {f"Stops!{x}{row}": y for row, stop in enumerate(stops, 4) for x, y in zip("ABC", stop, strict=True)}
    assert {
        "a stop is left out if it is over at the start: Pack from Fri 2027-02-26 09:00 (row 4)",
        "a stop is left out if it lies outside the working hours: Paint from Sat 2027-03-06 (row 5)",
        "a stop is left out if it ends when it begins: Dry from 5 (row 6)",
    } <= set(explain(edited(cells))[0].notes)


def test_an_order_whose_pieces_are_all_done_is_named_and_not_counted(edited):
    notes = explain(edited({"Orders!H10": 30}))[0].notes
    assert "left out, since no piece is left to make: SO-108" in notes
    assert any(note.startswith("7 orders, 4 cards") for note in notes)


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_written_plan_is_recognised(edited, tmp_path, name):
    write_schedule(in_given_order(load(edited())), tmp_path / name)
    with pytest.raises(ValueError, match="is a plan that conwip wrote"):
        load(tmp_path / name)


def test_a_reading_shows_the_names_of_the_families(edited):
    (reading,) = explain(edited())
    rows = [row.split() for row in str(reading).splitlines() if row.startswith("SO-")]
    assert [row[-1] for row in rows[:4]] == ["white", "black", "white", "red"]
    assert reading.family_names == ("white", "black", "red")
