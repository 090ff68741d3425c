"""Which of an agent's guides a line is for."""

from collections.abc import Container

import numpy as np

from baselines.core import Problem
from conwip_gym.support import Array

# The general guide serves any line. The two specialists serve the plain makespan, of jobs of like and of unlike size.
GUIDES = GENERAL, EVEN, UNEVEN = "guide", "even_guide", "uneven_guide"
_UNEVEN_FROM = 0.35  # Uniform times give about 0, and lots of 1 to 30 pieces about 0.9.


def speciality(problem: Problem) -> str:
    if not problem.terms.plain:
        return GENERAL
    return UNEVEN if _unevenness(problem.times) > _UNEVEN_FROM else EVEN


def guide_for(problem: Problem, available: Container[str]) -> str:
    name = speciality(problem)
    return name if name in available else GENERAL


def _unevenness(times: Array) -> float:
    """How much the jobs' mean times vary beyond what chance explains, against the mean time."""
    sizes, machines = times.mean(axis=1), times.shape[1]
    by_chance = (times - times.mean(axis=0)).var(axis=1).mean() / max(machines - 1, 1)
    return float(np.sqrt(max(sizes.var() - by_chance, 0)) / (sizes.mean() or 1))
