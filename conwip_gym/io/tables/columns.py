"""The rows of a file, and the columns under its header."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from conwip_gym.io.limits import check_count
from conwip_gym.io.tables.cells import BLANK, Cell, Kind, cell_of
from conwip_gym.io.tables.units import UNSTATED, TimeUnit
from conwip_gym.io.tables.words import Heading

T = TypeVar("T")

_MAY_BE_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")


class Row(NamedTuple):
    number: int  # In the file, from 1.
    cells: list[Cell]
    filled: list[Cell]  # Those that are not blank.

    @property
    def is_text(self) -> bool:
        return not any(cell.is_amount or cell.kind is Kind.FAULT for cell in self.cells)


class Page(NamedTuple):
    """A sheet of a workbook, or a whole text file."""

    title: str
    rows: list[Row]
    usual_mark: str = "."  # The decimal mark that goes with its delimiter.


def rows_of(source: Iterable[Sequence[Any]]) -> list[Row]:
    """The rows that are neither empty nor a `# comment`."""
    rows, widest = [], 0
    for number, raw in enumerate(source, 1):
        cells = list(map(cell_of, raw))
        filled = [cell for cell in cells if cell is not BLANK]
        if filled and not (len(filled) == 1 and cells[0].text.startswith("# ")):
            rows.append(Row(number, cells, filled))
            widest = max(widest, len(raw))
            check_count(len(rows), widest)
    return rows


@dataclass(frozen=True, eq=False)
class Column:
    label: str  # From the header; empty without one.
    cells: list[Cell]
    number: int  # In the file, from 1.
    rows: list[int]  # The same of each cell.
    stated_unit: TimeUnit = UNSTATED  # From another row of the header.
    turned: bool = False  # Whether it is a row of the file.

    @property
    def key(self) -> str:
        """What the user calls it in an option."""
        return self.label or str(self.number)

    @cached_property
    def heading(self) -> Heading:
        return Heading(self.label)

    @cached_property
    def time_unit(self) -> TimeUnit:
        return self.heading.time_unit.or_else(self.stated_unit)

    @cached_property
    def kinds(self) -> Counter[Kind]:
        return Counter(cell.kind for cell in self.cells)

    @cached_property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]

    @cached_property
    def _first_equal(self) -> list[int]:
        """For each cell, the index of the first that equals it."""
        firsts: dict[Cell, int] = {}
        return [firsts.setdefault(cell, index) for index, cell in enumerate(self.cells)]

    @cached_property
    def distinct(self) -> list[int]:
        """The indices of the cells that repeat no earlier one. A long column has few."""
        return list(dict.fromkeys(self._first_equal))

    def map(self, read: Callable[[int], T]) -> list[T]:
        """`read(index)` for each cell, computed once for equal cells."""
        values = {index: read(index) for index in self.distinct}
        return [values[index] for index in self._first_equal]

    @property
    def has_amounts(self) -> bool:
        return self.kinds[Kind.NUMBER] + self.kinds[Kind.CLOCK] > 0

    def is_all(self, *kinds: Kind) -> bool:
        """Whether it has cells of these kinds, and otherwise only blanks and dashes."""
        count = sum(self.kinds[kind] for kind in kinds)
        return 0 < count == len(self.cells) - self.kinds[Kind.BLANK] - self.kinds[Kind.DASH]

    def place(self, index: int) -> str:
        row, column = (self.number, self.rows[index]) if self.turned else (self.rows[index], self.number)
        return f"row {row}, column {column} ({self.label})" if self.label else f"row {row}, column {column}"

    def only(self, indices: list[int]) -> "Column":
        """The cells at these ascending indices."""
        if len(indices) == len(self.cells):
            return self  # With all that it has cached.
        return replace(self, cells=[self.cells[i] for i in indices], rows=[self.rows[i] for i in indices])

    def amounts(self, mark: str) -> list[float]:
        """Rough values, for judging what the column is: whatever is no amount counts as 0."""
        return self.map(lambda index: _rough(self.cells[index], mark))

    def value(self, index: int, mark: str, if_blank: str) -> float:
        """The number or the seconds in a cell, or an error that says what is wrong with it."""
        cell = self.cells[index]
        value = cell.number(mark) if cell.is_amount else None
        if value is not None and 0 <= value < float("inf"):
            return value
        shown = cell.text[:40]
        if cell.kind is Kind.BLANK:
            raise ValueError(f"{self.place(index)} is blank; {if_blank}")
        if cell.kind is Kind.FAULT:
            raise ValueError(f"{self.place(index)} {cell.value}")
        if cell.kind is Kind.DATE:
            raise ValueError(f"{self.place(index)}: {shown} is a date; a spreadsheet may have made it of a number")
        if value is not None:
            raise ValueError(f"{self.place(index)}: {shown} is {'negative' if value < 0 else 'not finite'}")
        if cell.is_amount:
            raise ValueError(
                f"{self.place(index)}: {shown!r} is not a number with the decimal mark {mark!r} (--decimal)"
            )
        raise ValueError(f"{self.place(index)}: {shown!r} is not a number")


def plain_columns(page: Page) -> list[Column]:
    """The columns of a page whose header is its first row of several cells."""
    rows = [row for row in page.rows if len(row.filled) > 1]
    if len(rows) < 2:
        return []
    body, columns = rows[1:], []
    for index in range(max(len(row.cells) for row in rows)):
        label, *cells = (row.cells[index] if index < len(row.cells) else BLANK for row in rows)
        if label.text or any(cell.text for cell in cells):
            columns.append(Column(label.text, cells, index + 1, [row.number for row in body]))
    return columns


def _rough(cell: Cell, mark: str) -> float:
    if cell.kind is Kind.CLOCK:
        return cell.value / 60
    return (cell.number(mark) or 0) if cell.kind is Kind.NUMBER else 0


def counts_up(cells: Sequence[Cell]) -> bool:
    texts = [cell.text for cell in cells]
    return (
        all(text.isdecimal() and len(text) < 19 for text in texts)
        and len({int(x) - i for i, x in enumerate(texts)}) == 1
    )


def follows_from(texts: list[str], keys: list[str]) -> bool:
    """Whether rows with the same key have the same text."""
    return len(set(zip(keys, texts, strict=True))) == len(set(keys))


def decimal_mark(columns: Iterable[Column], usual: str, strict: bool = True) -> str:
    """The `usual` mark goes with the delimiter. The other is taken only where it cannot be a thousands separator."""
    other, doubtful, sure = "," if usual == "." else ".", None, False
    for column in columns:
        for index in column.distinct:
            cell = column.cells[index]
            digits = cell.value if cell.kind is Kind.NUMBER and isinstance(cell.value, str) else ""
            if usual in digits:
                return other if digits.rfind(other) > digits.rfind(usual) else usual
            if other in digits and _MAY_BE_GROUPED.fullmatch(digits):
                doubtful = doubtful or f"{column.place(index)}: the {other!r} in {digits}"
            elif other in digits:
                sure = True
    if doubtful and strict and not sure:
        raise ValueError(f'{doubtful} may mark decimals or thousands; pass decimal="." or decimal="," (--decimal)')
    return other if sure else usual
