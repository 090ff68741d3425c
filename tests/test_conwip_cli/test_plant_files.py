"""The plant's workbook and the further input files on the command line."""

import shlex
import shutil
from pathlib import Path

import pytest

from conwip_cli import main
from conwip_gym import load, read

PLANTS = Path(__file__).parents[1] / "test_conwip_gym" / "test_io" / "plants"


@pytest.fixture(autouse=True)
def conwip(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("times.csv").write_text("Product,Cut,Weld\nDesk,60,30\nShelf,20,50\n", "utf-8")
    Path("orders.csv").write_text("Order,Product,Qty,Due\nW1,Desk,2,2027-03-03\nW2,Shelf,1,2027-03-01\n", "utf-8")
    Path("off.csv").write_text("2027-03-02\n", "utf-8")
    return lambda command: (main(shlex.split(command)), *capsys.readouterr())


def rows_in(text):
    return [" ".join(row.split()) for row in text.splitlines()]


def test_the_example_is_written_once_and_checked(conwip):
    assert conwip("template plant.xlsx")[0] == 0
    rows = rows_in(conwip("check plant.xlsx")[1])
    assert {"Dry a delay", "Saw Tue 2027-03-02 10:00 Tue 2027-03-02 12:00", "SO-101 Drill 45"} <= set(rows)
    Path("plant.xlsx").write_bytes(b"mine")
    status, _, error = conwip("template plant.xlsx")
    assert (status, "--overwrite" in error, Path("plant.xlsx").read_bytes()) == (2, True, b"mine")
    assert conwip("template plant.xlsx --overwrite")[0] == 0
    assert load("plant.xlsx").jobs == 8


def test_a_two_file_export_becomes_a_workbook_that_needs_no_flag(conwip):
    calendar = '--start "2027-03-01 08:00" --unit min --hours 8-16 --holidays off.csv --zone Europe/Berlin'
    assert conwip(f"template plant.xlsx --from times.csv --orders orders.csv --cards 1 {calendar}")[0] == 0
    line = load("plant.xlsx")
    assert (line.times.tolist(), line.due.tolist(), line.cards) == ([[60, 30], [60, 30], [20, 50]], [960, 960, 480], 1)
    assert "Mon 2027-03-01 12:10" in conwip("solve plant.xlsx --method spt")[1]  # With one card, 250 minutes.
    assert "Wed 2027-03-03 08:10" in conwip("solve plant.xlsx --method spt --hours 8-12")[1]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve times.csv --orders orders.csv --out orders.csv", "is the input file"),
        ("cards times.csv --holidays off.csv --start 2027-03-01 --out off.csv", "is the input file"),
        ("template two-sheets.xlsx --from two-sheets.xlsx --overwrite", "is the input file"),
        ("template plant.csv", "unknown file type"),
        ("template plant.xlsx --cards 3", "need --from"),
        ("check ta001 --orders orders.csv", "bundled instance"),
    ],
)
def test_refusals(conwip, command, cause):
    shutil.copy(PLANTS / "two-sheets.xlsx", ".")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, error = conwip(command)
    assert (status, cause in error) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_night_belongs_to_the_day_on_which_it_begins(conwip):
    shutil.copy(PLANTS / "night.csv", ".")
    out = conwip('solve night.csv --start "2027-03-05 22:00" --unit min --hours 22-6 --days mon-fri --method spt')[1]
    assert "Sat 2027-03-06 05:20" in out


def test_an_order_with_no_due_date_shows_none_and_no_risk(conwip):
    shutil.copy(PLANTS / "no-due.csv", ".")
    calendar = '--start "2027-03-01 08:00" --unit min --hours 8-16'
    out = conwip(f"solve no-due.csv {calendar} --cv 0.6 --prefix A,C --method spt --runs 50")[1]
    row = next(row for row in rows_in(out) if "B" in row.split()[:2])
    assert row.endswith("Mon 2027-03-01 10:50")  # Its finish: C leaves Weld after 120 minutes, and B takes 50.


def test_train_reads_the_dates_of_its_lines(conwip):
    Path("sheets").mkdir()
    text = (PLANTS / "tune.csv").read_text("utf-8")
    for name, sheet in (("a", text), ("b", text.replace("60", "61"))):  # Training holds one of its lines out.
        Path(f"sheets/{name}.csv").write_text(sheet, "utf-8")
    train = "train --out run --start shipped --lines sheets --cards 2 --objective tardiness --steps 1"
    assert conwip(f'{train} --start-date "2027-03-01 08:00" --unit min')[0] == 0
    assert [line.due.tolist() for line in read("run/training-lines.json")] == [[16 * 60, 40 * 60, 16 * 60]] * 2
