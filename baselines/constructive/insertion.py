"""The NEH family: take the jobs in some order, and put each where the sequence so far costs least."""

from collections.abc import Iterator

from baselines.constructive.makespan_insertion import Paths, insert_all
from baselines.constructive.priorities import edd, wspt
from baselines.constructive.sum_insertion import Layout, insert_each
from baselines.core import BaseProblem, Problem, Task
from conwip_gym.kernels import LANES
from conwip_gym.model import OBJECTIVES
from conwip_gym.support import Array

_CELLS_PER_CALL = 500_000  # About 2 ms; between calls a search reads the clock.


def insertion_order(problem: BaseProblem, task: Task) -> Array:
    """The order that is usual for the objective: long jobs, short and heavy jobs, or urgent jobs first."""
    if OBJECTIVES[problem.objective].counts_from is None:
        return problem.by_work(descending=True)
    return edd(problem, task) if OBJECTIVES[problem.objective].counts_from == "due" else wspt(problem, task)


def insert_in_stages(problem: Problem, sequence: Array) -> Iterator[int]:
    """Sort some unplaced jobs by insertion, in place. Before each short stage it yields how many jobs are in."""
    jobs, machines, done = len(sequence), problem.times.shape[1], 0
    paths, layout = (Paths.of(problem), None) if problem.charges is None else (None, Layout.of(problem))
    while done < jobs:
        yield done
        cells = (done + LANES) * machines * (1 if layout is None else 1 + done // LANES)
        last = min(jobs, done + 1 + min(_CELLS_PER_CALL // cells, done + 4 * LANES))
        if paths is not None:
            insert_all(
                problem.times, problem.cards, problem.delays, problem.terms.first, sequence, paths, done, last, False
            )
        elif layout is not None:
            insert_each(problem.terms, sequence, layout, done, last)
        done = last


def _build(problem: Problem, order: Array) -> Array:
    sequence = problem.unplaced_in(order)
    for _ in insert_in_stages(problem, sequence):
        pass
    return sequence


def conwip_neh(problem: Problem, task: Task) -> Array:
    """Nawaz, Enscore and Ham (1983) under cards. For the makespan, each job goes to its first best place."""
    return _build(problem, insertion_order(problem, task))


def neh(problem: Problem, task: Task) -> Array:
    """NEH as if there were no card limit."""
    return conwip_neh(problem.without_cards(), task)


def random_neh(problem: Problem, task: Task) -> Array:
    """CONWIP-NEH on the jobs in random order."""
    return _build(problem, task.rng.permutation(len(problem.times)))
