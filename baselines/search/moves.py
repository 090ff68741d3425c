"""For the makespan, the best reinsertion of each of 16 jobs at once: `makespan_insertion`, a removed job a lane."""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import Problem
from baselines.search.lane_delays import INTO, OUT_OF, STANDING, gather_delays, not_before, offset_of, plus_setup
from conwip_gym.kernels import FREE, LANES, aligned, card_back, kernel, load, maximum, splat, store, where_less
from conwip_gym.support import Array

REMOVED, SPAN, POSITION = range(3)  # Rows of `Reinsertions.moves`.


class Reinsertions(NamedTuple):
    moves: Array  # (3, 16) in: the position each lane removes. Out: its best makespan, and where the job then goes
    tails: Array  # (jobs, machines, 16)
    free: Array  # (machines, 16)
    own: Array  # (machines, 16) the times of each lane's job
    returns: Array  # (cards + jobs, 16) when the card for each position is back
    over: Array  # (jobs, 16) the last `cards - 1` paths whose card would pass over the job

    @classmethod
    def of(cls, problem: Problem) -> "Reinsertions":
        jobs, machines = problem.times.shape
        shapes = (3,), (jobs, machines), (machines,), (machines,), (problem.cards + jobs,), (jobs,)
        return cls._make(aligned((*shape, LANES), problem.times.dtype) for shape in shapes)


@kernel
def _fill_tails(times: Array, cards: int, sequence: Array, lanes: Reinsertions, gathered: Any) -> None:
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
    times: Array,
    cards: int,
    delays: Any,
    first: Array,
    sequence: Array,
    lanes: Reinsertions,
    gathered: Any,
    latest: bool,
) -> None:
    """Fill `lanes.moves`. A job never stays where it is; ties go to the first position, or the last if `latest`."""
    moves, tails, free, own, returns, over = lanes
    size, machines, window = len(sequence) - 1, times.shape[1], cards - 1
    row, removed, zero = machines * LANES, load(moves, REMOVED * LANES), splat(moves, 0)
    is_running = first[FREE + machines - 1] > 0  # Only then can a card be out in the first state.
    never, limited = np.iinfo(moves.dtype).max, window > 0 and (window < size or is_running)
    for lane in range(LANES):
        for machine in range(machines):
            own[machine, lane] = times[sequence[moves[REMOVED, lane]], machine]
    for machine in range(machines):
        store(free, machine * LANES, first[FREE + machine])
    for card in range(cards if is_running else 0):
        store(returns, card * LANES, card_back(first, machines, cards, card))
    if gathered is not None:
        gather_delays(times, delays, first, sequence, moves[REMOVED], gathered)
    _fill_tails(times, cards, sequence, lanes, gathered)
    # A path may begin at a card that is out in the first state. Behind the moved job, card k + 1 goes to position k.
    longest = zero
    for k in range(window - 1 if limited else 0, -1, -1):
        if limited and is_running:
            longest = maximum(longest, load(returns, (k + 1) * LANES) + load(tails, min(k, size) * row))
        store(over, k * LANES, longest)

    shortest, position, carried, slot = splat(moves, never), zero, zero, 0
    for k in range(size + 1):
        here, after = times[sequence[k]], times[sequence[min(k + 1, size)]]
        enter = load(returns, k * LANES)
        clock, head = not_before(enter, gathered, 0, INTO), not_before(enter, gathered, k, STANDING)
        span = not_before(maximum(carried, load(over, slot * LANES)), gathered, k, OUT_OF)
        for machine in range(machines):
            at = machine * LANES
            before = load(free, at)
            clock = maximum(clock, plus_setup(before, gathered, k, machine, INTO)) + load(own, at)
            span = maximum(span, plus_setup(clock, gathered, k, machine, OUT_OF) + load(tails, k * row + at))
            head = maximum(head, plus_setup(before, gathered, k, machine, STANDING))
            head += where_less(k, removed, here[machine], after[machine])
            store(free, at, head)
        store(returns, (k + cards) * LANES, head)
        next_holder = load(tails, min(k + window, size) * row)
        span = maximum(span, clock + next_holder)
        span = where_less(k, removed, span, where_less(removed, k, span, never))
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
