"""What each column means, from its header and from its values."""

import re

from conwip_gym.io.options import Options
from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.decisions import FIELDS, Decision
from conwip_gym.io.tables.header import UNLABELLED
from conwip_gym.io.tables.statuses import CLOSED, FINISHED, state_of, ticked_state
from conwip_gym.io.tables.units import has_other_unit, may_be_rate
from conwip_gym.io.tables.vocabulary import fold, meaning_of, phrase_in
from conwip_gym.support import choice

NO_TIME = "it measures something other than time"
MAY_BE_MEASURE = "it may measure something other than time"
HOLDS_TEXT = "it holds text"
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
    quantities = [each for each in decisions if each.role == "quantity"]
    for decision in quantities if len(quantities) > 1 else ():
        if not decision.given and decision.column.heading.is_just("money"):
            decision.become("skip", "another column has the quantity")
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
    if heading.says("time", ("filler", "piece")) and not heading.mentions("quantity"):  # `Stückzeit` counts no pieces.
        return _by_values(column, first)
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
    if "%" in column.label and heading.says(FINISHED, ("filler",)):
        return Decision(column, "status", "it says how much is done")
    if has_other_unit(column.label):
        is_throughput = re.search(r"/\s*(h|min)", column.label) and not heading.mentions("measure")
        return Decision(column, "skip", NO_TIME, "machine" if is_throughput else None)
    # `Speed (pcs/h)` is a rate of work, and `Cost per hour` is none.
    has_time_unit = heading.unit and (not heading.time_unit.is_rate or phrase_in(fold(column.label), "piece"))
    if first or has_time_unit or heading.mentions("time") or heading.is_just("machine") or not heading.words:
        return None
    # In English, the last word says what a thing is: a `Pressure test` is a machine, and an `Oven temperature` is none.
    if meaning_of(heading.words[-1], ("test",)):
        return None
    names_machine = meaning_of(heading.words[-1], ("machine", "station", "unit")) and not heading.mentions("filler")
    if names_machine and heading.mentions("measure"):
        return Decision(column, "machine", MAY_BE_MEASURE, "skip") if column.has_amounts else None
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
    hints = ((role, heading.mentions(role)) for role in FIELDS)
    hinted = next((role for role, word in hints if word and not meaning_of(word, ("ambiguous",))), None)
    if column.is_all(Kind.DATE):
        if hinted in ("due", "release"):
            return Decision(column, str(hinted), "it holds dates, and a word of its header says which")
        return Decision(column, "skip", "it holds dates, but its header does not say which", "due")
    if first and kinds[Kind.TEXT] > (len(column.cells) - kinds[Kind.BLANK]) / 2 and not _has_faulty_times(column):
        return Decision(column, "name", "it is the first column, and holds text")
    if column.has_amounts or kinds[Kind.FAULT] or _has_faulty_times(column) or kinds[Kind.DASH] == len(column.cells):
        if hinted:
            return Decision(column, hinted, f"its header has the word {heading.mentions(hinted)!r}", "machine")
        if doubt := _doubt_about_times(column):
            return Decision(column, "machine", doubt, "skip")
        return Decision(column, "machine", "it holds times")
    if heading.is_just("machine") or (heading.unit and heading.text != column.label):
        return Decision(column, "machine", "its header says so")
    if kinds[Kind.BLANK] == len(column.cells):
        return Decision(column, "skip", "it is empty", "machine")
    states = [state_of(text) for text in set(column.texts) if text]
    if all(states) and set(states) & set(CLOSED) and "%" not in "".join(column.texts):
        return Decision(column, "skip", "it holds states such as finished, but its header does not say whose", "status")
    return Decision(column, "skip", HOLDS_TEXT)


def _doubt_about_times(column: Column) -> str | None:
    """What its header suggests that a column of numbers is, other than the times of one machine."""
    if not column.time_unit.unit and (column.heading.mentions("rate") or may_be_rate(column.label)):
        return "it may be a rate; if so, add (pcs/h) to its header"
    if phrase_in(fold(column.label), "alternative"):
        return "every job visits it, since alternative machines are outside the model"
    return None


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
    elif all(phrase_in(fold(column.label), "whole") for column in times):
        quantity.become("skip", f"{times[0].key!r} seems to be the time of the whole order", "quantity")
    elif all(column.heading.mentions("span") for column in times):
        quantity.become("quantity", f"{times[0].key!r} is taken per piece, but may be for the whole order", "skip")
