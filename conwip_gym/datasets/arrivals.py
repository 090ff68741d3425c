"""Random arrivals and due dates, which make a backlog a stream of orders. A seed gives the same on any NumPy."""

import math
from typing import NamedTuple

import numpy as np

from conwip_gym.kernels import draw, kernel
from conwip_gym.model import Instance, jobs_in_line
from conwip_gym.support import Array

_STEPS = 2**30


class Arrivals(NamedTuple):
    gap: float  # The mean of the exponential time between two orders.
    earliest_due: float  # An order is due so long after its arrival at least,
    latest_due: float  # and at most.

    def onto(self, line: Instance, seed: int, objective: str) -> Instance:
        """Moments are whole numbers if the times are whole and long, and else have three digits of a mean time."""
        release, due = np.zeros((2, line.jobs))
        _draw_moments(
            float(self.gap), float(self.earliest_due), float(self.latest_due), np.array([seed], np.uint64), release, due
        )
        first = jobs_in_line(line)
        due[first], release[first] = due[first] - release[first], 0
        digits = max(1 - math.floor(math.log10(line.times.mean() or 1)), 0) + 2 * (line.times.dtype.kind == "f")
        return line.replace(release=release.round(digits), due=due.round(digits), objective=objective)


@kernel
def _draw_moments(gap: float, earliest: float, latest: float, stream: Array, release: Array, due: Array) -> None:
    clock = 0.0
    for job in range(len(release)):
        clock -= gap * math.log(draw(stream, 0, 1, _STEPS) / _STEPS)
        release[job], due[job] = clock, clock + earliest + (latest - earliest) * draw(stream, 0, 0, _STEPS) / _STEPS
