import numpy as np
import pytest

from baselines import solve
from conwip_gym import Instance, benchmark, best_known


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
