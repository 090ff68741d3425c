import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import any_lines, lines, span, value

from baselines import METHODS, report, solve
from conwip_gym import Instance, generate


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=40)
@given(line=lines(6, 4) | any_lines(6, 4))
def test_every_method_keeps_the_contract(method, line):
    result = solve(line, method, seed=3, iterations=30)
    assert sorted(result.sequence) == list(range(line.jobs))
    assert (result.makespan, result.cost) == (span(line, result.sequence), value(line, result.sequence))
    assert result.sequence == solve(line, method, seed=3, iterations=30).sequence


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("method", ["sa", "ig", "beam", "exact", "cp-sat"])
def test_ctrl_c_gives_the_best_so_far(method, threads, ctrl_c):
    line = generate(30, 10, 6, seed=0)
    assert not solve(line, method, time_limit=0.01, threads=threads).interrupted
    ctrl_c()
    result = solve(line, method, time_limit=60, threads=threads)
    assert result.interrupted
    assert result.makespan < span(line, range(30))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "center"}, "did you mean 'centre'"),
        ({"method": "ig", "time_limit": 0}, "time_limit"),
        ({"method": "sa", "iterations": -1}, "iterations"),
        ({"method": "ig", "start": [0, 7]}, "start has unknown job 7"),
        ({"prefix": [1, 1]}, "prefix has job 1 repeated"),
        ({"prefix": [2]}, "prefix has unknown job 2"),
        ({"method": "ig", "prefix": [1], "start": [0, 1]}, "begin with the prefix"),
        ({"method": "spt", "start": [0, 1]}, "only sa"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        solve(Instance([[1], [2]]), **options)


@pytest.mark.parametrize("method", ["sa", "ig", "beam", "exact"])
def test_ctrl_c_at_any_instant_gives_a_sequence(method, ctrl_c_at_each_line):
    line = generate(6, 3, 2, seed=0)
    for result in ctrl_c_at_each_line(lambda: solve(line, method, iterations=3)):
        assert result.makespan == span(line, result.sequence)


def test_a_time_limit_that_cannot_be_kept_is_noted():
    line = generate(400, 20, 9, seed=0)
    assert "0 of 400 jobs" in solve(line, "ig", time_limit=1e-9).notes[0]
    assert "one pass" in solve(line, "conwip-neh", time_limit=1e-9).notes[0]
    assert solve(line, "ig", iterations=1).notes == solve(line, "conwip-neh", time_limit=600).notes == ()


@pytest.mark.parametrize("fields", [{}, {"objective": "tardiness"}])
@pytest.mark.parametrize(("method", "jobs"), [("ig", 40), ("beam", 40), ("exact", 10)])
def test_threads_repeat_and_do_no_harm(method, jobs, fields):
    lines = [generate(jobs, 6, 4, seed=seed, **fields) for seed in range(6)]
    alone, shared, again = ([solve(x, method, iterations=20, threads=count) for x in lines] for count in (1, 4, 4))
    assert [result.sequence for result in shared] == [result.sequence for result in again]
    assert all(result.cost == value(line, result.sequence) for line, result in zip(lines, shared, strict=True))
    gain = sum(result.cost for result in alone) - sum(result.cost for result in shared)
    assert gain == 0 if method == "exact" else gain > 0


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=40)
@given(line=lines(7, 4, scales=(1,)) | any_lines(7, 3, scales=(1,)), seed=st.integers(0, 99))
def test_every_method_keeps_a_prefix_and_the_provers_equal_enumeration_of_the_rest(method, line, seed):
    rng = np.random.default_rng(seed)
    prefix, rest = (part.tolist() for part in np.split(rng.permutation(line.jobs), [rng.integers(1, line.jobs + 1)]))
    result = solve(line, method, prefix=prefix, iterations=720, threads=1 + seed % 2)
    assert (result.sequence[: len(prefix)], result.cost) == (prefix, value(line, result.sequence))
    if method in ("exact", "cp-sat", "beam"):
        assert result.cost == min(value(line, [*prefix, *order]) for order in itertools.permutations(rest))
        assert result.optimal or method == "beam"


@pytest.mark.parametrize("fields", [{}, {"objective": "flow-time"}, {"setups": 30}])
@pytest.mark.parametrize("method", ["conwip-neh", "sa", "ig", "beam", "lr", "lost-time"])
def test_the_rest_of_a_good_plan_is_planned_well_again(method, fields):
    line = generate(40, 6, 4, seed=0, **fields)
    good = solve(line, "ig")
    again = solve(line, method, prefix=good.sequence[:30])
    assert again.sequence[:30] == good.sequence[:30]
    assert again.cost <= good.cost * (1.001 if method in ("ig", "beam") else 1.08)


def test_a_proof_after_a_prefix_is_reported_as_holding_for_that_prefix_alone():
    line = generate(6, 3, 2, seed=1)
    result = solve(line, "exact", prefix=[0, 1, 2, 3])
    assert result.cost > solve(line, "exact").cost
    printed = report(line, result)
    assert "this plan is the best of the plans that begin with the same 4 jobs" in printed.text()
    assert "optimal" not in printed.text()
    assert json.loads(printed.json())["bound_prefix"] == 4
    assert "bound_prefix" not in report(line, solve(line, "exact")).json()


def test_a_long_prefix_leaves_a_small_problem_to_prove():
    result = solve(generate(1500, 10, 5, seed=0), "exact", prefix=range(1496), time_limit=20)
    assert (result.optimal, result.notes) == (True, ())
