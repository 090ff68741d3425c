"""The intervals hold their level on distributions whose means are known, and are absent where they cannot."""

import numpy as np
import pytest
from scipy.stats import ttest_1samp

from baselines import compare
from baselines.experiments.statistics import estimate
from conwip_gym import Instance

# Each has a function that draws values, and its true mean.
DISTRIBUTIONS = {
    "normal": (lambda rng, size: rng.normal(size=size), 0.0),
    "exponential": (lambda rng, size: rng.exponential(size=size), 1.0),
    "half zeros": (lambda rng, size: rng.exponential(size=size) * (rng.random(size) < 0.5), 0.5),
    "wins, ties and losses": (lambda rng, size: rng.laplace(0.5, size=size) * (rng.random(size) < 0.6), 0.3),
    "piled at both ends": (lambda rng, size: 100 * rng.beta(0.6, 0.2, size=size), 75.0),
}
GROUP_SIZES = {"equal": [1], "unequal": [1, 1, 2, 3, 6]}
SAMPLES = 600


def simulate(distribution, matrices, sizes, samples=SAMPLES):
    """For each sample that gets an interval, whether the interval holds the true mean."""
    (draw, true_mean), rng = DISTRIBUTIONS[distribution], np.random.default_rng(0)
    groups = np.repeat(np.arange(matrices), np.resize(GROUP_SIZES[sizes], matrices))
    # The instances of a matrix share one value, which is the strongest dependence that they can have.
    intervals = [estimate(draw(rng, matrices)[groups], groups)[1:] for _ in range(samples)]
    return np.array([low <= true_mean <= high for low, high in intervals if low is not None])


@pytest.mark.parametrize("sizes", GROUP_SIZES)
@pytest.mark.parametrize("matrices", [5, 10, 20])
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_the_intervals_cover_95_percent(distribution, matrices, sizes):
    covers = simulate(distribution, matrices, sizes)
    has_ties = distribution in ("half zeros", "wins, ties and losses")
    assert len(covers) >= SAMPLES * (0.95 if not has_ties else 0.1 if matrices == 5 else 0.75)
    sampling_error = np.sqrt(0.95 * 0.05 / len(covers))
    assert covers.mean() >= 0.95 - 2.5 * sampling_error


def test_with_many_matrices_the_interval_is_no_wider_than_it_need_be():
    values = np.random.default_rng(0).normal(size=200)
    _, low, high = estimate(values, np.arange(200))
    student = ttest_1samp(values, 0).confidence_interval()
    assert high - low == pytest.approx(student.high - student.low, rel=0.06)


def test_copies_of_the_instances_of_a_matrix_do_not_narrow_the_interval():
    values, groups = np.random.default_rng(0).exponential(size=8), np.arange(8)
    assert estimate(values.repeat(3), groups.repeat(3)) == pytest.approx(estimate(values, groups))


@pytest.mark.parametrize(
    "values",
    [[1, 2], [1, 2, 4, 8], [1, 2, 4, 8, np.nan], [0] * 30, [0] * 27 + [1, 2, 3], [100] * 9 + [40]],
    ids=["two", "four", "four and a failure", "all tied", "three untied", "one untied"],
)
def test_there_is_no_interval_where_it_cannot_hold(values):
    found = estimate(np.array(values, float), np.arange(len(values)))
    assert found == (pytest.approx(np.nanmean(values)), None, None)


def test_a_comparison_shows_only_intervals_that_hold_and_only_possible_values(tmp_path):
    lines = [Instance([[1, k], [k, 1]], cards) for k in (1, 2, 3, 4, 90) for cards in (2, 3)]
    comparison = compare(lines, {"best": lambda line: [0, 1], "reversed": lambda line: [1, 0]})
    best, other = (row[1:4] for row in comparison.summary().rows)
    assert best == [0, None, None]
    assert 0 == other[1] < other[0] < other[2]
    four_matrices = comparison.subset(comparison.instances[:8])
    assert four_matrices.against().rows[0][2:4] == [None, None]
    comparison.export(tmp_path)
    assert (tmp_path / "summary.csv").read_text("utf-8").splitlines()[1].startswith("best,0.0,,,")
