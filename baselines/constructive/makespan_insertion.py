"""All insertions of a job in O(nm), for the makespan: Taillard's (1990) speed-up with cards, set-ups and releases."""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import Problem
from conwip_gym.kernels import FREE, card_back, card_back_at, family_at, fill, fill_heads, kernel, move
from conwip_gym.support import Array


class Paths(NamedTuple):
    """Longest paths of a partial sequence."""

    heads: Array  # (jobs + 1, machines) row k + 1: finish times at position k
    tails: Array  # (jobs + 1, machines) row i: ways to the end from the i-th position from the end, own time included
    over: Array  # (jobs + 1,) per insertion point, the longest path that does not touch the new job

    @classmethod
    def of(cls, problem: Problem) -> "Paths":
        jobs, machines = problem.times.shape
        heads, tails = np.zeros((2, jobs + 1, machines), np.int64)
        return cls(heads, tails, np.zeros(jobs + 1, np.int64))


@kernel
def _fill_tails(times: Array, cards: int, delays: Any, first: Array, sequence: Array, tails: Array, known: int) -> None:
    """The recurrence backwards, for all but the `known` last positions."""
    size = len(sequence)
    for i in range(known, size):
        job, clock = sequence[size - 1 - i], tails[max(i + 1 - cards, 0), 0]
        own, below, row = times[job], tails[i], tails[i + 1]
        if delays is not None:
            setups = delays.setups[delays.families[job], family_at(delays, first, sequence, size - i)]
        for machine in range(len(own) - 1, -1, -1):
            onward = below[machine]
            if delays is not None:
                onward += setups[machine]
            clock = max(clock, onward) + own[machine]
            row[machine] = clock


@kernel
def _fill_over(cards: int, delays: Any, first: Array, sequence: Array, paths: Paths) -> None:
    """With the new job before k, the card of each i in k - cards < i < k goes to i + cards - 1.

    That is a sliding-window maximum, taken from the running maxima of blocks one window long (van Herk 1992).
    """
    heads, tails, over = paths
    size, window, last = len(sequence), cards - 1, heads.shape[1] - 1
    fill(over[: size + 1], 0)
    for low in range(0, size if 0 < window < size else 0, max(window, 1)):
        high, carried = min(low + window, size), 0
        for i in range(low, high):
            if i + window < size:
                carried = max(carried, heads[i + 1, last] + tails[size - i - window, 0])
            over[i + 1] = max(over[i + 1], carried)
        carried = 0
        for i in range(min(high, size - window) - 1, low - 1, -1):
            carried = max(carried, heads[i + 1, last] + tails[size - i - window, 0])
            over[i + window] = max(over[i + window], carried)
    # A path may begin at a card that is out in the first state. Behind the new job, card k + 1 goes to position k.
    carried = 0
    for k in range(min(window, size) - 1 if first[FREE + last] else -1, -1, -1):
        carried = max(carried, card_back(first, last + 1, cards, k + 1) + tails[size - k, 0])
        over[k] = max(over[k], carried)
    if delays is not None:  # A path may also begin at the release of a later job.
        carried = 0
        for k in range(size - 1, -1, -1):
            carried = max(carried, delays.release[sequence[k]] + tails[size - k, 0])
            over[k] = max(over[k], carried)


@kernel
def _best_position(
    times: Array, cards: int, delays: Any, first: Array, sequence: Array, job: int, paths: Paths, idle_ties: bool
) -> tuple[int, int]:
    heads, tails, over = paths
    size, own = len(sequence), times[job]
    best, shortest, tightest = 0, -1, 0
    for k in range(size + 1):
        clock, span, through = card_back_at(cards, first, heads, k), over[k], 0
        before, after = heads[k], tails[size - k]
        if delays is not None:
            clock = max(clock, delays.release[job])
            setups_in = delays.setups[family_at(delays, first, sequence, k - 1), delays.families[job]]
            setups_out = delays.setups[delays.families[job], family_at(delays, first, sequence, k)]
        for machine in range(len(own)):
            ready, onward = before[machine], after[machine]
            if delays is not None:
                ready, onward = ready + setups_in[machine], onward + setups_out[machine]
            clock = max(clock, ready) + own[machine]
            span, through = max(span, clock + onward), through + clock + onward
        span = max(span, clock + tails[max(size + 1 - k - cards, 0), 0])
        if shortest < 0 or span < shortest or (idle_ties and span == shortest and through < tightest):
            best, shortest, tightest = k, span, through
    return best, shortest


@kernel
def insert_all(
    times: Array,
    cards: int,
    delays: Any,
    first: Array,
    sequence: Array,
    paths: Paths,
    low: int,
    high: int,
    idle_ties: bool,
) -> int:
    """Insert the jobs at the positions `low` to `high`, one by one, among those before them. Returns the makespan.

    Ties go to the first position or, with `idle_ties`, to the one that leaves the machines most slack.
    """
    known_heads, known_tails, span = 0, 0, 0
    for size in range(low, high):
        placed = sequence[:size]
        fill_heads(times, cards, delays, first, placed, paths.heads, known_heads)
        _fill_tails(times, cards, delays, first, placed, paths.tails, known_tails)
        _fill_over(cards, delays, first, placed, paths)
        position, span = _best_position(times, cards, delays, first, placed, sequence[size], paths, idle_ties)
        move(sequence, size, position)
        known_heads, known_tails = position, size - position
    return span
