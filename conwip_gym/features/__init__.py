"""Partial sequences, and the features that describe them to a policy, by version."""

from conwip_gym.features.state import Lines, States, append, potential, rescale, restart
from conwip_gym.features.v1 import (
    BOUNDS,
    FEATURE_NAMES,
    FEATURE_VERSION,
    FEATURES,
    JOB_FEATURES,
    LIMIT,
    STATE_FEATURES,
    TABLE_COLUMNS,
    describe_jobs,
    describe_state,
)

__all__ = [
    "BOUNDS",
    "FEATURES",
    "FEATURE_NAMES",
    "FEATURE_VERSION",
    "JOB_FEATURES",
    "LIMIT",
    "STATE_FEATURES",
    "TABLE_COLUMNS",
    "Lines",
    "States",
    "append",
    "describe_jobs",
    "describe_state",
    "potential",
    "rescale",
    "restart",
]
