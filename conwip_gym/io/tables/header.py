"""From rows to columns: what is title, what is header, and which way round the table stands."""

import itertools
from collections import Counter
from statistics import median_high

from conwip_gym.io.options import MACHINE_ROWS, PASS_LAYOUT, Options
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.cells import BLANK, Cell, Kind, cell_of
from conwip_gym.io.tables.columns import Column, Row, counts_up
from conwip_gym.io.tables.units import UNSTATED, TimeUnit, time_unit
from conwip_gym.io.tables.words import Heading

NO_TIMES = "there are no processing times in it"
UNLABELLED = "#"  # The label of a first column that has none in a header.
_MOST_TITLE_ROWS = 30
_UNIT_WORDS = ("s", "min", "h", "d", "piece", "filler")


def columns_of(rows: list[Row], options: Options, remarks: Remarks, has_times: bool = True) -> list[Column]:
    above, body = _split(rows, options, remarks) if has_times else _split_at_known_words(rows)
    width = median_high([len(row.filled) for row in body] or [0])
    header = _header_rows(above, width)
    for row in above[: len(above) - len(header)]:
        remarks.note(f"left out: the title in row {row.number}")
        for cell in row.filled if has_times else ():
            stated = Heading(cell.text).time_unit
            if stated.is_rate or stated.pieces > 1 or (stated.unit and stated.per in ("order", "batch")):
                remarks.doubt(
                    f"the title {cell.text[:60]!r} is not read as a unit; if it is one, put it in each machine's "
                    "header, as in Cut (pcs/h), Cut (min/100 pcs) or Cut (min/order)"
                )
    if header:
        body = [row for row in body if row.cells != header[-1].cells or not row.is_text]  # Repeated on each page.
    if not body:
        raise ValueError(NO_TIMES if has_times else "there is no order in it")
    labels, units = _labels(header, max(len(row.cells) for row in [*header, *body]))
    numbers, columns = [row.number for row in body], list[Column]()
    for index, (label, unit) in enumerate(zip(labels, units, strict=True)):
        cells = [row.cells[index] if index < len(row.cells) else BLANK for row in body]
        first = next((position for position, cell in enumerate(cells) if cell.kind is not Kind.BLANK), None)
        if first is not None and header and not label and columns and not options.mentions(str(index + 1)):
            place = f"row {numbers[first]}, column {index + 1}"
            raise ValueError(
                f"{place} has a value, but its column has no header; name it, or pass --role {index + 1}=skip"
            )
        if label or first is not None:
            columns.append(
                Column(label or (UNLABELLED if header and not columns else ""), cells, index + 1, numbers, unit)
            )
    return columns


def _split(rows: list[Row], options: Options, remarks: Remarks) -> tuple[list[Row], list[Row]]:
    """What stands above the first row of times, and the rest."""
    width, top = median_high([len(row.filled) for row in rows] or [0]), rows[:_MOST_TITLE_ROWS]
    for index, row in enumerate(top):
        if row.is_text:
            continue
        has_header = any(len(above.filled) >= max(width - 1, 2) for above in top[:index] if above.is_text)
        is_whole = any(len(above.filled) >= width for above in top[:index] if above.is_text)
        if not is_whole and index + 1 < len(rows) and _is_numbered_header(row, has_header, options, remarks):
            return rows[: index + 1], rows[index + 1 :]
        header_follows = any(below.is_text and len(below.filled) > len(row.filled) for below in top[index:])
        if has_header or not header_follows:  # Else a title with a number in it, such as `Week,12`.
            return rows[:index], rows[index:]
    first = next((index for index, row in enumerate(rows) if not row.is_text), None)
    first = min(len(rows), 1) if first is None else first  # With no number at all, the columns tell what is missing.
    return rows[:first], rows[first:]


