"""Instances from files, and schedules to files."""

from conwip_gym.io.export import SUFFIXES, csv_text, write_schedule
from conwip_gym.io.reading import find, load, read

__all__ = ["SUFFIXES", "csv_text", "find", "load", "read", "write_schedule"]
