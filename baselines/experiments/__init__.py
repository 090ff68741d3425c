"""Fair comparisons: running them, storing them, and their statistics."""

from baselines.experiments.comparing import compare
from baselines.experiments.comparison import Comparison, size_label
from baselines.experiments.records import update_records
from baselines.experiments.runs import Run
from baselines.experiments.statistics import estimate, holm, signed_rank_p

__all__ = ["Comparison", "Run", "compare", "estimate", "holm", "signed_rank_p", "size_label", "update_records"]
