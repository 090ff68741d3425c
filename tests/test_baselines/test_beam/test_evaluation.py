import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from oracle import any_lines, lines, optimum

from baselines import solve
from baselines.beam.coefficients import coefficients_for
from baselines.beam.evaluation import HeuristicEvaluation
from baselines.core import Problem
from conwip_gym import Instance, generate


@settings(max_examples=60)
@given(lines(6, 4, scales=(1,)) | any_lines(6, 4, scales=(1,)))
def test_a_beam_with_room_for_every_sequence_finds_the_optimum(line):
    assert solve(line, "beam", width=720).cost == optimum(line)


@pytest.mark.parametrize("cards", [None, 5])
@pytest.mark.parametrize("seed", range(5))
def test_so_does_one_that_builds_from_both_ends(seed, cards, monkeypatch):
    monkeypatch.setattr("baselines.beam.method._suits_both_ends", lambda problem: True)
    line = generate(6, 16 if cards is None else 2, cards, seed=seed)
    assert solve(line, "beam", width=720).cost == optimum(line)


@pytest.mark.parametrize(
    ("cards", "fields", "gain"),
    [
        (5, {}, 0.025),
        (10, {}, 0.06),
        (None, {"machines": 20}, 0.03),  # From both ends.
        (7, {"setups": 99}, 0.05),
        (7, {"objective": "flow-time"}, 0.03),
        (7, {"objective": "tardiness", "weights": 9}, 0.15),
    ],
)
def test_each_set_of_coefficients_beats_conwip_neh_clearly(cards, fields, gain):
    unseen = [generate(100, cards=cards, seed=seed, **{"machines": 10} | fields) for seed in range(6)]
    ours, theirs = (
        sum(solve(line, method, iterations=100).cost for line in unseen) for method in ("beam", "conwip-neh")
    )
    assert ours < (1 - gain) * theirs


def test_jobs_that_are_alike_do_not_fill_the_beam():
    products = generate(3, 5, seed=0).times
    problem = Problem.of(Instance(np.repeat(products, 5, axis=0), 3))
    evaluation = HeuristicEvaluation(problem, coefficients_for(problem, False), False)
    first = evaluation.children(evaluation.root(), 10)
    assert len(first.estimates) == 3
    assert len(evaluation.children(evaluation.branch(evaluation.root(), first.moves), 10).estimates) == 3 * 3


def test_the_root_of_a_wide_beam_reserves_room_only_for_its_own_children():
    problem = Problem.of(generate(50, 5, 3, seed=0))
    evaluation = HeuristicEvaluation(problem, coefficients_for(problem, False), False)
    estimates = evaluation.children(evaluation.root(), 50).estimates
    tracemalloc.start()
    try:
        of_wide_beam = evaluation.children(evaluation.root(), 1_000_000).estimates
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert of_wide_beam.tolist() == estimates.tolist()
    assert peak < 1_000_000  # Less than a byte for each state that the beam may keep.


@pytest.mark.parametrize("fields", [{}, {"cards": 4}, {"objective": "flow-time"}])
def test_a_line_too_long_for_the_time_still_gets_a_sequence(fields):
    line = generate(20_000, 3, seed=0, **fields)
    result = solve(line, "beam", time_limit=0.05)
    assert "the time ran out" in result.notes[0]
    assert sorted(result.sequence) == list(range(line.jobs))


def test_limits_of_the_width():
    with pytest.raises(ValueError, match="more than the limit of 8 GB"):
        solve(generate(5000, 3, seed=0), "beam", width=10**6)
    with pytest.raises(ValueError, match="only beam"):
        solve(generate(5, 3, seed=0), "ig", width=4)
