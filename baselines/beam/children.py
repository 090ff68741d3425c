"""Estimating the final cost of a frontier's children, 16 at a time, and making the chosen ones."""

from typing import Any, NamedTuple

import numpy as np

from baselines.beam.context import GAP, MEAN_TIME, SHARE, TAIL, Context, Factors
from baselines.beam.placed import mark_placed, placed_from
from conwip_gym.frontier import (
    Columns,
    Frontier,
    Shape,
    child_charges,
    child_entries,
    child_hash,
    child_setups,
    make_child,
)
from conwip_gym.kernels import (
    COST,
    FREE,
    LANES,
    aligned_floats,
    card_back,
    kernel,
    lane_bits,
    lane_sum,
    lanes_from,
    load,
    lowest_bit,
    maximum,
    minimum,
    operate,
    splat,
    store,
    where_bit,
)
from conwip_gym.support import Array

PARENT, COLUMN, LOOK_AHEAD = range(3)  # Of a move. The last is the child's look-ahead, as the bits of a float32.
OWN_NUMBERS = 2  # A state keeps the look-ahead of the last job at each end.
_LAST_JOBS_OF_A_DUPLICATE = 2


class Candidates(NamedTuple):
    """The children that may be among the best."""

    estimates: Array  # (room,)
    hashes: Array  # (room,)
    moves: Array  # (room, 3) int32

    @classmethod
    def empty(cls, room: int) -> "Candidates":
        return cls(np.empty(room), np.empty(room, np.int64), np.empty((room, 3), np.int32))


class Scratch(NamedTuple):
    rest: Array  # (machines,) the least time from a machine's next start to the end
    lanes: Array  # (2, 16)

    @classmethod
    def empty(cls, machines: int) -> "Scratch":
        return cls._make(aligned_floats((machines,), (2, LANES)))


@kernel
def _card_usable(shape: Shape, state: Array, ahead: int) -> float:
    return max(card_back(state, shape.machines, shape.cards, ahead), state[FREE])


@kernel
def _card_clock(shape: Shape, state: Array) -> float:
    """The mean of when the cards can be used again."""
    total = 0.0
    for card in range(shape.cards):
        total += max(state[FREE + shape.machines + card], state[FREE])
    return total / shape.cards


@kernel
def _common_part(shape: Shape, factors: Factors, context: Context, row: Array, end: int, rest: Array) -> float:
    """The time in the estimate that all children of a state share. This also fills `rest`."""
    machines, work = shape.machines, row[shape.work :]
    for machine in range(machines):
        rest[machine] = work[machines - 1 - machine if end else machine] + context.machines[end, TAIL, machine]
    common = factors.cards * _card_clock(shape, row[end * shape.far :]) if shape.binding else 0.0
    if shape.ends == 2:
        other, weighted = row[(1 - end) * shape.far :], 0.0
        for machine in range(machines):
            rest[machine] += other[FREE + machines - 1 - machine]
            weighted += other[FREE + machine] * context.machines[1 - end, SHARE, machine]
        common += (1 - factors.cards) * weighted + factors.cards * _card_clock(shape, other) + row[shape.own + 1 - end]
    return common


@kernel
def _placed_job_costs(job_costs: Array, bits: Array) -> float:
    """The summed cost of the unplaced jobs is a constant of the frontier, less this."""
    total = splat(job_costs, 0)
    for first in range(0, len(job_costs), LANES):
        total += where_bit(placed_from(bits, first), load(job_costs, first))
    return lane_sum(total)


