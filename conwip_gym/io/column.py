"""A column of a planner's table: what it holds, and the numbers in its cells."""

import re
from dataclasses import dataclass

from conwip_gym.io.common import NUMBER, time_of

ID_WORDS = {"job", "jobs", "id", "jobid", "name", "order", "part", "product", "item", "task", "no", "nr", "number"}
ID_WORDS |= {"index", "unnamed", "code", "ref", "article", "lot", "batch", "sku", "auftrag", "artikel", "zadanie"}
_QUANTITY = {"quantity", "qty", "count", "amount", "units", "pieces", "pcs", "copies", "demand", "menge", "anzahl"}
_TOTAL = {
    "total",
    "totals",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "suma",
    "razem",
    "totale",
    "totaal",
    "average",
    "mean",
}
_OTHER = {"due", "duedate", "date", "deadline", "release", "priority", "weight", "customer", "cost", "price", "week"}
_OTHER |= {"note", "notes", "comment", "comments", "remarks", "description", "termin", "liefertermin", *_TOTAL}
MACHINE_NAME = re.compile(r"(p[ _]?)?(m|machine|maschine|station|stage|step|op|operation)[ _-]?\d+\b.*", re.IGNORECASE)
_DIGITS = re.compile(r"[+-]?[\d.,]*\d[\d.,]*([eE][+-]?\d+)?")
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}\b.*")


def words_of(label: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower()))


def says_total(cell: str) -> bool:
    words = words_of(cell)
    return bool(words & _TOTAL) and words <= _TOTAL | {"grand", "time", "load"} and not re.search(r"\d", cell)


def is_number(cell: str) -> bool:
    return bool(_DIGITS.fullmatch(cell)) and not _DATE.fullmatch(cell)


def counts_up(cells: list[str]) -> bool:
    return all(c.isdecimal() and len(c) < 19 for c in cells) and len({int(c) - i for i, c in enumerate(cells)}) == 1


@dataclass
class Column:
    label: str  # From the header; empty without one.
    cells: list[str]
    places: list[tuple[int, int]]  # The row and column of each cell in the file, from 1.

    def place(self, index: int) -> str:
        return "row {}, column {}".format(*self.places[index]) + f" ({self.label})" * bool(self.label)

    def time(self, index: int, mark: str) -> float:
        return time_of(_with_point(self.cells[index], mark), self.place(index))

    def role(self, first: bool) -> str:
        words = words_of(self.label)
        if MACHINE_NAME.fullmatch(self.label):
            return "time"
        if words & _QUANTITY or (words & {"size"} and words & ID_WORDS):
            return "quantity"
        if words & _OTHER and not (words & {"release", "weight"} and words - _OTHER - {"time", "kg", "job", "day"}):
            return "other"
        if (
            self.label == "#"
            or (words and words <= ID_WORDS)
            or (first and words & (ID_WORDS - {"part", "batch", "lot"}))
        ):
            return "id"
        filled = [cell for cell in self.cells if cell]
        if filled and all(map(_DATE.fullmatch, filled)):
            return "other"
        # A cell such as "12 min" is a faulty time, not a text to pass over.
        if filled and not any(map(is_number, filled)) and (first or not all(cell[0].isdigit() for cell in filled)):
            return "id"
        return "id" if first and self.label and len(self.cells) > 3 and counts_up(self.cells) else "time"


def decimal_mark(columns: list[Column], delimiter: str) -> str:
    """The delimiter says which mark is usual. The other is taken only where it cannot be a thousands separator."""
    usual, other = ",." if delimiter == ";" else ".,"
    marked = [(c, row) for c in columns for row, cell in enumerate(c.cells) if other in cell and is_number(cell)]
    if not marked or any(usual in cell for column in columns for cell in column.cells):
        return usual
    if all(re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", column.cells[row]) for column, row in marked):
        column, row = marked[0]
        raise ValueError(
            f"{column.place(row)}: the {other!r} in {column.cells[row]} may mark decimals or thousands; "
            'pass decimal="." or decimal="," (--decimal)'
        )
    return other


def _with_point(cell: str, mark: str) -> str:
    group = "," if mark == "." else "."
    if cell.isdigit() or not re.fullmatch(
        rf"-?([1-9]\d{{0,2}}([{group}\s']\d{{3}})+|\d*)([{mark}]\d*)?([eE][+-]?\d+)?", cell
    ):
        return cell
    plain = re.sub(rf"[{group}\s']", "", cell).replace(mark, ".")
    return plain if NUMBER.fullmatch(plain) else cell
