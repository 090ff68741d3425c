"""The best reinsertion of each of 16 jobs at once: `_neh.insert_best`, with one removed job a vector lane."""

from typing import NamedTuple

import numpy as np

from baselines.core import Problem
from conwip_gym.kernels import LANES, aligned, kernel, load, maximum, splat, store, where_less
from conwip_gym.support import Array

REMOVED, SPAN, POSITION = range(3)  # Rows of `Lanes.moves`.


class Lanes(NamedTuple):
    moves: Array  # (3, 16) in: the position each lane removes. Out: its best makespan, and where the job then goes
    tails: Array  # (jobs, machines, 16)
    free: Array  # (machines, 16)
    own: Array  # (machines, 16) the times of each lane's job
    left: Array  # (jobs + 1, 16) row k + 1: when position k leaves the line
    over: Array  # (jobs, 16) the last `cards - 1` paths whose card would pass over the job

    @classmethod
    def of(cls, problem: Problem) -> "Lanes":
        jobs, machines = problem.times.shape
        shapes = (3,), (jobs, machines), (machines,), (machines,), (jobs + 1,), (jobs,)
        return cls(*(aligned((*shape, LANES), problem.times.dtype) for shape in shapes))


@kernel
def best_moves(times: Array, cards: int, sequence: Array, lanes: Lanes, latest: bool) -> None:
    """Fill `lanes.moves`. A job never stays where it is; ties go to the first position, or the last if `latest`."""
    moves, tails, free, own, left, over = lanes
    size, machines, window = len(sequence) - 1, times.shape[1], cards - 1
    row, removed, zero = machines * LANES, load(moves, REMOVED * LANES), splat(moves, 0)
    for lane in range(LANES):
        for j in range(machines):
            own[j, lane] = times[sequence[moves[REMOVED, lane]], j]
    for j in range(machines):
        store(free, j * LANES, 0)
        store(tails, size * row + j * LANES, 0)
    for k in range(size - 1, -1, -1):
        here, after = times[sequence[k]], times[sequence[k + 1]]
        clock = load(tails, min(k + cards, size) * row)
        for j in range(machines - 1, -1, -1):
            time = where_less(k, removed, here[j], after[j])
            clock = maximum(clock, load(tails, (k + 1) * row + j * LANES)) + time
            store(tails, k * row + j * LANES, clock)

    shortest, position, carried, slot = splat(moves, np.iinfo(moves.dtype).max), zero, zero, 0
    limited = 0 < window < size
    for i in range(window if limited else 1):
        store(over, i * LANES, 0)
    for k in range(size + 1):
        here, after = times[sequence[k]], times[sequence[min(k + 1, size)]]
        clock = head = load(left, max(k + 1 - cards, 0) * LANES)
        span = maximum(carried, load(over, slot * LANES))
        for j in range(machines):
            before = load(free, j * LANES)
            clock = maximum(clock, before) + load(own, j * LANES)
            span = maximum(span, clock + load(tails, k * row + j * LANES))
            head = maximum(head, before) + where_less(k, removed, here[j], after[j])
            store(free, j * LANES, head)
        store(left, (k + 1) * LANES, head)
        next_holder = load(tails, min(k + window, size) * row)
        span = maximum(span, clock + next_holder)
        span = where_less(k, removed, span, where_less(removed, k, span, np.iinfo(moves.dtype).max))
        position = where_less(shortest, span, position, k) if latest else where_less(span, shortest, k, position)
        shortest = where_less(span, shortest, span, shortest)
        if limited:  # The sliding-window maximum: `carried` covers this block, `over` the rest of the one before.
            carried = maximum(carried, head + next_holder)
            store(over, slot * LANES, head + next_holder)
            slot += 1
            if slot == window:
                carried, slot = zero, 0
                for i in range(window - 2, -1, -1):
                    store(over, i * LANES, maximum(load(over, i * LANES), load(over, (i + 1) * LANES)))
    store(moves, SPAN * LANES, shortest)
    store(moves, POSITION * LANES, position)


@kernel
def move(sequence: Array, source: int, target: int) -> None:
    """Take the job at `source` out, and put it back so that it stands at `target`."""
    job, step = sequence[source], 1 if target > source else -1
    for k in range(source, target, step):
        sequence[k] = sequence[k + step]
    sequence[target] = job
