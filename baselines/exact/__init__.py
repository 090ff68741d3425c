"""Lower bounds, and methods that prove an optimum."""

from baselines.exact.bound import bound_beside, lower_bound
from baselines.exact.branch_and_bound import exact_on_general_line

__all__ = ["bound_beside", "exact_on_general_line", "lower_bound"]
