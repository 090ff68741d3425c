"""Lower bounds, and methods that prove an optimum."""

from baselines.exact import positions
from baselines.exact.bound import lower_bound
from baselines.exact.positions import cp_sat

__all__ = ["cp_sat", "lower_bound", "positions"]
