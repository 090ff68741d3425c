"""Version 2: the columns of version 1, whose look-ahead now meets set-ups and release times, and 16 more."""

from conwip_gym.features.v2.rows import FEATURES, NAMES, RowScratch, describe_backlog, describe_block, write_rows

__all__ = ["FEATURES", "NAMES", "RowScratch", "describe_backlog", "describe_block", "write_rows"]
