import numpy as np
import pytest
from hypothesis import given, settings
from oracle import lines, optimum, span

from baselines import METHODS, lower_bound, solve, study_cards
from baselines.core.problem import Problem
from baselines.search.moves import Lanes, best_moves
from conwip_gym import Instance, benchmark, best_known, generate, load


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=25)
@given(line=lines(6, 4))
def test_every_method_keeps_the_contract(method, line):
    result = solve(line, method, seed=3, iterations=30)
    assert sorted(result.sequence) == list(range(line.jobs))
    assert result.makespan == span(line, result.sequence)
    assert result.sequence == solve(line, method, seed=3, iterations=30).sequence


@given(lines(12))
def test_conwip_neh_equals_the_papers_plain_way(line):
    sequence = []
    for job in sorted(range(line.jobs), key=lambda job: -line.times[job].sum()):
        tries = ([*sequence[:k], job, *sequence[k:]] for k in range(len(sequence) + 1))
        sequence = min(tries, key=lambda partial: span(line, partial))
    assert solve(line, "conwip-neh").sequence == sequence


@given(lines(12, scales=(1, 10**12)).filter(lambda line: line.jobs > 1))
def test_vector_moves_equal_plain_evaluation(line):
    problem, sequence = Problem.of(line), np.random.default_rng(0).permutation(line.jobs)
    for latest in (False, True):
        lanes = Lanes.of(problem)
        lanes.moves[0] = np.arange(16) % line.jobs
        best_moves(problem.times, problem.cards, sequence, lanes, latest)
        for source, shortest, target in lanes.moves.T[: line.jobs]:
            places = [k for k in range(line.jobs) if k != source][:: -1 if latest else 1]
            spans = {k: span(line, np.insert(np.delete(sequence, source), k, sequence[source])) for k in places}
            assert (target, shortest) == min(spans.items(), key=lambda item: item[1])


def test_neh_gives_the_published_makespans():
    published = [1286, 1365, 1159, 1325, 1305, 1228, 1278, 1223, 1291, 1151]
    assert [solve(line, "neh").makespan for line in benchmark("taillard")[:10]] == published


@pytest.mark.parametrize(
    ("method", "mean"), [("neh", 3.33), ("conwip-cds", 9.96), ("palmer", 10.74), ("conwip-ra", 11.58), ("gupta", 17.21)]
)
def test_means_on_taillard_match_ruiz_and_maroto_2005(method, mean):
    ratios = [solve(line, method).makespan / best_known(line) for line in benchmark("taillard")]
    assert 100 * (np.mean(ratios) - 1) == pytest.approx(mean, abs=0.5)


def test_the_papers_example_for_centre():
    line = Instance([[1, 9], [2, 9], [3, 9], [4, 9], [5, 9], [6, 9]])
    assert [job + 1 for job in solve(line, "centre").sequence] == [1, 3, 5, 6, 4, 2]
    assert [job + 1 for job in solve(line.mirror(), "centre").sequence] == [2, 4, 6, 5, 3, 1]


def test_rules_worked_by_hand():
    line = Instance([[9, 1], [1, 4], [4, 9], [2, 6]], 3)
    assert solve(line, "spt").sequence == [1, 3, 0, 2]
    assert solve(line, "lpt").sequence == [2, 0, 3, 1]
    assert solve(line, "conwip-pf").sequence == [1, 2, 0, 3]  # Each first time is closest to the last one before it.


def test_neh_builds_without_cards_and_decimal_ties_stay_ties():
    line = generate(30, 5, 3, seed=0)
    assert solve(line, "neh").sequence == solve(line.with_cards(None)).sequence != solve(line).sequence
    assert solve(Instance(line.times / 10, 3)).sequence == solve(line).sequence


@settings(max_examples=30)
@given(lines(6, 4, scales=(1, 0.25)))
def test_exact_equals_enumeration_and_the_bound_lies_below(line):
    for cards in range(1, line.jobs + 1):
        limited = line.with_cards(cards)
        result = solve(limited, "exact")
        assert lower_bound(limited) <= result.makespan == optimum(limited)
        assert result.optimal


def test_cp_sat_finds_the_optimum_without_a_good_start(monkeypatch):
    monkeypatch.setattr("baselines.exact.positions.iterated_greedy", lambda *_: np.arange(6))
    line = generate(6, 4, 3, seed=2)
    assert solve(line, "exact").makespan == optimum(line) < span(line, range(6))


@settings(max_examples=300)
@given(lines(5, scales=(1, 0.1, np.pi)))
def test_the_bound_never_exceeds_the_optimum(line):
    assert lower_bound(line) <= optimum(line)


def test_the_bound_knows_machines_and_cards():
    assert lower_bound(load("ta001")) == 1232  # Taillard (1993).
    assert lower_bound(load("ta001", cards=1)) == 5153
    assert lower_bound(load("ta001", cards=2)) > 5153 / 2


@pytest.mark.parametrize("method", ["sa", "ig"])
def test_searches_reach_the_optimum_and_keep_a_start(method):
    line = generate(7, 5, 3, seed=1)
    best = min((solve(line, method, seed=seed) for seed in range(40)), key=lambda result: result.makespan)
    assert best.makespan == optimum(line) == solve(line, method, iterations=1, start=best.sequence).makespan


@pytest.mark.parametrize("method", ["sa", "ig", "exact"])
def test_ctrl_c_gives_the_best_so_far(method, ctrl_c):
    line = generate(30, 10, 6, seed=0)
    assert not solve(line, method, time_limit=0.01).interrupted
    ctrl_c()
    result = solve(line, method, time_limit=60)
    assert result.interrupted
    assert result.makespan < span(line, range(30))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "center"}, "did you mean 'centre'"),
        ({"method": "ig", "time_limit": 0}, "time_limit"),
        ({"method": "sa", "iterations": -1}, "iterations"),
        ({"method": "ig", "start": [0, 7]}, "start has unknown job 7"),
        ({"method": "spt", "start": [0, 1]}, "only sa"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        solve(Instance([[1], [2]]), **options)


def test_the_card_study_equals_enumeration():
    line = generate(6, 4, seed=3)
    study, optima = study_cards(line, tolerance=5), {c: optimum(line.with_cards(c)) for c in range(1, 7)}
    assert all(plan.makespan == optima[cards] for cards, plan in study.schedules.items())
    assert study.fewest == min(c for c in optima if optima[c] <= 1.05 * optima[6])


def test_more_cards_never_look_worse_even_with_a_poor_solver():
    study = study_cards(generate(90, 45, seed=0), lambda line: solve(line, "siro", seed=line.cards or 0), tolerance=0.5)
    spans = [plan.makespan for plan in study.schedules.values()]
    assert spans == sorted(spans, reverse=True)
    assert (
        study.schedules[study.fewest - 1].makespan
        > 1.005 * study.unlimited.makespan
        >= study.schedules[study.fewest].makespan
    )
