"""Checks, storage and other plumbing that every package of the distribution may import. Not public."""

from conwip_gym.support.arrays import Array
from conwip_gym.support.checks import (
    MissingExtraError,
    Size,
    check_randomness,
    choice,
    not_negative,
    positive,
    require,
    whole,
    whole_range,
)
from conwip_gym.support.garbage import no_garbage_collection
from conwip_gym.support.interrupts import on_interrupt
from conwip_gym.support.limits import MOST_ENVIRONMENTS, MOST_JOBS, MOST_MACHINES, MOST_SAMPLES, check_memory
from conwip_gym.support.percent import percent_above
from conwip_gym.support.spreadsheets import csv_text
from conwip_gym.support.storage import check_format, digest, exclusive, write_atomically

__all__ = [
    "MOST_ENVIRONMENTS",
    "MOST_JOBS",
    "MOST_MACHINES",
    "MOST_SAMPLES",
    "Array",
    "MissingExtraError",
    "Size",
    "check_format",
    "check_memory",
    "check_randomness",
    "choice",
    "csv_text",
    "digest",
    "exclusive",
    "no_garbage_collection",
    "not_negative",
    "on_interrupt",
    "percent_above",
    "positive",
    "require",
    "whole",
    "whole_range",
    "write_atomically",
]
