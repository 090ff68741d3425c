"""The method `exact`."""

from collections.abc import Callable
from typing import Any

from baselines.core import GeneralProblem, Problem, Task
from baselines.exact.both_ends import BOTH_ENDS
from baselines.exact.bound import may_overflow, whole_bound
from baselines.exact.forwards import FORWARDS
from baselines.exact.general_tree import GENERAL
from baselines.exact.tree import Branching, search_tree
from baselines.general import iterated_greedy as general_greedy
from baselines.search import iterated_greedy
from conwip_gym.support import Array

_MOST_CELLS = 20_000_000  # Jobs squared times machines: the path through the tree is kept whole.
# The proof is only as fast as its first sequence is good, so a search that goes on is given a better one in between.
# Each stage has a share of the time for iterated greedy, its rounds a job, and a share of the time for the tree.
_Stages = tuple[tuple[float, int, float], ...]
_STAGES = ((0.02, 30, 0.03), (0.15, 1000, 1.0))
_GENERAL_STAGES = ((0.02, 2, 0.03), (0.15, 50, 1.0))


def exact(problem: Problem, task: Task) -> Array:
    """A depth-first branch and bound from `ig`'s sequence. The bound that it leaves in the task is always true."""
    branching = BOTH_ENDS if problem.terms.plain else FORWARDS
    return _prove(problem, task, iterated_greedy, branching, _STAGES)


def exact_on_general_line(problem: GeneralProblem, task: Task) -> Array:
    return _prove(problem, task, general_greedy, GENERAL, _GENERAL_STAGES)


def _prove(problem: Any, task: Task, improve: Callable[..., Array], branching: Branching, stages: _Stages) -> Array:
    budget = task.budget
    bound = task.findings.bound = whole_bound(problem)
    cells = len(problem.unplaced) ** 2 * problem.times.shape[1]
    if cells > _MOST_CELLS or may_overflow(problem):
        task.note("the line is too large for a proof, so all the time went to iterated greedy")
        return improve(problem, task.phase(budget.left))
    for greedy_share, rounds, tree_share in stages:
        sequence = improve(problem, task.phase(greedy_share * budget.seconds, rounds * len(problem.unplaced)))
        if bound < problem.cost(sequence) and not budget.spent:
            sequence, bound = search_tree(branching, problem, task.phase(tree_share * budget.left), sequence, bound)
        if bound >= problem.cost(sequence) or budget.spent:
            break
        task = task.starting_from(sequence)
    task.findings.bound = bound
    return sequence
