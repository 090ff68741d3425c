"""The registry of methods, and the front door to them."""

from baselines.methods.registry import METHODS, REGISTRY
from baselines.methods.reports import Report, report
from baselines.methods.solving import needs_fast_line, solve

__all__ = ["METHODS", "REGISTRY", "Report", "needs_fast_line", "report", "solve"]
