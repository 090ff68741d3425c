"""Rows that are no jobs: totals, and remarks under the table."""

import math
import operator

from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.vocabulary import fold, vocabulary
from conwip_gym.io.tables.words import Heading


def rows_by_words(columns: list[Column], remarks: Remarks) -> list[int]:
    """The indices of the rows that neither say that they are a total, nor are a lone text under the table."""
    labelled = [column for column in columns[:3] if column.kinds[Kind.TEXT]]
    totals = {text for column in labelled for text in set(column.texts) if _says_total(text)}
    left_out = {index for column in labelled for index, text in enumerate(column.texts) if text in totals}
    for index in sorted(left_out):
        remarks.note(f"left out: the totals in {_row(columns[0], columns[0].rows[index])}")
    kept = [index for index in range(len(columns[0].rows)) if index not in left_out]
    while len(kept) > 1 and len(columns) > 2 and _is_lone_text(columns, kept[-1]):
        text, row = columns[0].texts[kept[-1]], columns[0].rows[kept.pop()]
        remarks.doubt(
            f"{_row(columns[0], row)} has only the text {text[:40]!r}, so it is left out; if it is a job, give it times"
        )
    return kept


def _row(column: Column, number: int) -> str:
    return f"column {number}" if column.turned else f"row {number}"


def _says_total(text: str) -> bool:
    words = fold(text)
    if any(map(str.isdecimal, words.split())) or not any(word in words for word in vocabulary()["total"]):
        return False
    return words not in ("max", "media") and Heading(text).says("total", ("filler", "time", "station"))


def _is_lone_text(columns: list[Column], index: int) -> bool:
    first, *others = (column.cells[index].kind for column in columns)
    return first is Kind.TEXT and all(kind is Kind.BLANK for kind in others)


def rows_by_sums(machines: list[Column], names: Column | None, mark: str, remarks: Remarks) -> list[int]:
    """The indices of the rows that are not the sum of those above: of all, or of those since the last such row."""
    rows = list(zip(*(column.amounts(mark) for column in machines), strict=True))
    kept: list[int] = []
    whole, part, part_size = [0.0] * len(machines), [0.0] * len(machines), 0
    for index, row in enumerate(rows):
        is_last, name = index == len(rows) - 1, names.texts[index] if names else None
        is_sum = len(kept) > 1 and any(row) and (_equal(row, whole) or (part_size > 1 and _equal(row, part)))
        place = _row(machines[0], machines[0].rows[index])
        # A sum is a total if it has no name, or speaks of one, or if the table is too large for chance.
        beyond_chance = is_last and bool(machines[0].label) and len(kept) > 3 and len(machines) > 2
        if is_sum and (name == "" or beyond_chance or (name and Heading(name).mentions("total"))):
            remarks.note(f"left out: the totals in {place}")
            part, part_size = [0.0] * len(machines), 0
            continue
        if is_sum and is_last and len(machines) > 1:
            remarks.doubt(
                f"{place} is the sum of those before it, but is taken for a job; if it is a total, call it so"
            )
        kept.append(index)
        whole, part = list(map(operator.add, whole, row)), list(map(operator.add, part, row))
        part_size += 1
    return kept


def _equal(row: tuple[float, ...], sums: list[float]) -> bool:
    return all(map(math.isclose, row, sums))
