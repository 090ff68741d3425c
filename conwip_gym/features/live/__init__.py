"""The features of a running line. Saved agents depend on every detail in this folder."""

from conwip_gym.features.live.names import COLUMN, FEATURES, JOB_FEATURES, NAMES
from conwip_gym.features.live.rows import RowScratch, write_rows

__all__ = ["COLUMN", "FEATURES", "JOB_FEATURES", "NAMES", "RowScratch", "write_rows"]
