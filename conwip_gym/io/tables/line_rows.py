"""What a file says of the line itself: how many machines a station has, and the family that it is set up for."""

import itertools
import re
from dataclasses import dataclass, field

from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.cells import BLANK, Kind
from conwip_gym.io.tables.columns import Column, Page, Row, plain_columns
from conwip_gym.io.tables.vocabulary import meaning_of, spelling
from conwip_gym.io.tables.words import Heading
from conwip_gym.support import MOST_MACHINES

WHOLE_LINE = ""  # In place of a station's name.
_USUAL_MACHINES = 20  # At a station. A larger count is doubted.
_COUNT_IN_HEADER = re.compile(r"(.+?)\s*(?:[(\[](\d+) ?([^\d()\[\]]+)[)\]]|[(\[ ][x\u00d7] ?(\d+)[)\]]?)")


@dataclass
class LineFacts:
    """Both by the name of a station."""

    machines: dict[str, int | None] = field(default_factory=dict)
    families: dict[str, str] = field(default_factory=dict)

    def add_count(self, station: str, column: Column, index: int, remarks: Remarks) -> None:
        if not column.texts[index]:
            return
        count = machine_count(column, index)
        if self.machines.setdefault(station, count) != count:
            raise ValueError(f"{column.place(index)} gives {station} a second number of machines")
        if count and count > _USUAL_MACHINES:
            remarks.doubt(f"{column.place(index)} gives {station} {count} machines; if it is a job, rename it")

    def rename(self, names: dict[str, str]) -> None:
        self.machines = {names.get(station, station): count for station, count in self.machines.items()}
        self.families = {names.get(station, station): family for station, family in self.families.items()}

    def add_family(self, station: str, column: Column, index: int) -> None:
        if column.cells[index].kind not in (Kind.BLANK, Kind.DASH):
            self.families[station] = column.texts[index]


def machine_count(column: Column, index: int) -> int | None:
    """The number of machines in a cell; `None` for a delay."""
    cell = column.cells[index]
    if meaning_of(cell.text, ("delay",)) or cell.text == "\u221e":
        return None
    count = cell.number(",") or cell.number(".") if cell.kind is Kind.NUMBER and not cell.unit else None
    if count is None or count % 1 or not 1 <= count <= MOST_MACHINES:
        raise ValueError(
            f"{column.place(index)}: {cell.text[:40]!r} is no number of machines; write a whole number from 1, "
            "or delay for a step that needs no machine"
        )
    return int(count)


def says_mounted(heading: Heading) -> bool:
    """Such as `Set up for` or `Current family`."""
    if heading.says("mounted", ("current", "family", "station")):
        return True
    return heading.says("current", ("family", "setup", "product")) and not heading.says("current", ())


def _is_about_the_line(label: str) -> bool:
    heading = Heading(label)
    return heading.counts_machines or heading.is_just("capacity") or says_mounted(heading)


def without_line_family(rows: list[Row], facts: LineFacts) -> list[Row]:
    """The rows but a remark such as `Current family: red`, in one cell or in two."""
    kept = []
    for row in rows:
        if len(row.filled) > 2:
            kept.append(row)
            continue
        texts = [cell.text for cell in row.filled]
        if len(texts) == 1:
            texts = [text.strip() for text in re.split("[:\uff1a]", texts[0], maxsplit=1)]
        is_beside = len(row.filled) == 1 or any(row.cells[at : at + 2] == row.filled for at in range(3))
        if len(texts) == 2 and is_beside and texts[1] and says_mounted(Heading(texts[0])):
            facts.families[WHOLE_LINE] = texts[1]
        else:
            kept.append(row)
    return kept


def with_line_rows_last(rows: list[Row]) -> list[Row]:
    """Beside the header, a row about the line would pass for a part of it."""
    wide = (row for row in rows[:10] if len(row.filled) > 2)
    top = list(itertools.takewhile(lambda row: row.is_text or _is_about_the_line(row.filled[0].text), wide))
    moved = [row for row in top if _is_about_the_line(row.filled[0].text)]
    has_header = any(row not in moved and row.is_text for row in top)
    return [row for row in rows if row not in moved] + moved if moved and has_header else rows


