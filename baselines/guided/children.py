"""Scoring the children of a layer, 16 at a time, and making the chosen ones."""

from typing import Any, NamedTuple

import numpy as np
from numba import float32

from baselines.guided.layers import (
    CHARGED,
    JOB_SET,
    LAST_JOB,
    LAST_MARK,
    LOOK_AHEAD,
    PLACED,
    RELEASE,
    WEIGHT,
    ZERO_HOUR,
    Jobs,
    Layer,
    Shape,
    clocks_at,
    placed_from,
)
from baselines.guided.outlook import GAP, MEAN_TIME, SHARE, TAIL, Factors, Outlook
from conwip_gym.kernels import (
    LANES,
    copy,
    kernel,
    lane_bits,
    lane_sum,
    load,
    lowest_bit,
    maximum,
    minimum,
    splat,
    store,
    where_bit,
)
from conwip_gym.support import Array

PARENT, COLUMN, LOOK = range(3)  # Of a move. The last is the child's look-ahead, as the bits of a float32.


class Setups(NamedTuple):
    families: Array  # (jobs + 1,)
    table: Array  # (families + 1, machines, columns) from a family to each column's job


class Candidates(NamedTuple):
    """The children that may be among the best."""

    keys: Array  # (room,)
    marks: Array  # (room,) equal for near twins: those with the same jobs, and the same last two
    moves: Array  # (room, 3) int32
    rest: Array  # (machines,) scratch
    lanes: Array  # (2, 16) scratch

    @classmethod
    def empty(cls, room: int, machines: int) -> "Candidates":
        keys, marks, moves = np.empty(room), np.empty(room, np.int64), np.empty((room, 3), np.int32)
        return cls(keys, marks, moves, np.empty(machines, np.float32), np.empty((2, LANES), np.float32))


@kernel
def _card_clock(shape: Shape, row: Array, end: int) -> float:
    """The mean of when the cards can be used again."""
    at, total = clocks_at(shape, end), 0.0
    for card in range(shape.cards):
        total += max(row[at + shape.machines + card], row[at])
    return total / shape.cards


@kernel
def _common_part(shape: Shape, factors: Factors, outlook: Outlook, row: Array, end: int, rest: Array) -> float:
    """The time in the key that all children of a state share. `rest` gets what follows each machine's start."""
    machines, work = shape.machines, row[clocks_at(shape, shape.ends) :]
    for machine in range(machines):
        rest[machine] = work[machines - 1 - machine if end else machine] + outlook.machines[end, TAIL, machine]
    common = factors.cards * _card_clock(shape, row, end) if shape.binding else 0.0
    if shape.ends == 2:
        other = 1 - end
        clocks, weighted = row[clocks_at(shape, other) :], 0.0
        for machine in range(machines):
            rest[machine] += clocks[machines - 1 - machine]
            weighted += clocks[machine] * outlook.machines[other, SHARE, machine]
        common += (
            (1 - factors.cards) * weighted + factors.cards * _card_clock(shape, row, other) + row[LOOK_AHEAD + other]
        )
    return common


@kernel
def _placed_prices(prices: Array, marks: Array) -> float:
    """Those of the unplaced jobs are a constant of the layer, less these."""
    total = splat(prices, 0)
    for first in range(0, len(prices), LANES):
        total += where_bit(placed_from(marks, first), load(prices, first))
    return lane_sum(total)


@kernel
def _score(
    shape: Shape,
    factors: Factors,
    jobs: Jobs,
    setups: Any,
    table: Array,
    row: Array,
    end: int,
    card: int,
    following: int,
    family: int,
    first: int,
    rest: Array,
) -> Any:
    """For the 16 columns from `first`: the time in the key, the look-ahead within it, and when each job would leave."""
    columns, clocks = jobs.times.shape[2], row[clocks_at(shape, end) :]
    card_back = clocks[shape.machines + card]
    next_card = max(clocks[shape.machines + following], clocks[0])
    clock = maximum(load(jobs.fields, RELEASE * columns + first), card_back)
    follower = weighted = weighted_next = bound = starving = uneven = splat(rest, 0)
    times, previous = jobs.times[end], clock
    for machine in range(shape.machines):
        start = maximum(clock, clocks[machine])
        if setups is not None:
            start = maximum(clock, load(setups.table[family], machine * columns + first) + clocks[machine])
        previous, clock = clock, start + load(times, machine * columns + first)
        bound = maximum(bound, start + rest[machine])
        if machine:
            gap = clock - previous - table[GAP, machine - 1]
            starving += minimum(gap, 0) * gap
            uneven += minimum(gap * gap, 9)
        else:
            follower = maximum(clock, next_card)
        follower = maximum(follower, clock) + table[MEAN_TIME, machine]
        weighted += clock * table[SHARE, machine]
        weighted_next += follower * table[SHARE, machine]
    look_ahead = (weighted_next - weighted) * factors.idle_next + (follower - next_card) * factors.wait_next
    look_ahead += starving * factors.starving + uneven * factors.uneven
    card_gain = (clock - max(card_back, clocks[0])) * (factors.cards / shape.cards)
    return weighted * (1 - factors.cards) + card_gain + bound * factors.bound + look_ahead, look_ahead, clock


