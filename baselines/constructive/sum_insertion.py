"""The cost of moves for an objective that is a sum over the jobs, 16 positions at once.

No speed-up like Taillard's exists here: every later job must be timed again. But lane `i` works on position `k + i`, so
with the sequence laid out by position, one load gives each lane its job. What precedes a move is not timed again, and
a block is given up as soon as none of its lanes can win.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import Problem
from conwip_gym.kernels import (
    LANES,
    aligned,
    changeover,
    charge,
    job_at,
    kernel,
    lane_min,
    lane_numbers,
    load,
    maximum,
    move,
    pass_job,
    splat,
    store,
    where_less,
)
from conwip_gym.support import Array

_RELEASE, _ZERO_HOUR, _WEIGHT, _COST_BEFORE = range(4)  # Rows of `Layout.by_job`.
_PADDING = 2 * LANES  # Lanes run past the end, over jobs of no time and no weight.


class Layout(NamedTuple):
    """A partial sequence, a column a position. The last 16 columns all hold the job that is to be inserted."""

    fixed: int  # No move touches the positions before this one.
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
        return cls._make([problem.fixed, np.full(columns, jobs), *(aligned(shape, dtype) for shape in shapes)])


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
def lay_out(times: Array, cards: int, delays: Any, charges: Any, sequence: Array, out: Layout) -> int:
    """Bring `out` in step with `sequence`, from the first position that differs. Returns its cost."""
    size, machines, free, first = len(sequence), times.shape[1], out.row, 0
    while first < size and out.jobs[first] == sequence[first]:
        first += 1
    for machine in range(machines):
        free[machine] = out.free[machine, first]
    for k in range(first, size):
        previous, job = job_at(times, sequence, k - 1), sequence[k]
        _put(times, delays, charges, job, k, out)
        leaves = pass_job(times, delays, previous, job, free, out.returns[k], free)
        out.returns[k + cards] = leaves
        out.by_job[_COST_BEFORE, k + 1] = out.by_job[_COST_BEFORE, k] + charge(charges, job, leaves)
        for machine in range(machines):
            out.free[machine, k + 1] = free[machine]
            if delays is not None:
                out.setups[machine, k] = delays.setups[changeover(delays, previous, job)][machine]
    k = size
    while out.jobs[k] < len(times):  # What is left of a longer sequence.
        _put(times, delays, charges, len(times), k, out)
        for machine in range(machines):
            out.setups[machine, k] = 0
        k += 1
    return out.by_job[_COST_BEFORE, size]


@kernel
def _setups_for(times: Array, delays: Any, layout: Layout, previous: int, column: int) -> tuple[Array, int]:
    """The table and the column with each lane's set-ups from the jobs at column `previous` on to those at `column`."""
    if previous + 1 == column:
        return layout.setups, column
    for lane in range(LANES):
        before = layout.jobs[previous + lane] if previous + lane >= 0 else len(times)
        setups = delays.setups[changeover(delays, before, layout.jobs[column + lane])]
        for machine in range(len(setups)):
            layout.gathered[machine, lane] = setups[machine]
    return layout.gathered, 0


@kernel
def _try_block(
    times: Array, cards: int, delays: Any, layout: Layout, size: int, first: int, distance: int, ceiling: int
) -> tuple[Any, Any]:
    """The cost and the makespan of a move at each of the 16 positions from `first`; the costs may stop at `ceiling`.

    With a `distance` the move swaps the job there with the one so much later. With 0 it inserts the new job there.
    """
    machines, columns = layout.times.shape
    by_job, clocks, inserting = layout.by_job, layout.clocks, distance == 0
    for machine in range(machines):
        store(clocks, machine * LANES, load(layout.free, machine * columns + first))
    beyond = size + inserting - distance - first  # The first lane with no such move.
    never, total = np.iinfo(clocks.dtype).max, load(by_job, _COST_BEFORE * columns + first)
    clock, previous = splat(clocks, 0), first - 1
    for step in range(size + inserting - first):
        column = first + step - inserting
        if step == 0:
            column = columns - LANES if inserting else first + distance
        elif step == distance:
            column = first
        clock = load(layout.leaves, (step - cards) * LANES) if step >= cards else load(layout.returns, first + step)
        if delays is not None:
            clock = maximum(clock, load(by_job, _RELEASE * columns + column))
            setups, setup_column = _setups_for(times, delays, layout, previous, column)
        for machine in range(machines):
            ready = load(clocks, machine * LANES)
            if delays is not None:
                ready += load(setups, machine * setups.shape[1] + setup_column)
            clock = maximum(clock, ready) + load(layout.times, machine * columns + column)
            store(clocks, machine * LANES, clock)
        store(layout.leaves, step * LANES, clock)
        late = maximum(clock - load(by_job, _ZERO_HOUR * columns + column), 0)
        total += late * load(by_job, _WEIGHT * columns + column)
        previous = column
        if step % 4 == 3 and lane_min(where_less(lane_numbers(clocks), beyond, total, never)) > ceiling:
            break
    return where_less(lane_numbers(clocks), beyond, total, never), clock


@kernel
def best_move(
    times: Array, cards: int, delays: Any, layout: Layout, size: int, distance: int, ceiling: int
) -> tuple[int, int]:
    """The position and the cost of the best move of `_try_block`, or -1 if all cost more than `ceiling`.

    Ties go to the shortest makespan (Fernandez-Viagas and Framiñan 2015), and then to the first position.
    """
    best, shortest, never = -1, 0, np.iinfo(layout.clocks.dtype).max
    for first in range(layout.fixed, size + (distance == 0) - distance, LANES):
        costs, spans = _try_block(times, cards, delays, layout, size, first, distance, ceiling)
        least = lane_min(costs)
        if least > ceiling:
            continue
        spans = where_less(least, costs, never, spans)
        span = lane_min(spans)
        if least < ceiling or best < 0 or span < shortest:
            best = first + lane_min(where_less(span, spans, LANES, lane_numbers(layout.clocks)))
            ceiling, shortest = least, span
    return best, ceiling


@kernel
def insert_last(
    times: Array, cards: int, delays: Any, charges: Any, sequence: Array, layout: Layout, ceiling: int
) -> int:
    """Move the last job to its best position, and return the cost. Some position must cost at most `ceiling`."""
    size, columns = len(sequence) - 1, len(layout.jobs)
    lay_out(times, cards, delays, charges, sequence[:size], layout)
    for column in range(columns - LANES, columns):
        _put(times, delays, charges, sequence[size], column, layout)
    position, cost = best_move(times, cards, delays, layout, size, 0, ceiling)
    move(sequence, size, position)
    return cost


@kernel
def insert_each(
    times: Array, cards: int, delays: Any, charges: Any, sequence: Array, layout: Layout, first: int, last: int
) -> int:
    """Insert the jobs at `first` to `last`, one by one, among those before them. Returns the cost."""
    cost = 0
    for size in range(first, last):
        cost = insert_last(times, cards, delays, charges, sequence[: size + 1], layout, np.iinfo(times.dtype).max)
    return cost
