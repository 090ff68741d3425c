import os
import signal
from types import SimpleNamespace

import numpy as np
import pytest
from distributed import LocalCluster
from numba.core.compiler_lock import global_compiler_lock

from baselines import compare
from conwip_gym import generate

LINES = [generate(9, 4, 3, seed=seed) for seed in range(6)]
SETTINGS = {"seeds": 2, "iterations": 20}


def outcomes(comparison):
    return [(run.instance, run.method, run.seed, run.sequence, run.error) for run in comparison.runs]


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


def test_a_callable_with_any_keywords_gets_the_whole_budget():
    calls = []
    compare(LINES[:1], [lambda line, **options: calls.append(options)], seeds=[4], time_limit=2, iterations=3)
    assert calls == [{"seed": 4, "time_limit": 2, "iterations": 3}]


def test_compiling_is_left_out_of_a_users_time_too(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("conwip_gym.kernels.timing.time", SimpleNamespace(perf_counter=lambda: now[0]))

    def compiles_then_works(line):
        with global_compiler_lock:
            now[0] += 30
        now[0] += 2
        return range(line.jobs)

    comparison = compare(LINES[:2], {"spt": "spt", "slow": compiles_then_works}, time_limit=1)
    assert comparison.runtimes.tolist() == [pytest.approx([0, 2])] * 2
    assert [(row[0], row[-1]) for row in comparison.summary().rows] == [("spt", 0), ("slow", 2)]
    assert comparison.summary().header[-1] == "overran budget"