def line_rows(columns: list[Column], kept: list[int], remarks: Remarks) -> dict[int, str]:
    """By index, the label of each row that is about the line. `kept` lists the rows that are no totals."""
    found: dict[int, str] = {}
    for row in range(len(columns[0].cells)):
        label = next((column.cells[row] for column in columns[:3] if column.texts[row]), BLANK)
        if label.kind is not Kind.TEXT or any(map(str.isdecimal, label.text)):
            continue
        if _is_about_the_line(label.text) or (columns[0].turned and Heading(label.text).is_just("quantity")):
            found[row] = label.text
    jobs = [row for row in kept if row not in found]
    has_families = any(column.heading.says("family") for column in columns)
    for row, text in list(found.items()):
        is_between_jobs = bool(jobs) and jobs[0] < row < jobs[-1]
        has_times = any(column.cells[row].is_amount for column in columns)
        if has_times and (is_between_jobs or (says_mounted(Heading(text)) and not has_families)):
            del found[row]
            remarks.doubt(
                f"{text!r} is taken for a job; a row about the line stands before or after the jobs, and the family "
                "that the line is set up for needs a column Family"
            )
    return found


def read_line_rows(labels: dict[int, str], stations: dict[str, Column], facts: LineFacts, remarks: Remarks) -> None:
    """Add to `facts` what these rows, and headers such as `Drill (3 machines)`, say of each station."""
    for index, label in labels.items():
        heading = Heading(label)
        if heading.unit:
            remarks.doubt(f"the row {label!r} is left out; give working hours with hours= (--hours)")
            continue
        for station, column in stations.items():
            if says_mounted(heading):
                facts.add_family(station, column, index)
            else:
                facts.add_count(station, column, index, remarks)
        if heading.is_just("capacity"):
            remarks.doubt(f"{label!r} is taken for each station's number of machines; if it is, call it Machines")
    for station, column in stations.items():
        if match := _count_in(column.heading):
            facts.machines.setdefault(station, int(match[2] or match[4]))


def without_counts(labels: list[str]) -> list[str]:
    """`Drill` from `Drill (3 machines)`, unless two stations would then have the same name."""
    names = {label: match[1] if (match := _count_in(Heading(label))) else label for label in set(labels)}
    return [names[label] for label in labels] if len(set(names.values())) == len(names) else labels


def _count_in(heading: Heading) -> re.Match[str] | None:
    match = _COUNT_IN_HEADER.fullmatch(heading.text)
    return match if match and (match[4] or _names_machines(Heading(match[3]))) else None


def _names_machines(noun: Heading) -> bool:
    """What follows the number in `Drill (3 machines)` or `Drill (3x)`. A `Wash (3 stage)` is one machine."""
    return spelling(noun.text) in ("x", "\u00d7") or (noun.says("station", ()) and not noun.says("step", ()))


def _station_list(page: Page) -> tuple[Column, Column | None, Column | None] | None:
    """The columns of a sheet with a row a station: its name, its number of machines, and its family."""
    columns = plain_columns(page)
    if not columns or not columns[0].heading.says("station", ("filler", "name")):
        return None
    first, *others = columns
    counts = (x for x in others if _is_about_the_line(x.label) or x.heading.is_just("quantity"))
    count = next((x for x in counts if not says_mounted(x.heading)), None)
    family = next((x for x in others if says_mounted(x.heading)), None)
    has_times = any(x.has_amounts and not x.heading.says("measure") for x in others if x not in (count, family))
    return (first, count, family) if (count or family) and not has_times else None


def holds_stations(page: Page) -> bool:
    return _station_list(page) is not None


def read_station_list(page: Page, facts: LineFacts, remarks: Remarks) -> None:
    columns = _station_list(page)
    assert columns is not None
    names, count, family = columns
    for index, station in enumerate(names.texts):
        if count is not None:
            facts.add_count(station, count, index, remarks)
        if family is not None:
            facts.add_family(station, family, index)
