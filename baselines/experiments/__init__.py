"""Fair comparisons: running them, storing them, and their statistics."""

from baselines.experiments.comparing import compare
from baselines.experiments.comparison import Comparison, percent_above, size_label
from baselines.experiments.records import update_records
from baselines.experiments.runs import Run
from baselines.experiments.table import Table

__all__ = ["Comparison", "Run", "Table", "compare", "percent_above", "size_label", "update_records"]
