"""The paper's rules and one-pass heuristics. Ties go to the job that comes first in the instance."""

import numpy as np

from baselines.core import Problem
from conwip_gym.kernels import advance, kernel
from conwip_gym.support import Array


def spt(problem: Problem, rng: np.random.Generator) -> Array:
    """Shortest total processing time first."""
    return problem.by_work()


def lpt(problem: Problem, rng: np.random.Generator) -> Array:
    """Longest total processing time first."""
    return problem.by_work(descending=True)


def siro(problem: Problem, rng: np.random.Generator) -> Array:
    """Service in random order."""
    return rng.permutation(len(problem.times))


def centre(problem: Problem, rng: np.random.Generator) -> Array:
    """Framiñan, Ruiz-Usano and Leisten (1998): long jobs in the middle; the better of that order and its reverse."""
    ascending = problem.by_work()
    sequence = np.concatenate([ascending[::2], ascending[1::2][::-1]])
    return min(sequence, sequence[::-1], key=problem.makespan)


def palmer(problem: Problem, rng: np.random.Generator) -> Array:
    """Palmer (1965): by falling slope, so that jobs whose times grow along the line go first."""
    machines = problem.times.shape[1]
    return np.argsort(-(problem.times @ (2.0 * np.arange(machines) - machines + 1)), kind="stable")


def gupta(problem: Problem, rng: np.random.Generator) -> Array:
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


def conwip_cds(problem: Problem, rng: np.random.Generator) -> Array:
    """Campbell, Dudek and Smith (1970): Johnson on the first and last k machines; the first best k, under cards."""
    heads, tails = problem.times.cumsum(axis=1), problem.times[:, ::-1].cumsum(axis=1)
    return min((_johnson(heads[:, k], tails[:, k]) for k in range(max(heads.shape[1] - 1, 1))), key=problem.makespan)


def conwip_ra(problem: Problem, rng: np.random.Generator) -> Array:
    """Dannenbring's (1977) rapid access: Johnson on times weighted m..1 and 1..m."""
    weights = np.arange(1.0, problem.times.shape[1] + 1)
    return _johnson(problem.times @ weights[::-1], problem.times @ weights)


def conwip_pf(problem: Problem, rng: np.random.Generator) -> Array:
    """Profile fitting (McCormick et al. 1989): the shortest job, then always the one that wastes least time.

    Waste is the machines' idle time plus the job's own waiting, which stands for blocking where buffers are unlimited.
    """
    jobs, machines = problem.times.shape
    sequence = np.empty(jobs, np.int64)
    sequence[0] = problem.by_work()[0]
    rows = np.zeros((2, machines), np.int64)
    _fit_profiles(problem.times, problem.cards, sequence, np.zeros(jobs, bool), rows, np.zeros(jobs, np.int64))
    return sequence


@kernel
def _fit_profiles(times: Array, cards: int, sequence: Array, placed: Array, rows: Array, left: Array) -> None:
    jobs, machines = times.shape
    free, trial = rows[0], rows[1]
    for k in range(jobs):
        enter, least = max(left[k - cards] if k >= cards else 0, free[0]), np.inf
        for job in range(jobs if k else 0):
            if placed[job]:
                continue
            advance(free, enter, times[job], trial)
            waste = 0.0
            for j in range(1, machines):
                waste += abs(trial[j - 1] - free[j])
            if waste < least:
                least, sequence[k] = waste, job
        placed[sequence[k]] = True
        left[k] = advance(free, enter, times[sequence[k]], free)
