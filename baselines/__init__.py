"""Every solver that does not learn, and fair comparisons of any solvers."""

from baselines._bound import lower_bound
from baselines._cards import CardStudy, study_cards
from baselines._compare import compare
from baselines._comparison import Comparison
from baselines._result import Result
from baselines._runs import Run
from baselines._solve import METHODS, solve
from baselines._table import Table

__all__ = [
    "METHODS",
    "CardStudy",
    "Comparison",
    "Result",
    "Run",
    "Table",
    "compare",
    "lower_bound",
    "solve",
    "study_cards",
]
