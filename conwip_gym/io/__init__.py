"""Instances from files, and schedules to files."""

from conwip_gym.io.export import WRITERS, write_schedule
from conwip_gym.io.reading import find, load, read

__all__ = ["WRITERS", "find", "load", "read", "write_schedule"]
