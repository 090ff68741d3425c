"""Partial sequences, and the features that describe them to a policy, by version."""

from conwip_gym.features import v1, v2
from conwip_gym.features.columns import numbered
from conwip_gym.features.fields import (
    FROM_DUE,
    FROM_RELEASE,
    MAKESPAN,
    Fields,
    cost_unit,
    derive_fields,
    family_count,
    objective_codes,
)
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
    "FROM_DUE",
    "FROM_RELEASE",
    "JOBS",
    "MACHINES",
    "MAKESPAN",
    "Fields",
    "Lines",
    "States",
    "append",
    "append_job",
    "cost_unit",
    "derive_fields",
    "family_count",
    "last_job",
    "numbered",
    "objective_codes",
    "rescale",
    "restart",
    "size_of",
    "v1",
    "v2",
]
