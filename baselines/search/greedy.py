"""Iterated greedy (Ruiz and Stützle 2007) for CONWIP lines.

An iteration removes a few jobs, improves the partial sequence (Dubois-Lacoste, Pagnozzi and Stützle 2017), puts the
jobs back with ties broken by slack (after Fernandez-Viagas and Framiñan 2014), improves the whole, and accepts it by
the Metropolis rule. The local search takes the best of 16 jobs' reinsertions at a time, and drifts across plateaus.
"""

import math

import numpy as np

from baselines.constructive import Paths, insert_all
from baselines.core import Budget, Problem
from baselines.search.moves import POSITION, REMOVED, SPAN, Lanes, best_moves, move
from conwip_gym.kernels import LANES, draw, kernel, sequence_makespan
from conwip_gym.support import Array

DEFAULT_ITERATIONS = 1000
_REMOVED_JOBS = 2
_TEMPERATURE = 0.06  # In mean processing times.
_CELLS_PER_CALL = 500_000  # About 2 ms; between calls the clock is read and Ctrl-C is heard.

# The search can stop between any two vector steps, so its whole state lies in an array with these entries.
_ITERATION, _SIZE, _STALE, _CURSOR, _TRIAL_SPAN, _CURRENT_SPAN, _BEST_SPAN = range(7)
_TRIAL, _CURRENT, _BEST, _VISITS = range(4)  # Rows of the sequences.


@kernel
def _copy(source: Array, target: Array) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@kernel
def _improve(times: Array, cards: int, sequence: Array, visits: Array, state: Array, lanes: Lanes, rng: Array) -> None:
    """One step of the local search, on the next 16 positions of a random tour."""
    size, moves = len(sequence), lanes.moves
    for lane in range(LANES):
        cursor = state[_CURSOR] = state[_CURSOR] + 1 if state[_CURSOR] + 1 < len(visits) else 0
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
            worse = state[_TRIAL_SPAN] - state[_CURRENT_SPAN]
            if worse <= 0 or draw(rng, 0, 1, 2**30) < 2**30 * math.exp(-worse / temperature):
                _copy(trial, sequences[_CURRENT])
                state[_CURRENT_SPAN] = state[_TRIAL_SPAN]
            _copy(sequences[_CURRENT], trial)
            for last in range(jobs - 1, jobs - 1 - removed, -1):
                move(trial, draw(rng, 0, 0, last), last)
            move(sequences[_VISITS], draw(rng, 0, 0, jobs - 1), draw(rng, 0, 0, jobs - 1))
            state[_ITERATION], state[_SIZE], state[_STALE] = state[_ITERATION] + 1, jobs - removed, 0
            state[_TRIAL_SPAN] = sequence_makespan(times, cards, trial[: jobs - removed], paths.heads[1], paths.over)
        if state[_SIZE] == jobs and state[_TRIAL_SPAN] < state[_BEST_SPAN]:
            _copy(trial, sequences[_BEST])
            state[_BEST_SPAN] = state[_TRIAL_SPAN]
    return False


def iterated_greedy(problem: Problem, rng: np.random.Generator, budget: Budget, start: Array | None) -> Array:
    """Improve `start`, or else CONWIP-NEH's sequence."""
    times, cards, jobs = problem.times, problem.cards, len(problem.times)
    steps, paths = 1 + _CELLS_PER_CALL // times.size, Paths.of(problem)
    first = problem.by_work(descending=True) if start is None else start
    sequences = None
    try:
        for low in range(0, jobs if start is None else 0, steps):
            if budget.left > 0:
                insert_all(times, cards, first, paths, low, min(low + steps, jobs), False)
        span, lanes = problem.makespan(first), Lanes.of(problem)
        sequences = np.array([first, first, first, rng.permutation(jobs)])
        state, stream = np.array([0, jobs, 0, 0, span, span, span]), rng.integers(2**64, size=1, dtype=np.uint64)
        settings = min(_REMOVED_JOBS, jobs - 1), _TEMPERATURE * times.mean(), budget.allowed(DEFAULT_ITERATIONS), steps
        done = jobs == 1
        while not done and budget.left > 0:
            done = _search(times, cards, sequences, state, paths, lanes, stream, *settings)
    except KeyboardInterrupt:
        budget.interrupted = True
    return first if sequences is None else sequences[_BEST]
