"""Branching for every other line: jobs are appended, and a node is bounded by when its other jobs can leave."""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import Problem
from baselines.exact.tree import BEST, Branching, Tree, has_duplicate, push
from conwip_gym.kernels import COST, FREE, advance, append, card_back, copy, fill, kernel
from conwip_gym.model import Terms
from conwip_gym.support import Array

_NEVER = 2**62


def least_setups(problem: Problem) -> Array:
    """(jobs, machines) the shortest set-up that each job can have after another one."""
    if problem.delays is None or len(problem.times) == 1:
        return np.zeros(problem.times.shape, np.int64)
    families, setups = problem.delays.families[:-1], problem.delays.setups.astype(np.int64)
    counts = np.bincount(families, minlength=len(setups))
    may_precede = counts[:, None] - np.eye(len(setups), dtype=int) > 0
    return np.where(may_precede[..., None], setups, setups.max()).min(axis=0)[families]


class Path(NamedTuple):
    orders: Array  # (depths + 1, depths) the jobs placed so far, then the others; a child's column is its position
    states: Array  # (depths + 1, state size)
    alike: Array  # (jobs,) the same for jobs that are alike
    occupied: Array  # (jobs, machines + 1) its time and its least set-up on each machine; then its work
    tails: Array  # (jobs, machines) its work after each machine
    ranked: Array  # (machines + 3, jobs) the jobs by each column of `occupied`, by zero hour, and by falling weight
    least_weight: int
    alone: Array  # (jobs,) scratch: when each unplaced job would leave if it came next; -1 for the others
    leaves: Array  # (jobs,) scratch: when each position leaves, or a bound on that
    rows: Array  # (3, machines) scratch

    @classmethod
    def of(cls, problem: Problem) -> "Path":
        times, (jobs, machines) = problem.times.astype(np.int64), problem.times.shape
        work = times.sum(axis=1, keepdims=True)
        occupied = np.hstack([times + least_setups(problem), work])
        zero_hours, weights = problem.charges or np.zeros((2, jobs), np.int64)
        return cls(
            orders=np.tile(problem.unplaced, (len(problem.unplaced) + 1, 1)),
            states=np.tile(problem.terms.first, (len(problem.unplaced) + 1, 1)),
            alike=problem.alike,
            occupied=occupied,
            tails=work - times.cumsum(axis=1),
            ranked=np.column_stack([occupied, zero_hours, -weights]).argsort(axis=0).T.copy(),
            least_weight=int(weights.min()),
            alone=np.zeros(jobs, np.int64),
            leaves=np.zeros(jobs, np.int64),
            rows=np.zeros((3, machines), np.int64),
        )


@kernel
def _descend(line: Terms, path: Path, depth: int, column: int) -> None:
    order, job, state = path.orders[depth + 1], path.orders[depth, column], path.states[depth + 1]
    copy(path.orders[depth], order)
    order[column], order[depth] = order[depth], job
    copy(path.states[depth], state)
    append(line.times.shape[1], line.cards, line.times, line.delays, line.charges, state, job)


@kernel
def _bound_leaving(times: Array, cards: int, delays: Any, path: Path, depth: int) -> None:
    """Fill `alone`, and `leaves` from `depth` on."""
    machines, state = times.shape[1], path.states[depth]
    finish, opens, tails, leaves = path.rows[0], path.rows[1], path.rows[2], path.leaves
    fill(path.alone, -1)
    fill(opens, _NEVER)
    fill(tails, _NEVER)
    for job in path.orders[depth, depth:]:
        enter = card_back(state, machines, cards, 0)
        if delays is not None:
            enter = max(enter, delays.release[job])
        path.alone[job] = advance(machines, enter, state[FREE:], None, times[job], finish)
        for machine in range(machines):
            opens[machine] = min(opens[machine], finish[machine] - path.occupied[job, machine])
            tails[machine] = min(tails[machine], path.tails[job, machine])
    # The cards that the next jobs take share at least the work of the shortest jobs.
    position, shared = depth, 0
    for job in path.ranked[machines]:
        if path.alone[job] >= 0:
            count = position - depth + 1
            shared += path.occupied[job, machines]
            if count <= cards:
                shared += max(card_back(state, machines, cards, count - 1), state[FREE])
            leaves[position] = shared // min(count, cards)
            position += 1
    # Each machine passes them no faster than its shortest jobs.
    for machine in range(machines):
        position, clock = depth, max(opens[machine], state[FREE + machine]) + tails[machine]
        for job in path.ranked[machine]:
            if path.alone[job] >= 0:
                clock += path.occupied[job, machine]
                leaves[position] = max(leaves[position], clock)
                position += 1


@kernel
def bound_charges(charges: Any, path: Any, depth: int) -> Any:
    """The best of three: each job alone; the least weight by position and the rest alone; the heavy jobs first."""
    by_zero_hour, by_weight = path.ranked[len(path.ranked) - 2], path.ranked[len(path.ranked) - 1]
    alone, mixed, position = 0, 0, depth
    for job in by_zero_hour:
        if path.alone[job] >= 0:
            late = max(path.alone[job] - charges.zero_hours[job], 0)
            alone += charges.weights[job] * late
            mixed += path.least_weight * (max(path.leaves[position] - charges.zero_hours[job], 0) - late)
            position += 1
    heavy_first, position = 0, depth
    for job in by_weight:
        if path.alone[job] >= 0:
            heavy_first += charges.weights[job] * (path.leaves[position] - charges.zero_hours[job])
            position += 1
    return max(alone + max(mixed, 0), heavy_first)


@kernel
def _bound(times: Array, cards: int, delays: Any, charges: Any, path: Path, depth: int) -> int:
    depths = path.orders.shape[1]
    if depth == depths:
        return path.states[depth, COST]
    _bound_leaving(times, cards, delays, path, depth)
    if charges is not None:
        return path.states[depth, COST] + bound_charges(charges, path, depth)
    latest = path.leaves[depths - 1]
    for leaves in path.alone:
        latest = max(latest, leaves)
    return latest


@kernel
def _expand(line: Terms, path: Path, tree: Tree, depth: int, bound: int, upper_bound: int) -> None:
    times, cards, delays, charges, _ = line
    for column in range(depth, path.orders.shape[1]):
        if not has_duplicate(tree, depth, path.alike, path.orders[depth], column):
            _descend(line, path, depth, column)
            child_bound = max(bound, _bound(times, cards, delays, charges, path, depth + 1))
            if child_bound < upper_bound:
                push(tree, depth, column, child_bound)


@kernel
def _finish(line: Terms, path: Path, tree: Tree) -> None:
    jobs = path.orders.shape[1]
    if path.states[jobs, COST] < tree.costs[BEST]:
        tree.costs[BEST] = path.states[jobs, COST]
        copy(path.orders[jobs], tree.best)


FORWARDS = Branching(
    lambda problem: (problem.terms, Path.of(problem)),
    _expand,
    _descend,
    _finish,
    cells=lambda problem: len(problem.times) * problem.times.size,
)
