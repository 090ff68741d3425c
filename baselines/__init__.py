"""Every solver that does not learn, and fair comparisons of any solvers."""

from baselines.core import Result, Table
from baselines.exact import lower_bound
from baselines.experiments import Comparison, Run, compare
from baselines.live import RULES, LiveResult, operate
from baselines.methods import METHODS, Report, report, solve
from baselines.studies import CardStudy, OperationStudy, study_cards, study_operation
from conwip_gym.legacy import keep_old_paths as _keep_old_paths

__all__ = [
    "METHODS",
    "RULES",
    "CardStudy",
    "Comparison",
    "LiveResult",
    "OperationStudy",
    "Report",
    "Result",
    "Run",
    "Table",
    "compare",
    "lower_bound",
    "operate",
    "report",
    "solve",
    "study_cards",
    "study_operation",
]

_keep_old_paths(__name__)
