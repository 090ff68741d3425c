"""A planner's table, from CSV or a sheet: find the header, tell times from other columns, keep the names."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median_high

from conwip_gym._checks import choice
from conwip_gym._files.common import MACHINE_ROWS, NUMBER, Options, check_count, note, time_of
from conwip_gym._instance import Instance

_ID = {"job", "jobs", "id", "jobid", "name", "order", "part", "product", "item", "task", "sku", "no", "nr", "number"}
_ID |= {"index", "unnamed", "code", "ref", "article", "lot", "batch", "auftrag", "artikel", "zadanie", "pedido", "wo"}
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
_MACHINE = re.compile(r"(p[ _]?)?(m|machine|maschine|station|stage|step|op|operation)[ _-]?\d+\b.*", re.IGNORECASE)
_DIGITS = re.compile(r"[+-]?[\d.,]*\d[\d.,]*([eE][+-]?\d+)?")
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}\b.*")
_PASS_COLUMNS = "name the machines with columns=[...] (--columns)"


def _words(label: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower()))


def _is_number(cell: str) -> bool:
    return bool(_DIGITS.fullmatch(cell)) and not _DATE.fullmatch(cell)


def _counts_up(cells: list[str]) -> bool:
    return all(c.isdecimal() and len(c) < 19 for c in cells) and len({int(c) - i for i, c in enumerate(cells)}) == 1


@dataclass
class _Column:
    label: str  # From the header; empty without one.
    cells: list[str]
    places: list[tuple[int, int]]  # The row and column of each cell in the file, from 1.

    def place(self, index: int) -> str:
        return "row {}, column {}".format(*self.places[index]) + f" ({self.label})" * bool(self.label)

    def role(self, first: bool) -> str:
        words = _words(self.label)
        if _MACHINE.fullmatch(self.label):
            return "time"
        if words & _QUANTITY or (words & {"size"} and words & _ID):
            return "quantity"
        if words & _OTHER and not (words & {"release", "weight"} and words - _OTHER - {"time", "kg", "job", "day"}):
            return "other"
        if self.label == "#" or (words and words <= _ID) or (first and words & (_ID - {"part", "batch", "lot"})):
            return "id"
        filled = [cell for cell in self.cells if cell]
        if filled and all(map(_DATE.fullmatch, filled)):
            return "other"
        # A cell such as "12 min" is a faulty time, not a text to pass over.
        if filled and not any(map(_is_number, filled)) and (first or not all(cell[0].isdigit() for cell in filled)):
            return "id"
        return "id" if first and self.label and len(self.cells) > 3 and _counts_up(self.cells) else "time"


def read_table(source: Iterable[list[str]], options: Options, delimiter: str = ",") -> Instance:
    """The instance in rows of cells. `delimiter` tells which decimal mark to expect."""
    rows, cells_seen = [], 0
    for number, row in enumerate(source, 1):
        cells = [cell.strip() for cell in row]
        if any(cells) and not (cells[0].startswith("# ") and not any(cells[1:])):
            rows.append((number, cells))
            cells_seen = max(cells_seen, len(cells))
            check_count(len(rows), cells_seen)
    header, rows = _split_header(rows)
    if not rows:
        raise ValueError("there are no processing times in it")
    columns = _columns(header, rows)
    labels = columns[0].cells
    by_machine = (
        _words(columns[0].label) in ({"machine"}, {"machines"}, {"station"}) and not columns[0].label[-1].isdigit()
    )
    by_machine |= not _words(columns[0].label) & _ID and all(_MACHINE.fullmatch(x.rstrip(":")) for x in labels)
    if options.layout == MACHINE_ROWS or (options.layout is None and by_machine):
        note("one row a machine")
        columns = _transposed(columns)
    elif not header:
        if options == Options(decimal=options.decimal) and len(labels) > 3 and labels[0] in "01" and _counts_up(labels):
            raise ValueError(f"there is no header, and the first column may be job numbers or times; {_PASS_COLUMNS}")
        note("no header; one row a job")
    return _instance(columns, options, delimiter)


def _split_header(rows: list[tuple[int, list[str]]]) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The header, if there is one, and the rows below it. What stands above it is a title."""
    filled = [sum(map(bool, cells)) for _, cells in rows]
    width, best = median_high(filled or [0]), None
    for index, (_, cells) in enumerate(rows):
        named = [cell for cell in cells if cell]
        corner = not cells[0] or (cells[0].isalpha() and cells[0].lower() in ("job", "jobs", "machine", "machines"))
        numbered = corner and best is None and _counts_up(numbers := named[bool(cells[0]) :]) and numbers[0] in "01"
        if numbered or not any(map(_is_number, named)):
            best = index if best is None or filled[index] > filled[best] or filled[best] == 1 == width else best
        elif filled[index] >= width - 1 or (best is not None and filled[best] >= width - 1):
            break
    if best is None:
        return [], rows
    if filled[best] == 1 and width > 2:  # A title over a table with no header.
        best = max(index for index in range(best, index + 1) if not any(map(_is_number, rows[index][1])))
        note("left out: the title in row %d", rows[best][0])
        return [], rows[best + 1 :]
    if best:
        note("left out: the title above row %d", rows[best][0])
    return rows[best][1], rows[best + 1 :]


