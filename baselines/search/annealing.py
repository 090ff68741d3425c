"""Simulated annealing on insertion moves, after Osman and Potts (1989). An iteration is one evaluation."""

import numpy as np

from baselines.core import Problem, Task
from baselines.search.acceptance import accepts
from conwip_gym.kernels import copy, draw, kernel, move, sequence_cost
from conwip_gym.model import Terms
from conwip_gym.support import Array

DEFAULT_EVALUATIONS = 10_000
_HOT, _COLD = 0.2, 0.02  # In mean processing times: Osman and Potts' start, and their end of 1 on times of 1..99.
_SHIFTED = 0.5
_CELLS_PER_CALL, _MOST_PER_CALL = 1_000_000, 1000
_CURRENT, _BEST = range(2)  # Rows of the sequences and of their costs.


@kernel
def _anneal(line: Terms, sequences: Array, costs: Array, scratch: Array, rng: Array, temperatures: Array) -> None:
    """One move a temperature."""
    times, cards, delays, charges, first = line
    jobs, current = sequences.shape[1], sequences[_CURRENT]
    for temperature in temperatures:
        source = draw(rng, 0, 0, jobs - 1)
        target = (source + draw(rng, 0, 1, jobs - 1)) % jobs
        move(current, source, target)
        cost = sequence_cost(times, cards, delays, charges, first, current, scratch[jobs:], scratch[:jobs])
        if not accepts(cost - costs[_CURRENT], temperature, rng):
            move(current, target, source)
            continue
        costs[_CURRENT] = cost
        if cost < costs[_BEST]:
            costs[_BEST] = cost
            copy(current, sequences[_BEST])


def _unit(problem: Problem) -> float:
    """The scale of what a move changes. In a sum it shifts a share of the jobs."""
    return problem.times.mean() * (
        1 if problem.charges is None else _SHIFTED * problem.mean_weight * len(problem.times)
    )


def anneal(problem: Problem, task: Task) -> Array:
    """Cool geometrically from the start, or a random sequence, over the evaluations if given and else over the time."""
    times, jobs = problem.times, len(problem.times)
    rng, budget = task.rng, task.budget
    first = problem.unplaced_in(rng.permutation(jobs)) if task.start is None else task.start
    sequences, costs = np.array([first, first]), np.full(2, problem.cost(first))
    scratch, stream = np.empty(jobs + len(problem.terms.first), np.int64), rng.integers(2**64, size=1, dtype=np.uint64)
    total, hottest = budget.allowed(DEFAULT_EVALUATIONS), _HOT * _unit(problem)
    chunk = 1 + min(_CELLS_PER_CALL // times.size, _MOST_PER_CALL)
    by_time = budget.timed and budget.iterations is None
    for low in range(0, total if len(first) > 1 else 0, chunk):
        if budget.spent:
            break
        numbers = np.arange(low, min(low + chunk, total))
        progress = np.full(len(numbers), budget.elapsed / budget.seconds) if by_time else numbers / total
        _anneal(problem.terms, sequences, costs, scratch, stream, hottest * (_COLD / _HOT) ** progress)
    return sequences[_BEST]
