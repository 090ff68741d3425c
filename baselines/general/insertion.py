"""The NEH family on a general line. There is no speed-up, so each position of a job takes a trial of its own."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from baselines.constructive import insertion_order
from baselines.core import GeneralProblem, Task
from baselines.general.trials import WORK_PER_CALL, Trials, lay_out, trial_cost
from conwip_gym.kernels import draw, kernel, move
from conwip_gym.support import Array

_PLACE, _TIES = range(2)


@kernel
def _try_positions(trials: Trials, sequence: Array, low: int, high: int, least: Array, best: Array, rng: Array) -> None:
    """Move the job at `high` down to `low`, and note the best place on its way. An empty `rng` takes the first."""
    for position in range(high, low - 1, -1):
        cost = trial_cost(trials, sequence, position, False, least[0], len(sequence), 0.0)
        if 0 <= cost <= least[0]:
            best[_TIES] = best[_TIES] + 1 if cost == least[0] else 1
            if not len(rng) or draw(rng, 0, 1, best[_TIES]) == 1:
                least[0], best[_PLACE] = cost, position
        if position > trials.fixed:
            move(sequence, position, position - 1)


def insert_last(trials: Trials, sequence: Array, rng: Array | None = None) -> Iterator[None]:
    """Move the last job of `sequence` to its best place. The others must be current, and then all are.

    It yields between short steps. If the caller gives up, `sequence` still has all its jobs, but is not current.
    """
    last, dtype = len(sequence) - 1, trials.charged.dtype
    least, best = np.array([np.inf if dtype.kind == "f" else np.iinfo(dtype).max], dtype), np.array([last, 0])
    positions = 1 + WORK_PER_CALL // trials.work()
    stream = np.zeros(0, np.uint64) if rng is None else rng
    for high in range(last, trials.fixed - 1, -positions):
        yield
        _try_positions(trials, sequence, max(high + 1 - positions, trials.fixed), high, least, best, stream)
    move(sequence, trials.fixed, best.item(_PLACE))
    lay_out(trials, sequence, best.item(_PLACE))


def insert_all(trials: Trials, sequence: Array) -> Iterator[Any]:
    """Sort the jobs behind the prefix by insertion, in place. It yields between short steps."""
    for size in range(trials.fixed + 1, len(sequence) + 1):
        yield from insert_last(trials, sequence[:size])


def _build(problem: GeneralProblem, order: Array) -> Array:
    sequence = np.concatenate([problem.prefix, problem.unplaced_in(order)])
    for _ in insert_all(Trials.of(problem), sequence):
        pass
    return sequence


def conwip_neh(problem: GeneralProblem, task: Task) -> Array:
    """Each job goes to its first best place, as in Brah and Loo's (1999) NEH for parallel machines."""
    return _build(problem, insertion_order(problem, task))


def neh(problem: GeneralProblem, task: Task) -> Array:
    return conwip_neh(problem.without_cards(), task)


def random_neh(problem: GeneralProblem, task: Task) -> Array:
    return _build(problem, task.rng.permutation(len(problem.times)))
