"""The command `conwip operate`."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import agents
from agents.network.scorer.weights import OF_LIVE, weight_shapes
from conwip_cli import main

ORDERS = str(Path(__file__).parents[2] / "examples" / "orders.csv")
QUICK = ["--streams", "5", "--length", "100"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """It holds a stand-in for the agent "live". Its scores are equal and it never waits, so it acts like fcfs."""
    monkeypatch.chdir(tmp_path)
    weights = {name: np.zeros(shape, np.float32) for name, shape in weight_shapes(16, OF_LIVE).items()}
    agents.LiveAgent(weights, {"may_wait": False}).save("live")


def rows_of(file):
    return list(csv.DictReader(Path(file).read_text("utf-8").splitlines()))


def test_the_template_runs_under_every_rule_and_the_agent(capsys):
    assert main(["template", "plant.xlsx"]) == 0
    options = ["--card-counts", "2,none", "--utilization", "0.7", "--out", "a.csv", "--plot", "a.svg"]
    assert main(["operate", "plant.xlsx", *options, *QUICK]) == 0
    printed, rows = capsys.readouterr(), rows_of("a.csv")
    assert [row["rule"] for row in rows] == ["fcfs", "edd", "wspt", "atcs", "replan", "agent"] * 3
    assert [(row["cards"], row["overloaded"]) for row in rows[::6]] == [("2", "yes"), ("4", "no"), ("no limit", "no")]
    assert "4 (today)" in printed.out
    assert "lead time (min)" in printed.out
    assert "stops are left out" in printed.err
    assert "2 to 6 times its work" in printed.err
    assert "work in progress" in Path("a.svg").read_text("utf-8")


def test_a_saved_agent_and_the_given_demand_reach_the_study(capsys):
    Path("live").rename("mine")
    options = ["--cards", "5", "--card-counts", "5", "--gap", "60", "--due-after", "200-300", "--out", "a.csv"]
    assert main(["operate", ORDERS, "--rules", "agent:mine", *options, *QUICK]) == 0
    fcfs, agent = rows_of("a.csv")
    assert agent == fcfs | {"rule": "agent:mine"}
    notes = capsys.readouterr().err
    assert "every 60 on average" in notes
    assert "due 200 to 300 after" in notes
    assert "Each piece counts" in notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--quantity together", "--quantity lot"),
        ("--rules agnt", "did you mean 'agent'"),
        ("--rules agent:", "needs a folder"),
        ("--rules agent:nowhere", "no agent at nowhere"),
        ("--rules agent:known", "known backlog"),
        ("--card-counts 3,0", "--card-counts takes"),
        ("--due-after 9-3", "--due-after takes"),
        ("--due-after 2d", "--due-after takes"),
        ("--gap 50 --utilization 0.8", "not both"),
        ("--utilization 90", "such as 0.9"),
        ("--objective makespan", "does not aim at the makespan"),
        ("--out a.xlsx", "file type"),
    ],
)
def test_bad_input_names_its_cause(options, message, capsys):
    if "known" in options:
        agents.load().save("known")
    assert main(["operate", ORDERS, *options.split()]) == 2
    assert message in capsys.readouterr().err


# On one machine, each order of these three is the choice of another rule.
TODAY = "Order,Saw,Due,Weight\nA,30,95,1\nB,20,20,1\nC,10,90,5\n"


@pytest.mark.parametrize(
    ("rule", "sequence", "tardiness"),
    [("fcfs", [0, 1, 2], 30), ("edd", [1, 2, 0], 0), ("wspt", [2, 1, 0], 10), ("agent:./live", [0, 1, 2], 30)],
)
def test_solve_follows_a_rule(rule, sequence, tardiness, capsys):
    Path("today.csv").write_text(TODAY, "utf-8")
    assert main(["solve", "today.csv", "--rule", rule, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["sequence"], printed["cost"], printed["makespan"]) == (sequence, tardiness, 60)


@pytest.mark.parametrize("rule", ["atcs", "replan", "agent"])
def test_the_plan_of_a_rule_does_not_depend_on_chance(rule, capsys):
    assert main(["template", "plant.xlsx"]) == 0
    capsys.readouterr()
    sequences = []
    for seed in "012":
        options = ["--quantity", "pieces", "--cv", "1", "--runs", "10", "--seed", seed, "--json"]
        assert main(["solve", "plant.xlsx", "--rule", rule, *options]) == 0
        sequences.append(json.loads(capsys.readouterr().out)["sequence"])
    assert sequences[0] == sequences[1] == sequences[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--method replan", "pass --rule replan"),
        ("--rule replan --prefix Desk", "takes no --method, --prefix"),
        ("--rule edd --objective makespan", "does not aim at the makespan"),
        ("--rule soonest", "unknown rule 'soonest'"),
        ("--rule atcs --quantity together", "releases single jobs"),
    ],
)
def test_a_rule_that_solve_cannot_follow(options, message, capsys):
    assert main(["solve", ORDERS, *options.split()]) != 0
    assert message in capsys.readouterr().err
