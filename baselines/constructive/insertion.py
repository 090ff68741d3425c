"""The NEH family, on Taillard's (1990) speed-up extended to cards: all insertions of a job in O(nm)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from baselines.core import Problem, Task
from conwip_gym.kernels import fill, fill_heads, kernel
from conwip_gym.support import Array


class Paths(NamedTuple):
    """Longest paths of a partial sequence."""

    heads: Array  # (jobs + 1, machines) row k + 1: finish times at position k
    tails: Array  # (jobs + 1, machines) row i: ways to the end from the i-th position from the end, own time included
    over: Array  # (jobs + 1,) per insertion point, the longest path whose card passes over the new job

    @classmethod
    def of(cls, problem: Problem) -> "Paths":
        jobs, machines = problem.times.shape
        return cls(*(np.zeros(shape, np.int64) for shape in [(jobs + 1, machines)] * 2 + [jobs + 1]))


@kernel
def _fill_tails(times: Array, cards: int, sequence: Array, tails: Array, first: int) -> None:
    for i in range(first, len(sequence)):
        job, clock = times[sequence[len(sequence) - 1 - i]], tails[max(i + 1 - cards, 0), 0]
        below, row = tails[i], tails[i + 1]
        for machine in range(len(job) - 1, -1, -1):
            clock = max(clock, below[machine]) + job[machine]
            row[machine] = clock


@kernel
def insert_best(
    times: Array, cards: int, sequence: Array, paths: Paths, known: int, idle_ties: bool
) -> tuple[int, int]:
    """Move the last job of `sequence` to its best position; return that position and the makespan.

    `known` is the position that the previous call returned, if nothing else has changed since, and otherwise -1.
    Ties go to the first position or, with `idle_ties`, to the one that leaves the machines most slack.
    """
    size, last = len(sequence) - 1, times.shape[1] - 1
    job = sequence[size]
    heads, tails, over = paths
    fill_heads(times, cards, sequence[:size], heads, max(known, 0))
    _fill_tails(times, cards, sequence[:size], tails, size - 1 - known if known >= 0 else 0)

    # With the new job before k, the card of each i in k - cards < i < k goes to i + cards - 1. That is a
    # sliding-window maximum, taken from the running maxima of blocks one window long (van Herk 1992).
    window, carried = cards - 1, 0
    fill(over[: size + 1], 0)
    for low in range(0, size if 0 < window < size else 0, max(window, 1)):
        high, carried = min(low + window, size), 0
        for i in range(low, high):
            if i + window < size:
                carried = max(carried, heads[i + 1, last] + tails[size - i - window, 0])
            over[i + 1] = max(over[i + 1], carried)
        carried = 0
        for i in range(min(high, size - window) - 1, low - 1, -1):
            carried = max(carried, heads[i + 1, last] + tails[size - i - window, 0])
            over[i + window] = max(over[i + window], carried)

    best, shortest, tightest, own = 0, -1, 0, times[job]
    for k in range(size + 1):
        clock, span, through = heads[max(k + 1 - cards, 0), last], over[k], 0
        before, after = heads[k], tails[size - k]
        for j in range(len(own)):
            clock = max(clock, before[j]) + own[j]
            span, through = max(span, clock + after[j]), through + clock + after[j]
        span = max(span, clock + tails[max(size - k - window, 0), 0])
        if shortest < 0 or span < shortest or (idle_ties and span == shortest and through < tightest):
            best, shortest, tightest = k, span, through
    for k in range(size, best, -1):
        sequence[k] = sequence[k - 1]
    sequence[best] = job
    return best, shortest


@kernel
def insert_all(times: Array, cards: int, sequence: Array, paths: Paths, first: int, last: int, idle_ties: bool) -> int:
    """Insert the jobs at `first` to `last`, one by one, among those before them. Returns the makespan."""
    known, span = -1, 0
    for size in range(first, last):
        known, span = insert_best(times, cards, sequence[: size + 1], paths, known, idle_ties)
    return span


def _build(problem: Problem, order: Array) -> Array:
    insert_all(problem.times, problem.cards, order, Paths.of(problem), 0, len(order), False)
    return order


def conwip_neh(problem: Problem, task: Task) -> Array:
    """Nawaz, Enscore and Ham (1983) under cards: by falling total time (stable sort), each to its first best place."""
    return _build(problem, problem.by_work(descending=True))


def neh(problem: Problem, task: Task) -> Array:
    """NEH as if there were no card limit."""
    return conwip_neh(replace(problem, cards=len(problem.times)), task)


def random_neh(problem: Problem, task: Task) -> Array:
    """CONWIP-NEH on the jobs in random order."""
    return _build(problem, task.rng.permutation(len(problem.times)))
