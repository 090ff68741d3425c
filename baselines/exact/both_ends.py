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
from baselines.exact.tree import BEST, Branching, Tree, has_duplicate, push
from conwip_gym.kernels import (
    FREE,
    LANES,
    Lanes,
    aligned,
    append,
    card_back,
    copy,
    empty_state,
    fill,
    kernel,
    lane_bits,
    lane_min,
    lane_numbers,
    load,
    lowest_bit,
    maximum,
    operate,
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
    states: Array  # (depths, 2, state size in whole vectors) of the front and of the back
    placed: Array  # (depths, 3) how many jobs each end has, and the end at which the node branches
    job_times: Array  # (2, jobs, machines) of the line and of its mirror image
    sequence: Array  # (depths - 1,)
    alike: Array  # (jobs,) the same for jobs that are alike
    starts: Array  # (2, machines + 1, columns) scratch: each child's start on each machine, and when it leaves
    bounds: Array  # (2, 2, columns) scratch: each child's machine bound, and its card bound times the cards in use
    soonest: Array  # (2, machines + 2) scratch: the least start of a child on each machine, first time, and late start
    scratch: Array  # (state size + jobs,)

    @classmethod
    def of(cls, problem: Problem) -> "Nodes":
        line, jobs = problem.terms, problem.unplaced
        machines, depths, columns = line.times.shape[1], len(jobs) + 1, padded(len(jobs))
        dtype = np.int32 if problem.largest_cost * 4 * len(line.times) < 2**31 else np.int64
        shapes = {
            "times": (depths, machines + 1, columns),
            "work": (depths, machines + 1),
            "states": (depths, 2, padded(len(line.first))),
            "starts": (2, machines + 1, columns),
            "bounds": (2, 2, columns),
            "soonest": (2, machines + 2),
        }
        nodes = cls(
            jobs=np.tile(jobs, (depths, 1)),
            placed=np.zeros((depths, 3), np.int64),
            job_times=np.array([line.times, line.mirror().times], dtype),
            sequence=np.zeros(len(jobs), np.int64),
            alike=problem.alike,
            scratch=np.zeros(len(line.first) + len(jobs), np.int64),
            **{name: aligned(shape, dtype) for name, shape in shapes.items()},
        )
        nodes.times[0, :, : len(jobs)] = np.vstack([line.times[jobs].T, line.times[jobs].sum(axis=1)])
        nodes.work[0] = nodes.times[0].sum(axis=1)
        nodes.states[0, :, : len(line.first)] = line.first, empty_state(machines, line.cards, None, dtype)
        return nodes


@kernel
def _card_back(line: Terms, nodes: Nodes, depth: int, end: int, ahead: int) -> int:
    """When the card is back for the job so many places past the next one at an end, if that end tells; else 0."""
    return card_back(nodes.states[depth, end], line.times.shape[1], line.cards, ahead) if ahead < line.cards else 0


@kernel
def _start_children(line: Terms, nodes: Nodes, depth: int, end: int, upper_bound: int) -> None:
    """Time the children at one end, and find the soonest that any which can still win starts on each machine."""
    jobs, machines = len(nodes.sequence), line.times.shape[1]
    left, columns, never = jobs - depth, nodes.times.shape[2], np.iinfo(nodes.times.dtype).max // 2
    times, starts, soonest, bounds = nodes.times[depth], nodes.starts[end], nodes.soonest[end], nodes.bounds[end, 0]
    near, far, work = nodes.states[depth, end][FREE:], nodes.states[depth, 1 - end][FREE:], nodes.work[depth]
    fill(soonest, never)
    for first in range(0, left, LANES):
        own = Lanes(times, (machines - 1) * columns + first, -columns) if end else Lanes(times, first, columns)
        clock = splat(times, _card_back(line, nodes, depth, end, 0))
        bound = real = where_less(lane_numbers(times), left - first, 0, never)
        for step in range(machines):
            start, clock = operate(clock, near, None, own, step)
            store(starts, step * columns + first, start)
            bound = maximum(bound, start + (work[machines - 1 - step if end else step] + far[machines - 1 - step]))
        store(starts, machines * columns + first, clock)
        store(bounds, first, bound)
        hopeless = where_less(bound, upper_bound, 0, never)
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
    far = nodes.soonest[1 - end]
    total, opens = nodes.work[depth, machines] + far[machines + 1] - far[0], far[0]
    for ahead in range(in_use):
        opens = max(opens, _card_back(line, nodes, depth, 1 - end, ahead))
        total += opens
        opens += far[machines]
    times, starts = nodes.times[depth], nodes.starts[end]
    sums = total - load(times, machines * columns + first)
    opening = load(starts, first) + load(times, (machines - 1 if end else 0) * columns + first)
    for ahead in range(1, in_use + 1):
        opening = maximum(opening, _card_back(line, nodes, depth, end, ahead))
        if ahead == cards:
            opening = maximum(opening, load(starts, machines * columns + first))
        sums += opening
        opening += nodes.soonest[end, machines]
    return sums


@kernel
def _bound_children(line: Terms, nodes: Nodes, depth: int, end: int, upper_bound: int) -> int:
    """Sharpen the bounds at one end by what the other knows. Returns how much room its children leave."""
    jobs, machines = len(nodes.sequence), line.times.shape[1]
    left, columns, cards = jobs - depth, nodes.times.shape[2], line.cards
    starts, far, work, bounds = nodes.starts[end], nodes.soonest[1 - end], nodes.work[depth], nodes.bounds[end]
    in_use = min(cards, left - 1) if cards < len(line.times) else 0
    # The way on from the job that gets the child's card, if the far end has placed that one.
    next_holder = _card_back(line, nodes, depth, 1 - end, left - 1)
    room = 0
    for first in range(0, left, LANES):
        bound = maximum(load(bounds, first), load(starts, machines * columns + first) + next_holder)
        for step in range(machines if left > 1 else 0):
            onward = work[machines - 1 - step if end else step] + far[machines - 1 - step]
            bound = maximum(bound, load(starts, step * columns + first) + onward)
        sums = _card_sums(line, nodes, depth, end, first, in_use) if in_use else splat(bounds, 0)
        bound = where_less(in_use * (upper_bound - 1), sums, upper_bound, bound)
        store(bounds, first, bound)
        store(bounds, columns + first, sums)
        alive = lane_bits(bound, upper_bound)
        while alive:
            column = first + lowest_bit(alive)
            room += min(
                (upper_bound - bounds[0, column]) * cards,
                upper_bound * in_use - bounds[1, column] if in_use else _NO_LIMIT,
            )
            room += upper_bound * cards // _ROOM_PER_CHILD
            alive &= alive - 1
    return room


@kernel
def _expand(line: Terms, nodes: Nodes, tree: Tree, depth: int, bound: int, upper_bound: int) -> None:
    for end in range(2):
        _start_children(line, nodes, depth, end, upper_bound)
        if nodes.soonest[end, 0] >= upper_bound:
            return
    chosen, least = 0, 0
    for end in range(2):
        room = _bound_children(line, nodes, depth, end, upper_bound)
        if room == 0:
            return
        if end == 0 or room < least:
            chosen, least = end, room
    nodes.placed[depth, 2] = chosen
    left, bounds, jobs = len(nodes.sequence) - depth, nodes.bounds[chosen], nodes.jobs[depth]
    in_use = max(min(line.cards, left - 1), 1)
    for column in range(left):
        if bounds[0, column] < upper_bound and not has_duplicate(tree, depth, nodes.alike, jobs, column):
            by_cards = (bounds[1, column] + in_use - 1) // in_use
            push(tree, depth, column, max(bound, max(bounds[0, column], by_cards)))


@kernel
def _descend(line: Terms, nodes: Nodes, depth: int, column: int) -> None:
    jobs, machines = len(nodes.sequence), line.times.shape[1]
    end, last, columns = nodes.placed[depth, 2], jobs - depth - 1, nodes.times.shape[2]
    position, job = nodes.placed[depth, end], nodes.jobs[depth, column]
    old, new = nodes.times[depth], nodes.times[depth + 1]
    for at in range(0, nodes.states[depth].size, LANES):
        store(nodes.states[depth + 1], at, load(nodes.states[depth], at))
    append(machines, line.cards, nodes.job_times[end], None, None, nodes.states[depth + 1, end], job)
    for row in range(machines + 1):
        nodes.work[depth + 1, row] = nodes.work[depth, row] - old[row, column]
        for first in range(0, max(last, 1), LANES):
            at = row * columns + first
            store(new, at, load(old, at))
        new[row, column] = old[row, last]
    copy(nodes.jobs[depth, :last], nodes.jobs[depth + 1])
    nodes.jobs[depth + 1, column] = nodes.jobs[depth, last]
    nodes.placed[depth + 1, end], nodes.placed[depth + 1, 1 - end] = position + 1, nodes.placed[depth, 1 - end]
    nodes.sequence[jobs - 1 - position if end else position] = job


@kernel
def _finish(line: Terms, nodes: Nodes, tree: Tree) -> None:
    state, leaves = nodes.scratch[: len(line.first)], nodes.scratch[len(line.first) :]
    makespan = sequence_cost(line.times, line.cards, None, None, line.first, nodes.sequence, state, leaves)
    if makespan < tree.costs[BEST]:
        tree.costs[BEST] = makespan
        copy(nodes.sequence, tree.best)


BOTH_ENDS = Branching(
    lambda problem: (problem.terms, Nodes.of(problem)),
    _expand,
    _descend,
    _finish,
    cells=lambda problem: problem.times.size,
)
