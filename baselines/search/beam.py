"""Beam search: at each depth, keep the partial sequences that an evaluation likes best.

The search decides how many to keep, and which. What a partial sequence is, and how good, is the evaluation's affair.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np

from baselines.core import Budget, Task
from conwip_gym.kernels import kernel
from conwip_gym.support import Array, check_memory, whole

_MOST_WIDTH = 1_000_000
_TIMED_BYTES = 256 * 2**20  # For a beam whose width follows from a time limit.
_PLANNED_SHARE = 0.97  # Of the time left. The rest is a margin for a slow last step.
_PACE_MEMORY = 0.7  # How much the measured pace of each earlier depth still counts at the next.


class Children(NamedTuple):
    estimates: Array  # (children,) of the final cost, up to a constant of the depth
    moves: Array  # (children,) what the evaluation needs to make each


class Evaluation(Protocol):
    """A frontier is all the partial sequences of one depth, in a form of the evaluation's own."""

    efforts: Array  # (depths,) the work of one state at each depth, in any unit
    state_bytes: int

    def root(self) -> Any:
        """The first frontier: the problem's first state alone."""

    def children(self, frontier: Any, keep: int) -> Children:
        """At least one child of the frontier's states, and among them its best `keep`."""

    def branch(self, frontier: Any, moves: Array) -> Any:
        """The next frontier."""

    def best(self, frontier: Any) -> Array:
        """The best sequence of the last frontier."""

    def finish_alone(self, frontier: Any, state: int, task: Task) -> Array:
        """A whole sequence from one state of the frontier, with no beam, as cheaply as the time left demands."""


class _Pace:
    """How wide a beam can be from here on and still end in time, by the pace of the last few depths."""

    def __init__(self, efforts: Array, budget: Budget) -> None:
        self._efforts, self._budget = efforts.tolist(), budget
        self._efforts_left = [*efforts[::-1].cumsum()[::-1].tolist(), 0]
        self._work, self._seconds, self._last = 0.0, 0.0, budget.elapsed

    def record(self, depth: int, states: int) -> None:
        now = self._budget.elapsed
        self._work = _PACE_MEMORY * self._work + states * self._efforts[depth]
        self._seconds = _PACE_MEMORY * self._seconds + now - self._last
        self._last = now

    def width(self, depth: int) -> float:
        if not (self._budget.timed and self._seconds and self._efforts_left[depth]):
            return np.inf
        return _PLANNED_SHARE * self._budget.left * self._work / self._seconds / self._efforts_left[depth]


def checked_width(name: str, width: Any) -> int | None:
    return None if width is None else whole(name, width, most=_MOST_WIDTH)


def beam_search(evaluation: Evaluation, width: int | None, task: Task) -> Array:
    """The best sequence of a beam of up to `width`, narrowed as needed to end within the task's time."""
    if width is None:
        width = max(1, _TIMED_BYTES // evaluation.state_bytes)
    check_memory(f"a beam of {width:,} on this line", task.threads * width * evaluation.state_bytes)
    frontier, estimates, pace = evaluation.root(), np.zeros(1), _Pace(evaluation.efforts, task.budget)
    for depth in range(len(evaluation.efforts)):
        if task.budget.interrupted or pace.width(depth) < 1:
            return evaluation.finish_alone(frontier, int(estimates.argmin()), task)
        states, keep = len(estimates), int(min(width, max(1, pace.width(depth + 1))))
        estimates, moves = _best(evaluation.children(frontier, keep), keep)
        frontier = evaluation.branch(frontier, moves)
        pace.record(depth, states)
        task.count(states * evaluation.efforts.item(depth))
    return evaluation.best(frontier)


def _best(children: Children, keep: int) -> Children:
    if len(children.estimates) <= keep:
        return children
    chosen = np.sort(np.argpartition(children.estimates, keep - 1)[:keep])
    return Children(children.estimates[chosen], children.moves.take(chosen, axis=0))


def best_of_duplicates(hashes: Array, estimates: Array) -> Array:
    """A mask that keeps, of all states with the same hash, the first with the lowest estimate."""
    kept, table = np.ones(len(hashes), bool), np.full(2 << len(hashes).bit_length(), -1)
    _drop_duplicates(hashes, estimates, table, kept)
    return kept


@kernel
def _drop_duplicates(hashes: Array, estimates: Array, table: Array, kept: Array) -> None:
    """`table` is a hash table of -1s whose size is a power of two above the number of states."""
    last_slot = len(table) - 1
    for state in range(len(hashes)):
        slot = hashes[state] & last_slot
        while table[slot] >= 0 and hashes[table[slot]] != hashes[state]:
            slot = (slot + 1) & last_slot
        rival = table[slot]
        if rival < 0:
            table[slot] = state
        elif estimates[state] < estimates[rival]:
            table[slot], kept[rival] = state, False
        else:
            kept[state] = False
