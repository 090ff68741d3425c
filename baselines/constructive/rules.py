"""The paper's rules and one-pass heuristics. Ties go to the job that comes first in the instance."""

import numpy as np

from baselines.core import BaseProblem, Task
from conwip_gym.support import Array


def spt(problem: BaseProblem, task: Task) -> Array:
    """Shortest total processing time first."""
    return problem.by_work()


def lpt(problem: BaseProblem, task: Task) -> Array:
    """Longest total processing time first."""
    return problem.by_work(descending=True)


def siro(problem: BaseProblem, task: Task) -> Array:
    """Service in random order."""
    return task.rng.permutation(len(problem.times))


def centre(problem: BaseProblem, task: Task) -> Array:
    """Framiñan, Ruiz-Usano and Leisten (1998): long jobs in the middle; the better of that order and its reverse."""
    ascending = problem.by_work()
    sequence = np.concatenate([ascending[::2], ascending[1::2][::-1]])
    return min(map(problem.unplaced_in, (sequence, sequence[::-1])), key=problem.cost)


def palmer(problem: BaseProblem, task: Task) -> Array:
    """Palmer (1965): by falling slope, so that jobs whose times grow along the line go first."""
    machines = problem.times.shape[1]
    return np.argsort(-(problem.times @ (2.0 * np.arange(machines) - machines + 1)), kind="stable")


def gupta(problem: BaseProblem, task: Task) -> Array:
    """Gupta (1971): Johnson's idea on the smallest sum of two neighbouring times.

    Jobs that are shorter on the first machine than on the last lead, by rising sum; the others follow by falling sum.
    """
    times = problem.times
    pairs = (times[:, :-1] + times[:, 1:] if times.shape[1] > 1 else times).min(axis=1)
    leads = times[:, 0] < times[:, -1]
    return np.lexsort((np.where(leads, pairs, -pairs), ~leads))


def _johnson(first: Array, second: Array) -> Array:
    """Johnson's (1954) optimal order for two machines."""
    leads = first < second
    return np.lexsort((np.where(leads, first, -second), ~leads))


def conwip_cds(problem: BaseProblem, task: Task) -> Array:
    """Campbell, Dudek and Smith (1970): Johnson on the first and last k machines; the first k that costs least."""
    heads, tails = problem.times.cumsum(axis=1), problem.times[:, ::-1].cumsum(axis=1)
    orders = (_johnson(heads[:, k], tails[:, k]) for k in range(max(heads.shape[1] - 1, 1)))
    return min(map(problem.unplaced_in, orders), key=problem.cost)


def conwip_ra(problem: BaseProblem, task: Task) -> Array:
    """Dannenbring's (1977) rapid access: Johnson on times weighted m..1 and 1..m."""
    weights = np.arange(1.0, problem.times.shape[1] + 1)
    return _johnson(problem.times @ weights[::-1], problem.times @ weights)
