"""The columns beside the times: quantities, dates, weights, families, and how far an order is."""

from typing import Any

from conwip_gym.io.options import LOT, PIECES, Options
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.backlog import Backlog, Standing
from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.dates import moments
from conwip_gym.io.tables.decisions import role_option
from conwip_gym.io.tables.durations import Durations
from conwip_gym.io.tables.layout import Table
from conwip_gym.io.tables.statuses import STARTED
from conwip_gym.io.tables.vocabulary import fold, vocabulary

_LEVELS = {"high": 3, "medium": 2, "low": 1}
_MANY_PIECES = 20  # Of one order. So many rarely travel one by one, each with a card.


def fields_of(
    table: Table, states: list[str], durations: Durations, options: Options, remarks: Remarks
) -> dict[str, list[Any]]:
    """The values of each row by role; `None` where a cell is empty."""
    fields: dict[str, list[Any] | None] = {}
    for role in ("due", "release"):
        if column := _only(table.columns(role), role, remarks):
            fields[role] = moments(column, role, durations, options.calendar(durations.unit), options, remarks)
    if column := _only(table.columns("weight", "priority"), "weight", remarks):
        is_priority = column in table.columns("priority")
        fields["weight"] = _weights(column, is_priority, durations.mark, options, remarks)
    if column := _only(table.columns("family"), "family", remarks):
        fields["family"] = column.texts
    if products := [column for column in table.columns("name") if column.heading.says("product")]:
        fields["product"] = products[0].texts
    if base := _only(table.columns("base"), "base quantity", remarks):
        remarks.note(f"the times are for {base.key} pieces, and are scaled to the quantity")
    if table.columns("status", "at", "left"):
        fields["standing"] = _standings(table, states, durations, remarks)
    quantities = table.columns("quantity")
    if len(quantities) > 1:
        first, second = (column.key for column in quantities[:2])
        raise ValueError(
            f"both {first!r} and {second!r} look like quantities; pass {role_option(second, 'base')} if the times "
            f"are for so many pieces, or else {role_option(second, 'skip')} for one of them"
        )
    if quantities:
        fields["quantity"] = quantities_in(quantities[0], durations.mark, options, may_be_blank=table.is_long)
    return {role: values for role, values in fields.items() if values is not None}


def _only(columns: list[Column], role: str, remarks: Remarks) -> Column | None:
    for column in columns[1:]:
        remarks.doubt(
            f"both {columns[0].key!r} and {column.key!r} may hold the {role}; the first is used, "
            f"unless you pass {role_option(columns[0].key, 'skip')} (roles=)"
        )
    return next(iter(columns), None)


def _standings(table: Table, states: list[str], durations: Durations, remarks: Remarks) -> list[Standing | None]:
    """Where each started order is. Without a status, an order that is at a station is started."""
    at, left = (_only(table.columns(role), "place of a started order", remarks) for role in ("at", "left"))
    if left is not None and at is None and not table.is_long:
        remarks.doubt(f"{left.key!r} is unused, since no column says at which station; add one headed Current station")
    standings: list[Standing | None] = []
    for row, state in enumerate(states):
        station = at.texts[row] if at and fold(at.texts[row]) else None
        is_started = state == STARTED if table.columns("status") else station is not None
        time = durations.time(left, row) if is_started and left and fold(left.texts[row]) else None
        standings.append(Standing(station, time) if is_started else None)
    return standings


def _numbers(column: Column, mark: str) -> list[float | None]:
    empty = (Kind.BLANK, Kind.DASH)
    return [None if cell.kind in empty else column.value(i, mark, "") for i, cell in enumerate(column.cells)]


def _weights(column: Column, is_priority: bool, mark: str, options: Options, remarks: Remarks) -> list[Any] | None:
    if not column.has_amounts:
        levels = {word: weight for level, weight in _LEVELS.items() for word in vocabulary()[level]}
        if column.is_all(Kind.TEXT) and all(fold(text) in levels for text in column.texts if fold(text)):
            remarks.note(f"{column.key!r} gives the weights: high counts 3, medium 2 and low 1")
            return [levels.get(fold(text)) for text in column.texts]
        if any(column.texts):
            remarks.doubt(
                f"{column.key!r} is left out, since it holds no numbers; write weights, or high, medium and low"
            )
        return None
    values = _numbers(column, mark)
    if not is_priority or options.priority == "high-first":
        remarks.note(f"{column.key!r} gives the weights: a higher number counts more")
        return list(values)
    ranks = [value for value in values if value is not None]
    heaviest = max(ranks) + 1 - min(ranks)
    way = f"{column.key!r} gives the weights: {min(ranks):g} is the most urgent, and weighs {heaviest:g} against 1"
    if options.priority is None:
        way += '; for the reverse, pass priority="high-first" (--priority)'
    matters = options.priority is None and options.objective not in (None, "makespan") and len(set(ranks)) > 1
    (remarks.doubt if matters else remarks.note)(way)
    return [None if value is None else max(ranks) + 1 - value for value in values]


def quantities_in(column: Column, mark: str, options: Options, may_be_blank: bool) -> list[float | None]:
    counts: list[float | None] = []
    for index, cell in enumerate(column.cells):
        count = None if may_be_blank and not cell.text else column.value(index, mark, "write how many are ordered")
        if count is not None and count % 1 and options.quantity != LOT:
            raise ValueError(
                f"{column.place(index)}: the quantity {count} is not a whole number; "
                'for one card an order, pass quantity="lot" (--quantity)'
            )
        counts.append(count if count is None or count % 1 else int(count))
    return counts


def quantity_rule(
    column: Column | None, machines: list[Column], backlog: Backlog, options: Options, remarks: Remarks
) -> str:
    """How the orders travel. Warns where the sheet suggests another way."""
    if column is None:
        return options.quantity or PIECES
    largest = max(backlog.fields["quantity"])
    if backlog.per_order and (batch := next((x for x in machines if x.time_unit.per == "batch"), None)):
        remarks.doubt(
            f"{batch.key!r} is taken for the time of a whole order; if a batch is less, add a column Batch size"
        )
    if backlog.per_order and options.quantity in (None, LOT):
        remarks.note(f"each order is one lot on one card, and a time per order is not multiplied by its {column.key}")
        return LOT
    if backlog.per_order:
        remarks.note("a time per order is shared among its pieces")
    if options.quantity == LOT:
        remarks.note(f"each order is one lot on one card: its times are multiplied by its {column.key}")
        return LOT
    remarks.note(f"each job repeated by its {column.key}")
    per_piece = any(x.time_unit.per == "piece" for x in machines)
    if options.quantity is None and (
        largest >= _MANY_PIECES or (largest > 1 and (per_piece or column.heading.says("lot")))
    ):
        remarks.doubt(
            f"each piece of the quantities in {column.key!r} (up to {largest}) gets a card of its own, but the "
            'sheet suggests lots; pass quantity="lot" for one card an order, or quantity="together" or "pieces" '
            "(--quantity)"
        )
    return options.quantity or PIECES
