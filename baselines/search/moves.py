"""For the makespan, the best reinsertion of each of 16 jobs at once: `makespan_insertion`, a removed job a lane."""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import Problem
from baselines.search.lane_delays import INTO, OUT_OF, STANDING, gather_delays, not_before, offset_of, plus_setup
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
    fixed: int  # No job goes before this position.

    @classmethod
    def of(cls, problem: Problem) -> "Lanes":
        jobs, machines = problem.times.shape
        shapes = (3,), (jobs, machines), (machines,), (machines,), (jobs + 1,), (jobs,)
        return cls._make([*(aligned((*shape, LANES), problem.times.dtype) for shape in shapes), problem.fixed])


@kernel
def _fill_tails(times: Array, cards: int, sequence: Array, lanes: Lanes, gathered: Any) -> None:
    size, machines, tails = len(sequence) - 1, times.shape[1], lanes.tails
    row, removed, from_release = machines * LANES, load(lanes.moves, REMOVED * LANES), splat(tails, 0)
    for machine in range(machines):
        store(tails, size * row + machine * LANES, 0)
    if gathered is not None:
        store(gathered.table, offset_of(gathered, size, machines, OUT_OF), 0)
    for k in range(size - 1, -1, -1):
        here, after = times[sequence[k]], times[sequence[k + 1]]
        clock = load(tails, min(k + cards, size) * row)
        for machine in range(machines - 1, -1, -1):
            onward = plus_setup(load(tails, (k + 1) * row + machine * LANES), gathered, k + 1, machine, STANDING)
            clock = maximum(clock, onward) + where_less(k, removed, here[machine], after[machine])
            store(tails, k * row + machine * LANES, clock)
        if gathered is not None:
            from_release = maximum(from_release, plus_setup(clock, gathered, k, machines, STANDING))
            store(gathered.table, offset_of(gathered, k, machines, OUT_OF), from_release)


@kernel
def best_moves(
    times: Array, cards: int, delays: Any, sequence: Array, lanes: Lanes, gathered: Any, latest: bool
) -> None:
    """Fill `lanes.moves`. A job never stays where it is; ties go to the first position, or the last if `latest`."""
    moves, tails, free, own, left, over, fixed = lanes
    size, machines, window = len(sequence) - 1, times.shape[1], cards - 1
    row, removed, zero = machines * LANES, load(moves, REMOVED * LANES), splat(moves, 0)
    never, limited = np.iinfo(moves.dtype).max, 0 < window < size
    for lane in range(LANES):
        for machine in range(machines):
            own[machine, lane] = times[sequence[moves[REMOVED, lane]], machine]
    for machine in range(machines):
        store(free, machine * LANES, 0)
    for slot in range(window if limited else 1):
        store(over, slot * LANES, 0)
    if gathered is not None:
        gather_delays(times, delays, sequence, moves[REMOVED], gathered)
    _fill_tails(times, cards, sequence, lanes, gathered)

    shortest, position, carried, slot = splat(moves, never), zero, zero, 0
    for k in range(size + 1):
        here, after = times[sequence[k]], times[sequence[min(k + 1, size)]]
        card_back = load(left, max(k + 1 - cards, 0) * LANES)
        clock, head = not_before(card_back, gathered, 0, INTO), not_before(card_back, gathered, k, STANDING)
        span = not_before(maximum(carried, load(over, slot * LANES)), gathered, k, OUT_OF)
        for machine in range(machines):
            at = machine * LANES
            before = load(free, at)
            clock = maximum(clock, plus_setup(before, gathered, k, machine, INTO)) + load(own, at)
            span = maximum(span, plus_setup(clock, gathered, k, machine, OUT_OF) + load(tails, k * row + at))
            head = maximum(head, plus_setup(before, gathered, k, machine, STANDING))
            head += where_less(k, removed, here[machine], after[machine])
            store(free, at, head)
        store(left, (k + 1) * LANES, head)
        next_holder = load(tails, min(k + window, size) * row)
        span = maximum(span, clock + next_holder)
        span = where_less(k, removed, span, where_less(removed, k, span, never))
        if k < fixed:
            span = splat(moves, never)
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
