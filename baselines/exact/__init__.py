"""Lower bounds, and methods that prove an optimum."""

from baselines.exact.bound import lower_bound

__all__ = ["lower_bound"]
