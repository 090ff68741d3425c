"""The commands on a line with parallel machines, a stop and work in progress."""

import itertools
import json
from pathlib import Path

import general_oracle
import pytest

import conwip_gym
from conwip_cli import main

FIELDS = {"cards": 4, "parallel": [1, 2, None], "stops": [[1, 20, 45]], "in_line": [[3, 1, 7]]}


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "line.json"
    path.write_text(json.dumps({"times": conwip_gym.generate(14, 3, seed=0).times.tolist(), **FIELDS}), "utf-8")
    return path


def test_solve_picks_a_method_and_writes_every_output(file, capsys):
    outputs = ["--out", str(file.with_name("plan.xlsx")), "--gantt", str(file.with_name("plan.html"))]
    assert main(["solve", str(file), "--iterations", "5", "--json", "--cv", "0.2", "--runs", "50", *outputs]) == 0
    printed, line = json.loads(capsys.readouterr().out), conwip_gym.load(file)
    assert (printed["method"], printed["sequence"][0]) == ("ig", 3)
    assert printed["bound"] <= printed["cost"] == general_oracle.span(line, printed["sequence"])
    assert printed["given_order_cost"] == general_oracle.span(line, [3, *general_oracle.others(line)])
    assert "M2/2" in file.with_name("plan.html").read_text("utf-8").replace("\\u002f", "/")


def test_cards_answers_and_a_method_that_cannot_says_so(file, capsys):
    assert main(["cards", str(file), "--iterations", "2"]) == 0
    assert "Fewest cards within 1%" in capsys.readouterr().out
    assert main(["solve", str(file), "--method", "beam"]) != 0
    assert "use ig" in capsys.readouterr().err


def test_a_comparison_does_not_resume_on_other_stations(file, capsys):
    command = ["compare", str(file), "--methods", "spt,conwip-neh", "--out", str(file.with_name("runs.jsonl"))]
    assert main(command) == main(command) == 0
    file.write_text(file.read_text("utf-8").replace("45]]", "46]]"), "utf-8")
    assert main(command) != 0
    assert "with other instances" in capsys.readouterr().err


def test_whole_orders_beat_the_earliest_due_date(tmp_path, capsys):
    sheet = Path(__file__).parent.parent / "test_conwip_gym" / "test_io" / "plants" / "forty-orders.csv"
    command = ["solve", str(sheet), "--cards", "12", "--objective", "tardiness", "--quantity", "together", "--json"]
    command += ["--start", "2027-03-01 06:00", "--unit", "min", "--out", str(tmp_path / "plan.json")]
    assert main([*command, "--method", "edd"]) == 0
    by_due_date = json.loads(capsys.readouterr().out)
    assert main([*command, "--iterations", "1", "--prefix", "SO-1003"]) == 0
    found = json.loads(capsys.readouterr().out)
    runs = [order for order, _ in itertools.groupby(name.partition("#")[0] for name in found["order"])]
    assert (len(runs), runs[0]) == (40, "SO-1003")
    assert found["cost"] < by_due_date["cost"]
    line = conwip_gym.load(tmp_path / "plan.json")
    assert conwip_gym.cost(line, found["sequence"]) == found["cost"]
    conwip_gym.write_template(tmp_path / "plant.xlsx", line)
    assert conwip_gym.load(tmp_path / "plant.xlsx").together
