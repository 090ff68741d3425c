"""The registry of methods, and the front door to them."""

from baselines.methods.registry import METHODS, REGISTRY
from baselines.methods.reports import Report, report
from baselines.methods.solving import solve

__all__ = ["METHODS", "REGISTRY", "Report", "report", "solve"]
