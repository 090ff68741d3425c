"""What every method is given and what it returns."""

from baselines.core.budget import Budget, check_limits
from baselines.core.portfolio import best_of
from baselines.core.problem import Problem
from baselines.core.result import Result
from baselines.core.table import Table
from baselines.core.task import Task

__all__ = ["Budget", "Problem", "Result", "Table", "Task", "best_of", "check_limits"]
