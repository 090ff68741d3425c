"""Random times and breakdowns. Each operation has random numbers of its own, which nothing else can shift."""

import math
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.kernels import draw, kernel
from conwip_gym.support import Array, check_randomness, not_negative

_LEAST_CV = 1e-12  # Less than this changes no time by a digit that matters.
_STEPS = 2**31
_MANY_FAILURES = 50  # Expected in one operation. From here on their number is drawn as a normal variate.


class Conditions(NamedTuple):
    """What a running line has beside its instance. `ConwipLiveEnv` documents each."""

    cv: float
    mtbf: float  # Infinite if no machine fails.
    mttr: float
    wip_cost: float

    @classmethod
    def of(cls, cv: Any = 0, mtbf: Any = None, mttr: Any = None, wip_cost: Any = 0) -> "Conditions":
        check_randomness(cv, mtbf, mttr)
        return cls(float(cv), float(mtbf or math.inf), float(mttr or 0), not_negative("wip_cost", wip_cost))

    def in_ticks(self, scale: float) -> "Conditions":
        return self._replace(mtbf=self.mtbf * scale, mttr=self.mttr * scale)

    def expected(self, means: Array) -> Array:
        """The mean times with their repairs."""
        return means * (1 + self.mttr / self.mtbf)

    def drawn(self, means: Array, seed: int) -> Array:
        """The true times, with their repairs."""
        times = means.astype(np.float64)
        if self.cv >= _LEAST_CV or self.mttr:
            _draw_times(self, np.array([seed], np.uint64), np.zeros(1, np.uint64), times)
        return times


@kernel
def _uniform(stream: Array) -> float:
    return (draw(stream, 0, 0, _STEPS - 1) + 0.5) / _STEPS


@kernel
def _normal(stream: Array) -> float:
    return math.sqrt(-2 * math.log(_uniform(stream))) * math.cos(2 * math.pi * _uniform(stream))


@kernel
def _gamma(stream: Array, shape: float) -> float:
    """With scale 1, by Marsaglia and Tsang (2000). NumPy's own would let one operation's draws shift all later ones."""
    boost = math.exp(math.log(_uniform(stream)) / shape) if shape < 1 else 1.0
    d = (shape + 1 if shape < 1 else shape) - 1 / 3  # As in their paper.
    while True:
        normal = _normal(stream)
        root = 1 + normal / math.sqrt(9 * d)
        cube = root * root * root
        if root <= 0:
            continue
        uniform, square = _uniform(stream), normal * normal
        is_surely_accepted = uniform < 1 - 0.0331 * square * square  # Their squeeze, which spares the logarithms.
        if is_surely_accepted or math.log(uniform) < square / 2 + d * (1 - cube + math.log(cube)):
            return boost * d * cube


@kernel
def _failures(stream: Array, expected: float) -> float:
    if expected > _MANY_FAILURES:
        return max(math.floor(expected + math.sqrt(expected) * _normal(stream) + 0.5), 0.0)
    count, uptime = 0.0, -math.log(_uniform(stream))
    while uptime < expected:
        count, uptime = count + 1, uptime - math.log(_uniform(stream))
    return count


@kernel
def _draw_times(conditions: Conditions, seeds: Array, stream: Array, times: Array) -> None:
    variance = conditions.cv * conditions.cv
    for job in range(len(times)):
        for station in range(times.shape[1]):
            stream[0] = (draw(seeds, 0, 0, _STEPS - 1) << 32) | draw(seeds, 0, 0, _STEPS - 1)
            if conditions.cv >= _LEAST_CV:
                times[job, station] *= variance * _gamma(stream, 1 / variance)
            failures = _failures(stream, times[job, station] / conditions.mtbf) if conditions.mttr else 0.0
            if failures:
                times[job, station] += conditions.mttr * _gamma(stream, failures)


@kernel
def expected_rest(conditions: Conditions, mean: float, elapsed: float) -> float:
    """How much longer an operation of this mean, repairs included, is expected to take after so long.

    This approximates the mean residual time r by the root of r (r + elapsed - mean) = elapsed * variance / mean.
    That is exact at the start, for fixed and for exponential times, and for a gamma time that has long overrun.
    """
    down = conditions.mttr / conditions.mtbf
    variance_per_mean = conditions.cv * conditions.cv * mean + 2 * conditions.mttr * down / (1 + down)
    ahead = mean - elapsed
    return (ahead + math.sqrt(ahead * ahead + 4 * variance_per_mean * elapsed)) / 2 if variance_per_mean else ahead
