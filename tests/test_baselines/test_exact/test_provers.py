import itertools
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from oracle import any_lines, lines, optimum

from baselines import lower_bound, solve
from baselines.core import Problem
from baselines.exact.both_ends import BOTH_ENDS
from baselines.exact.forwards import FORWARDS
from baselines.exact.tree import Tree, _depth_first_search
from conwip_gym import Instance, benchmark, costs, generate, makespans


@settings(max_examples=30)
@given(lines(6, 4, scales=(1, 0.25)))
def test_exact_equals_enumeration_and_the_bound_lies_below(line):
    for cards in range(1, line.jobs + 1):
        limited = line.with_cards(cards)
        result = solve(limited, "exact")
        assert lower_bound(limited) <= result.makespan == optimum(limited)
        assert result.optimal


def prove(line, method, **options):
    """From a poor start, so that the prover itself must find the optimum."""
    module = "branch_and_bound" if method == "exact" else "cp_sat"
    with mock.patch(f"baselines.exact.{module}.iterated_greedy", lambda problem, _: problem.unplaced):
        return solve(line, method, **options)


@pytest.mark.parametrize("method", ["exact", "cp-sat"])
@settings(max_examples=80)
@given(line=any_lines(6, 3, scales=(1, 0.25)))
def test_provers_equal_enumeration_for_every_mix_of_fields(method, line):
    result = prove(line, method)
    assert (result.cost, result.optimal) == (optimum(line), True)


@pytest.mark.parametrize("threads", [1, 3])
def test_exact_equals_enumeration_at_every_card_count(threads):
    sequences, rng = np.array(list(itertools.permutations(range(8)))), np.random.default_rng(0)
    for trial in range(40):
        times = rng.integers(0, [100, 5][trial % 2], (8, rng.integers(1, 9)))[
            rng.integers(8, size=8) if trial % 5 == 0 else ...
        ]
        for line in (Instance(times, cards) for cards in range(1, 9)):
            result = prove(line, "exact", threads=threads)
            assert lower_bound(line) <= result.makespan == result.bound == makespans(line, sequences).min()


@pytest.mark.parametrize(
    "fields",
    [
        {"setups": 60, "release": 0.3},
        {"objective": "flow-time"},
        {"objective": "tardiness", "weights": 9, "setups": 30, "families": 3},
    ],
)
def test_exact_equals_enumeration_on_eight_jobs_with_further_fields(fields):
    sequences = np.array(list(itertools.permutations(range(8))))
    for line in (generate(8, 4, 1 + seed % 8, seed=seed, **fields) for seed in range(16)):
        assert prove(line, "exact", threads=2).bound == costs(line, sequences).min()


def test_exact_proves_more_jobs_than_a_vector_holds_as_taillard_did():
    found = [prove(line, "exact") for line in benchmark("taillard")[:4]]
    assert [(result.makespan, result.optimal) for result in found] == [(x, True) for x in (1278, 1359, 1081, 1293)]


@pytest.mark.parametrize("objective", ["makespan", "flow-time"])
def test_a_search_that_is_stopped_at_any_node_has_a_true_bound(objective):
    line = generate(8, 5, 3, seed=0, objective=objective)
    problem, best = Problem.of(line), costs(line, list(itertools.permutations(range(8)))).min()
    branching, bounds = BOTH_ENDS if objective == "makespan" else FORWARDS, []
    search, (terms, workspace) = _depth_first_search(*branching[1:4]), branching.prepare(problem)
    tree = Tree.of(np.arange(8), problem.cost(np.arange(8)), 0, 1)
    while not search(terms, workspace, tree, 0, 1):
        bounds.append(tree.open_bound())
    assert bounds == sorted(bounds)
    assert 0 < bounds[0] < bounds[-1] <= tree.open_bound() == best


@pytest.mark.parametrize("fields", [{}, {"objective": "tardiness"}])
@pytest.mark.parametrize("threads", [1, 2])
def test_exact_equals_enumeration_of_the_rest_after_a_prefix(fields, threads):
    sequences = np.array([[0, 1, 2, *rest] for rest in itertools.permutations(range(3, 10))])
    for line in (generate(10, 4, 1 + seed % 10, seed=seed, **fields) for seed in range(20)):
        assert prove(line, "exact", prefix=[0, 1, 2], threads=threads).bound == costs(line, sequences).min()