@kernel
def _estimate(
    shape: Shape,
    factors: Factors,
    columns: Columns,
    table: Array,
    state: Array,
    cards: tuple[float, float],
    first: int,
    setups: Any,
    scratch: Scratch,
) -> Any:
    """For the 16 columns from `first`: the time in the estimate, the look-ahead within it, and when each would leave.

    The look-ahead is what a follower would meet: a job of mean times that came right after the child's own.
    `cards` says when the state's next two cards can be used.
    """
    machines, (card, next_card) = shape.machines, cards
    leaves = child_entries(columns, first, card)
    follower = weighted = weighted_follower = bound = starving = uneven = splat(table, 0)
    for machine in range(machines):
        start, finish = operate(leaves, state[FREE:], setups, lanes_from(columns.times, first), machine)
        bound = maximum(bound, start + scratch.rest[machine])
        if machine:
            gap = finish - leaves - table[GAP, machine - 1]
            starving += minimum(gap, 0) * gap
            uneven += minimum(gap * gap, 9)
        else:
            follower = maximum(finish, next_card)
        follower, leaves = maximum(follower, finish) + table[MEAN_TIME, machine], finish
        weighted += finish * table[SHARE, machine]
        weighted_follower += follower * table[SHARE, machine]
    look_ahead = (weighted_follower - weighted) * factors.idle_next + (follower - next_card) * factors.wait_next
    look_ahead += starving * factors.starving + uneven * factors.uneven
    card_gain = (leaves - card) * (factors.cards / shape.cards)
    return weighted * (1 - factors.cards) + card_gain + bound * factors.bound + look_ahead, look_ahead, leaves


@kernel
def collect(
    shape: Shape,
    factors: Factors,
    context: Context,
    columns: Columns,
    has_setups: bool | None,
    frontier: Frontier,
    end: int,
    scratch: Scratch,
    first_parent: int,
    cutoff: float,
    out: Candidates,
    count: int,
) -> tuple[int, int]:
    """Add the children with an estimate below `cutoff` to the `count` in `out`, parent by parent while there is room.

    `has_setups` is `True` or `None`, so that each kind of line is compiled without the other's branch. Returns the
    parent at which it stopped, and the new count.
    """
    real, look_aheads, table = len(columns.numbers), out.moves.view(np.float32), context.machines[end]
    for parent in range(first_parent, len(frontier.numbers)):
        if count + real > len(out.estimates):
            return parent, count
        row, bits = frontier.numbers[parent], frontier.jobs[parent]
        state = row[end * shape.far :]
        common = factors.delay * _common_part(shape, factors, context, row, end, scratch.rest)
        common += row[COST] - _placed_job_costs(context.job_costs, bits)
        cards = _card_usable(shape, state, 0), _card_usable(shape, state, 1)
        for first in range(0, real, LANES):
            if has_setups is not None:
                setups = child_setups(columns, state, first)
                time, look_ahead, leaves = _estimate(
                    shape, factors, columns, table, state, cards, first, setups, scratch
                )
            else:
                time, look_ahead, leaves = _estimate(shape, factors, columns, table, state, cards, first, None, scratch)
            estimates = time * factors.delay + child_charges(columns, first, leaves) - load(context.job_costs, first)
            promising = lane_bits(estimates, cutoff - common) & ~placed_from(bits, first)
            if promising:
                store(scratch.lanes, 0, estimates)
                store(scratch.lanes, LANES, look_ahead)
            while promising:
                lane = lowest_bit(promising)
                promising &= promising - 1
                column = first + lane
                if column < real:
                    out.estimates[count] = common + scratch.lanes[0, lane]
                    job_hash = columns.hashes[column]
                    out.hashes[count] = child_hash(frontier, parent, job_hash, _LAST_JOBS_OF_A_DUPLICATE)
                    out.moves[count, PARENT], out.moves[count, COLUMN] = parent, column
                    look_aheads[count, LOOK_AHEAD] = scratch.lanes[1, lane]
                    count += 1
    return len(frontier.numbers), count


@kernel
def make_children(shape: Shape, columns: Columns, frontier: Frontier, moves: Array, end: int, out: Frontier) -> None:
    look_aheads = moves.view(np.float32)
    for child in range(len(moves)):
        column = moves[child, COLUMN]
        make_child(shape, columns, end, frontier, moves[child, PARENT], column, out, child)
        mark_placed(out.jobs[child], column)
        out.numbers[child, shape.own + end] = look_aheads[child, LOOK_AHEAD]
