from unittest import mock

import numpy as np
from hypothesis import given, settings
from oracle import any_lines, lines, optimum, span

from baselines import lower_bound, solve
from conwip_gym import generate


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


@settings(max_examples=80)
@given(line=any_lines(6, 3, scales=(1, 0.25)))
def test_exact_equals_enumeration_for_every_mix_of_fields(line):
    with mock.patch("baselines.exact.positions.iterated_greedy", lambda problem, _: np.arange(len(problem.times))):
        result = solve(line, "exact")
    assert (result.cost, result.optimal) == (optimum(line), True)
