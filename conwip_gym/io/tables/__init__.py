"""A planner's table: from cells, through what each row and column means, to an instance."""

from conwip_gym.io.tables.cells import Cell, Kind, cell_of
from conwip_gym.io.tables.changeovers import Page, holds_changeovers
from conwip_gym.io.tables.columns import rows_of
from conwip_gym.io.tables.header import NO_TIMES
from conwip_gym.io.tables.table import read_table
from conwip_gym.io.tables.words import Heading, fold

__all__ = [
    "NO_TIMES",
    "Cell",
    "Heading",
    "Kind",
    "Page",
    "cell_of",
    "fold",
    "holds_changeovers",
    "read_table",
    "rows_of",
]
