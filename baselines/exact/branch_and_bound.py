"""The method `exact`."""

from baselines.core import Problem, Task
from baselines.exact.both_ends import BOTH_ENDS
from baselines.exact.bound import whole_bound
from baselines.exact.forwards import FORWARDS
from baselines.exact.tree import search_tree
from baselines.search import iterated_greedy
from conwip_gym.support import Array

_MOST_CELLS = 20_000_000  # Jobs squared times machines: the path through the tree is kept whole.
_MOST_SUM = 2**62  # Of the costs that a bound adds up.
# The proof is only as fast as its first sequence is good, so a search that goes on is given a better one in between.
# Each stage has a share of the time for iterated greedy, its rounds a job, and a share of the time for the tree.
_STAGES = ((0.02, 30, 0.03), (0.15, 1000, 1.0))


def exact(problem: Problem, task: Task) -> Array:
    """A depth-first branch and bound from `ig`'s sequence. The bound that it leaves in the task is always true."""
    jobs, budget = len(problem.times), task.budget
    bound = task.findings.bound = whole_bound(problem)
    cells = len(problem.unplaced) ** 2 * problem.times.shape[1]
    if cells > _MOST_CELLS or problem.largest_cost * 4 * jobs > _MOST_SUM:
        task.note("the line is too large for a proof, so all the time went to iterated greedy")
        return iterated_greedy(problem, task.phase(budget.left))
    for greedy_share, rounds, tree_share in _STAGES:
        sequence = iterated_greedy(problem, task.phase(greedy_share * budget.seconds, rounds * len(problem.unplaced)))
        if bound < problem.cost(sequence) and not budget.spent:
            branching = BOTH_ENDS if problem.terms.plain else FORWARDS
            sequence, bound = search_tree(branching, problem, task.phase(tree_share * budget.left), sequence, bound)
        if bound >= problem.cost(sequence) or budget.spent:
            break
        task = task.starting_from(sequence)
    task.findings.bound = bound
    return sequence
