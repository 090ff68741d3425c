"""The benchmark sets and their best-known values."""

from conwip_gym.datasets.records import (
    SHIPPED_RECORDS,
    best_known,
    best_known_for,
    best_known_sequence,
    own_records,
    read_records,
    write_records,
)
from conwip_gym.datasets.sets import SETS, benchmark, bundled

__all__ = [
    "SETS",
    "SHIPPED_RECORDS",
    "benchmark",
    "best_known",
    "best_known_for",
    "best_known_sequence",
    "bundled",
    "own_records",
    "read_records",
    "write_records",
]