@kernel
def collect(
    shape: Shape,
    factors: Factors,
    outlook: Outlook,
    jobs: Jobs,
    setups: Any,
    layer: Layer,
    depth: int,
    first_state: int,
    cutoff: float,
    out: Candidates,
    count: int,
) -> tuple[int, int]:
    """Add the children with a key below `cutoff` to the `count` in `out`, state by state while there is room.

    Returns the state at which it stopped, and the new count.
    """
    end, position, columns, real = depth % shape.ends, depth // shape.ends, jobs.times.shape[2], len(jobs.numbers)
    card, following = position % shape.cards, (position + 1) % shape.cards
    looks, table = out.moves.view(np.float32), outlook.machines[end]
    for state in range(first_state, len(layer.numbers)):
        if count + real > len(out.keys):
            return state, count
        row, marks, family = layer.numbers[state], layer.marks[state], 0
        if setups is not None:
            family = setups.families[marks[LAST_JOB]]
        common = factors.delay * _common_part(shape, factors, outlook, row, end, out.rest)
        common += row[CHARGED] - _placed_prices(outlook.prices, marks)
        for first in range(0, real, LANES):
            time, look, leaves = _score(
                shape, factors, jobs, setups, table, row, end, card, following, family, first, out.rest
            )
            late = maximum(leaves - load(jobs.fields, ZERO_HOUR * columns + first), 0)
            keys = (
                time * factors.delay + late * load(jobs.fields, WEIGHT * columns + first) - load(outlook.prices, first)
            )
            promising = lane_bits(keys, cutoff - common) & ~placed_from(marks, first)
            if promising:
                store(out.lanes, 0, keys)
                store(out.lanes, LANES, look)
            while promising:
                lane = lowest_bit(promising)
                promising &= promising - 1
                column = first + lane
                if column < real:
                    out.keys[count] = common + out.lanes[0, lane]
                    out.marks[count] = marks[JOB_SET] + 2 * jobs.marks[column] + 4 * marks[LAST_MARK]
                    out.moves[count, PARENT], out.moves[count, COLUMN] = state, column
                    looks[count, LOOK] = out.lanes[1, lane]
                    count += 1
    return len(layer.numbers), count


@kernel
def make_children(shape: Shape, jobs: Jobs, setups: Any, layer: Layer, moves: Array, depth: int, out: Layer) -> None:
    end, machines, looks = depth % shape.ends, shape.machines, moves.view(np.float32)
    at, card, times = clocks_at(shape, end), machines + depth // shape.ends % shape.cards, jobs.times[end]
    least = layer.numbers[0, CHARGED]  # Only differences count, and small ones stay exact.
    for child in range(len(moves)):
        parent, column = moves[child, PARENT], moves[child, COLUMN]
        row, marks, job = out.numbers[child], out.marks[child], jobs.numbers[column]
        copy(layer.numbers[parent], row)
        copy(layer.marks[parent], marks)
        clocks, work = row[at:], row[clocks_at(shape, shape.ends) :]
        clock = max(clocks[card], jobs.fields[RELEASE, column])
        for machine in range(machines):
            ready = clocks[machine]
            if setups is not None:
                ready += setups.table[setups.families[marks[LAST_JOB]], machine, column]
            clock = max(clock, ready) + times[machine, column]
            clocks[machine] = clock
            work[machine] -= jobs.times[0, machine, column]
        clocks[card] = clock if shape.binding else float32(0)
        row[CHARGED] += jobs.fields[WEIGHT, column] * max(clock - jobs.fields[ZERO_HOUR, column], float32(0)) - least
        row[LOOK_AHEAD + end] = looks[child, LOOK]
        marks[JOB_SET] += jobs.marks[column]
        marks[LAST_JOB], marks[LAST_MARK] = job, jobs.marks[column]
        marks[PLACED + (column >> 6)] |= 1 << (column & 63)
