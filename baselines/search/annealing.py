"""Simulated annealing on insertion moves, after Osman and Potts (1989). An iteration is one evaluation."""

import numpy as np

from baselines.core import Problem, Task
from baselines.search.acceptance import accepts
from baselines.search.moves import move
from conwip_gym.kernels import copy, draw, kernel, sequence_makespan
from conwip_gym.support import Array

DEFAULT_EVALUATIONS = 10_000
_HOT, _COLD = 0.2, 0.02  # In mean processing times: Osman and Potts' start, and their end of 1 on times of 1..99.
_CELLS_PER_CALL, _MOST_PER_CALL = 1_000_000, 1000
_CURRENT, _BEST = range(2)  # Rows of the sequences and of their makespans.


@kernel
def _anneal(
    times: Array, cards: int, sequences: Array, spans: Array, scratch: Array, rng: Array, temperatures: Array
) -> None:
    """One move a temperature."""
    jobs, current = len(times), sequences[_CURRENT]
    for temperature in temperatures:
        source = draw(rng, 0, 0, jobs - 1)
        target = (source + draw(rng, 0, 1, jobs - 1)) % jobs
        move(current, source, target)
        span = sequence_makespan(times, cards, current, scratch[jobs:], scratch[:jobs])
        if not accepts(span - spans[_CURRENT], temperature, rng):
            move(current, target, source)
            continue
        spans[_CURRENT] = span
        if span < spans[_BEST]:
            spans[_BEST] = span
            copy(current, sequences[_BEST])


def anneal(problem: Problem, task: Task) -> Array:
    """Cool geometrically from the start, or a random sequence, over the evaluations if given and else over the time."""
    times, jobs = problem.times, len(problem.times)
    rng, budget = task.rng, task.budget
    first = rng.permutation(jobs) if task.start is None else task.start
    sequences, spans = np.array([first, first]), np.full(2, problem.makespan(first))
    scratch, stream = np.empty(sum(times.shape), np.int64), rng.integers(2**64, size=1, dtype=np.uint64)
    total, hottest = budget.allowed(DEFAULT_EVALUATIONS), _HOT * times.mean()
    chunk = 1 + min(_CELLS_PER_CALL // times.size, _MOST_PER_CALL)
    by_time = budget.timed and budget.iterations is None
    for low in range(0, total if jobs > 1 else 0, chunk):
        if budget.spent:
            break
        numbers = np.arange(low, min(low + chunk, total))
        progress = np.full(len(numbers), budget.elapsed / budget.seconds) if by_time else numbers / total
        _anneal(times, problem.cards, sequences, spans, scratch, stream, hottest * (_COLD / _HOT) ** progress)
    return sequences[_BEST]
