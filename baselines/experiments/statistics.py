"""Intervals and tests for values that come in groups which are not independent, such as instances on one matrix."""

import numpy as np

from conwip_gym.support import Array

_RESAMPLES = 2000
_MOST_FOR_EXACT_TEST = 200  # Beyond this the normal approximation is as good, and much faster.


def mean(values: Array) -> float | None:
    """The mean of the values that are not NaN."""
    return None if np.isnan(values).all() else float(np.nanmean(values))


def _by_group(values: Array, groups: Array) -> tuple[Array, Array]:
    known = ~np.isnan(values)
    sums, counts = np.bincount(groups[known], values[known]), np.bincount(groups[known])
    return sums[counts > 0], counts[counts > 0]


def estimate(values: Array, groups: Array) -> tuple[float | None, float | None, float | None]:
    """The mean, and the ends of its 95% percentile bootstrap interval over whole groups."""
    sums, counts = _by_group(values, groups)
    if len(sums) < 2:
        return mean(values), None, None
    picks = np.random.default_rng(0).integers(len(sums), size=(_RESAMPLES, len(sums)))
    means = sums[picks].sum(axis=1) / counts[picks].sum(axis=1)
    low, high = np.quantile(means, [0.025, 0.975]).tolist()
    return mean(values), low, high


def signed_rank_p(differences: Array, groups: Array) -> float | None:
    """The two-sided p-value of Wilcoxon's test on each group's mean difference. Zeros are left out."""
    from scipy.stats import rankdata, wilcoxon

    sums, counts = _by_group(differences, groups)
    if not len(sums):
        return None
    means = (sums / counts).round(9)
    means = means[means != 0]
    if len(means) > _MOST_FOR_EXACT_TEST:
        return float(wilcoxon(means).pvalue)
    # SciPy's exact method allows no equal ranks. These are doubled, since a shared rank may end in a half.
    ranks = np.rint(2 * rankdata(np.abs(means))).astype(int)
    chances = np.zeros(ranks.sum() + 1)  # Of each sum of the ranks that have a plus, if signs fall at random.
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    smaller_sum = min(ranks[means > 0].sum(), ranks[means < 0].sum())
    return min(1.0, 2 * float(chances[: smaller_sum + 1].sum()))


def holm(p_values: list[float | None]) -> list[float | None]:
    """Holm's (1979) correction for making all these tests at once."""
    tests = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    corrected, largest = list(p_values), 0.0
    for done, (p, index) in enumerate(tests):
        largest = max(largest, min(1.0, (len(tests) - done) * p))
        corrected[index] = largest
    return corrected
