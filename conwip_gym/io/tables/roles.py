"""What each column means, from its header and from its values."""

import re

from conwip_gym.io.options import Options
from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.decisions import FIELDS, Decision
from conwip_gym.io.tables.header import UNLABELLED
from conwip_gym.io.tables.statuses import CLOSED, state_of, ticked_state
from conwip_gym.io.tables.units import has_other_unit
from conwip_gym.io.tables.vocabulary import meaning_of, vocabulary
from conwip_gym.support import choice

NO_TIME = "it measures something other than time"
UNFILLED = "it is an empty column for results"


def first_decisions(columns: list[Column], options: Options) -> list[Decision]:
    """By the user's word, or else by each column alone."""
    keys = {str(column.number): column for column in columns} | {column.key: column for column in reversed(columns)}
    wanted = dict.fromkeys(map(str, options.columns or ()), "machine") | {
        str(k): x for k, x in (options.roles or {}).items()
    }
    for key in wanted:
        choice("column", key, keys if key in keys else [column.key for column in columns])
    given = {keys[key]: role for key, role in wanted.items()}
    decisions = []
    for index, column in enumerate(columns):
        decision = (
            Decision(column, given[column], "as given", given=True) if column in given else _alone(column, index == 0)
        )
        if options.columns is not None and not decision.given and decision.role == "machine":
            decision = Decision(column, "skip", "it is not among the given machines", given=True)
        decisions.append(decision)
    return decisions


def _alone(column: Column, first: bool) -> Decision:
    heading = column.heading
    if column.label == UNLABELLED:
        return Decision(column, "name", "it is the first column, and has no header")
    if decision := _no_time(column, first) or _progress(column):
        return decision
    if column.time_unit.is_rate:
        return Decision(column, "machine", "it holds pieces per time")
    if heading.says("base", ("filler", "step")):
        return Decision(column, "base", "its header says so")
    if heading.mentions("setup") or heading.says("setup", ("filler", "time", "machine", "station")):
        return Decision(column, "setup", "its header says so")
    if heading.is_numbered_machine and not (first and column.is_all(Kind.TEXT)):
        return Decision(column, "machine", "it is numbered like one")
    if heading.says("lot"):
        return Decision(column, "quantity", "its header says so")
    for role in (*FIELDS, "total"):
        if heading.says(role, ("filler", "name", "other", "time", "total")):
            return Decision(column, role, "its header says so")
    if heading.says("other"):
        is_date = column.is_all(Kind.DATE) and heading.is_just("other") and not heading.is_just("name")
        return Decision(column, "skip", "its header names something else", "due" if is_date else None)
    if heading.says("name", ("filler", "station") if first else ("filler",)):
        return Decision(column, "name", "its header says so")
    return _by_values(column, first)


def _no_time(column: Column, first: bool) -> Decision | None:
    """A column that could pass for a machine, but is none."""
    heading = column.heading
    if not any(column.texts):
        is_result = heading.mentions("result") or heading.says("result")
        return Decision(column, "skip", UNFILLED) if is_result else None
    if heading.says("quantity") or heading.says("base") or heading.says("lot"):  # These may well be in kg.
        return None
    if has_other_unit(column.label):
        is_throughput = re.search(r"/\s*(h|min)", column.label) and not heading.mentions("measure")
        return Decision(column, "skip", NO_TIME, "machine" if is_throughput else None)
    is_time = (heading.unit and not heading.time_unit.is_rate) or heading.mentions("time")
    if first or is_time or not heading.words or meaning_of(heading.words[-1], ("machine",)):  # `Pressure test`
        return None
    if heading.says("measure", ("filler", "machine", "station", "total", "piece", "name", "setup", "step")):
        return Decision(column, "skip", NO_TIME)
    if column.has_amounts and heading.mentions("measure"):
        return Decision(column, "skip", NO_TIME, "machine")
    return None


def _progress(column: Column) -> Decision | None:
    """A column that says how far an order is."""
    heading = column.heading
    is_of_material = heading.mentions("product")  # That a material is delivered does not finish its order.
    if (heading.says("status", ("filler", "name", "step", "current")) and not is_of_material) or ticked_state(column):
        return Decision(column, "status", "its header says so")
    if heading.says("left", ("filler", "time")) and not heading.is_just("ambiguous"):
        return Decision(column, "left", "its header says so")
    return None


