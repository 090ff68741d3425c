"""Iterated greedy (Ruiz and Stützle 2007) for CONWIP lines.

An iteration removes a few jobs, improves the partial sequence (Dubois-Lacoste, Pagnozzi and Stützle 2017), puts the
jobs back with ties broken by slack (after Fernandez-Viagas and Framiñan 2014), improves the whole, and accepts it by
the Metropolis rule. The local search takes the best of 16 jobs' reinsertions at a time, and drifts across plateaus.
"""

import numpy as np

from baselines.constructive import Paths, insert_all
from baselines.core import Problem, Task
from baselines.search.acceptance import accepts
from baselines.search.moves import POSITION, REMOVED, SPAN, Lanes, best_moves, move
from conwip_gym.kernels import LANES, copy, draw, fill_heads, kernel
from conwip_gym.support import Array

DEFAULT_ITERATIONS = 1000
_REMOVED_JOBS = 2
_TEMPERATURE = 0.06  # In mean processing times.
_CELLS_PER_CALL = 500_000  # About 2 ms; between calls the clock is read and Ctrl-C is heard.

# The search can stop between any two vector steps, so its whole state lies in an array with these entries.
_ITERATION, _SIZE, _STALE, _CURSOR, _TRIAL_SPAN, _CURRENT_SPAN, _BEST_SPAN = range(7)
_TRIAL, _CURRENT, _BEST, _VISITS = range(4)  # Rows of the sequences.


@kernel
def _improve(times: Array, cards: int, sequence: Array, visits: Array, state: Array, lanes: Lanes, rng: Array) -> None:
    """One step of the local search, on the next 16 positions of a random tour."""
    size, moves = len(sequence), lanes.moves
    for lane in range(LANES):
        cursor = state[_CURSOR] + 1 if state[_CURSOR] + 1 < len(visits) else 0
        state[_CURSOR] = cursor
        moves[REMOVED, lane] = visits[cursor] if visits[cursor] < size else draw(rng, 0, 0, size - 1)
    best_moves(times, cards, sequence, lanes, draw(rng, 0, 0, 1) == 1)
    best = 0
    for lane in range(LANES):
        if moves[SPAN, lane] < moves[SPAN, best]:
            best = lane
    state[_STALE] = 0 if moves[SPAN, best] < state[_TRIAL_SPAN] else state[_STALE] + LANES
    if moves[SPAN, best] <= state[_TRIAL_SPAN]:
        state[_TRIAL_SPAN] = moves[SPAN, best]
        move(sequence, moves[REMOVED, best], moves[POSITION, best])


@kernel
def _search(
    times: Array,
    cards: int,
    sequences: Array,
    state: Array,
    paths: Paths,
    lanes: Lanes,
    rng: Array,
    removed: int,
    temperature: float,
    iterations: int,
    steps: int,
) -> bool:
    """Run up to `steps` steps; true once `iterations` are complete."""
    jobs, trial = len(times), sequences[_TRIAL]
    for _ in range(steps):
        size = state[_SIZE]
        if state[_STALE] < size:
            _improve(times, cards, trial[:size], sequences[_VISITS], state, lanes, rng)
        elif size < jobs:
            state[_TRIAL_SPAN] = insert_all(times, cards, trial, paths, size, jobs, True)
            state[_SIZE], state[_STALE] = jobs, 0
        elif state[_ITERATION] >= iterations:
            return True
        else:
            if accepts(state[_TRIAL_SPAN] - state[_CURRENT_SPAN], temperature, rng):
                copy(trial, sequences[_CURRENT])
                state[_CURRENT_SPAN] = state[_TRIAL_SPAN]
            copy(sequences[_CURRENT], trial)
            for last in range(jobs - 1, jobs - 1 - removed, -1):
                move(trial, draw(rng, 0, 0, last), last)
            move(sequences[_VISITS], draw(rng, 0, 0, jobs - 1), draw(rng, 0, 0, jobs - 1))
            state[_ITERATION], state[_SIZE], state[_STALE] = state[_ITERATION] + 1, jobs - removed, 0
            fill_heads(times, cards, trial[: jobs - removed], paths.heads, 0)
            state[_TRIAL_SPAN] = paths.heads[jobs - removed, times.shape[1] - 1]
        if state[_SIZE] == jobs and state[_TRIAL_SPAN] < state[_BEST_SPAN]:
            copy(trial, sequences[_BEST])
            state[_BEST_SPAN] = state[_TRIAL_SPAN]
    return False


def _first_sequence(problem: Problem, task: Task, paths: Paths, steps: int) -> Array:
    """CONWIP-NEH's, as far as the budget lasts."""
    sequence, jobs = problem.by_work(descending=True), len(problem.times)
    for low in range(0, jobs, steps):
        if task.budget.spent:
            task.note(
                f"the time ran out when CONWIP-NEH had inserted {low:,} of {jobs:,} jobs; the rest follow by size"
            )
            break
        insert_all(problem.times, problem.cards, sequence, paths, low, min(low + steps, jobs), False)
    return sequence


def iterated_greedy(problem: Problem, task: Task) -> Array:
    """Improve the start, or else CONWIP-NEH's sequence."""
    times, cards, jobs = problem.times, problem.cards, len(problem.times)
    steps, paths, budget = 1 + _CELLS_PER_CALL // times.size, Paths.of(problem), task.budget
    first = _first_sequence(problem, task, paths, steps) if task.start is None else task.start
    span, lanes = problem.makespan(first), Lanes.of(problem)
    sequences = np.array([first, first, first, task.rng.permutation(jobs)])
    state, stream = np.array([0, jobs, 0, 0, span, span, span]), task.rng.integers(2**64, size=1, dtype=np.uint64)
    settings = min(_REMOVED_JOBS, jobs - 1), _TEMPERATURE * times.mean(), budget.allowed(DEFAULT_ITERATIONS), steps
    done = jobs == 1
    while not (done or budget.spent):
        done = _search(times, cards, sequences, state, paths, lanes, stream, *settings)
    return sequences[_BEST]
