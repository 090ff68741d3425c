"""From a page to a table: its rows of jobs or operations, and the role of each column."""

from dataclasses import dataclass, field, replace

from conwip_gym.io.options import Options
from conwip_gym.io.remarks import ColumnRole, Remarks
from conwip_gym.io.tables.columns import Column, Page, counts_up, decimal_mark
from conwip_gym.io.tables.context import in_context
from conwip_gym.io.tables.decisions import PASS_COLUMNS, Decision
from conwip_gym.io.tables.header import NO_TIMES, UNLABELLED, columns_of, stands_on_its_side, turned
from conwip_gym.io.tables.line_rows import (
    LineFacts,
    line_rows,
    read_line_rows,
    with_line_rows_last,
    without_line_family,
)
from conwip_gym.io.tables.outside import check_features
from conwip_gym.io.tables.roles import first_decisions, settle_places, settle_quantities
from conwip_gym.io.tables.routings import give_routing_roles, has_stations
from conwip_gym.io.tables.totals import rows_by_sums, rows_by_words

_NUMERIC_ROLES = ("machine", "setup", "quantity", "base", "due", "release", "weight", "priority", "left")
_ORDER_ROLES = ("quantity", "due", "release", "priority", "status")


@dataclass(frozen=True)
class Table:
    by_role: dict[str, list[Column]]
    is_long: bool  # Whether a row is an operation.
    mark: str  # The decimal mark.
    facts: LineFacts = field(default_factory=LineFacts)

    def columns(self, *roles: str) -> list[Column]:
        return [column for role in roles for column in self.by_role.get(role, ())]

    def first(self, role: str) -> Column | None:
        return next(iter(self.columns(role)), None)

    def only(self, rows: list[int]) -> "Table":
        return replace(self, by_role={role: [x.only(rows) for x in own] for role, own in self.by_role.items()})

    @property
    def size(self) -> int:
        return len(next(iter(self.by_role.values()))[0].cells)

    @property
    def name_column(self) -> Column | None:
        """The first whose names are distinct, if there is one."""
        columns = self.columns("name")
        unique = (x for x in columns if x.label != UNLABELLED and len(set(x.texts)) == len(x.texts))
        return next(unique, self.first("name"))

    @property
    def names(self) -> list[str]:
        column = self.name_column
        return [(column and column.texts[row]) or str(row + 1) for row in range(self.size)]


def table_of_times(page: Page, options: Options, remarks: Remarks, has_orders: bool = False) -> Table:
    """The roles are left in `remarks`, also on a refusal. `has_orders` says that another table holds the orders."""
    facts = LineFacts()
    columns = columns_of(with_line_rows_last(without_line_family(page.rows, facts)), options, remarks)
    is_long = options.layout is None and _is_long(columns, options)
    if not is_long and stands_on_its_side(columns, options, remarks):
        if options.layout is None and options.names_only(_keys(columns)):
            check_features(first_decisions(columns, options), is_long)
        remarks.note("one row a machine")
        columns = turned(columns)
    elif not any(column.label for column in columns):
        _check_first_column(columns[0], options)
        remarks.note("no header; one row a job")
    rows = rows_by_words(columns, remarks)
    about_line = {} if is_long else line_rows(columns, rows, remarks)
    kept = [row for row in rows if row not in about_line]
    if not kept:
        raise ValueError(NO_TIMES)
    decisions = first_decisions([column.only(kept) for column in columns], options)
    try:
        settle_places(decisions, is_long)
        check_features(decisions, is_long)
        if is_long:
            give_routing_roles(decisions)
            remarks.note("one row an operation")
        else:
            in_context(decisions, options.decimal or decimal_mark(columns, page.usual_mark, strict=False))
        settle_quantities(decisions, has_orders)
    finally:
        remarks.columns = _roles(decisions)
    table = _table(decisions, is_long, page, options, remarks)
    if not is_long:
        stations = [column for column, each in zip(columns, decisions, strict=True) if each.role == "machine"]
        read_line_rows(about_line, {column.key: column for column in stations}, facts, remarks)
        table = table.only(rows_by_sums(table.columns("machine"), table.name_column, table.mark, remarks))
    return replace(table, facts=facts)


