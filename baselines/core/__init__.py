"""What every method is given and what it returns."""

from baselines.core.problem import Problem
from baselines.core.result import Budget, Result

__all__ = ["Budget", "Problem", "Result"]
