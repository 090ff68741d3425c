"""The columns beside the times: quantities, due dates, release times, weights and families."""

from typing import Any

from conwip_gym.io.options import Options
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.dates import moments
from conwip_gym.io.tables.durations import Durations
from conwip_gym.io.tables.roles import role_option
from conwip_gym.io.tables.words import fold, vocabulary

_LEVELS = {"high": 3, "medium": 2, "low": 1}
_MANY_PIECES = 20  # Of one order. So many rarely travel one by one, each with a card.


def fields_of(
    by_role: dict[str, list[Column]], durations: Durations, options: Options, remarks: Remarks
) -> dict[str, list[Any]]:
    """The values of each row by role; `None` where a cell is empty."""
    fields: dict[str, list[Any] | None] = {}
    for role in ("due", "release"):
        if column := _only(by_role.get(role, []), role, remarks):
            fields[role] = moments(column, role, durations, options.calendar(durations.unit), options, remarks)
    weighting = [*by_role.get("weight", []), *by_role.get("priority", [])]
    if column := _only(weighting, "weight", remarks):
        is_priority = column in by_role.get("priority", ())
        fields["weight"] = _weights(column, is_priority, durations.mark, options, remarks)
    if column := _only(by_role.get("family", []), "family", remarks):
        fields["family"] = column.texts
    quantities = by_role.get("quantity", [])
    if len(quantities) > 1:
        first, second = (column.key for column in quantities[:2])
        raise ValueError(
            f"both {first!r} and {second!r} look like quantities; pass {role_option(second, 'skip')} for one"
        )
    if quantities:
        fields["quantity"] = _quantities(quantities[0], durations.mark, options, may_be_blank="station" in by_role)
    return {role: values for role, values in fields.items() if values is not None}


def _only(columns: list[Column], role: str, remarks: Remarks) -> Column | None:
    for column in columns[1:]:
        remarks.doubt(
            f"both {columns[0].key!r} and {column.key!r} may hold the {role}; the first is used, "
            f"unless you pass {role_option(columns[0].key, 'skip')} (roles=)"
        )
    return next(iter(columns), None)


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


def _quantities(column: Column, mark: str, options: Options, may_be_blank: bool) -> list[float | None]:
    counts: list[float | None] = []
    for index, cell in enumerate(column.cells):
        count = None if may_be_blank and not cell.text else column.value(index, mark, "write how many are ordered")
        if count is not None and count % 1 and options.quantity != "lot":
            raise ValueError(
                f"{column.place(index)}: the quantity {count} is not a whole number; "
                'for one card an order, pass quantity="lot" (--quantity)'
            )
        counts.append(count if count is None or count % 1 else int(count))
    return counts


def wants_lots(
    by_role: dict[str, list[Column]], fields: dict[str, list[Any]], options: Options, remarks: Remarks
) -> bool:
    """Whether an order travels as one lot. Warns where the sheet suggests the other way."""
    if "quantity" not in fields:
        return False
    column, largest = by_role["quantity"][0], max(fields["quantity"])
    per_lot = [
        x.key
        for x in by_role["machine"]
        if "/" in x.label and fold(x.label.split("/")[-1]) in vocabulary()["name"] - vocabulary()["piece"]
    ]
    if per_lot:
        remarks.doubt(
            f"{per_lot[0]!r} seems to give the time of a whole order, but is multiplied by the quantity; "
            f"if so, pass {role_option(column.key, 'skip')} (roles=)"
        )
    if options.quantity == "lot":
        remarks.note(f"each order is one lot on one card: its times are multiplied by its {column.key}")
        return True
    remarks.note(f"each job repeated by its {column.key}")
    per_piece = any(x.heading.per_piece for x in by_role["machine"])
    if options.quantity is None and (
        largest >= _MANY_PIECES or (largest > 1 and (per_piece or column.heading.says("lot")))
    ):
        remarks.doubt(
            f"each piece of the quantities in {column.key!r} (up to {largest}) gets a card of its own, but the "
            'sheet suggests lots; pass quantity="lot" for one card an order, or quantity="pieces" (--quantity)'
        )
    return False
