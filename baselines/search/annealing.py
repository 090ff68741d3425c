"""Simulated annealing on insertion moves, after Osman and Potts (1989). An iteration is one evaluation."""

import math

import numpy as np

from baselines.core import Budget, Problem
from baselines.search.moves import move
from conwip_gym.kernels import draw, kernel, sequence_makespan
from conwip_gym.support import Array

DEFAULT_EVALUATIONS = 10_000
_HOT, _COLD = 0.2, 0.02  # In mean processing times: Osman and Potts' start, and their end of 1 on times of 1..99.
_CELLS_PER_CALL = 1_000_000


@kernel
def _anneal(
    times: Array, cards: int, sequences: Array, spans: Array, scratch: Array, rng: Array, temperatures: Array
) -> None:
    """One move a temperature. Row 0 of `sequences` and `spans` is the current sequence, row 1 the best."""
    jobs, current = len(times), sequences[0]
    for temperature in temperatures:
        source = draw(rng, 0, 0, jobs - 1)
        target = (source + draw(rng, 0, 1, jobs - 1)) % jobs
        move(current, source, target)
        span = sequence_makespan(times, cards, current, scratch[jobs:], scratch[:jobs])
        if span > spans[0] and draw(rng, 0, 1, 2**30) >= 2**30 * math.exp((spans[0] - span) / temperature):
            move(current, target, source)
            continue
        spans[0] = span
        if span < spans[1]:
            spans[1] = span
            for k in range(jobs):
                sequences[1, k] = current[k]


def anneal(problem: Problem, rng: np.random.Generator, budget: Budget, start: Array | None) -> Array:
    """Cool geometrically from `start`, or a random sequence, over the evaluations if given and else over the time."""
    times, jobs = problem.times, len(problem.times)
    first = rng.permutation(jobs) if start is None else start
    sequences, spans = np.array([first, first]), np.full(2, problem.makespan(first))
    scratch, stream = np.empty(sum(times.shape), np.int64), rng.integers(2**64, size=1, dtype=np.uint64)
    total, chunk, mean = budget.allowed(DEFAULT_EVALUATIONS), 1 + min(_CELLS_PER_CALL // times.size, 1000), times.mean()
    by_time = budget.timed and budget.iterations is None
    try:
        for low in range(0, total if jobs > 1 else 0, chunk):
            if budget.left <= 0:
                break
            numbers = np.arange(low, min(low + chunk, total))
            progress = np.full(len(numbers), budget.elapsed / budget.seconds) if by_time else numbers / total
            _anneal(times, problem.cards, sequences, spans, scratch, stream, mean * _HOT * (_COLD / _HOT) ** progress)
    except KeyboardInterrupt:
        budget.interrupted = True
    return sequences[1]
