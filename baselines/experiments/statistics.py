"""Intervals and tests for values that come in groups which are not independent, such as instances on one matrix."""

import math

import numpy as np

from conwip_gym.support import Array

_FEWEST_GROUPS, _FEWEST_UNTIED_GROUPS = 5, 4  # What an interval needs.
_RESAMPLES = 2000
_TAIL = 0.025  # The probability that a 95% interval leaves on each side.
# A small sample understates its own skewness, so the plain bootstrap-t covers only about 93% of exponential means.
# Its tails are therefore cut by the factor `groups / (groups + 10)`. The 10 is calibrated by simulation.
_GROUPS_AT_HALF_TAIL = 10
_DECIMALS = 9  # Values that agree to so many decimals are tied.
_MOST_FOR_EXACT_TEST = 200  # Beyond this the normal approximation is as good, and much faster.


def mean(values: Array) -> float | None:
    """The mean of the values that are not NaN."""
    return None if np.isnan(values).all() else float(np.nanmean(values))


def _by_group(values: Array, groups: Array) -> tuple[Array, Array]:
    known = ~np.isnan(values)
    sums, counts = np.bincount(groups[known], values[known]), np.bincount(groups[known])
    return sums[counts > 0], counts[counts > 0]


def estimate(
    values: Array, groups: Array, limits: tuple[float, float] = (-math.inf, math.inf)
) -> tuple[float | None, float | None, float | None]:
    """The mean, and the ends of its 95% confidence interval, with whole groups as the independent observations.

    Each end is the farther of two: that of Student's t interval, and that of the studentized bootstrap (bootstrap-t)
    over groups. The bootstrap follows the skewness of the values, and Student's interval keeps the bootstrap's short
    side from being too short.

    Args:
        values: One for each instance. NaN is left out.
        groups: The number of each instance's group.
        limits: The least and the greatest value that is possible. The interval is cut to this range.

    Returns:
        The mean, the lower end and the upper end. Both ends are `None` if the groups are too few, or too many of them
        are tied, for an interval to hold its level.
    """
    from scipy.stats import t as student

    sums, counts = _by_group(values, groups)
    if not _shows_its_spread(sums / counts):
        return mean(values), None, None
    centre, error = _mean_and_standard_error(sums, counts)
    # Kish's effective sample size: groups of unequal size tell less than as many groups of equal size.
    effective_groups = counts.sum() ** 2 / (counts**2).sum()
    tail = _TAIL * effective_groups / (effective_groups + _GROUPS_AT_HALF_TAIL)
    lowest, highest = np.quantile(_bootstrap_t(sums, counts), [tail, 1 - tail], method="inverted_cdf")
    if math.isinf(lowest) or math.isinf(highest):
        return mean(values), None, None
    critical = student.ppf(1 - _TAIL, max(effective_groups - 1, 1))
    low, high = centre - error * max(highest, critical), centre + error * max(-lowest, critical)
    return mean(values), float(max(low, limits[0])), float(min(high, limits[1]))


def _shows_its_spread(group_means: Array) -> bool:
    """Whether there are enough groups, and enough that differ from the commonest value, which is usually 0."""
    if len(group_means) < _FEWEST_GROUPS:
        return False
    tied = np.unique(group_means.round(_DECIMALS), return_counts=True)[1].max()
    return len(group_means) - tied >= _FEWEST_UNTIED_GROUPS


def _mean_and_standard_error(sums: Array, counts: Array) -> tuple[Array, Array]:
    """The mean of the instances and its cluster jackknife standard error. The last axis runs over the groups."""
    groups, instances = sums.shape[-1], counts.sum(axis=-1, keepdims=True)
    centre = sums.sum(axis=-1, keepdims=True) / instances
    shifts = (sums - centre * counts) / (instances - counts)  # How far the mean moves when one group is left out.
    return centre[..., 0], np.sqrt((groups - 1) / groups * (shifts**2).sum(axis=-1))


def _bootstrap_t(sums: Array, counts: Array) -> Array:
    """The t statistic of each resample of the groups. It is infinite for a resample whose groups are all tied."""
    centre, error = _mean_and_standard_error(sums, counts)
    picks = np.random.default_rng(0).integers(len(sums), size=(_RESAMPLES, len(sums)))
    centres, errors = _mean_and_standard_error(sums[picks], counts[picks])
    varies = errors > error * 10.0**-_DECIMALS
    return np.divide(centres - centre, errors, out=np.copysign(np.inf, centres - centre), where=varies)


def signed_rank_p(differences: Array, groups: Array) -> float | None:
    """The two-sided p-value of Wilcoxon's test on each group's mean difference. Zeros are left out."""
    from scipy.stats import rankdata, wilcoxon

    sums, counts = _by_group(differences, groups)
    if not len(sums):
        return None
    means = (sums / counts).round(_DECIMALS)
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
