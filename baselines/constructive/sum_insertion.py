"""The cost of moves for an objective that is a sum over the jobs, 16 positions at once.

No speed-up like Taillard's exists here: every later job must be timed again. But lane `i` works on position `k + i`, so
with the sequence laid out by position, one load gives each lane its job. What precedes a move is not timed again, and
a block is given up as soon as none of its lanes can win.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import Problem
from conwip_gym.kernels import (
    COST,
    FAMILY,
    FREE,
    LANES,
    Lanes,
    advance,
    aligned,
    charge,
    family_at,
    kernel,
    lane_min,
    lane_numbers,
    lanes_from,
    load,
    maximum,
    move,
    splat,
    store,
    where_less,
)
from conwip_gym.model import Terms
from conwip_gym.support import Array

_RELEASE, _ZERO_HOUR, _WEIGHT, _COST_BEFORE = range(4)  # Rows of `Layout.by_job`.
_PADDING = 2 * LANES  # Lanes run past the end, over jobs of no time and no weight.


class Layout(NamedTuple):
    """A partial sequence, a column a position. The last 16 columns all hold the job that is to be inserted."""

    jobs: Array  # (columns,)
    times: Array  # (machines, columns)
    setups: Array  # (machines, columns) after the job before
    free: Array  # (machines, columns) when the machines have finished all earlier positions
    by_job: Array  # (4, columns)
    returns: Array  # (cards + columns,) when each position's card is back
    clocks: Array  # (machines, 16) scratch, as are the rest
    leaves: Array  # (columns, 16)
    gathered: Array  # (machines, 16)
    row: Array  # (machines,)

    @classmethod
    def of(cls, problem: Problem) -> "Layout":
        (jobs, machines), dtype = problem.times.shape, problem.times.dtype
        columns = jobs + _PADDING + LANES
        shapes = [*[(machines, columns)] * 3, (4, columns), (problem.cards + columns,)]
        shapes += [(machines, LANES), (columns, LANES), (machines, LANES), (machines,)]
        layout = cls._make([np.full(columns, jobs), *(aligned(shape, dtype) for shape in shapes)])
        first = problem.terms.first
        layout.free[:, 0], layout.by_job[_COST_BEFORE, 0] = first[FREE : FREE + machines], first[COST]
        layout.returns[: problem.cards] = problem.terms.cards_back()
        return layout


@kernel
def _put(times: Array, delays: Any, charges: Any, job: int, column: int, out: Layout) -> None:
    real = job < len(times)
    out.jobs[column] = job
    for machine in range(times.shape[1]):
        out.times[machine, column] = times[job, machine] if real else 0
    out.by_job[_ZERO_HOUR, column] = charges.zero_hours[job] if real else 0
    out.by_job[_WEIGHT, column] = charges.weights[job] if real else 0
    if delays is not None:
        out.by_job[_RELEASE, column] = delays.release[job] if real else 0


@kernel
def lay_out(times: Array, cards: int, delays: Any, charges: Any, first: Array, sequence: Array, out: Layout) -> int:
    """Bring `out` in step with `sequence`, from the first position that differs. Returns its cost."""
    size, machines, free, same = len(sequence), times.shape[1], out.row, 0
    while same < size and out.jobs[same] == sequence[same]:
        same += 1
    for machine in range(machines):
        free[machine] = out.free[machine, same]
    for k in range(same, size):
        job = sequence[k]
        _put(times, delays, charges, job, k, out)
        if delays is not None:
            setups = delays.setups[family_at(delays, first, sequence, k - 1), delays.families[job]]
            leaves = advance(machines, max(out.returns[k], delays.release[job]), free, setups, times[job], free)
        else:
            leaves = advance(machines, out.returns[k], free, None, times[job], free)
        out.returns[k + cards] = leaves
        added = charge(charges.weights[job], charges.zero_hours[job], leaves)
        out.by_job[_COST_BEFORE, k + 1] = out.by_job[_COST_BEFORE, k] + added
        for machine in range(machines):
            out.free[machine, k + 1] = free[machine]
            if delays is not None:
                out.setups[machine, k] = setups[machine]
    k = size
    while out.jobs[k] < len(times):  # What is left of a longer sequence.
        _put(times, delays, charges, len(times), k, out)
        for machine in range(machines):
            out.setups[machine, k] = 0
        k += 1
    return out.by_job[_COST_BEFORE, size]


@kernel
def _setups_for(delays: Any, first: Array, layout: Layout, previous: int, column: int) -> Any:
    """Each lane's set-ups from the jobs at column `previous` on to those at `column`."""
    if previous + 1 == column:
        return lanes_from(layout.setups, column)
    for lane in range(LANES):
        before = delays.families[layout.jobs[previous + lane]] if previous + lane >= 0 else first[FAMILY]
        setups = delays.setups[before, delays.families[layout.jobs[column + lane]]]
        for machine in range(len(setups)):
            layout.gathered[machine, lane] = setups[machine]
    return lanes_from(layout.gathered, 0)


