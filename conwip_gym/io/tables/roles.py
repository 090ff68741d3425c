"""What each column means, from its header and from its values."""

import math
import re
from dataclasses import dataclass
from statistics import median

from conwip_gym.io.options import Options
from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.columns import Column, counts_up
from conwip_gym.io.tables.header import UNLABELLED
from conwip_gym.io.tables.words import vocabulary
from conwip_gym.support import choice

PASS_COLUMNS = "name the machines with columns=[...] (--columns)"
_FIELDS = ("quantity", "due", "release", "priority", "weight", "family")
_MEANINGS = {
    "quantity": "a quantity",
    "due": "due dates",
    "release": "release times",
    "priority": "priorities",
    "weight": "weights",
    "family": "families",
    "total": "a total",
    "setup": "set-up times",
    "name": "names",
    "skip": "something else",
}
_LARGEST_RANK = 5
_ORDER_NUMBER_DIGITS = 4


@dataclass
class Decision:
    column: Column
    role: str
    reason: str
    other: str | None = None  # The role that it may have instead, if there is a doubt.
    given: bool = False  # By the user.

    def become(self, role: str, reason: str, other: str | None = None) -> None:
        self.role, self.reason, self.other = role, reason, other

    @property
    def doubt(self) -> str:
        taken = {"machine": "taken for a machine", "skip": "left out"}.get(
            self.role
        ) or f"read as {_MEANINGS[self.role]}"
        key = self.column.key
        settle = f"{role_option(key, self.role)} or {role_option(key, str(self.other))}"
        return f"the column {key!r} is {taken}: {self.reason}. To settle it, pass {settle} (roles=)"


def role_option(key: str, role: str) -> str:
    return f'--role "{key}={role}"' if " " in key else f"--role {key}={role}"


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
    if heading.mentions("setup") or heading.says("setup", ("filler", "time", "machine", "station")):
        return Decision(column, "setup", "its header says so")
    if heading.is_numbered_machine and not (first and column.is_all(Kind.TEXT)):
        return Decision(column, "machine", "it is numbered like one")
    if heading.says("lot"):
        return Decision(column, "quantity", "its header says so")
    for role in (*_FIELDS, "total"):
        if heading.says(role, ("filler", "name", "other", "time", "total")):
            return Decision(column, role, "its header says so")
    if heading.says("other"):
        is_date = column.is_all(Kind.DATE) and heading.is_just("other") and not heading.is_just("name")
        return Decision(column, "skip", "its header names something else", "due" if is_date else None)
    if heading.says("name", ("filler", "station") if first else ("filler",)):
        return Decision(column, "name", "its header says so")
    return _by_values(column, first)


def _by_values(column: Column, first: bool) -> Decision:
    heading, kinds = column.heading, column.kinds
    hinted = next((role for role in _FIELDS if (word := heading.mentions(role)) and not _is_ambiguous(word)), None)
    if column.is_all(Kind.DATE):
        if hinted in ("due", "release"):
            return Decision(column, str(hinted), "it holds dates, and a word of its header says which")
        return Decision(column, "skip", "it holds dates, but its header does not say which", "due")
    if first and kinds[Kind.TEXT] > (len(column.cells) - kinds[Kind.BLANK]) / 2 and not _has_faulty_times(column):
        return Decision(column, "name", "it is the first column, and holds text")
    if column.has_amounts or kinds[Kind.FAULT] or _has_faulty_times(column) or kinds[Kind.DASH] == len(column.cells):
        if hinted:
            return Decision(column, hinted, f"its header has the word {heading.mentions(hinted)!r}", "machine")
        return Decision(column, "machine", "it holds times")
    if heading.is_just("machine") or (heading.unit and heading.text != column.label):
        return Decision(column, "machine", "its header says so")
    if kinds[Kind.BLANK] == len(column.cells):
        return Decision(column, "skip", "it is empty", "machine")
    return Decision(column, "skip", "it holds text")


def _is_ambiguous(word: str) -> bool:
    return word in vocabulary()["ambiguous"]


def _has_faulty_times(column: Column) -> bool:
    """Cells such as `12 mn` or `10-15` are times with a fault, not texts to pass over."""
    texts = [text for text in column.texts if text]
    return bool(texts) and all(
        re.fullmatch(r"[~<>]?\s*\d[\d.,: -]*(\s+[^\W\d]{1,4}\.?|[a-z'\"?]{0,3})", x) for x in texts
    )


def in_context(decisions: list[Decision], mark: str) -> None:
    """Revise the decisions on a table of jobs, by each column's place and its values beside the others."""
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
    if decision.other or not column.label or heading.is_numbered_machine or heading.mentions("machine") or heading.unit:
        return
    for role, meaning in (*((role, role) for role in _FIELDS), ("skip", "other")):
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
    if decision.role == "skip" and inside and not column.has_amounts and not heading.says("other"):
        if not column.is_all(Kind.DATE):
            decision.become("machine", "it stands between two machines")
        return
    may_be_machine = heading.is_just("ambiguous") or decision.other == "machine"
    if not (machines and may_be_machine and column.has_amounts) or decision.role == "total" or decision is decisions[0]:
        return
    own, typical = values[column], [median(values[other]) for other in machines]
    like_times = min(typical) / 2 <= median(own) <= 2 * max(typical) and max(own) > 2 * _LARGEST_RANK and min(own) > 0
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
        raise ValueError(f"no column holds processing times, only {found}; add them, or {PASS_COLUMNS}")
    odd = [each.column for each in machines if not (each.given or each.column.heading.is_numbered_machine)]
    if 0 < len(odd) < len(machines) - 1 and not any(each.given for each in machines):
        raise ValueError(f"{odd[0].key!r} is not named like the other machines, so it may be none; {PASS_COLUMNS}")
    only = machines[0]
    heading = only.column.heading
    is_plain = not only.column.label or heading.unit or heading.says("time") or heading.mentions("machine")
    if len(machines) == 1 and odd and not is_plain:
        if sum(each.role in ("due", "skip", "name") for each in decisions) > 1:
            raise ValueError(
                f"it looks like a list of orders with no processing times: only {only.column.key!r} could hold any. "
                f"If it does, pass {role_option(only.column.key, 'machine')} (roles=)"
            )
        only.become("machine", "it is the only one, so this may be a list of orders with no times", "quantity")
