"""Version 1: what would happen were each unplaced job appended now.

Times are in mean processing times, and whatever runs along the line is reduced to five segments, so a row has the
same width and scale on every instance. Saved agents and the id `Conwip-v0` depend on every detail in this folder: a
change belongs in a new version beside it.
"""

from conwip_gym.features.v1.jobs import describe_jobs
from conwip_gym.features.v1.names import (
    BOUNDS,
    FEATURES,
    JOB_FEATURES,
    LIMIT,
    MACHINE,
    NAMES,
    STATE_FEATURES,
    TABLE_COLUMNS,
)
from conwip_gym.features.v1.rows import begin_rows, write_block, write_rows
from conwip_gym.features.v1.scratch import RowScratch
from conwip_gym.features.v1.whole_line import describe_state, soft

__all__ = [
    "BOUNDS",
    "FEATURES",
    "JOB_FEATURES",
    "LIMIT",
    "MACHINE",
    "NAMES",
    "STATE_FEATURES",
    "TABLE_COLUMNS",
    "RowScratch",
    "begin_rows",
    "describe_jobs",
    "describe_state",
    "soft",
    "write_block",
    "write_rows",
]
