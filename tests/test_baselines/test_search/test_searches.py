import itertools

import numpy as np
import pytest
from oracle import span

from baselines import solve
from baselines.search import annealing, greedy
from baselines.search.acceptance import accepts
from conwip_gym import benchmark, costs, generate, makespans

# Proved optimal by Taillard (1993), among 2 * 10^18 sequences each.
OPTIMA = [1278, 1359, 1081, 1293, 1235, 1195, 1234, 1206, 1230, 1108]


def test_the_acceptance_rule_has_the_chances_of_metropolis():
    stream = np.array([1], np.uint64)
    for worse_by, chance in ((-1, 1), (0, 1), (2, np.exp(-0.5)), (8, np.exp(-2)), (400, 0)):
        assert np.mean([accepts(worse_by, 4.0, stream) for _ in range(4000)]) == pytest.approx(chance, abs=0.025)


@pytest.mark.parametrize("method", ["sa", "ig"])
def test_one_run_finds_the_optimum_where_blind_sampling_does_not(method):
    sequences, hits, blind_hits = np.array(list(itertools.permutations(range(9)))), 0, 0
    for seed in range(20):
        line = generate(9, 6, 4, seed=seed)
        spans = makespans(line, sequences)
        hits += solve(line, method).makespan == spans.min()
        blind_hits += np.random.default_rng(seed).choice(spans, 10_000).min() == spans.min()
    assert blind_hits <= 4
    assert hits >= {"sa": 10, "ig": 20}[method]


@pytest.mark.parametrize(("method", "iterations", "most"), [("sa", 200_000, 0.35), ("ig", 3000, 0.1)])
def test_searches_come_close_to_taillards_optima(method, iterations, most):
    found = [solve(line, method, iterations=iterations).makespan for line in benchmark("taillard")[:10]]
    assert 0 <= 100 * np.mean(np.divide(found, OPTIMA) - 1) <= most


@pytest.mark.parametrize(("method", "jobs", "iterations"), [("sa", 20, 100_000), ("ig", 50, 1500)])
def test_taking_some_worse_sequences_beats_taking_none_or_all(method, jobs, iterations, monkeypatch):
    lines = [generate(jobs, 8, 6, seed=seed) for seed in range(16)]

    def total():
        return sum(solve(line, method, iterations=iterations).makespan for line in lines)

    tuned = total()
    for temperature in (1e-9, 1e9):
        monkeypatch.setattr(annealing, "_HOT", temperature)
        monkeypatch.setattr(annealing, "_COLD", temperature)
        monkeypatch.setitem(greedy._TUNINGS, "makespan", greedy._TUNINGS["makespan"]._replace(temperature=temperature))
        assert tuned < total()


@pytest.mark.parametrize("method", ["sa", "ig"])
@pytest.mark.parametrize(
    "fields",
    [
        {"setups": 99, "release": 0.5},
        {"objective": "flow-time", "weights": 9},
        {"objective": "tardiness", "setups": 49},
    ],
)
def test_searches_minimise_the_lines_own_cost(method, fields):
    sequences, hits = np.array(list(itertools.permutations(range(9)))), 0
    for line in (generate(9, 5, 3, seed=seed, **fields) for seed in range(10)):
        hits += solve(line, method).cost == costs(line, sequences).min()
    assert hits >= {"sa": 5, "ig": 10}[method]


@pytest.mark.parametrize("method", ["sa", "ig"])
def test_a_search_never_ends_worse_than_its_start(method):
    line = generate(30, 8, 5, seed=1)
    start = solve(line, "ig").sequence
    assert solve(line, method, iterations=2, start=start).makespan <= span(line, start)
