import json
import os
import signal

import numpy as np
import pytest
from distributed import LocalCluster

from baselines import Comparison, Result, Table, compare
from baselines.experiments.records import update_records
from baselines.studies.paper import Enumeration, Experiment
from conwip_gym import Instance, best_known, best_known_sequence, generate, load

LINES = [generate(9, 4, 3, seed=seed) for seed in range(6)]
SETTINGS = {"seeds": 2, "iterations": 20}


def outcomes(comparison):
    return [(run.instance, run.method, run.seed, run.sequence, run.error) for run in comparison.runs]


def test_statistics_on_makespans_known_by_hand():
    # In the given order the makespan is 1 + k + 1 when k is 1 or more; reversed it is k + 1 + k.
    lines = [Instance([[1, k], [k, 1]]) for k in (1, 2, 3, 4, 5, 6)]
    comparison = compare(lines, {"given": lambda line: [0, 1], "liar": lambda line: Result([1, 0], 0, 0)})
    gaps = [100 * (k - 1) / (k + 2) for k in range(1, 7)]
    _, mean, low, high, wins, ties, losses, p = comparison.against("given").rows[0]
    assert (mean, wins, ties, losses, float(p)) == (
        pytest.approx(np.mean(gaps)),
        0,
        1,
        5,
        pytest.approx(2 / 2**5, abs=0.001),
    )
    assert high - low == pytest.approx(2 * 1.96 * np.std(gaps) / 6**0.5, rel=0.1)
    assert comparison.by_size().rows[-1] == ["all", 0, pytest.approx(np.mean(gaps))]
    assert comparison.subset(["#1", "#4"]).deviations.tolist() == [[0, 0], [0, 50]]


def test_a_callable_gets_the_seed_and_the_budget_it_asks_for():
    calls = []
    compare(LINES[:1], [lambda line, seed, time_limit: calls.append((seed, time_limit))], seeds=[4, 5], time_factor=2)
    assert calls == [(4, 0.072), (5, 0.072)]


def test_failures_are_reported_and_the_rest_is_exported(tmp_path):
    methods = {
        "spt": "spt",
        "flaky": lambda line: [0] * 9 if line == LINES[0] else range(9),
        "dead": lambda line: 1 / 0,
    }
    comparison = compare(LINES, methods)
    assert [row[-1] for row in comparison.summary().rows] == [0, 1, 6]
    assert "job 0 repeated" in comparison.failures[0].error
    comparison.export(tmp_path)
    assert {"summary.csv", "paired.md", "by_size.tex", "quality.png", "runs.csv"} <= set(os.listdir(tmp_path))


def test_tables_escape_their_text():
    table = Table("", ["a_b", "%"], [["=x|y", 1.0]])
    assert (r"a\_b" in table.latex(), r"=x\|y" in table.markdown(), "'=x|y" in table.csv()) == (True, True, True)


def test_a_file_cut_anywhere_resumes_with_nothing_lost_or_doubled(tmp_path):
    path, methods = tmp_path / "runs.jsonl", ["ig", "siro"]
    whole = compare(LINES, methods, out=path, **SETTINGS)
    content = path.read_bytes()
    for cut in (content.index(b"\n") + 9, len(content) // 2, len(content) - 1, len(content)):
        path.write_bytes(content[:cut])
        assert (
            outcomes(compare(LINES, methods, out=path, **SETTINGS))
            == outcomes(whole)
            == outcomes(Comparison.load(path))
        )
        assert path.read_bytes().startswith(content[: content.rindex(b"\n", 0, cut)])
    for lines, others, settings, name in [
        (LINES, methods, {**SETTINGS, "iterations": 21}, "budget"),
        (LINES[::-1], methods, SETTINGS, "instances"),
        (LINES, {"ig": "sa", "siro": "siro"}, SETTINGS, "methods"),
    ]:
        with pytest.raises(ValueError, match=f"other {name}"):
            compare(lines, others, out=path, **settings)
    assert path.read_bytes() == content


def test_another_file_is_never_overwritten(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(ValueError, match="not the results file"):
        compare(LINES, ["spt"], out=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"


def test_cores_and_a_cluster_that_loses_a_worker_give_the_same_sequences():
    methods = {"ig": "ig", "sa": "sa", "own": lambda line: np.argsort(line.times[:, 0])}
    expected = outcomes(compare(LINES, methods, **SETTINGS))
    assert outcomes(compare(LINES, methods, workers=2, **SETTINGS)) == expected
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        victim, killed = cluster.workers[0].pid, []

        def kill_one(done, total):
            if done == 3:
                killed.append(os.kill(victim, signal.SIGKILL))

        assert (
            outcomes(compare(LINES, methods, scheduler=cluster.scheduler_address, progress=kill_one, **SETTINGS))
            == expected
        )
    assert killed


def test_records_take_only_true_improvements(tmp_path):
    line, records, runs = load("ta001-c3"), tmp_path / "records.json", tmp_path / "runs.jsonl"
    records.write_text(
        json.dumps({"format": 1, "instances": {"ta001-c3": {"makespan": 9999}, "ta001-c5": {"makespan": 1}}})
    )
    compare([line], [best_known_sequence, "spt"], out=runs)
    assert update_records([runs], records) == {"ta001-c3": (9999, best_known(line))}
    assert update_records([runs], records) == {}


def test_the_paper_is_reproduced():
    shares = {row[0]: float(row[1]) for row in Enumeration.run(0).table().rows}
    assert [shares[2], shares[4], shares[7]] == pytest.approx([1, 0.08, 0.24], rel=0.25)
    *rows, (_, reversed_ra, _, published_ra, _) = Experiment.run(0).summary().rows
    assert reversed_ra == pytest.approx(published_ra, abs=2)
    assert {method for method, *_, gap in rows if gap and abs(gap) > 2} == {"conwip-ra", "conwip-pf"}


def test_a_results_file_of_format_1_opens(tmp_path):
    plan = {
        "budget": {},
        "seeds": [0],
        "methods": {"m": "m"},
        "instances": {"a": {"jobs": 2, "machines": 1, "cards": 1, "matrix": "0"}},
    }
    run = {
        "instance": "a",
        "method": "m",
        "seed": 0,
        "sequence": [1, 0],
        "makespan": 7,
        "runtime": 0.5,
        "versions": {},
        "error": None,
    }
    for version in (1, 2):
        (tmp_path / str(version)).write_text(f"{json.dumps({'format': version, 'plan': plan})}\n{json.dumps(run)}\n")
    assert [vars(each) for each in Comparison.load(tmp_path / "1").runs] == [run]
    with pytest.raises(ValueError, match="format version 2"):
        Comparison.load(tmp_path / "2")
