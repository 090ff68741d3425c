"""Partial sequences, and the features that describe them to a policy, by version."""

from conwip_gym.features import v1
from conwip_gym.features.state import CARDS, JOBS, MACHINES, Lines, States, append, rescale, restart, size_of

__all__ = ["CARDS", "JOBS", "MACHINES", "Lines", "States", "append", "rescale", "restart", "size_of", "v1"]
