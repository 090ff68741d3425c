"""Beam search: at each depth, keep the partial sequences that a guide likes best.

The search decides how many to keep, and which. What a partial sequence is, and how good, is the guide's affair.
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
    keys: Array  # (children,) lower is better
    moves: Array  # (children,) what the guide needs to make each


class Guide(Protocol):
    """A layer is all the partial sequences of one depth, in a form of the guide's own."""

    efforts: Array  # (depths,) the work of one state at each depth, in any unit
    state_bytes: int

    def root(self) -> Any:
        """The first layer: the empty sequence, or the prefix."""

    def children(self, layer: Any, keep: int) -> Children:
        """At least one child of the layer's states, and among them its best `keep`."""

    def branch(self, layer: Any, moves: Array) -> Any:
        """The next layer."""

    def best(self, layer: Any) -> Array:
        """The best sequence of the last layer."""

    def rush(self, layer: Any, state: int, task: Task) -> Array:
        """A whole sequence from one state of the layer, as cheaply as the time left demands."""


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


def beam_search(guide: Guide, width: int | None, task: Task) -> Array:
    """The best sequence of a beam of up to `width`, narrowed as needed to end within the task's time."""
    if width is None:
        width = max(1, _TIMED_BYTES // guide.state_bytes)
    check_memory(f"a beam of {width:,} on this line", task.threads * width * guide.state_bytes)
    layer, keys, pace = guide.root(), np.zeros(1), _Pace(guide.efforts, task.budget)
    for depth in range(len(guide.efforts)):
        if task.budget.interrupted or pace.width(depth) < 1:
            return guide.rush(layer, int(keys.argmin()), task)
        states, keep = len(keys), int(min(width, max(1, pace.width(depth + 1))))
        keys, moves = _best(guide.children(layer, keep), keep)
        layer = guide.branch(layer, moves)
        pace.record(depth, states)
        task.count(states * guide.efforts.item(depth))
    return guide.best(layer)


def _best(children: Children, keep: int) -> Children:
    if len(children.keys) <= keep:
        return children
    chosen = np.sort(np.argpartition(children.keys, keep - 1)[:keep])
    return Children(children.keys[chosen], children.moves.take(chosen, axis=0))


def first_of_twins(marks: Array, keys: Array) -> Array:
    """A mask that keeps, of all states with the same mark, the first with the lowest key."""
    kept, table = np.ones(len(marks), bool), np.full(2 << len(marks).bit_length(), -1)
    _drop_twins(marks, keys, table, kept)
    return kept


@kernel
def _drop_twins(marks: Array, keys: Array, table: Array, kept: Array) -> None:
    """`table` is a hash table of -1s whose size is a power of two above the number of states."""
    last_slot = len(table) - 1
    for state in range(len(marks)):
        slot = marks[state] & last_slot
        while table[slot] >= 0 and marks[table[slot]] != marks[state]:
            slot = (slot + 1) & last_slot
        twin = table[slot]
        if twin < 0:
            table[slot] = state
        elif keys[state] < keys[twin]:
            table[slot], kept[twin] = state, False
        else:
            kept[state] = False
