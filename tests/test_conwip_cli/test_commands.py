import json
import os
import shlex

import pytest
from oracle import span

from conwip_cli import main
from conwip_gym import load


@pytest.fixture
def conwip(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "jobs.csv").write_text("Job,Due,Saw,Paint\n[red],9,9,1\n=1+1,9,1,9\n", "utf-8")
    (tmp_path / "two.json").write_text('[{"times": [[1]]}, {"times": [[7]]}]', "utf-8")
    return lambda command: (main(shlex.split(command)), *capsys.readouterr())


def test_solve_answers_a_planner(conwip):
    status, out, err = conwip("solve jobs.csv --cards 2 --out plan.xlsx --gantt plan.png")
    assert status == 0
    assert all(
        text in out for text in ("=1+1, [red]", "Makespan     11", "19 (this order is 42.1% shorter)", "is optimal")
    )
    assert all(text in err for text in ("2 jobs on 2 machines", "columns left out: Due"))
    assert {"plan.xlsx", "plan.png"} <= set(os.listdir())


def test_solve_as_json(conwip):
    answer = json.loads(conwip("solve ta001 --cards 4 --method conwip-neh --json")[1])
    assert (answer["makespan"], answer["best_known"]) == (span(load("ta001", 4), answer["sequence"]), None)
    assert json.loads(conwip("solve two.json --instance 2 --method spt --json")[1])["makespan"] == 7


def test_cards(conwip):
    assert conwip("cards jobs.csv --iterations 5 --plot cards.svg --out cards.csv")[1].endswith("line: 2\n")
    assert {"cards.svg", "cards.csv"} <= set(os.listdir())


def test_compare_takes_a_trained_agent(conwip):
    assert conwip("train --out run --jobs 4-6 --machines 3 --steps 1 --hidden 16")[0] == 0
    status, out, _ = conwip(
        "compare ta001 --methods neh,agent:run,agent-beam:run,agent-ig --iterations 5 --export tables"
    )
    assert status == 0
    assert out.splitlines()[3].split()[:2] == ["20/5/-", "0.63"]  # The published 1286 against 1278.


def test_paper(conwip):
    assert "Table 4" in conwip("paper --out study")[1]
    assert sorted(os.listdir("study")) == ["figure1.png", "figure2.png", "tables.md"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve ta001 --method conwip-nhe", "did you mean 'conwip-neh'"),
        ("solve", "NAME_OR_FILE"),
        ("solve ta999", "neither a file nor"),
        ("solve .", "folder"),
        ("solve ta001 --cards 0", "--cards"),
        ("solve ta001 --time-limit -1", "time_limit"),
        ("solve ta001 --method agent:nowhere", "no agent at nowhere"),
        ("solve two.json", "--instance"),
        ("solve jobs.csv --out jobs.csv", "is the input file"),
        ("solve jobs.csv --gantt no/chart.png", "does not exist"),
        ("solve jobs.csv --columns Sow", "did you mean 'Saw'"),
        ("compare --set papers", "did you mean 'paper'"),
        ("compare --methods sa,sa", "two methods"),
        ("train --out run --jobs many", "--jobs"),
        ("best-known jobs.csv", "not the results file"),
        ("slove", "slove"),
    ],
)
def test_a_mistake_gives_one_plain_line(conwip, command, message):
    status, out, err = conwip(command)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
