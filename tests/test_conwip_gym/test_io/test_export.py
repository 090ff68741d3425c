import csv
import io
import json
from datetime import datetime

import general_oracle
import openpyxl
from hypothesis import given
from oracle import any_lines

import conwip_gym
from conwip_gym import Calendar, Instance, load, schedule, write_schedule

LINE = Instance(
    [[2, 4], [2, 4], [2, 2]], 1, name="$x^$", job_names=["=1+1", "[red]", "$x^$"], machine_names=["$x^$", "Ö"]
)
PLAN = schedule(LINE, [0, 1, 2])


def test_sheets_keep_names_as_text(tmp_path):
    for suffix in ("csv", "xlsx", "json"):
        write_schedule(PLAN, tmp_path / f"plan.{suffix}")
    rows = list(csv.reader(io.StringIO((tmp_path / "plan.csv").read_text("utf-8-sig"))))
    assert rows[:3] == [
        ["job", "machine", "card", "start", "finish"],
        ["'=1+1", "$x^$", "1", "0", "2"],
        ["'=1+1", "Ö", "1", "2", "6"],
    ]
    page = openpyxl.load_workbook(tmp_path / "plan.xlsx")["schedule"]
    assert (page["A2"].value, page["A2"].data_type, page["E7"].value) == ("=1+1", "s", 16)
    assert (load(tmp_path / "plan.json"), load(tmp_path / "plan.json").job_names) == (LINE, LINE.job_names)


@given(any_lines())
def test_json_gives_every_field_back(tmp_path_factory, line):
    path = tmp_path_factory.mktemp("plans") / "plan.json"
    write_schedule(schedule(line, range(line.jobs)), path)
    assert load(path) == line


def test_the_workbook_has_the_release_list_and_the_summary(tmp_path):
    line = LINE.replace(due=[7, 30, 4])
    write_schedule(
        schedule(line, [2, 0, 1]), tmp_path / "plan.xlsx", Calendar("2027-03-05 14:00", "h", "8-16", "mon-fri")
    )
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["schedule", "release list", "summary", "order list", "1 $x^$", "2 Ö"]
    assert next(book["schedule"].values)[:5] == ("job", "machine", "card", "start", "finish")
    monday = [datetime(2027, 3, 8, hour) for hour in (10, 16, 13)]
    assert list(book["release list"].values)[2] == (2, "=1+1", 1, *monday, 3)
    assert book["release list"]["B3"].data_type == "s"
    assert ("late orders", 1, 1) in book["summary"].values
    assert all(page.print_title_rows == "$1:$1" and page.sheet_properties.pageSetUpPr.fitToPage for page in book)


@given(general_oracle.lines())
def test_json_keeps_stations_and_work_in_progress(tmp_path_factory, line):
    file, sequence = tmp_path_factory.mktemp("plans") / "plan.json", general_oracle.shuffled(line)
    conwip_gym.write_schedule(conwip_gym.schedule(line, sequence), file)
    assert conwip_gym.load(file) == line
    stored, operations = json.loads(file.read_bytes()), general_oracle.run(line, sequence)[0]
    assert (stored["format"] == 4) == any((line.parallel, line.stops, line.in_line, line.machine_states))
    found = {
        (x["job"], x["machine"]): (x["start"], x["finish"], x.get("machine_in_station", 0))
        for x in stored["operations"]
    }
    assert found == {place: operation[:3] for place, operation in operations.items()}


def test_a_sheet_names_the_machine_and_leaves_out_what_is_done(tmp_path):
    line = conwip_gym.Instance([[1, 5], [2, 3]], machine_names=["Saw", "Oven"], parallel=[1, 2], in_line=[(0, 1, 4)])
    conwip_gym.write_schedule(conwip_gym.schedule(line, [0, 1]), tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text("utf-8").split()[1:] == ["1,Oven/1,1,0,4", "2,Saw,2,0,2", "2,Oven/2,2,2,5"]
