"""`conwip train --lines` reads files as the other commands do."""

import shlex
from pathlib import Path

import pytest

import agents
from conwip_cli import main
from conwip_gym import read


@pytest.fixture(autouse=True)
def conwip(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("sheets").mkdir()
    for number in range(3):
        text = f"Order,Due,Cut,Weld\nA,2027-03-01,6{number},30\nB,2027-03-02,20,50\nC,2027-03-01,35,45\n"
        Path(f"sheets/{number}.csv").write_text(text, "utf-8")
    return lambda command: (main(shlex.split(command)), *capsys.readouterr())


def test_train_reads_sheets_with_dates(conwip):
    Path("setups.csv").write_text(",A,B,C\nA,0,1,2\nB,3,0,4\nC,5,6,0\n", "utf-8")
    train = "train --out run --lines sheets --cards 2 --objective tardiness --steps 1 --hidden 16"
    options = '--start-date "2027-03-01 08:00" --unit min --hours 8-16 --setups-file setups.csv --hidden-rows skip'
    assert conwip(f"{train} {options}")[0] == 0
    lines = read("run/training-lines.json")
    assert [(line.due.tolist(), line.setups[0, 2, 1]) for line in lines] == [([480, 960, 480], 6)] * 3
    assert conwip(f"{train} {options} --resume")[0] == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--lines sheets --objective tardiness", "calendar dates; to use them"),
        ("--lines sheets --start 2027-03-01", "pass --start-date"),
        ("--unit min", "need --lines"),
    ],
)
def test_train_names_the_missing_option(conwip, flags, cause):
    status, _, err = conwip(f"train --out run --steps 1 {flags}")
    assert (status, cause in err, Path("run").exists()) == (2, True, False)


def test_training_from_python_says_how_to_read_dates():
    with pytest.raises(ValueError, match=r"read\(path, start="):
        agents.train("run", lines="sheets", objective="tardiness", steps=1)


def test_start_date_is_a_second_name_for_start(conwip):
    first, second = (conwip(f"check sheets/0.csv {flag} 2027-03-01 --unit h") for flag in ("--start", "--start-date"))
    assert (first[0], first) == (0, second)