def _split_at_known_words(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The same for a table that may have no number at all. Its header is the row with the most known words."""
    top = list(itertools.takewhile(lambda row: row.is_text or len(row.filled) < 3, rows[:_MOST_TITLE_ROWS]))
    known = [sum(_is_header_word(cell) for cell in row.filled) for row in top]
    first = known.index(max(known)) + 1 if known else 0
    if first < len(rows) and rows[first].is_text and _is_units(rows[first]):
        first += 1
    return rows[:first], rows[first:]


def _is_header_word(cell: Cell) -> bool:
    return not any(map(str.isdecimal, cell.text)) and Heading(cell.text).is_known  # `Order 7` is a name.


def _is_numbered_header(row: Row, under_header: bool, options: Options, remarks: Remarks) -> bool:
    """Such as `Job,1,2,3`."""
    numbers = [cell for cell in row.cells if cell.is_amount]
    corner = row.cells[0] if row.cells[0].kind is not Kind.BLANK or row.filled[0].is_amount else row.filled[0]
    from_one = len(numbers) > 0 and counts_up(numbers) and numbers[0].text in "01"
    if corner.kind is Kind.BLANK:
        return from_one
    heading = Heading(corner.text)
    if corner.is_amount or under_header or any(word.isdecimal() for word in heading.words):
        return False
    if heading.says("name", ("filler", "station")) or heading.says("station", ("filler",)):
        return from_one or len({cell.text for cell in numbers if cell.text.isdecimal()}) == len(numbers) > 1
    if from_one and len(numbers) > 2:
        if options.columns is None:
            remarks.doubt(f"row {row.number} counts up, so it is taken for the header; if it is a job, add a header")
        return True
    return False


def _is_units(row: Row) -> bool:
    headings = [Heading(cell.text) for cell in row.filled if cell.text.strip("()[]-\u2013")]  # A dash is no unit.
    with_unit = [heading for heading in headings if heading.unit or Heading(f"({heading.text})").unit]
    only_unit = [x for x in with_unit if time_unit(x.text.strip("()[]")).unit or not x.without(*_UNIT_WORDS)]
    return 2 * len(only_unit) >= len(headings)


def _header_rows(above: list[Row], width: int) -> list[Row]:
    """The last rows of `above`: perhaps one of groups, one of labels, and perhaps one of units."""
    count = 2 if len(above) > 1 and _is_units(above[-1]) and len(above[-2].filled) > 1 else 1
    if len(above) < count:
        return []
    labels = above[-count]
    if len(above) > count and above[-count - 1].number == labels.number - 1:
        upper = above[-count - 1]
        if len(upper.filled) > 1 or labels.cells[0].kind is Kind.BLANK or upper.cells[0].kind is Kind.BLANK:
            count += len(labels.filled) > 1 or len(upper.filled) > 1
    is_title = count == 1 and len(labels.filled) == 1 and width > 2
    return [] if is_title else above[-count:]


def _labels(header: list[Row], width: int) -> tuple[list[str], list[TimeUnit]]:
    """Each column's label and, where another row of the header gives it, its unit."""
    texts = [[" ".join(cell.text.split()) for cell in row.cells] + [""] * (width - len(row.cells)) for row in header]
    units = [UNSTATED] * width
    if len(header) > 1 and _is_units(header[-1]):
        units = [time_unit(text.strip("()[]")) for text in texts.pop()]
    if len(texts) < 2:
        return (texts[0] if texts else [""] * width), units
    labels, group, uses = [], "", Counter(texts[1])
    for index, (upper, lower) in enumerate(zip(*texts, strict=True)):
        group = upper or (group if lower else "")  # A merged cell has its text in its first column.
        labels.append(_joined(group, lower, repeated=uses[lower] > 1))
        units[index] = units[index].or_else(Heading(group).time_unit)
    return labels, units


def _joined(upper: str, lower: str, repeated: bool) -> str:
    if not (upper and lower) or upper == lower:
        return upper or lower
    group, own = Heading(upper), Heading(lower)
    if group.says("setup"):
        return f"{lower} {upper}"
    is_vague = not own.without("time", "filler") or own.is_just("other")
    says_little = own.says("setup") or (is_vague and not group.says("other"))
    is_broken_line = not own.without("name") and group.says("name")  # "Order" over "no".
    return f"{upper} {lower}" if repeated or says_little or is_broken_line else lower


def stands_on_its_side(columns: list[Column], options: Options, remarks: Remarks) -> bool:
    """Whether a row is a machine."""
    if options.layout is not None:
        return options.layout == MACHINE_ROWS
    first, others = columns[0], [column.heading for column in columns[1:]]
    corner = Heading(first.label.replace("\\", "/").split("/")[0])
    if corner.says("station", ("filler", "name")) and not first.heading.is_numbered_machine and others:
        return corner.is_just("station") or not first.has_amounts
    if others and all(heading.is_numbered("j", "name") for heading in others):
        return True
    labels = [Heading(text) for text in itertools.islice(first.texts, 200)]
    if first.heading.says("name") or first.has_amounts:
        return False
    if all(heading.is_numbered("m", "station", "step") for heading in labels):
        return True
    if all(heading.is_just("machine") for heading in labels) and not any(x.mentions("machine") for x in others):
        remarks.doubt(f"the rows are named like machines, so each is taken for one; {PASS_LAYOUT}")
        return True
    return False


def turned(columns: list[Column]) -> list[Column]:
    """The table with a column for each of its rows."""
    first = columns[0]
    named = not first.has_amounts or first.label == UNLABELLED or first.heading.says("station", ("filler", "name"))
    jobs = columns[1:] if named and not first.heading.is_numbered("j", "name") else columns
    if not jobs:
        raise ValueError(NO_TIMES)
    numbers, result = [job.number for job in jobs], []
    if jobs[0].label:
        names: list[Cell] = [cell_of(job.label) for job in jobs]
        result.append(Column("job", names, max(first.rows[0] - 1, 1), numbers, turned=True))
    for index, row in enumerate(first.rows):
        label = first.texts[index].rstrip(":") if jobs is not columns else ""
        cells = [job.cells[index] for job in jobs]
        result.append(Column(label, cells, row, numbers, first.heading.time_unit, turned=True))
    return result