def _columns(header: list[str], rows: list[tuple[int, list[str]]]) -> list[_Column]:
    columns: list[_Column] = []
    for index in range(max(len(header), *(len(cells) for _, cells in rows))):
        label = header[index] if index < len(header) else ""
        cells = [row[index] if index < len(row) else "" for _, row in rows]
        column = _Column(label, cells, [(number, index + 1) for number, _ in rows])
        if any(cells) and header and not label:
            if columns:
                raise ValueError(f"{column.place(cells.index(max(cells)))} has a value, but its column has no header")
            column.label = "#"
        if column.label or any(cells):
            columns.append(column)
    return columns


def _transposed(columns: list[_Column]) -> list[_Column]:
    named = not any(map(_is_number, columns[0].cells)) or columns[0].label.lower() in ("#", "machine", "machines")
    labels, jobs = (
        ([x.rstrip(":") for x in columns[0].cells], columns[1:]) if named else ([""] * len(columns[0].cells), columns)
    )
    if not jobs:
        raise ValueError("there are no processing times in it")
    turned = [_Column(x, [job.cells[i] for job in jobs], [job.places[i] for job in jobs]) for i, x in enumerate(labels)]
    names = [_Column("job", [job.label for job in jobs], [(1, job.places[0][1]) for job in jobs])]
    return names + turned if jobs[0].label else turned


def _instance(columns: list[_Column], options: Options, delimiter: str) -> Instance:
    roles = [column.role(index == 0) for index, column in enumerate(columns)]
    keys = [column.label or str(index + 1) for index, column in enumerate(columns)]
    chosen = [index for index, role in enumerate(roles) if role == "time"]
    if options.columns is not None:
        chosen = [keys.index(choice("column", str(name), keys)) for name in options.columns]
    elif 0 < len(odd := [keys[i] for i in chosen if not _MACHINE.fullmatch(keys[i])]) < len(chosen) - 1:
        raise ValueError(f"{odd[0]!r} is not named like the other machines, so it may be none; {_PASS_COLUMNS}")
    if not chosen:
        raise ValueError(f"no column holds processing times; {_PASS_COLUMNS}")
    spare = [index for index in range(len(columns)) if index not in chosen]
    ids = [columns[index] for index in spare if roles[index] == "id"]
    name_column = next(
        (column for column in ids if column.label != "#" and len(set(column.cells)) == len(column.cells)), None
    )
    name_column = name_column or next(iter(ids), None)
    quantities = [columns[index] for index in spare if roles[index] == "quantity"]
    if len(quantities) > 1:
        raise ValueError(f"both {quantities[0].label!r} and {quantities[1].label!r} look like quantities; rename one")
    if unused := [keys[i] for i in spare if not any(columns[i] is used for used in (name_column, *quantities))]:
        note("columns left out: %s", ", ".join(unused))

    machines = [columns[index] for index in chosen]
    mark = options.decimal or _decimal_mark(machines, delimiter)
    labels = name_column.cells if name_column else [""] * len(columns[0].cells)
    kept = []
    for row in range(len(labels)):
        tags = [column.cells[row] for column in (columns[0], *ids)]
        if any(
            _words(tag) & _TOTAL and _words(tag) <= _TOTAL | {"grand", "time", "load"} and not re.search(r"\d", tag)
            for tag in tags
        ):
            note("left out: the totals in row %d", columns[0].places[row][0])
        else:
            kept.append(row)
    times = [[time_of(_with_point(m.cells[row], mark), m.place(row)) for m in machines] for row in kept]
    if (
        len(kept) > 2
        and len(machines) > 1
        and (name_column or (machines[0].label and len(kept) > 3))
        and any(times[-1])
    ):
        sums = map(sum, zip(*times[:-1], strict=True))
        if ((len(machines) > 2 and len(kept) > 3) or not labels[kept[-1]]) and all(map(math.isclose, sums, times[-1])):
            note("left out: row %d, which is the sum of the rows above", columns[0].places[kept.pop()][0])
            times.pop()

    copies = [_quantity(quantities[0], row, mark) if quantities else 1 for row in kept]
    check_count(sum(copies), len(machines))
    if quantities:
        note("each job repeated by its %s", quantities[0].label)
    names = [labels[row] or str(k + 1) for k, row in enumerate(kept) for _ in range(copies[k])]
    table = [job for job, count in zip(times, copies, strict=True) for _ in range(count)]
    machine_names = _distinct([m.label for m in machines]) if all(m.label for m in machines) else None
    if machine_names:
        note("machines: %s", ", ".join(machine_names))
    return Instance(table, job_names=_distinct(names), machine_names=machine_names)


def _decimal_mark(columns: list[_Column], delimiter: str) -> str:
    """The delimiter says which mark is usual. The other is taken only where it cannot be a thousands separator."""
    usual, other = ",." if delimiter == ";" else ".,"
    marked = [(c, row) for c in columns for row, cell in enumerate(c.cells) if other in cell and _is_number(cell)]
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


def _quantity(column: _Column, row: int, mark: str) -> int:
    count = time_of(_with_point(column.cells[row], mark), column.place(row))
    if count % 1:
        raise ValueError(f"{column.place(row)}: the quantity {count} is not a whole number")
    return int(count)


def _distinct(names: list[str]) -> list[str]:
    """Repeated names get a number: `A#1`, `A#2`."""
    counts, seen, result = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        result.append(name if counts[name] == 1 else f"{name}#{seen[name]}")
    return result
