"""Simulated annealing and iterated greedy on a general line.

The iterated greedy follows Öztop et al. (2019) in removing few jobs, and in a local search of both insertions and
swaps. A whole neighbourhood costs too much without a speed-up, so that search draws its moves at random, and
anneals. The rebuilt sequence is accepted or not before the local search, which measured better than after it.
"""

import math

import numpy as np

from baselines.constructive import centre, insertion_order, palmer
from baselines.core import GeneralProblem, Task
from baselines.general.insertion import insert_all, insert_last
from baselines.general.local_search import CURRENT, LocalSearch
from baselines.general.trials import Trials, lay_out
from baselines.search import DEFAULT_EVALUATIONS, DEFAULT_ITERATIONS, on_all_threads
from conwip_gym.kernels import move
from conwip_gym.support import Array

_REMOVED = 3  # Jobs an iteration.
_MOVES_PER_JOB = 30  # An iteration.
_SECONDS_PER_OPERATION = 3e-9  # Of the pipeline.
_NEH_SHARE = 0.5  # Of the time. If CONWIP-NEH would take more, the moves gain more from that time.


def anneal(problem: GeneralProblem, task: Task) -> Array:
    """Cool geometrically from the start, or from a random sequence. An iteration is one trial."""
    first = problem.unplaced_in(task.rng.permutation(len(problem.times))) if task.start is None else task.start
    if len(first) <= 1:
        return first
    search = LocalSearch(problem, first, task)
    search.try_moves(task.budget.allowed(DEFAULT_EVALUATIONS), (0, 1))
    return search.best


def first_sequence(problem: GeneralProblem, task: Task) -> Array:
    """CONWIP-NEH's if the time allows, and else the best of a few rules."""
    trials, order = Trials.of(problem), problem.unplaced_in(insertion_order(problem, task))
    budget = task.budget.part(_NEH_SHARE * task.budget.left)
    runs = len(order) ** 2 / 6  # Whole runs: n^2 / 2 trials, of a third of the jobs on average.
    if _SECONDS_PER_OPERATION * trials.work() * runs < budget.seconds:
        sequence = np.concatenate([problem.prefix, order])
        if not any(budget.spent for _ in insert_all(trials, sequence)):
            return sequence[trials.fixed :]
    task.note("the time was too short for CONWIP-NEH, so the search began from a rule")
    rules = [problem.unplaced_in(rule(problem, task)) for rule in (centre, palmer)]
    return min([order, problem.unplaced, *rules], key=problem.cost)


def iterated_greedy(problem: GeneralProblem, task: Task) -> Array:
    """Improve the start, or else `first_sequence`."""
    first = first_sequence(problem, task) if task.start is None else task.start
    return on_all_threads(_search_from, first, problem, task)


def _search_from(first: Array, problem: GeneralProblem, task: Task) -> Array:
    if len(first) <= 1 or task.budget.spent:
        return first
    search, iterations = LocalSearch(problem, first, task), task.budget.allowed(DEFAULT_ITERATIONS)
    done = 0
    while done < iterations and not search.is_over:
        if done:  # The first sequence is only improved.
            _rebuild(search, min(_REMOVED, len(first) - 1), search.temperature(done / iterations), task.rng)
        search.try_moves(_MOVES_PER_JOB * len(first), (done / iterations, (done + 1) / iterations))
        done += 1
    task.count(done)
    return search.best


def _rebuild(search: LocalSearch, removed: int, temperature: float, rng: np.random.Generator) -> None:
    """Take some jobs out, and put each back at its best place. The Metropolis rule decides."""
    trials, sequence = search.trials, search.current.copy()
    for last in range(len(sequence) - 1, len(sequence) - 1 - removed, -1):
        move(sequence, int(rng.integers(trials.fixed, last + 1)), last)
    lay_out(trials, sequence[:-removed], trials.fixed)
    for size in range(len(sequence) - removed + 1, len(sequence) + 1):
        if any(search.is_over for _ in insert_last(trials, sequence[:size], search.rng)):
            return
    worse_by = lay_out(trials, sequence, len(sequence)) - search.costs[CURRENT]
    search.go_to(sequence if worse_by <= -temperature * math.log(1 - rng.random()) else search.current)
