"""One sheet of the workbook as columns by name, and the names that cells refer to."""

from collections.abc import Iterable
from functools import cached_property

from conwip_gym.io.options import Options
from conwip_gym.io.plant_workbook.form import NOTE, Form
from conwip_gym.io.remarks import ColumnRole, Remarks, some_of
from conwip_gym.io.tables import BLANK, Column, Durations, Heading, Kind, Page, decimal_mark, fold, spelling
from conwip_gym.support import choice

_MOST_ROWS_ABOVE = 20


class _NamedColumn(Column):
    """Its header is only a name, even if that ends like a unit."""

    @cached_property
    def heading(self) -> Heading:
        return Heading("")


def same_name(first: str, second: str) -> bool:
    return fold(first).replace(" ", "") == fold(second).replace(" ", "")


class Grid:
    """The columns of a form by their names, and in `others` all further ones."""

    def __init__(self, page: Page, form: Form) -> None:
        self.title = form.title
        self.others = _columns(page, form)
        self._named: dict[str, Column] = {}
        for name in form.columns:
            if self.take(name) is None:
                raise ValueError(f"it has no column {name!r}; its header must have {', '.join(form.columns)}")
        used = [*self._named.values(), *(x for x in self.others if not same_name(x.label, NOTE))]
        self.keep(row for row in range(len(used[0].cells)) if any(column.texts[row] for column in used))

    def __getitem__(self, name: str) -> Column:
        return self._named[name]

    @property
    def columns(self) -> list[Column]:
        """Those that have a name."""
        return list(self._named.values())

    @property
    def rows(self) -> range:
        return range(len(next(iter(self._named.values())).cells))

    def take(self, name: str) -> Column | None:
        """Move a column from the `others` to those that have a name."""
        column = next((column for column in self.others if same_name(column.label, name)), None)
        if column is not None:
            self.others.remove(column)
            self._named[name] = column
        return column

    def keep(self, rows: Iterable[int]) -> None:
        kept = list(rows)
        self._named = {name: column.only(kept) for name, column in self._named.items()}
        self.others = [column.only(kept) for column in self.others]

    def leave_out_others(self, remarks: Remarks) -> None:
        for column in self.others:
            if any(same_name(column.label, name) for name in self._named):
                raise ValueError(f"it has two columns {column.label!r}; delete or rename one")
        unused = [column.label for column in self.others if not same_name(column.label, NOTE)]
        if unused:
            remarks.note(f"columns left out of {self.title}: {some_of(unused)}")
        remarks.columns += [ColumnRole(f"{self.title}: {label}", "skip", "the form has none") for label in unused]


def _columns(page: Page, form: Form) -> list[Column]:
    def known_names(number: int) -> int:
        return sum(any(same_name(cell.text, name) for name in form.columns) for cell in page.rows[number].filled)

    top = max(range(min(len(page.rows), _MOST_ROWS_ABOVE)), key=known_names, default=None)
    if top is None or not known_names(top):
        return []
    rows = page.rows[top:]
    columns: list[Column] = []
    for index in range(max(len(row.cells) for row in rows)):
        label, *cells = (row.cells[index] if index < len(row.cells) else BLANK for row in rows)
        column = _NamedColumn(label.text, cells, index + 1, [row.number for row in rows[1:]])
        if label.text:
            columns.append(column)
        elif filled := filled_rows(column):
            raise ValueError(f"{column.place(filled[0])} has a value, but its column has no header")
    return columns


def is_filled(column: Column, row: int) -> bool:
    return column.cells[row].kind not in (Kind.BLANK, Kind.DASH)


def filled_rows(column: Column) -> list[int]:
    return [row for row in range(len(column.cells)) if is_filled(column, row)]


def text_at(column: Column, row: int) -> str:
    """A cell's text, which must be there."""
    cell = column.cells[row]
    if cell.kind is Kind.FAULT:
        raise ValueError(f"{column.place(row)} {cell.value}")
    if not cell.text:
        raise ValueError(f"{column.place(row)} is blank")
    return cell.text


def durations_for(columns: list[Column], options: Options) -> Durations:
    return Durations(options.unit, options.unit, options.decimal or decimal_mark(columns, "."))


class Names:
    """The stations, products or families that one sheet defines, whatever their case."""

    def __init__(self, kind: str, names: Iterable[str] = ()) -> None:
        self.kind = kind
        self.names: list[str] = []
        self._numbers: dict[str, int] = {}
        for name in names:
            self.add(name)

    def __contains__(self, name: str) -> bool:
        return spelling(name) in self._numbers

    def add(self, name: str) -> str:
        """The name as it was first spelled."""
        if name not in self:
            self._numbers[spelling(name)] = len(self.names)
            self.names.append(name)
        return self.names[self._numbers[spelling(name)]]

    def define(self, name: str, place: str) -> None:
        if name in self:
            raise ValueError(f"{place}: the {self.kind} {name!r} is there twice")
        self.add(name)

    def number(self, name: str, place: str) -> int:
        if name not in self:
            try:
                choice(self.kind, name, self.names)
            except ValueError as error:
                raise ValueError(f"{place}: {error}") from None
        return self._numbers[spelling(name)]

    def number_at(self, column: Column, row: int) -> int:
        return self.number(text_at(column, row), column.place(row))
