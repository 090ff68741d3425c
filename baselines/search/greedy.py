"""Iterated greedy (Ruiz and Stützle 2007) for CONWIP lines.

An iteration removes a few jobs, improves the partial sequence (Dubois-Lacoste, Pagnozzi and Stützle 2017), puts the
jobs back, improves the whole, and accepts it by the Metropolis rule. `neighbourhoods.py` has each objective's moves.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from baselines.constructive import insert_in_stages, insertion_order, lr
from baselines.core import BaseProblem, Problem, Task, best_of
from baselines.search.acceptance import accepts
from baselines.search.neighbourhoods import FOR_MAKESPAN, FOR_SUMS
from conwip_gym.kernels import copy, draw, kernel, move
from conwip_gym.model import Terms
from conwip_gym.support import Array

DEFAULT_ITERATIONS = 1000
_MEETINGS = 4
_CELLS_PER_CALL = 500_000  # About 2 ms; between calls the clock is read and Ctrl-C is heard.
_LR_SECONDS_PER_CELL = 1e-8  # Generous: LR cannot be cut short, so it is tried only if this fits.


class _Tuning(NamedTuple):
    removed: int  # Jobs an iteration.
    temperature: float  # In mean processing times; for a sum, times the mean weight and the jobs.
    improve_partial: bool


_TUNINGS = {
    "makespan": _Tuning(2, 0.06, True),
    "set-ups": _Tuning(2, 0.15, True),
    "flow-time": _Tuning(8, 0.02, False),
    "tardiness": _Tuning(8, 0.015, False),
}

# The search can stop between any two steps, so its whole state lies in an array with these entries.
_ITERATION, _SIZE, _STALE, _TRIAL_COST, _CURRENT_COST, _BEST_COST = range(6)
_TRIAL, _CURRENT, _BEST = range(3)  # Rows of the sequences.


@kernel
def _accept_and_destroy(sequences: Array, state: Array, tour: Array, rng: Array, tuning: _Tuning) -> None:
    """End an iteration, and begin the next: the removed jobs go to the end of the trial."""
    trial, jobs = sequences[_TRIAL], sequences.shape[1]
    if accepts(state[_TRIAL_COST] - state[_CURRENT_COST], tuning.temperature, rng):
        copy(trial, sequences[_CURRENT])
        state[_CURRENT_COST] = state[_TRIAL_COST]
    copy(sequences[_CURRENT], trial)
    for last in range(jobs - 1, jobs - 1 - tuning.removed, -1):
        move(trial, draw(rng, 0, 0, last), last)
    move(tour, draw(rng, 0, 0, jobs - 1), draw(rng, 0, 0, jobs - 1))
    state[_ITERATION] += 1
    state[_SIZE] = jobs - tuning.removed
    state[_STALE] = 0 if tuning.improve_partial else jobs


@cache
def _searcher(evaluate: Any, complete: Any, improve: Any) -> Callable[..., bool]:
    @kernel
    def search(
        line: Terms,
        workspace: Any,
        sequences: Array,
        state: Array,
        tour: Array,
        rng: Array,
        tuning: _Tuning,
        iterations: int,
        steps: int,
    ) -> bool:
        """Run up to `steps` steps; true once `iterations` are complete."""
        trial = sequences[_TRIAL]
        for _ in range(steps):
            size, before = state[_SIZE], state[_TRIAL_COST]
            if state[_STALE] < size:
                state[_TRIAL_COST], tried = improve(line, workspace, trial[:size], before, tour, rng)
                state[_STALE] = 0 if state[_TRIAL_COST] < before else state[_STALE] + tried
            elif size < len(trial):
                state[_TRIAL_COST] = complete(line, workspace, trial, size)
                state[_SIZE], state[_STALE] = len(trial), 0
            elif state[_ITERATION] >= iterations:
                return True
            else:
                _accept_and_destroy(sequences, state, tour, rng, tuning)
                state[_TRIAL_COST] = evaluate(line, workspace, trial[: state[_SIZE]])
            if state[_SIZE] == len(trial) and state[_TRIAL_COST] < state[_BEST_COST]:
                copy(trial, sequences[_BEST])
                state[_BEST_COST] = state[_TRIAL_COST]
        return False

    return search


def _tuning(problem: Problem) -> _Tuning:
    jobs = len(problem.times)
    removed, temperature, improve_partial = _TUNINGS[
        "set-ups" if problem.has_setups and problem.charges is None else problem.objective
    ]
    unit = problem.times.mean() * (1 if problem.charges is None else problem.mean_weight * jobs)
    return _Tuning(min(removed, len(problem.unplaced) - 1), temperature * unit, improve_partial)


def first_sequence(problem: Problem, task: Task) -> Array:
    """CONWIP-NEH's as far as the budget lasts or, for the flow time, LR's if that is better."""
    jobs, budget = len(problem.times), task.budget
    sequence = problem.unplaced_in(insertion_order(problem, task))
    rivals = []
    if problem.objective == "flow-time" and problem.times.size * jobs * _LR_SECONDS_PER_CELL < budget.left:
        rivals.append(lr(problem, task))
    for done in insert_in_stages(problem, sequence):
        if budget.spent:
            task.note(
                f"the time ran out when CONWIP-NEH had inserted {done:,} of {len(sequence):,} jobs; "
                "the rest follow by rule"
            )
            break
    return min([sequence, *rivals], key=problem.cost) if rivals else sequence


def iterated_greedy(problem: Problem, task: Task) -> Array:
    """Improve the start, or else `first_sequence`."""
    first = first_sequence(problem, task) if task.start is None else task.start
    return on_all_threads(_search_from, first, problem, task)


def on_all_threads(search: Callable[[Array, Any, Task], Array], best: Array, problem: BaseProblem, task: Task) -> Array:
    """Threads search apart from the sequence `best`, and meet a few times at their best."""
    budget = task.budget
    if task.threads == 1:
        return search(best, problem, task)
    iterations = budget.allowed(DEFAULT_ITERATIONS)
    for meetings_left in range(_MEETINGS, 0, -1):
        phase = task.phase(budget.left / meetings_left, iterations // meetings_left)
        best = best_of(lambda _, own, first=best: search(first, problem, own), task.threads, problem, phase)  # type: ignore[misc]
        iterations -= iterations // meetings_left
    return best


def _search_from(first: Array, problem: Problem, task: Task) -> Array:
    budget = task.budget
    jobs, cost = len(first), problem.cost(first)
    if jobs <= 1 or budget.spent:
        return first
    moves = FOR_MAKESPAN if problem.charges is None else FOR_SUMS
    search, workspace = _searcher(moves.evaluate, moves.complete, moves.improve), moves.workspace(problem)
    sequences, state = np.array([first, first, first]), np.array([0, jobs, 0, cost, cost, cost])
    tour = np.append(task.rng.permutation(jobs), 0)
    stream = task.rng.integers(2**64, size=1, dtype=np.uint64)
    steps = 1 + _CELLS_PER_CALL // moves.cells(*problem.times.shape)
    limits, done = (_tuning(problem), budget.allowed(DEFAULT_ITERATIONS), steps), False
    while not (done or budget.spent or state[_BEST_COST] == 0):
        done = search(problem.terms, workspace, sequences, state, tour, stream, *limits)
    task.count(state.item(_ITERATION))
    return sequences[_BEST]
