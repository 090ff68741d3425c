import json
import os
import shlex
import sys
from pathlib import Path

import pytest
from environments import make
from joblib.externals.loky import get_reusable_executor
from oracle import span
from sb3_contrib import MaskablePPO

import agents
import baselines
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
        text in out for text in ("=1+1, [red]", "Makespan     11", "19 (this plan is 42.1% shorter)", "is optimal")
    )
    assert all(text in err for text in ("2 jobs on 2 machines", "machines: Saw, Paint"))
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
        ("solve ta001 --objective tardiness", "needs due dates"),
        ("solve ta001 --mtbf 5", "both mtbf and mttr"),
        ("solve jobs.csv --role Due", "--role takes"),
        ("solve jobs.csv --role Due=dew", "did you mean 'due'"),
        ("solve jobs.csv --start tomorrow", "2027-03-01"),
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


def test_solve_leads_with_the_release_list_and_speaks_of_ignored_due_dates(conwip):
    out = conwip("solve jobs.csv --cards 2 --method ig")[1]
    assert [row.split() for row in out.splitlines()[3:5]] == [
        ["1", "=1+1", "1", "0", "10", "9", "1"],
        ["2", "[red]", "2", "0", "11", "9", "2"],
    ]
    assert all(text in out for text in ("Late orders  2 of 2; 2 in the given order", "--objective tardiness"))
    out = conwip("solve jobs.csv --objective tardiness --iterations 3")[1]
    assert all(text in out for text in ("Tardiness    3", "11 (this plan is 72.7% lower)"))
    assert "--objective" not in out


def test_a_long_list_is_cut_short_unless_asked_for(conwip):
    short, whole = (conwip(f"solve ta061 --method spt {flag}")[1] for flag in ("", "--all"))
    assert "70 more" in short
    assert len(whole.splitlines()) - len(short.splitlines()) == 68


def test_dates_in_and_dates_out(conwip):
    Path("dated.csv").write_text("Job,Due,Saw (h)\nA,2027-03-08,9\nB,2027-03-05,2\n", "utf-8")
    status, _, err = conwip("solve dated.csv --objective tardiness")
    assert (status, "--start" in err) == (2, True)
    out = conwip("solve dated.csv --objective tardiness --iterations 3 --start 2027-03-05 --hours 8-16 --days mon-fri")[
        1
    ]
    assert " ".join(out.splitlines()[4].split()[6:9]) == "Mon 2027-03-08 11:00"
    assert "Late orders  0 of 2; 1 in" in out


def test_risk(conwip):
    command = "solve jobs.csv --method spt --objective tardiness --cv 0.3 --mtbf 50 --mttr 2"
    out = conwip(f"{command} --risk-plot risk.png")[1]
    assert all(
        text in out for text in ("chance of being late", "makespan in 10,000 runs: median", "tardiness in 10,000")
    )
    risk = json.loads(conwip(f"{command} --json")[1])["risk"]
    assert 0 < risk["late_chance"][0] < risk["late_chance"][1] <= 1
    assert Path("risk.png").exists()


def test_check_shows_the_reading_also_of_a_refused_file(conwip):
    status, out, _ = conwip("check jobs.csv --role Saw=weight --role Paint=machine")
    assert (status, out.splitlines()[6].split()) == (0, ["Saw", "weight", "as", "given"])
    Path("blank.csv").write_text("Job,Saw,Paint\nA,1,\nB,2,3\n", "utf-8")
    status, out, err = conwip("check blank.csv")
    assert (status, "Paint     machine" in out, "is blank" in err) == (2, True, True)


def test_compare_and_cards_take_the_objective(conwip):
    assert "flow time" in conwip("compare ta001 --objective flow-time --methods lr,wspt")[1]
    assert "RDI" in conwip("compare --set tardiness --methods edd,conwip-neh")[1]
    assert "tardiness" in conwip("cards jobs.csv --objective tardiness --iterations 3")[1]


def test_the_help_lists_every_method(conwip):
    assert all(f"  {name} " in conwip("solve --help")[1] for name in (*baselines.METHODS, *agents.METHODS))


@pytest.mark.parametrize("options", ["", "--objective tardiness --start 2027-03-01 --unit min --hours 8-10"])
def test_a_small_backlog_is_proved_optimal_by_default(conwip, options):
    example = Path(__file__).parents[2] / "examples" / "orders.csv"
    out = conwip(f"solve '{example}' --cards 4 --time-limit 60 {options}")[1]
    assert all(text in out for text in ("this plan is optimal", "Method       exact"))


@pytest.mark.parametrize(
    ("arguments", "method"),
    [
        ("ta011-c5 --time-limit 0.1", "ig"),
        ("ta031-c3 --time-limit 0.1", "agent-ig"),
        ("tardiness-50x10-2-c5 --time-limit 0.1", "agent-ig"),
        ("ta111-flow-time --time-limit 0.1", "agent-ig"),
    ],
)
def test_the_default_method_follows_the_line(conwip, arguments, method):
    assert json.loads(conwip(f"solve {arguments} --json")[1])["method"] == method


def test_a_prefix_by_name(conwip):
    assert json.loads(conwip("solve jobs.csv --prefix [red] --json")[1])["order"] == ["[red]", "=1+1"]
    assert json.loads(conwip("solve ta001 --prefix 20,3 --method neh --json")[1])["sequence"][:2] == [19, 2]


def test_compare_takes_a_zip_a_method_and_a_policy_of_ones_own(conwip, monkeypatch):
    monkeypatch.setattr("sys.path", list(sys.path))
    code = "def rule(line, seed): return range(line.jobs)\ndef policy(rows, mask): return mask.argmax()"
    Path("own_rules.py").write_text(code, "utf-8")
    MaskablePPO("MlpPolicy", make(jobs=4, machines=2), seed=0).save("model.zip")
    get_reusable_executor().shutdown()  # Workers of earlier tests do not know this folder.
    status, out, _ = conwip("compare jobs.csv --workers 2 --methods 'own_rules:rule,own_rules:policy,model.zip'")
    assert (status, out.splitlines()[-2].split()[:2]) == (0, ["own_rules:policy", "0.00"])
    assert "cannot load own_rules:nothing" in conwip("compare ta001 --methods own_rules:nothing")[2]


def test_fine_tuning(conwip):
    assert conwip("train --out run --start shipped --lines jobs.csv --lines two.json --steps 1")[0] == 0


def test_the_pieces_of_an_order_are_released_by_their_numbers(conwip):
    Path("pieces.csv").write_text("Job,Qty,Saw,Paint\nA,4,9,1\nB,4,2,8\n", "utf-8")
    answer = json.loads(conwip("solve pieces.csv --cards 2 --prefix 'A#3' --json")[1])
    assert [name for name in answer["order"] if name[0] == "A"] == ["A#3", "A#1", "A#2", "A#4"]
    assert [name for name in answer["order"] if name[0] == "B"] == ["B#1", "B#2", "B#3", "B#4"]
    assert answer["makespan"] == span(load("pieces.csv", cards=2), answer["sequence"])
