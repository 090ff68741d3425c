import itertools
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from oracle import any_lines, lines, optimum, simulate
from scipy.optimize import linear_sum_assignment

from baselines import lower_bound
from conwip_gym import Instance, generate, load


@settings(max_examples=300)
@given(lines(5, scales=(1, 0.1, np.pi)))
def test_the_bound_never_exceeds_the_optimum(line):
    assert lower_bound(line) <= optimum(line)


def test_the_bound_knows_machines_and_cards():
    assert lower_bound(load("ta001")) == 1232  # Taillard (1993).
    assert lower_bound(load("ta001", cards=1)) == 5153
    assert lower_bound(load("ta001", cards=2)) > 5153 / 2


@settings(max_examples=400)
@given(any_lines(5, scales=(1, 0.1, np.pi)))
def test_the_bound_holds_for_every_mix_of_fields(line):
    assert lower_bound(line) <= optimum(line)


@given(any_lines(5, scales=(1,)))
def test_the_bound_for_long_backlogs_holds_too(line):
    with mock.patch("baselines.exact.bound._MOST_ASSIGNED", 0):
        assert lower_bound(line) <= optimum(line)


def test_the_bound_is_tight_on_one_machine():
    line = Instance([[3], [1], [2]], due=[2, 2, 2])
    assert [lower_bound(line.replace(objective=name)) for name in ("flow-time", "tardiness")] == [10, 5]
    assert lower_bound(line.replace(setups=np.full((3, 3), 4))) == 14


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("time", [1e-30, 3])
def test_a_long_set_up_that_a_single_job_never_meets(time):
    line = Instance([[time]], setups=[[2**31 + 5]])
    assert 0 <= lower_bound(line) <= time


def test_neighbours_that_hold_their_cards_together_raise_the_bound():
    """The same bound from simulated pairs and a solved assignment. The machines and the cards alone give 2% less."""
    line = generate(100, 20, 16, seed=0)
    times, pairs = line.times.tolist(), np.zeros((101, 101))  # The last row and column stand for the two ends.
    for first, second in itertools.permutations(range(100), 2):
        pairs[first, second] = simulate(times, None, [first, second])[1][second, 19]
    np.fill_diagonal(pairs, 1e9)
    filling_and_emptying = sum(np.sort(line.times[:, end])[:16].cumsum().sum() for end in (0, -1))
    bound = (pairs[linear_sum_assignment(pairs)].sum() + filling_and_emptying) / 17
    assert 0.995 * bound < lower_bound(line) <= np.ceil(bound)
