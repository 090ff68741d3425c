import numpy as np
from hypothesis import given, settings
from oracle import lines, optimum

from baselines import lower_bound
from conwip_gym import load


@settings(max_examples=300)
@given(lines(5, scales=(1, 0.1, np.pi)))
def test_the_bound_never_exceeds_the_optimum(line):
    assert lower_bound(line) <= optimum(line)


def test_the_bound_knows_machines_and_cards():
    assert lower_bound(load("ta001")) == 1232  # Taillard (1993).
    assert lower_bound(load("ta001", cards=1)) == 5153
    assert lower_bound(load("ta001", cards=2)) > 5153 / 2
