"""Lower bounds, and methods that prove an optimum."""

from baselines.exact.bound import bound_beside, lower_bound

__all__ = ["bound_beside", "lower_bound"]