def _by_values(column: Column, first: bool) -> Decision:
    heading, kinds = column.heading, column.kinds
    hinted = next((role for role in FIELDS if (word := heading.mentions(role)) and not _is_ambiguous(word)), None)
    if column.is_all(Kind.DATE):
        if hinted in ("due", "release"):
            return Decision(column, str(hinted), "it holds dates, and a word of its header says which")
        return Decision(column, "skip", "it holds dates, but its header does not say which", "due")
    if first and kinds[Kind.TEXT] > (len(column.cells) - kinds[Kind.BLANK]) / 2 and not _has_faulty_times(column):
        return Decision(column, "name", "it is the first column, and holds text")
    if column.has_amounts or kinds[Kind.FAULT] or _has_faulty_times(column) or kinds[Kind.DASH] == len(column.cells):
        if hinted:
            return Decision(column, hinted, f"its header has the word {heading.mentions(hinted)!r}", "machine")
        if heading.mentions("rate") and not column.time_unit.unit:
            return Decision(column, "machine", "it may be a rate; if so, add (pcs/h) to its header", "skip")
        return Decision(column, "machine", "it holds times")
    if heading.is_just("machine") or (heading.unit and heading.text != column.label):
        return Decision(column, "machine", "its header says so")
    if kinds[Kind.BLANK] == len(column.cells):
        return Decision(column, "skip", "it is empty", "machine")
    states = [state_of(text) for text in set(column.texts) if text]
    if all(states) and set(states) & set(CLOSED):
        return Decision(column, "skip", "it holds states such as finished, but its header does not say whose", "status")
    return Decision(column, "skip", "it holds text")


def _is_ambiguous(word: str) -> bool:
    return word in vocabulary()["ambiguous"]


def _has_faulty_times(column: Column) -> bool:
    """Cells such as `12 mn` or `10-15` are times with a fault, not texts to pass over."""
    texts = [text for text in column.texts if text]
    return bool(texts) and all(
        re.fullmatch(r"[~<>]?\s*\d[\d.,: -]*(\s+[^\W\d]{1,4}\.?|[a-z'\"?]{0,3})", x) for x in texts
    )


def settle_places(decisions: list[Decision], is_long: bool) -> None:
    """Find the column that says at which station a started order is."""
    has_status = any(each.role == "status" for each in decisions)
    has_one_time = sum(each.role == "machine" for each in decisions) == 1  # Then the column says whose time that is.
    for decision in (each for each in decisions if not each.given and not each.column.has_amounts):
        heading = decision.column.heading
        if not any(heading.says(word, ("current", "filler", "station", "step")) for word in ("station", "step")):
            continue
        is_current = heading.says("current", ("filler", "station", "step"))
        if is_current or (has_status and not is_long and not has_one_time):
            decision.become("at", "it says where a started order is")


def settle_quantities(decisions: list[Decision], has_orders: bool) -> None:
    """Decide what the times are for: one piece, a batch of a stated size, or the whole order."""
    quantities = [each for each in decisions if each.role == "quantity"]
    times = [each.column for each in decisions if each.role == "machine"]
    stated = {column.time_unit.per for column in times}
    for decision in (each for each in quantities if not each.given):
        heading = decision.column.heading
        is_batch_size = heading.says("lot") or heading.time_unit.per == "batch"
        if is_batch_size and (has_orders or len(quantities) > 1):
            if stated == {"piece"}:
                decision.become("skip", "the times are per piece, and another column has the quantity")
            else:
                is_sure = "batch" in stated
                decision.become("base", "another column has the order's quantity", None if is_sure else "skip")
        elif len(quantities) == 1 and stated == {None} and not any(each.role == "base" for each in decisions):
            _check_whole_orders(decision, times, has_orders)


def _check_whole_orders(quantity: Decision, times: list[Column], has_orders: bool) -> None:
    if set(quantity.column.texts) <= {"1", ""} or quantity.other:
        return
    if has_orders:
        quantity.become("quantity", "its header says so, but the times may be for so many pieces", "base")
    elif all(column.heading.mentions("whole") for column in times):
        quantity.become("skip", f"{times[0].key!r} seems to be the time of the whole order", "quantity")
    elif all(column.heading.mentions("span") for column in times):
        quantity.become("quantity", f"{times[0].key!r} is taken per piece, but may be for the whole order", "skip")
