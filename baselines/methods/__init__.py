"""The registry of methods, and the front door to them."""

from baselines.methods.registry import METHODS, REGISTRY
from baselines.methods.reports import Report, report
from baselines.methods.solving import needs_fast_line, solve
from baselines.methods.ties import better_of, ending_soonest

__all__ = ["METHODS", "REGISTRY", "Report", "better_of", "ending_soonest", "needs_fast_line", "report", "solve"]
