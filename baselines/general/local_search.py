"""Random insertions and swaps under the Metropolis rule: all of `sa`, and the local search of `ig`."""

import math
from typing import NamedTuple

import numpy as np

from baselines.core import GeneralProblem, Task
from baselines.general.trials import WORK_PER_CALL, Trials, lay_out, trial_cost
from conwip_gym.kernels import copy, draw, kernel, move
from conwip_gym.support import Array

CURRENT, BEST = range(2)  # Rows of the sequences and of their costs.
_STEPS = 2**30
_SHIFTED = 0.5  # The share of the jobs whose finish a move changes.


class Tuning(NamedTuple):
    hot: float  # The first temperature, in `GeneralProblem.pace`; for a sum, times the weight that a move shifts.
    cold: float  # The last.
    reach: int = 20  # A near move spans at most so many positions.
    near_percent: int = 70  # Of the moves. The others may span the whole sequence.
    swap_percent: int = 60  # Of the moves. The others are insertions.


# From benchmarks/tune_stations.py.
TUNINGS = {"makespan": Tuning(0.15, 0.03), "flow-time": Tuning(0.15, 0.03), "tardiness": Tuning(0.03, 0.005)}


@kernel
def _change(sequence: Array, source: int, target: int, is_swap: bool) -> None:
    if is_swap:
        sequence[source], sequence[target] = sequence[target], sequence[source]
    else:
        move(sequence, source, target)


@kernel
def _try_moves(
    trials: Trials, sequences: Array, costs: Array, rng: Array, tuning: Tuning, temperature: float, count: int
) -> None:
    """Each move first draws how much worse it may be, so that its trial can stop early."""
    sequence, last = sequences[CURRENT], sequences.shape[1] - 1
    for _ in range(count):
        reach = tuning.reach if draw(rng, 0, 1, 100) <= tuning.near_percent else last
        source, is_swap = draw(rng, 0, trials.fixed, last), draw(rng, 0, 1, 100) <= tuning.swap_percent
        target = draw(rng, 0, max(source - reach, trials.fixed), min(source + reach, last) - 1)
        target += target >= source
        slack = -temperature * math.log(draw(rng, 0, 1, _STEPS) / _STEPS)
        first, judged_from = min(source, target), max(source, target) + trials.early_stop.after
        _change(sequence, source, target, is_swap)
        cost = trial_cost(trials, sequence, first, False, costs[CURRENT] + slack, judged_from, slack)
        if cost < 0 or cost - costs[CURRENT] > slack:
            _change(sequence, target, source, is_swap)
            continue
        costs[CURRENT] = lay_out(trials, sequence, first)
        if cost < costs[BEST]:
            costs[BEST] = cost
            copy(sequence, sequences[BEST])


class LocalSearch:
    """A current sequence and the best so far. Both include the prefix, and at least two further jobs."""

    def __init__(self, problem: GeneralProblem, first: Array, task: Task) -> None:
        self.trials, self.budget = Trials.of(problem), task.budget
        self.tuning = TUNINGS["makespan" if problem.form.line.counts_makespan else problem.objective]
        self.sequences = np.array([np.concatenate([problem.prefix, first])] * 2)
        self.costs = np.full(2, lay_out(self.trials, self.current, self.trials.fixed), self.trials.charged.dtype)
        self.rng = task.rng.integers(2**64, size=1, dtype=np.uint64)
        self._unit = problem.pace * (_SHIFTED * problem.mean_weight * len(first) or 1)

    @property
    def current(self) -> Array:
        return self.sequences[CURRENT]

    @property
    def best(self) -> Array:
        """Without the prefix."""
        return self.sequences[BEST, self.trials.fixed :]

    @property
    def is_over(self) -> bool:
        return self.budget.spent or self.costs[BEST] == 0

    def temperature(self, share_done: float) -> float:
        """It falls over the iterations if their number is given, and else over the time."""
        budget, tuning = self.budget, self.tuning
        progress = budget.elapsed / budget.seconds if budget.timed and budget.iterations is None else share_done
        return self._unit * tuning.hot * (tuning.cold / tuning.hot) ** progress

    def try_moves(self, count: int, shares_done: tuple[float, float]) -> None:
        """So many moves, as far as the budget lasts. They take the search from the one share to the other."""
        chunk, (first, last) = min(1 + WORK_PER_CALL // self.trials.work(), 1000), shares_done
        for done in range(0, count, chunk):
            if self.is_over:
                return
            temperature, size = self.temperature(first + (last - first) * done / count), min(chunk, count - done)
            _try_moves(self.trials, self.sequences, self.costs, self.rng, self.tuning, temperature, size)

    def go_to(self, sequence: Array) -> None:
        """Make a whole sequence the current one."""
        self.current[:] = sequence
        self.costs[CURRENT] = lay_out(self.trials, self.current, self.trials.fixed)
        if self.costs[CURRENT] < self.costs[BEST]:
            self.sequences[BEST], self.costs[BEST] = sequence, self.costs[CURRENT]
