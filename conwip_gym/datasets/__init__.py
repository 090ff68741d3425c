"""The benchmark sets and their best-known values."""

from conwip_gym.datasets.sets import (
    RECORDS,
    RECORDS_FORMAT,
    SETS,
    benchmark,
    best_known,
    best_known_sequence,
    bundled,
    read_records,
)

__all__ = [
    "RECORDS",
    "RECORDS_FORMAT",
    "SETS",
    "benchmark",
    "best_known",
    "best_known_sequence",
    "bundled",
    "read_records",
]
