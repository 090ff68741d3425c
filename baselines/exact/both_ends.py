"""Branching for the plain makespan: a job goes to the front or to the back, whichever leaves fewer children.

The back is the front of the mirrored line, so arrays have the end as an axis, and the machines of the back in reverse.
The children of a node are bounded 16 at a time, by

- each machine's front, work left and back (Potts 1980), where the far end has moved on by as much as any of its
  children that can still win would move it;
- the cards: each one's return at the front and its way on at the back, with the work left, shared among those in use.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import Problem
from baselines.exact.tree import BEST, Branching, Tree, follows_prefix, has_twin, push
from conwip_gym.kernels import (
    LANES,
    aligned,
    copy,
    fill,
    kernel,
    lane_bits,
    lane_min,
    lane_numbers,
    load,
    lowest_bit,
    maximum,
    padded,
    sequence_cost,
    splat,
    store,
    where_less,
)
from conwip_gym.model import Terms
from conwip_gym.support import Array

_NO_LIMIT = 2**62
_ROOM_PER_CHILD = 100  # Each child counts for the makespan over this, beside how far its bound lies below it.


class Nodes(NamedTuple):
    """The nodes on the path. The unplaced jobs of each are its first columns."""

    jobs: Array  # (depths, columns)
    times: Array  # (depths, machines + 1, columns) the last row is each job's work
    work: Array  # (depths, machines + 1) what is left of each
    clocks: Array  # (depths, 2, machines) when each machine is free at each end
    placed: Array  # (depths, 3) how many jobs each end has, and the end at which the node branches
    leaves: Array  # (2, jobs) when the job at each position from each end leaves the line
    sequence: Array  # (jobs,)
    kinds: Array  # (jobs,) the same for jobs that are alike
    starts: Array  # (2, machines + 1, columns) scratch: each child's start on each machine, and when it leaves
    bounds: Array  # (2, 2, columns) scratch: each child's machine bound, and its card bound times the cards in use
    soonest: Array  # (2, machines + 2) scratch: the least start of a child on each machine, first time, and late start
    scratch: Array  # (machines + jobs,)

    @classmethod
    def of(cls, problem: Problem) -> "Nodes":
        (jobs, machines), columns = problem.times.shape, padded(len(problem.times))
        dtype = np.int32 if problem.largest_cost * 4 * jobs < 2**31 else np.int64
        shapes = {"times": (jobs + 1, machines + 1, columns), "work": (jobs + 1, machines + 1), "leaves": (2, jobs)}
        shapes |= {"clocks": (jobs + 1, 2, machines), "starts": (2, machines + 1, columns), "bounds": (2, 2, columns)}
        nodes = cls(
            jobs=np.tile(np.arange(columns), (jobs + 1, 1)),
            placed=np.zeros((jobs + 1, 3), np.int64),
            sequence=np.zeros(jobs, np.int64),
            kinds=problem.kinds,
            scratch=np.zeros(machines + jobs, np.int64),
            **{name: aligned(shape, dtype) for name, shape in (shapes | {"soonest": (2, machines + 2)}).items()},
        )
        nodes.times[0, :, :jobs] = np.vstack([problem.times.T, problem.times.sum(axis=1)])
        nodes.work[0] = nodes.times[0].sum(axis=1)
        return nodes


@kernel
def _card_back(nodes: Nodes, depth: int, end: int, position: int, cards: int) -> int:
    """When the card of a position from an end is back, if that end already tells; else 0."""
    return nodes.leaves[end, position - cards] if 0 <= position - cards < nodes.placed[depth, end] else 0


@kernel
def _start_children(line: Terms, nodes: Nodes, depth: int, end: int, ceiling: int) -> None:
    """Time the children at one end, and find the soonest that any which can still win starts on each machine."""
    jobs, machines = line.times.shape
    left, columns, never = jobs - depth, nodes.times.shape[2], np.iinfo(nodes.times.dtype).max // 2
    times, starts, soonest, bounds = nodes.times[depth], nodes.starts[end], nodes.soonest[end], nodes.bounds[end, 0]
    near, far, work = nodes.clocks[depth, end], nodes.clocks[depth, 1 - end], nodes.work[depth]
    fill(soonest, never)
    for first in range(0, left, LANES):
        clock = splat(times, _card_back(nodes, depth, end, nodes.placed[depth, end], line.cards))
        real = where_less(lane_numbers(times), left - first, 0, never)
        bound = real
        for step in range(machines):
            machine = machines - 1 - step if end else step
            clock = maximum(clock, near[step])
            store(starts, step * columns + first, clock)
            bound = maximum(bound, clock + (work[machine] + far[machines - 1 - step]))
            clock += load(times, machine * columns + first)
        store(starts, machines * columns + first, clock)
        store(bounds, first, bound)
        hopeless = where_less(bound, ceiling, 0, never)
        for step in range(machines):
            soonest[step] = min(soonest[step], lane_min(maximum(load(starts, step * columns + first), hopeless)))
        opening = load(times, (machines - 1 if end else 0) * columns + first)
        soonest[machines] = min(soonest[machines], lane_min(maximum(opening, real)))
        late_start = clock - load(times, machines * columns + first)  # As if it had waited outside the line.
        soonest[machines + 1] = min(soonest[machines + 1], lane_min(maximum(late_start, hopeless)))


@kernel
def _card_sums(line: Terms, nodes: Nodes, depth: int, end: int, first: int, in_use: int) -> Any:
    """For each child: the work that it leaves, and the times at which the cards in use join it at both ends."""
    machines, cards, columns = line.times.shape[1], line.cards, nodes.times.shape[2]
    position, far_position, far = nodes.placed[depth, end], nodes.placed[depth, 1 - end], nodes.soonest[1 - end]
    total, opens = nodes.work[depth, machines] + far[machines + 1] - far[0], far[0]
    for ahead in range(in_use):
        opens = max(opens, _card_back(nodes, depth, 1 - end, far_position + ahead, cards))
        total += opens
        opens += far[machines]
    times, starts = nodes.times[depth], nodes.starts[end]
    sums = total - load(times, machines * columns + first)
    opening = load(starts, first) + load(times, (machines - 1 if end else 0) * columns + first)
    for ahead in range(1, in_use + 1):
        opening = maximum(opening, _card_back(nodes, depth, end, position + ahead, cards))
        if ahead == cards:
            opening = maximum(opening, load(starts, machines * columns + first))
        sums += opening
        opening += nodes.soonest[end, machines]
    return sums


@kernel
def _bound_children(line: Terms, nodes: Nodes, depth: int, end: int, ceiling: int) -> int:
    """Sharpen the bounds at one end by what the other knows. Returns how much room its children leave."""
    jobs, machines = line.times.shape
    left, columns, cards = jobs - depth, nodes.times.shape[2], line.cards
    starts, far, work, bounds = nodes.starts[end], nodes.soonest[1 - end], nodes.work[depth], nodes.bounds[end]
    in_use = min(cards, left - 1) if cards < jobs else 0
    # The way on from the job that gets the child's card, if the far end has placed that one.
    next_holder = _card_back(nodes, depth, 1 - end, jobs - 1 - nodes.placed[depth, end], cards)
    room = 0
    for first in range(0, left, LANES):
        bound = maximum(load(bounds, first), load(starts, machines * columns + first) + next_holder)
        for step in range(machines if left > 1 else 0):
            onward = work[machines - 1 - step if end else step] + far[machines - 1 - step]
            bound = maximum(bound, load(starts, step * columns + first) + onward)
        sums = _card_sums(line, nodes, depth, end, first, in_use) if in_use else splat(bounds, 0)
        bound = where_less(in_use * (ceiling - 1), sums, ceiling, bound)
        store(bounds, first, bound)
        store(bounds, columns + first, sums)
        alive = lane_bits(bound, ceiling)
        while alive:
            column = first + lowest_bit(alive)
            room += min(
                (ceiling - bounds[0, column]) * cards, ceiling * in_use - bounds[1, column] if in_use else _NO_LIMIT
            )
            room += ceiling * cards // _ROOM_PER_CHILD
            alive &= alive - 1
    return room


@kernel
def _expand(line: Terms, nodes: Nodes, tree: Tree, depth: int, bound: int, ceiling: int) -> None:
    if follows_prefix(tree, depth, nodes.jobs[depth], bound):  # At the front, which is the end by default.
        return
    for end in range(2):
        _start_children(line, nodes, depth, end, ceiling)
        if nodes.soonest[end, 0] >= ceiling:
            return
    chosen, least = 0, 0
    for end in range(2):
        room = _bound_children(line, nodes, depth, end, ceiling)
        if room == 0:
            return
        if end == 0 or room < least:
            chosen, least = end, room
    nodes.placed[depth, 2] = chosen
    left, bounds, jobs = len(line.times) - depth, nodes.bounds[chosen], nodes.jobs[depth]
    in_use = max(min(line.cards, left - 1), 1)
    for column in range(left):
        if bounds[0, column] < ceiling and not has_twin(tree, depth, nodes.kinds, jobs, column):
            push(tree, depth, column, max(bound, bounds[0, column], (bounds[1, column] + in_use - 1) // in_use))


@kernel
def _descend(line: Terms, nodes: Nodes, depth: int, column: int) -> None:
    jobs, machines = line.times.shape
    end, last, columns = nodes.placed[depth, 2], jobs - depth - 1, nodes.times.shape[2]
    position, job, old, new = (
        nodes.placed[depth, end],
        nodes.jobs[depth, column],
        nodes.times[depth],
        nodes.times[depth + 1],
    )
    clock = _card_back(nodes, depth, end, position, line.cards)
    for step in range(machines):
        clock = max(clock, nodes.clocks[depth, end, step]) + old[machines - 1 - step if end else step, column]
        nodes.clocks[depth + 1, end, step] = clock
        nodes.clocks[depth + 1, 1 - end, step] = nodes.clocks[depth, 1 - end, step]
    for row in range(machines + 1):
        nodes.work[depth + 1, row] = nodes.work[depth, row] - old[row, column]
        for first in range(0, max(last, 1), LANES):
            at = row * columns + first
            store(new, at, load(old, at))
        new[row, column] = old[row, last]
    copy(nodes.jobs[depth, :last], nodes.jobs[depth + 1])
    nodes.jobs[depth + 1, column] = nodes.jobs[depth, last]
    nodes.placed[depth + 1, end], nodes.placed[depth + 1, 1 - end] = position + 1, nodes.placed[depth, 1 - end]
    nodes.leaves[end, position] = clock
    nodes.sequence[jobs - 1 - position if end else position] = job


@kernel
def _finish(line: Terms, nodes: Nodes, tree: Tree) -> None:
    free, left = nodes.scratch[: line.times.shape[1]], nodes.scratch[line.times.shape[1] :]
    makespan = sequence_cost(line.times, line.cards, None, None, nodes.sequence, free, left)
    if makespan < tree.state[BEST]:
        tree.state[BEST] = makespan
        copy(nodes.sequence, tree.best)


BOTH_ENDS = Branching(Nodes.of, _expand, _descend, _finish, cells=lambda jobs, machines: jobs * machines)
