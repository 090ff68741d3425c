"""The benchmark sets and their best-known values."""

from conwip_gym.datasets.arrivals import Arrivals
from conwip_gym.datasets.live_set import LIVE_LINES, own_conditions
from conwip_gym.datasets.recipes import Drawn, Recipe, draw_fields
from conwip_gym.datasets.records import (
    SHIPPED_RECORDS,
    best_known,
    best_known_bound,
    best_known_for,
    best_known_sequence,
    cost_in,
    own_records,
    read_records,
    record_of,
    write_records,
)
from conwip_gym.datasets.sets import RECORDED_SETS, SETS, benchmark, bundled
from conwip_gym.datasets.station_recipes import Parallel, StationRecipe

__all__ = [
    "LIVE_LINES",
    "RECORDED_SETS",
    "SETS",
    "SHIPPED_RECORDS",
    "Arrivals",
    "Drawn",
    "Parallel",
    "Recipe",
    "StationRecipe",
    "benchmark",
    "best_known",
    "best_known_bound",
    "best_known_for",
    "best_known_sequence",
    "bundled",
    "cost_in",
    "draw_fields",
    "own_conditions",
    "own_records",
    "read_records",
    "record_of",
    "write_records",
]
