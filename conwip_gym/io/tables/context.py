"""The roles in a table of jobs, revised by each column's place and by its values beside the others."""

import math
from statistics import median

from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.columns import Column, counts_up
from conwip_gym.io.tables.decisions import FIELDS, PASS_COLUMNS, Decision, role_option
from conwip_gym.io.tables.roles import MAY_BE_MEASURE, NO_TIME, UNFILLED
from conwip_gym.io.tables.vocabulary import spelling

_LARGEST_RANK = 5
_ORDER_NUMBER_DIGITS = 4


def in_context(decisions: list[Decision], mark: str) -> None:
    values = {each.column: each.column.amounts(mark) for each in decisions}
    free = [each for each in decisions if not each.given]
    for decision in free:
        _check_total(decision, decisions, values)
    for decision in free:
        if decision.role == "machine" and not decision.column.heading.is_numbered_machine:
            _check_order_numbers(decision, decisions, values)
    for decision in free:
        if decision.role == "machine":
            _check_machine(decision, decisions, values)
        elif not any(each.given and each.role == "machine" for each in decisions) or _is_inside(decision, decisions):
            _check_other(decision, decisions, values)
    _check_names_of_machines(decisions)


Values = dict[Column, list[float]]


def _other_machines(decision: Decision, decisions: list[Decision]) -> list[Column]:
    return [each.column for each in decisions if each.role == "machine" and each is not decision]


def _is_inside(decision: Decision, decisions: list[Decision]) -> bool:
    """Whether it stands between two machines."""
    numbers = [column.number for column in _other_machines(decision, decisions)]
    return bool(numbers) and min(numbers) < decision.column.number < max(numbers)


def _row_sums(columns: list[Column], values: Values) -> list[float]:
    return [sum(row) for row in zip(*(values[column] for column in columns), strict=True)]


def _check_total(decision: Decision, decisions: list[Decision], values: Values) -> None:
    column, machines = decision.column, _other_machines(decision, decisions)
    says_total = column.heading.says("total") or column.heading.mentions("total")
    is_edge = decision.role == "machine" and not _is_inside(decision, decisions)
    if not (machines and column.has_amounts and (says_total or (is_edge and column.label))):
        return
    own, setups = values[column], [each.column for each in decisions if each.role == "setup"]
    sums = _row_sums(machines, values)
    candidates = [sums, _row_sums(machines + setups, values), [total / len(machines) for total in sums]]
    for quantities in (values[each.column] for each in decisions if each.role == "quantity" and each is not decision):
        candidates.append([total * count for total, count in zip(sums, quantities, strict=True)])
    beyond_chance = len(machines) > 1 and len(set(own)) > 2
    matches = (all(math.isclose(a, b, abs_tol=0.006) for a, b in zip(own, each, strict=True)) for each in candidates)
    if any(matches) if says_total else beyond_chance and next(matches):
        decision.become("total", "it sums up the machines")
    elif decision.role == "total" and column.heading.says("total", ("time",)):
        decision.become("total", "its header says so, but it is not the sum of the machines", "machine")
    elif decision.role in ("total", "machine") and says_total:
        decision.become("machine", "its header speaks of a total, but it is not the sum of the others", "total")


def _check_order_numbers(decision: Decision, decisions: list[Decision], values: Values) -> None:
    column, machines = decision.column, _other_machines(decision, decisions)
    texts, is_first = column.texts, decision is decisions[0]
    if not (machines and column.label and all(map(str.isdecimal, texts)) and len(set(texts)) == len(texts) > 1):
        return
    is_long = min(map(len, texts)) >= _ORDER_NUMBER_DIGITS and max(map(len, texts)) == min(map(len, texts))
    stands_out = min(values[column]) > 10 * max(max(values[other]) for other in machines) or texts[0].startswith("00")
    if is_first and ((is_long and stands_out) or (len(texts) > 2 and counts_up(column.cells))):
        is_sure = is_long or len(texts) > 3
        decision.become("name", "it is the first column, and holds order numbers", None if is_sure else "machine")
    elif is_first and column.heading.mentions("name") and not column.heading.mentions("machine"):
        decision.become("name", "it is the first column, and its header speaks of names", "machine")
    elif (is_long and stands_out) or (len(texts) > 3 and counts_up(column.cells)):
        decision.become("skip", "its values look like order numbers", "machine")


