"""A depth-first search that can stop after any node, and can be shared among threads."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from baselines.core import BaseProblem, Task
from conwip_gym.kernels import kernel, side_by_side
from conwip_gym.support import Array

_CELLS_PER_CALL = 3_000_000  # A few ms; between calls the clock is read, and threads share their best.
_SHARED_DEPTH = 2  # The nodes so far below the root are dealt out among the threads.
DEPTH, PART, PARTS = range(3)  # Entries of `Tree.state`.
BEST, FIRST_BEST = range(2)  # Entries of `Tree.costs`.


class Tree(NamedTuple):
    """The path from the root to the current node. A child is known by its column among its parent's unplaced jobs."""

    state: Array
    costs: Array  # In the type of the problem's costs, like `bounds`.
    children: Array  # (depths, jobs) those still to visit, the most promising last
    bounds: Array  # (depths, jobs) theirs
    counts: Array  # (depths,) how many there are
    taken: Array  # (depths,) the child that the path takes
    best: Array  # (jobs,) the best sequence

    @classmethod
    def of(cls, sequence: Array, cost: Any, part: int, parts: int) -> "Tree":
        jobs = len(sequence)
        costs, children = np.full(2, cost), np.zeros((jobs + 1, jobs), np.int64)
        counts, taken = np.zeros((2, jobs + 1), np.int64)
        return cls(
            np.array([-1, part, parts]), costs, children, children.astype(costs.dtype), counts, taken, sequence.copy()
        )

    def open_bound(self) -> Any:
        """No sequence in what is left of the tree costs less."""
        waiting = [self.bounds[depth, : self.counts[depth]] for depth in range(self.state[DEPTH] + 1)]
        return np.concatenate([self.costs[[BEST]], *waiting]).min().item()


class Branching(NamedTuple):
    """How a kind of problem is searched. The kernels take the line and the workspace first."""

    prepare: Callable[[Any], tuple[Any, Any]]  # From the problem: the line as the kernels take it, and a workspace.
    # (tree, depth, bound, upper_bound) `push` each child whose bound is below the upper bound.
    expand: Callable[..., None]
    descend: Callable[..., None]  # (depth, column) make that child the node of the next depth.
    finish: Callable[..., None]  # (tree) at a leaf: take its sequence if it is the best so far.
    cells: Callable[[Any], int]  # About how much work a node of the problem is.


@kernel
def push(tree: Tree, depth: int, column: int, bound: int) -> None:
    children, bounds, at = tree.children[depth], tree.bounds[depth], tree.counts[depth]
    while at > 0 and bounds[at - 1] < bound:
        children[at], bounds[at] = children[at - 1], bounds[at - 1]
        at -= 1
    children[at], bounds[at] = column, bound
    tree.counts[depth] += 1


@kernel
def has_duplicate(tree: Tree, depth: int, alike: Array, jobs: Array, column: int) -> bool:
    """Whether a job that is just like the one in `column` is a child already."""
    for child in tree.children[depth, : tree.counts[depth]]:  # noqa: SIM110 (a kernel has no generators)
        if alike[jobs[child]] == alike[jobs[column]]:
            return True
    return False


@cache
def _depth_first_search(expand: Any, descend: Any, finish: Any) -> Callable[..., bool]:
    @kernel
    def search(line: Any, workspace: Any, tree: Tree, root_bound: int, nodes: int) -> bool:
        """Visit up to so many nodes; true once the tree is done."""
        state, jobs = tree.state, len(tree.best)
        depth, bound, is_new = max(state[DEPTH], 0), root_bound, state[DEPTH] < 0
        while nodes > 0 or is_new:
            if is_new:
                # Every thread must see the same top of the tree, whatever it has found so far.
                expand(line, workspace, tree, depth, bound, tree.costs[FIRST_BEST if depth < _SHARED_DEPTH else BEST])
                nodes, is_new = nodes - 1, False
            elif tree.counts[depth] == 0:
                if depth == 0:
                    break
                depth -= 1
            else:
                tree.counts[depth] -= 1
                column, bound = tree.children[depth, tree.counts[depth]], tree.bounds[depth, tree.counts[depth]]
                tree.taken[depth] = column
                is_ours = depth + 1 != _SHARED_DEPTH or (tree.taken[depth - 1] + column) % state[PARTS] == state[PART]
                if bound < tree.costs[BEST] and is_ours:
                    descend(line, workspace, depth, column)
                    if depth + 1 == jobs:
                        finish(line, workspace, tree)
                    else:
                        depth, is_new = depth + 1, True
        state[DEPTH] = depth
        return depth == 0 and tree.counts[0] == 0

    return search


def search_tree(
    branching: Branching, problem: BaseProblem, task: Task, sequence: Array, bound: Any
) -> tuple[Array, Any]:
    """The best sequence, starting from `sequence`, and a lower bound of at least `bound`. They meet if the time lasts.

    Threads move in step, so the result does not depend on which is faster.
    """
    search, cost = _depth_first_search(branching.expand, branching.descend, branching.finish), problem.cost(sequence)
    trees = [Tree.of(sequence, cost, part, task.threads) for part in range(task.threads)]
    workspaces, nodes = (
        [branching.prepare(problem) for _ in trees],
        1 + _CELLS_PER_CALL // branching.cells(problem),
    )

    def advance(part: int) -> bool:
        return search(*workspaces[part], trees[part], type(cost)(bound), nodes)

    while True:
        done = all(side_by_side(advance, task.threads))
        leader = min(trees, key=lambda tree: tree.costs[BEST])
        for tree in trees:
            tree.costs[BEST], tree.best[:] = leader.costs[BEST], leader.best
        if done or task.budget.spent:
            return leader.best, max(bound, min(tree.open_bound() for tree in trees))
