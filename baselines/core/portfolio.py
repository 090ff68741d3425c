"""Several searches on one problem: side by side where there are threads, and otherwise one after the other."""

from collections.abc import Callable
from dataclasses import replace

from baselines.core.base_problem import BaseProblem
from baselines.core.task import Task
from conwip_gym.kernels import side_by_side
from conwip_gym.support import Array


def best_of(search: Callable[[int, Task], Array], count: int, problem: BaseProblem, task: Task) -> Array:
    """The first best sequence of `search(variant, task)` for `count` variants, which share the task's time.

    `count` is at most the number of threads, or there is one thread.
    """
    budget, found = task.budget, list[Array]()
    if task.threads > 1:
        rngs = [task.rng, *task.rng.spawn(count - 1)]
        found = side_by_side(lambda variant: search(variant, replace(task, rng=rngs[variant])), count)
    for variant in range(len(found), count):
        # After a first search that took far more than its share, a second would not end in time.
        if not found or (not budget.interrupted and budget.left > budget.elapsed / 2):
            found.append(search(variant, task.phase(budget.left / (count - variant))))
    return min(found, key=problem.cost)
