"""The registry of methods, and the front door to them."""

from baselines.methods.solving import METHODS, compile_method, solve

__all__ = ["METHODS", "compile_method", "solve"]
