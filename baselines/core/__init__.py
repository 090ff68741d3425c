"""What every method is given and what it returns."""

from baselines.core.base_problem import BaseProblem
from baselines.core.budget import Budget, check_limits
from baselines.core.general_problem import Blocks, GeneralProblem, problem_of
from baselines.core.portfolio import best_of
from baselines.core.problem import Problem
from baselines.core.result import Result, chosen_prefix_length
from baselines.core.table import Table
from baselines.core.task import Task

__all__ = [
    "BaseProblem",
    "Blocks",
    "Budget",
    "GeneralProblem",
    "Problem",
    "Result",
    "Table",
    "Task",
    "best_of",
    "check_limits",
    "chosen_prefix_length",
    "problem_of",
]
