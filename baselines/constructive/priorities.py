"""Rules for due dates and weights. Ties go to the job that comes first in the instance."""

import numpy as np

from baselines.core import BaseProblem, Task
from conwip_gym.support import Array


def edd(problem: BaseProblem, task: Task) -> Array:
    """Jackson (1955): earliest due date first. Without due dates, the instance's own order."""
    return np.arange(len(problem.times)) if problem.due is None else np.argsort(problem.due, kind="stable")


def wspt(problem: BaseProblem, task: Task) -> Array:
    """Smith (1956): by rising total time per unit of weight."""
    work = problem.times.sum(axis=1)
    if problem.weights is None:
        return np.argsort(work, kind="stable")
    per_weight = np.divide(work, problem.weights, out=np.full(len(work), np.inf), where=problem.weights > 0)
    return np.argsort(per_weight, kind="stable")
