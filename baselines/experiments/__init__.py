"""Fair comparisons: running them, storing them, and their statistics."""

from baselines.experiments.comparing import compare
from baselines.experiments.comparison import Comparison, size_label
from baselines.experiments.records import update_records
from baselines.experiments.runs import Run

__all__ = ["Comparison", "Run", "compare", "size_label", "update_records"]
