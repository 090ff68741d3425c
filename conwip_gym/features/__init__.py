"""Partial sequences, and the features that describe them to a policy, by version."""

from conwip_gym.features import v1, v2
from conwip_gym.features.columns import numbered
from conwip_gym.features.fields import MAKESPAN, OBJECTIVE_NUMBERS, Fields, average_setups, cost_unit, family_count
from conwip_gym.features.state import (
    CARDS,
    JOBS,
    MACHINES,
    Lines,
    States,
    append,
    append_job,
    last_job,
    rescale,
    restart,
    size_of,
)

__all__ = [
    "CARDS",
    "JOBS",
    "MACHINES",
    "MAKESPAN",
    "OBJECTIVE_NUMBERS",
    "Fields",
    "Lines",
    "States",
    "append",
    "append_job",
    "average_setups",
    "cost_unit",
    "family_count",
    "last_job",
    "numbered",
    "rescale",
    "restart",
    "size_of",
    "v1",
    "v2",
]
