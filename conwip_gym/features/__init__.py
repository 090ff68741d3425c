"""All that a network reads: instances and partial sequences in flat arrays, and the features that describe them."""

from conwip_gym.features import live, machines, stations, v1, v2
from conwip_gym.features.lines import (
    CARDS,
    FROM_DUE,
    FROM_RELEASE,
    JOBS,
    MACHINES,
    MAKESPAN,
    Fields,
    Lines,
    cost_kind,
    cost_unit,
    derive_fields,
    family_count,
    objective_codes,
    rescale,
    size_of,
)
from conwip_gym.features.states import States, begin_with, place, place_at, restart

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
    "begin_with",
    "cost_kind",
    "cost_unit",
    "derive_fields",
    "family_count",
    "live",
    "machines",
    "objective_codes",
    "place",
    "place_at",
    "rescale",
    "restart",
    "size_of",
    "stations",
    "v1",
    "v2",
]
