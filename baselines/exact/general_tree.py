"""Branch and bound on a general line: jobs are appended, and each node holds a state of the event simulator."""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import GeneralProblem
from baselines.exact.general_bounds import Bounding, bound_of
from baselines.exact.tree import BEST, Branching, Tree, has_duplicate, push
from baselines.general import Pieces, spell_out
from conwip_gym import events
from conwip_gym.kernels import copy, kernel
from conwip_gym.support import Array


class GeneralPath(NamedTuple):
    fixed: int  # The length of the prefix.
    orders: Array  # (depths + 1, jobs) the prefix and the jobs placed so far, then the others
    states: Array  # (depths + 1, state size)
    charged: Array  # (depths + 1,)
    alike: Array  # (jobs,) the same for jobs that are alike
    pieces: Pieces  # Of the node that was made last.
    bounding: Bounding

    @classmethod
    def of(cls, problem: GeneralProblem, depths: int | None = None) -> "GeneralPath":
        order, state = np.concatenate([problem.prefix, problem.unplaced]), problem.form.first.copy()
        pieces = Pieces.of(problem)
        pieces.sequence[:] = problem.jobs_of(order)
        charged = events.run(problem.form.line, state, pieces.sequence, len(problem.prefix), False, None)
        rows = 1 + (len(problem.unplaced) if depths is None else depths)
        by_depth = np.tile(order, (rows, 1)), np.tile(state, (rows, 1)), np.full(rows, charged)
        return cls(len(problem.prefix), *by_depth, problem.alike, pieces, Bounding.of(problem))


@kernel
def _descend(line: events.EventLine, path: GeneralPath, depth: int, column: int) -> None:
    order, state, position = path.orders[depth + 1], path.states[depth + 1], path.fixed + depth
    copy(path.orders[depth], order)
    order[path.fixed + column], order[position] = order[position], order[path.fixed + column]
    events.copy_state(line, path.states[depth], state)
    spell_out(path.pieces, order)
    until, is_last = path.pieces.before[position + 1], position + 1 == len(order)
    path.charged[depth + 1] = path.charged[depth] + events.run(line, state, path.pieces.sequence, until, is_last, None)


@kernel
def _expand(line: events.EventLine, path: GeneralPath, tree: Tree, depth: int, bound: Any, upper_bound: Any) -> None:
    for column in range(depth, len(tree.best)):
        if not has_duplicate(tree, depth, path.alike, path.orders[depth, path.fixed :], column):
            _descend(line, path, depth, column)
            state, charged = path.states[depth + 1], path.charged[depth + 1]
            child_bound = max(bound, bound_of(line, path.bounding, state, path.pieces.sequence, charged))
            if child_bound < upper_bound:
                push(tree, depth, column, child_bound)


@kernel
def _finish(line: events.EventLine, path: GeneralPath, tree: Tree) -> None:
    depth = len(tree.best)
    cost = events.cost_after(line, path.states[depth], path.charged[depth])
    if cost < tree.costs[BEST]:
        tree.costs[BEST] = cost
        copy(path.orders[depth, path.fixed :], tree.best)


GENERAL = Branching(
    lambda problem: (problem.form.line, GeneralPath.of(problem)),
    _expand,
    _descend,
    _finish,
    cells=lambda problem: 4 * len(problem.times) * problem.form.line.times.size,
)