def _check_machine(decision: Decision, decisions: list[Decision], values: Values) -> None:
    """Raise a doubt about a column that is taken for a machine only because nothing speaks against it."""
    column, machines = decision.column, _other_machines(decision, decisions)
    heading, own = column.heading, values[column]
    if decision.reason == MAY_BE_MEASURE and heading.without("measure", "filler") in (
        x.heading.without() for x in machines
    ):
        decision.become("skip", NO_TIME, "machine")  # `Energy Cut` beside `Cut`.
    if decision.other or not column.label or heading.is_numbered_machine or heading.mentions("machine") or heading.unit:
        return
    for role, meaning in (*((role, role) for role in FIELDS), ("skip", "other"), ("skip", "measure")):
        if word := heading.mentions(meaning):
            decision.become("machine", f"it holds times, but its header has the word {word!r}", role)
            return
    if len(machines) < 2 or len(own) < 3 or _is_inside(decision, decisions) or column.label.isdecimal():
        return
    typical = median(median(values[other]) for other in machines)
    if all(a > b for a, b in zip(own, _row_sums(machines, values), strict=True)) or median(own) > 5 * typical > 0:
        decision.become("machine", "its values are large enough to be due dates", "due")
    elif set(own) <= set(range(_LARGEST_RANK + 1)) and typical >= 2 * _LARGEST_RANK:
        decision.become("machine", "its values are small enough to be priorities or quantities", "priority")
    elif len(own) > 3 and own[0] == 0 and own == sorted(own) and own[-1] > 0:
        decision.become("machine", "its values rise from 0 like release times", "release")
    elif decision is decisions[0] and len(set(own)) == len(own) and min(own) > max(max(values[x]) for x in machines):
        decision.become("machine", "its values may be order numbers", "name")


def _check_other(decision: Decision, decisions: list[Decision], values: Values) -> None:
    """See whether a column that is no machine by its header is one by its place or its values."""
    column, machines = decision.column, _other_machines(decision, decisions)
    inside, heading = _is_inside(decision, decisions), column.heading
    if decision.reason in (NO_TIME, UNFILLED):
        return
    if decision.role == "skip" and inside and not column.has_amounts and not heading.says("other"):
        if not column.is_all(Kind.DATE):
            decision.become("machine", "it stands between two machines")
        return
    may_be_machine = heading.is_just("ambiguous") or decision.other == "machine"
    if not (machines and may_be_machine and column.has_amounts) or decision.role == "total" or decision is decisions[0]:
        return
    own, typical = values[column], [median(values[other]) for other in machines]
    # Small values suggest a priority or a quantity. Release times and due dates can be small too, in a large unit.
    may_be_ranks = max(own) <= 2 * _LARGEST_RANK and decision.role not in ("release", "due")
    like_times = min(typical) / 2 <= median(own) <= 2 * max(typical) and min(own) > 0 and not may_be_ranks
    if inside:
        decision.become(
            "machine", "it stands between two machines, but its header has another meaning too", decision.role
        )
    elif like_times and decision.role == "quantity" and heading.is_just("ambiguous"):
        decision.become("machine", "its values are like the times, but its header may mean a quantity", "quantity")
    elif like_times:
        decision.become(decision.role, "its header says so, but its values are like the times", "machine")


def _check_names_of_machines(decisions: list[Decision]) -> None:
    machines = [each for each in decisions if each.role == "machine"]
    if not machines:
        found = ", ".join(f"{each.column.key} ({each.role})" for each in decisions)
        raise ValueError(
            f"no column holds processing times, only {found}; add them, or {PASS_COLUMNS}. If another file has them, "
            "read that one with this as its orders= (--orders)"
        )
    spellings: dict[str, str] = {}
    for each in machines:
        first = spellings.setdefault(spelling(each.column.label), each.column.label)
        if first != each.column.label and not each.given:
            each.become("machine", f"it may be {first!r} in another spelling; if so, make one column of them", "skip")
    odd = [each.column for each in machines if not (each.given or each.column.heading.is_numbered_machine)]
    if 0 < len(odd) < len(machines) - 1 and not any(each.given for each in machines):
        raise ValueError(f"{odd[0].key!r} is not named like the other machines, so it may be none; {PASS_COLUMNS}")
    only = machines[0]
    is_plain = not only.column.label or only.column.heading.names_times
    if len(machines) == 1 and odd and not is_plain:
        if sum(each.role in ("due", "skip", "name") for each in decisions) > 1:
            raise ValueError(
                f"it looks like a list of orders with no processing times: only {only.column.key!r} could hold any. "
                f"If it does, pass {role_option(only.column.key, 'machine')} (roles=)"
            )
        only.become("machine", "it is the only one, so this may be a list of orders with no times", "quantity")
