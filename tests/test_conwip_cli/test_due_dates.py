"""Every output shows the due dates that the sheet states, and no others.

The plan starts on Monday 2027-03-01 at 08:00, and the plant works 480 minutes on each weekday. In the given order the
jobs finish after 90, 140, 170 and 200 minutes. `Old` was due on the Thursday before, so Friday adds 480 to its delay.
"""

import csv
import json
import pickle
import shlex
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest

import baselines
from conwip_cli import main
from conwip_gym import load, schedule, simulate

SHEET = "Order,Due,Cut,Weld\nOld,2027-02-25,60,30\nOpen,,20,50\nSat,2027-03-06,30,30\nSoon,2027-03-01 11:00,10,30\n"
CALENDAR = {"start": "2027-03-01 08:00", "unit": "min", "hours": "8-16", "days": "mon-fri"}
FLAGS = '--start "2027-03-01 08:00" --unit min --hours 8-16 --days mon-fri'
SOLVE = f"solve orders.csv {FLAGS} --objective tardiness --method spt --prefix Old,Open,Sat"


@pytest.fixture(autouse=True)
def conwip(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text(SHEET, "utf-8")
    return lambda command: (main(shlex.split(command)), *capsys.readouterr())


def row_of(text, job):
    return next(" ".join(row.split()) for row in text.splitlines() if job in row.split()[:2])


def test_the_printed_report(conwip):
    out = conwip(f"{SOLVE} --cv 0")[1]
    assert row_of(out, "Old").endswith("09:30 Thu 2027-02-25 570 100%")
    assert row_of(out, "Open").endswith("Mon 2027-03-01 10:20")
    assert row_of(out, "Sat").endswith("10:50 Sat 2027-03-06 0%")
    assert row_of(out, "Soon").endswith("11:20 Mon 2027-03-01 11:00 20 100%")
    assert "Tardiness    110" in out
    assert "the delay before it adds 480" in out


def test_the_report_as_json(conwip):
    answer = json.loads(conwip(f"{SOLVE} --json")[1])
    assert (answer["cost"], answer["late"], answer["late_by"]) == (110, [0, 3], [570, None, None, 20])
    dates = [each and each["date"] for each in answer["stated_due"]]
    assert dates == ["2027-02-25", None, "2027-03-06", "2027-03-01T11:00:00"]


def test_check(conwip):
    out = conwip(f"check orders.csv {FLAGS}")[1]
    rows = ["Old 60 30 -480 Thu 2027-02-25", "Open 20 50", "Sat 30 30 2400 Sat 2027-03-06"]
    assert [row_of(out, job) for job in ("Old", "Open", "Sat")] == rows


def test_the_csv_schedule(conwip):
    conwip(f"{SOLVE} --out plan.csv")
    rows = list(csv.DictReader(Path("plan.csv").read_text("utf-8").splitlines()))
    due = [(row["due"], row["late by (min)"]) for row in rows if row["machine"] == "Weld"]
    assert due == [("2027-02-25", "570"), ("", ""), ("2027-03-06", ""), ("2027-03-01 11:00:00", "20")]


def test_the_workbook(conwip):
    conwip(f"{SOLVE} --out plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    due = [(datetime(2027, 2, 25), 570), (None, None), (datetime(2027, 3, 6), None), (datetime(2027, 3, 1, 11), 20)]
    assert [row[-2:] for row in book["release list"].values][1:] == due
    assert book["release list"]["F2"].number_format == "ddd yyyy-mm-dd"
    figures = {row[0]: row[1] for row in book["summary"].values}
    assert [figures[name] for name in ("longest delay", "tardiness", "tardiness before the start")] == [570, 110, 480]


def test_the_json_schedule_gives_the_dates_back(conwip):
    conwip(f"{SOLVE} --out plan.json")
    content = json.loads(Path("plan.json").read_text("utf-8"))
    assert (content["format"], content["due"]) == (3, [0, None, 2400, 180])
    line, again = load("orders.csv", objective="tardiness", **CALENDAR), load("plan.json")
    assert (again, again.due_dates, again.has_due.tolist()) == (line, line.due_dates, [True, False, True, True])


def test_the_gantt_page(conwip):
    conwip(f"{SOLVE} --gantt plan.html")
    page = Path("plan.html").read_text("utf-8")
    assert all(text in page for text in ("due Thu 2027-02-25, late by 570", "no due date", "due Sat 2027-03-06"))


def test_a_report_without_a_calendar_gives_times():
    line = load("orders.csv", **CALENDAR)
    rows = baselines.report(line, baselines.solve(line, "spt", prefix=[0, 1, 2])).release_list().rows
    assert [row[-2:] for row in rows] == [[-480, 570], [None, None], [2400, None], [180, 20]]


@pytest.mark.parametrize("randomness", [{"cv": 1}, {"cv": 0, "mtbf": 20, "mttr": 100}])
@pytest.mark.parametrize(
    "text",
    [
        "Order,Due,Cut,Weld\nA,2027-12-01,60,30\nB,,20,50\n",
        "Order,Due,Cut,Weld\nA,900000,60,30\nB,,20,50\n",
        '{"times": [[60, 30], [20, 50]], "due": [900000, "-"]}',
        '{"times": [[60, 30], [20, 50]], "due": [900000, null]}',
    ],
)
def test_a_job_with_no_due_date_runs_no_risk(text, randomness):
    Path("two.txt").write_text(text, "utf-8")
    risk = simulate(load("two.txt", objective="tardiness", **CALENDAR), [0, 1], runs=500, **randomness)
    assert risk.makespans.max() > 60 + 30 + 20 + 50
    assert (risk.late_chance.tolist(), risk.costs.max()) == ([0, 0], 0)


def test_copies_keep_the_stated_dates_until_the_due_times_change():
    line = load("orders.csv", objective="tardiness", **CALENDAR)
    assert line.due.tolist() == [0, 260, 2400, 180]
    for copy in (pickle.loads(pickle.dumps(line)), line.with_cards(4)):
        assert schedule(copy, range(4)).lateness.tolist() == [570, -float("inf"), 170 - 2400, 20]
        assert copy.due_dates[0].date == date(2027, 2, 25)
    plain = line.replace(due=line.due)
    assert (plain, hash(plain), plain.due_dates) == (line, hash(line), None)


def test_longer_times_do_not_make_a_job_with_no_due_date_late():
    line = load("orders.csv", objective="tardiness", **CALENDAR)
    plan = schedule(line.replace(times=10 * line.times), range(4))
    assert (plan.late_jobs, plan.cost) == ([0, 3], 900 + 2000 - 180)
