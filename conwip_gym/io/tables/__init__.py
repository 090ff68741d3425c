"""A planner's tables: from cells, through what each row and column means, to a plant."""

from conwip_gym.io.tables.cells import BLANK, Cell, Kind, cell_of
from conwip_gym.io.tables.changeovers import holds_changeovers
from conwip_gym.io.tables.columns import Column, Page, decimal_mark, rows_of
from conwip_gym.io.tables.date_cells import dates_in
from conwip_gym.io.tables.dates import Moment, moments
from conwip_gym.io.tables.durations import Durations
from conwip_gym.io.tables.fields import quantities_in
from conwip_gym.io.tables.header import NO_TIMES
from conwip_gym.io.tables.layout import lists_orders
from conwip_gym.io.tables.line_rows import holds_stations, machine_count
from conwip_gym.io.tables.statuses import CLOSED, OPEN, STARTED, STATES, open_rows, state_of
from conwip_gym.io.tables.table import Pages, are_linked, faults_in, read_tables
from conwip_gym.io.tables.vocabulary import fold, spelling
from conwip_gym.io.tables.words import Heading

__all__ = [
    "BLANK",
    "CLOSED",
    "NO_TIMES",
    "OPEN",
    "STARTED",
    "STATES",
    "Cell",
    "Column",
    "Durations",
    "Heading",
    "Kind",
    "Moment",
    "Page",
    "Pages",
    "are_linked",
    "cell_of",
    "dates_in",
    "decimal_mark",
    "faults_in",
    "fold",
    "holds_changeovers",
    "holds_stations",
    "lists_orders",
    "machine_count",
    "moments",
    "open_rows",
    "quantities_in",
    "read_tables",
    "rows_of",
    "spelling",
    "state_of",
]