def table_of_orders(page: Page, options: Options, remarks: Remarks) -> Table:
    """A table with a row an order, whose times stand elsewhere."""
    facts = LineFacts()
    decisions = _order_decisions(page, options, facts, remarks)
    has_quantity = any(each.role == "quantity" for each in decisions)
    for decision in (each for each in decisions if each.role in ("machine", "setup", "base")):
        if decision.role == "base":
            remarks.doubt(f"the orders' column {decision.column.key!r} is unused; put it beside the times")
        elif decision.role == "setup" or decision.column.heading.names_times:
            remarks.doubt(f"the times in the orders' column {decision.column.key!r} are unused; the products' count")
        decision.become("skip", "the times come from the other table", None if has_quantity else "quantity")
    settle_places(decisions, is_long=False)
    remarks.columns = [*remarks.columns, *_roles(decisions)]
    check_features(decisions, is_long=False)
    return replace(_table(decisions, False, page, options, remarks), facts=facts)


def _order_decisions(page: Page, options: Options, facts: LineFacts, remarks: Remarks) -> list[Decision]:
    columns = columns_of(without_line_family(page.rows, facts), options, remarks, has_times=False)
    kept = rows_by_words(columns, remarks)
    if not kept or not columns[0].label:
        raise ValueError("it needs a header, such as Order, Product, Quantity, Due date, and a row for each order")
    return first_decisions([column.only(kept) for column in columns], options)


def lists_orders(page: Page, options: Options) -> bool:
    """Whether a page has the columns of a list of orders, and none that plainly holds times."""
    try:
        decisions = _order_decisions(page, for_page(page, options), LineFacts(), Remarks())
    except ValueError:
        return False
    times = [each for each in decisions if each.role == "machine"]
    if len(times) > 1 or any(each.given or each.column.heading.names_times for each in times):
        return False
    says_order = any(each.column.heading.says("order") for each in decisions)
    return any(each.role in _ORDER_ROLES for each in decisions) or (says_order and not times)


def for_page(page: Page, options: Options) -> Options:
    """The options with only those roles that name a header of this page."""
    headers = {" ".join(cell.text.split()) for row in page.rows[:30] for cell in row.cells if not cell.is_amount}
    roles = {key: role for key, role in (options.roles or {}).items() if key in headers}
    return replace(options, roles=roles or None, columns=None, layout=None)


def _roles(decisions: list[Decision]) -> list[ColumnRole]:
    return [ColumnRole(each.column.key, each.role, each.reason) for each in decisions]


def _table(decisions: list[Decision], is_long: bool, page: Page, options: Options, remarks: Remarks) -> Table:
    by_role: dict[str, list[Column]] = {}
    for decision in decisions:
        by_role.setdefault(decision.role, []).append(decision.column)
        if decision.other:
            remarks.doubt(decision.doubt)
    if unused := [each.column.key for each in decisions if each.role in ("skip", "total")]:
        remarks.note(f"columns left out: {', '.join(unused)}")
    if options.columns is not None:
        order = [str(key) for key in options.columns]
        keys = {column: column.key if column.key in order else str(column.number) for column in by_role["machine"]}
        by_role["machine"].sort(key=lambda column: [*order, keys[column]].index(keys[column]))
    numeric = [column for role in _NUMERIC_ROLES for column in by_role.get(role, ())]
    return Table(by_role, is_long, options.decimal or decimal_mark(numeric, page.usual_mark))


def _keys(columns: list[Column]) -> set[str]:
    return {key for column in columns for key in (column.key, str(column.number))}


def _is_long(columns: list[Column], options: Options) -> bool:
    return options.names_only(_keys(columns)) and has_stations(first_decisions(columns, options))


def _check_first_column(column: Column, options: Options) -> None:
    is_unsettled = options.layout is None and options.columns is None and not options.roles
    if is_unsettled and len(column.cells) > 3 and column.texts[0] in ("0", "1") and counts_up(column.cells):
        raise ValueError(f"there is no header, and the first column may be job numbers or times; {PASS_COLUMNS}")
