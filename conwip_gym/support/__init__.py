"""Checks, storage and other plumbing that every package of the distribution may import. Not public."""

from conwip_gym.support.arrays import Array
from conwip_gym.support.checks import MissingExtraError, choice, positive, require, whole
from conwip_gym.support.storage import check_format, digest, exclusive, write_atomically

__all__ = [
    "Array",
    "MissingExtraError",
    "check_format",
    "choice",
    "digest",
    "exclusive",
    "positive",
    "require",
    "whole",
    "write_atomically",
]