@kernel
def _try_block(
    cards: int, delays: Any, first: Array, layout: Layout, size: int, low: int, distance: int, upper_bound: int
) -> tuple[Any, Any]:
    """The cost and the makespan of a move at each of the 16 positions from `low`; costs may stop at `upper_bound`.

    With a `distance` the move swaps the job there with the one so much later. With 0 it inserts the new job there.
    """
    machines, columns = layout.times.shape
    by_job, clocks, inserting = layout.by_job, layout.clocks, distance == 0
    for machine in range(machines):
        store(clocks, machine * LANES, load(layout.free, machine * columns + low))
    beyond = size + inserting - distance - low  # The first lane with no such move.
    never, total = np.iinfo(clocks.dtype).max, load(by_job, _COST_BEFORE * columns + low)
    clock, previous, free = splat(clocks, 0), low - 1, Lanes(clocks, 0, LANES)
    for step in range(size + inserting - low):
        column = low + step - inserting
        if step == 0:
            column = columns - LANES if inserting else low + distance
        elif step == distance:
            column = low
        clock = load(layout.leaves, (step - cards) * LANES) if step >= cards else load(layout.returns, low + step)
        times = lanes_from(layout.times, column)
        if delays is not None:
            clock = maximum(clock, load(by_job, _RELEASE * columns + column))
            setups = _setups_for(delays, first, layout, previous, column)
            clock = advance(machines, clock, free, setups, times, free)
        else:
            clock = advance(machines, clock, free, None, times, free)
        store(layout.leaves, step * LANES, clock)
        total += charge(load(by_job, _WEIGHT * columns + column), load(by_job, _ZERO_HOUR * columns + column), clock)
        previous = column
        if step % 4 == 3 and lane_min(where_less(lane_numbers(clocks), beyond, total, never)) > upper_bound:
            break
    return where_less(lane_numbers(clocks), beyond, total, never), clock


@kernel
def best_move(line: Terms, layout: Layout, size: int, distance: int, upper_bound: int) -> tuple[int, int]:
    """The position and the cost of the best move of `_try_block`, or -1 if all cost more than `upper_bound`.

    Ties go to the shortest makespan (Fernandez-Viagas and Framiñan 2015), and then to the first position.
    """
    best, shortest, never = -1, 0, np.iinfo(layout.clocks.dtype).max
    for low in range(0, size + (distance == 0) - distance, LANES):
        costs, spans = _try_block(line.cards, line.delays, line.first, layout, size, low, distance, upper_bound)
        least = lane_min(costs)
        if least > upper_bound:
            continue
        spans = where_less(least, costs, never, spans)
        span = lane_min(spans)
        if least < upper_bound or best < 0 or span < shortest:
            best = low + lane_min(where_less(span, spans, LANES, lane_numbers(layout.clocks)))
            upper_bound, shortest = least, span
    return best, upper_bound


@kernel
def insert_last(line: Terms, sequence: Array, layout: Layout, upper_bound: int) -> int:
    """Move the last job to its best position, and return the cost. Some position must cost at most `upper_bound`."""
    times, cards, delays, charges, first = line
    size, columns = len(sequence) - 1, len(layout.jobs)
    lay_out(times, cards, delays, charges, first, sequence[:size], layout)
    for column in range(columns - LANES, columns):
        _put(times, delays, charges, sequence[size], column, layout)
    position, cost = best_move(line, layout, size, 0, upper_bound)
    move(sequence, size, position)
    return cost


@kernel
def insert_each(line: Terms, sequence: Array, layout: Layout, low: int, high: int) -> int:
    """Insert the jobs at the positions `low` to `high`, one by one, among those before them. Returns the cost."""
    cost = 0
    for size in range(low, high):
        cost = insert_last(line, sequence[: size + 1], layout, np.iinfo(line.times.dtype).max)
    return cost
