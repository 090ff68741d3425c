"""A planner's table, from CSV or a sheet: find the header, tell times from other columns, keep the names."""

import math
from collections import Counter
from collections.abc import Iterable
from statistics import median_high

from conwip_gym.io.column import (
    ID_WORDS,
    MACHINE_NAME,
    Column,
    counts_up,
    decimal_mark,
    is_number,
    says_total,
    words_of,
)
from conwip_gym.io.common import MACHINE_ROWS, Options, check_count, note
from conwip_gym.model import Instance
from conwip_gym.support import choice

_PASS_COLUMNS = "name the machines with columns=[...] (--columns)"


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
        words_of(columns[0].label) in ({"machine"}, {"machines"}, {"station"}) and not columns[0].label[-1].isdigit()
    )
    by_machine |= not words_of(columns[0].label) & ID_WORDS and all(
        MACHINE_NAME.fullmatch(x.rstrip(":")) for x in labels
    )
    if options.layout == MACHINE_ROWS or (options.layout is None and by_machine):
        note("one row a machine")
        columns = _transposed(columns)
    elif not header:
        if options == Options(decimal=options.decimal) and len(labels) > 3 and labels[0] in "01" and counts_up(labels):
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
        numbered = corner and best is None and counts_up(numbers := named[bool(cells[0]) :]) and numbers[0] in "01"
        if numbered or not any(map(is_number, named)):
            best = index if best is None or filled[index] > filled[best] or filled[best] == 1 == width else best
        elif filled[index] >= width - 1 or (best is not None and filled[best] >= width - 1):
            break
    if best is None:
        return [], rows
    if filled[best] == 1 and width > 2:  # A title over a table with no header.
        best = max(index for index in range(best, index + 1) if not any(map(is_number, rows[index][1])))
        note("left out: the title in row %d", rows[best][0])
        return [], rows[best + 1 :]
    if best:
        note("left out: the title above row %d", rows[best][0])
    return rows[best][1], rows[best + 1 :]


def _columns(header: list[str], rows: list[tuple[int, list[str]]]) -> list[Column]:
    columns: list[Column] = []
    for index in range(max(len(header), *(len(cells) for _, cells in rows))):
        label = header[index] if index < len(header) else ""
        cells = [row[index] if index < len(row) else "" for _, row in rows]
        column = Column(label, cells, [(number, index + 1) for number, _ in rows])
        if any(cells) and header and not label:
            if columns:
                raise ValueError(f"{column.place(cells.index(max(cells)))} has a value, but its column has no header")
            column.label = "#"
        if column.label or any(cells):
            columns.append(column)
    return columns


def _transposed(columns: list[Column]) -> list[Column]:
    named = not any(map(is_number, columns[0].cells)) or columns[0].label.lower() in ("#", "machine", "machines")
    labels, jobs = (
        ([x.rstrip(":") for x in columns[0].cells], columns[1:]) if named else ([""] * len(columns[0].cells), columns)
    )
    if not jobs:
        raise ValueError("there are no processing times in it")
    turned = [Column(x, [job.cells[i] for job in jobs], [job.places[i] for job in jobs]) for i, x in enumerate(labels)]
    names = [Column("job", [job.label for job in jobs], [(1, job.places[0][1]) for job in jobs])]
    return names + turned if jobs[0].label else turned


def _instance(columns: list[Column], options: Options, delimiter: str) -> Instance:
    roles = [column.role(index == 0) for index, column in enumerate(columns)]
    keys = [column.label or str(index + 1) for index, column in enumerate(columns)]
    chosen = [index for index, role in enumerate(roles) if role == "time"]
    if options.columns is not None:
        chosen = [keys.index(choice("column", str(name), keys)) for name in options.columns]
    elif 0 < len(odd := [keys[i] for i in chosen if not MACHINE_NAME.fullmatch(keys[i])]) < len(chosen) - 1:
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
    mark = options.decimal or decimal_mark(machines, delimiter)
    labels = name_column.cells if name_column else [""] * len(columns[0].cells)
    kept = [row for row in range(len(labels)) if not any(says_total(c.cells[row]) for c in (columns[0], *ids))]
    times = [[m.time(row, mark) for m in machines] for row in kept]
    # A last row that sums the others is a total if it has no name, or if the table is too large for chance.
    if len(kept) > 2 and any(times[-1]) and all(map(math.isclose, map(sum, zip(*times[:-1], strict=True)), times[-1])):
        if (name_column and not labels[kept[-1]]) or (machines[0].label and len(kept) > 4 and len(machines) > 2):
            del kept[-1], times[-1]
        else:
            note("row %d is the sum of the rows above, but is taken as a job", columns[0].places[kept[-1]][0])
    for row in sorted(set(range(len(labels))) - set(kept)):
        note("left out: the totals in row %d", columns[0].places[row][0])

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


def _quantity(column: Column, row: int, mark: str) -> int:
    count = column.time(row, mark)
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
