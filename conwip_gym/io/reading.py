"""Reading instances from the files that people have."""

import datetime
import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from conwip_gym.datasets import bundled
from conwip_gym.io.export import is_written_plan
from conwip_gym.io.formats import parse
from conwip_gym.io.holidays import checked_options
from conwip_gym.io.limits import content_of
from conwip_gym.io.options import Options
from conwip_gym.io.pages import Found
from conwip_gym.io.plant import Plant
from conwip_gym.io.remarks import ColumnRole, Remarks
from conwip_gym.model import OBJECTIVES, Calendar, Instance, moment, shown, stated_due
from conwip_gym.support import no_garbage_collection

_LOG = logging.getLogger("conwip_gym.files")
_FIRST_ROWS = 6
_FIELDS = ("release", "weights", "families")


@dataclass(frozen=True)
class Reading:
    """How one instance of a file was understood. Get them from `explain`, and print them.

    Attributes:
        source: The file or the bundled name.
        format: What kind of file it is.
        columns: For a table, each column's `name`, `role` and `reason`. `read(roles={name: role})` overrides a role.
        notes: What was left out or converted.
        doubts: What may be wrong, each with the option that settles it.
        unit: The unit of the times, if the file or an option gives it.
        calendar: The working calendar, if the options give a start.
        instance: The result; `None` if it is refused.
        refusal: Why it is refused.
    """

    source: str
    format: str
    columns: tuple[ColumnRole, ...]
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    unit: str | None
    calendar: Calendar | None
    instance: Instance | None
    refusal: str | None
    _plant: Plant | None = field(default=None, repr=False, compare=False)  # The instance by order.

    @property
    def family_names(self) -> tuple[str, ...] | None:
        """The names of the instance's families, in the order of their numbers; `None` if the file has none."""
        return tuple(self._plant.families) if self._plant and self._plant.families else None

    def __str__(self) -> str:
        from tabulate import tabulate

        line = self.instance
        size = "" if line is None else f": {line.jobs} jobs on {line.machines} machines"
        parts = [f"{self.source} is {self.format}{size}"]
        if self.columns:
            parts.append(tabulate(self.columns, ["column", "role", "because"], disable_numparse=True))
        if line is not None:
            jobs = range(min(line.jobs, _FIRST_ROWS))
            fields = self._due_columns(line, jobs)
            fields |= {name: getattr(line, name) for name in _FIELDS if getattr(line, name) is not None}
            text_columns = [0]
            if line.families is not None and (family_names := self.family_names):
                fields["families"] = [family_names[family] for family in line.families[: len(jobs)]]
                text_columns.append(line.machines + len(fields))
            rows = [
                [line.job_names[job], *line.times[job].tolist(), *(values[job] for values in fields.values())]
                for job in jobs
            ]
            more = f"\n... and {line.jobs - _FIRST_ROWS} more" if line.jobs > _FIRST_ROWS else ""
            header = ["job", *line.machine_names, *fields]
            parts.append(tabulate(rows, header, disable_numparse=text_columns, floatfmt=".10g") + more)
            parts += [tabulate(rows, "firstrow", disable_numparse=True) for rows in self._line_tables(line) if rows[1:]]
        remarks = [*(f"note: {text}" for text in self.notes), *(f"warning: {text}" for text in self.doubts)]
        return "\n\n".join([*parts, "\n".join(remarks)]).strip()

    def _line_tables(self, line: Instance) -> list[list[list[str]]]:
        """The stations, the stops and the jobs in the line, each under its header."""
        names = line.machine_names
        stations = [["station", "machines"]]
        stations += [[name, str(count or "a delay")] for name, count in zip(names, line.parallel or (), strict=False)]
        stops = [["stop at", "from", "until"]]
        for station, begin, end in line.stops or ():
            first, last = moment(begin, self.calendar, begins=True), moment(end, self.calendar)
            stops.append([names[station], shown(first), shown(last)])
        started = [["in the line", "at", "time left"]]
        started += [[line.job_names[job], names[station], shown(left)] for job, station, left in line.in_line or ()]
        return [stations, stops, started]

    def _due_columns(self, line: Instance, jobs: range) -> dict[str, Any]:
        """By header: the due times from the start, and the calendar dates if the file states any."""
        columns: dict[str, Any] = {}
        if line.due is not None:
            columns["due"] = [stated_due(line, job, None) for job in jobs]
        if line.due_dates is not None and self.calendar is not None:
            columns["due date"] = [shown(stated_due(line, job, self.calendar)) for job in jobs]
        return columns


def explain(source: str | os.PathLike[str], **options: Any) -> list[Reading]:
    """How a file is read, step by step. Nothing is logged, and a table that is refused still shows its columns.

    Args:
        source: A file, or a bundled name such as `"ta001"`.
        **options: Those of `read`.

    Returns:
        A reading for each instance.

    Raises:
        FileNotFoundError: There is no such file or name.
        ValueError: An option is not valid, or the file is of no known format.
    """
    checked, file = checked_options(**options), Path(source)
    line = None if file.is_file() else bundled(str(source))
    if line is not None:
        checked.check_start()
        if checked.orders:
            raise ValueError(f"orders= (--orders) is for tables, and {source} is a bundled instance")
        return [_reading(str(source), "a bundled instance", Found(line, Remarks()), line.name, checked)]
    if not file.exists():
        raise FileNotFoundError(f"{source} is neither a file nor a bundled instance (such as ta001 to ta120)")
    return explain_content(content_of(file), file, checked)


def explain_content(content: bytes, file: Path, options: Options) -> list[Reading]:
    is_meant = options.sheet or options.columns or options.roles  # These pick out what is to be read.
    if not is_meant and is_written_plan(content):
        raise ValueError(
            f"{file} is a plan that conwip wrote, and holds no orders to plan; give the file that it was made from, "
            "such as the plant's workbook"
        )
    try:
        with no_garbage_collection():  # A large table is millions of cells that all stay alive.
            kind, found = parse(content, options)
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"{file}: {error}") from None
    names = [file.stem] if len(found) == 1 else [f"{file.stem}-{number + 1}" for number in range(len(found))]
    return [_reading(str(file), kind, each, name, options) for each, name in zip(found, names, strict=True)]


def _reading(source: str, kind: str, found: Found, name: str, options: Options) -> Reading:
    line, remarks, refusal = found.line, found.remarks, found.refusal
    options = found.options or options
    calendar = None
    try:
        if line is not None:
            calendar = options.calendar(remarks.unit)
            line = _with_options(line, name, options, remarks)
    except ValueError as error:
        line, refusal = None, str(error)
    notes, doubts, unit = tuple(remarks.notes), tuple(remarks.doubts), remarks.unit or options.unit
    return Reading(source, kind, tuple(remarks.columns), notes, doubts, unit, calendar, line, refusal, found.plant)


def _with_options(line: Instance, name: str, options: Options, remarks: Remarks) -> Instance:
    objective = options.objective or line.objective
    if OBJECTIVES[objective].needs_field and line.due is None:
        unread = [text for text in (*remarks.notes, *remarks.doubts) if "due dates" in text]
        raise ValueError(
            f"the objective {objective} needs due dates, but " + (unread[0] if unread else "there are none")
        )
    return line.replace(cards=options.cards or line.cards, name=line.name or name, objective=objective)


def accepted(reading: Reading) -> Instance:
    if reading.instance is None:
        raise ValueError(f"{reading.source}: {reading.refusal}")
    return reading.instance


def _logged(readings: list[Reading]) -> list[Instance]:
    lines = [accepted(reading) for reading in readings]
    for text in dict.fromkeys(text for reading in readings for text in reading.notes):
        _LOG.info("%s", text)
    for text in dict.fromkeys(text for reading in readings for text in reading.doubts):
        _LOG.warning("%s", text)
    return lines


def read(
    path: str | os.PathLike[str],
    cards: int | None = None,
    layout: str | None = None,
    *,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    objective: str | None = None,
    roles: Mapping[str, str] | None = None,
    quantity: str | None = None,
    priority: str | None = None,
    setups: str | os.PathLike[str] | None = None,
    hidden: str | None = None,
    unit: str | None = None,
    start: str | datetime.date | None = None,
    hours: str | None = None,
    days: str | None = None,
    dates: str | None = None,
    orders: str | os.PathLike[str] | None = None,
    holidays: str | os.PathLike[str] | Iterable[str | datetime.date] | None = None,
    zone: str | None = None,
) -> list[Instance]:
    """Every instance in a CSV, xlsx, JSON or benchmark text file. The content tells which, not the name.

    Doubts go to the logger `conwip_gym.files` at level WARNING, and what was left out or converted at level INFO.
    An option that is given overrides the setting of a plant's workbook.

    Args:
        path: The file.
        cards: The card count, which few files state.
        layout: `"job-rows"` or `"machine-rows"`, for a file that does not tell.
        columns: The columns that hold processing times, in the order of the line: by header, or by number from 1.
        sheet: The one sheet of a workbook to read.
        decimal: `"."` or `","`, for a table where `1,234` could be either.
        encoding: For text whose code page is not detected right.
        objective: That of the instances.
        roles: What some columns mean, such as `{"Prazo": "due"}`: `machine`, `name`, `quantity`, `due`, `release`,
            `weight`, `priority`, `family`, `setup`, `base`, `status`, `at`, `left`, `total` or `skip`; with a row an
            operation also `station`, `step`, `unit` and `machines`.
        quantity: `"pieces"`, the default, makes a job of each piece. `"together"` also keeps the pieces of an order
            together, and charges the order by its last piece. `"lot"` makes one job of each order.
        priority: `"low-first"`, the default, takes priority 1 for the most urgent; or `"high-first"`.
        setups: A file of set-up times between the families or the jobs of a table.
        hidden: `"skip"`, the default, leaves out the hidden rows of a workbook; or `"read"`.
        unit: `"s"`, `"min"`, `"h"` or `"d"`, for times that state none.
        start: When the plan begins, such as `"2027-03-01 08:00"`. With it, calendar dates are read. Dates with
            a UTC offset are converted to that of the start, such as `"2027-03-01T08:00+01:00"`.
        hours: The working hours, such as `"8-12,12:30-16:30"`, `"22-6"` or `"8-16; fri 8-12"`; round the clock by
            default.
        days: The working days, such as `"mon-fri"`; all by default.
        dates: `"day-first"`, `"month-first"` or `"year-first"`, for dates such as `03/04/2027` and `27-03-28`.
        orders: A file of orders, each with a product whose times are in `path`.
        holidays: The days on which no shift begins: dates, a text such as `"2027-05-01,2027-12-24..2027-12-31"`, or
            a file with a date or a range in each row.
        zone: The plant's time zone, such as `"Europe/Berlin"`, for its daylight saving.

    Returns:
        The instances, in the order of the file.

    Raises:
        ValueError: The file is damaged, too large or ambiguous. The message names the place, and any option that helps.
        OSError: It cannot be opened.
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    checked, file = checked_options(**options), Path(path)
    return _logged(explain_content(content_of(file), file, checked))


def load(
    source: str | os.PathLike[str], cards: int | None = None, layout: str | None = None, **options: Any
) -> Instance:
    """One instance: a bundled name such as `"ta001"`, or a file with one instance.

    Args:
        source: The name or the file.
        cards: The card count, in place of the instance's own.
        layout: As for `read`.
        **options: Those of `read`.

    Returns:
        The instance.

    Raises:
        FileNotFoundError: There is no such file or name.
        ValueError: The file cannot be read, or holds several instances.
    """
    found = _logged(explain(source, cards=cards, layout=layout, **options))
    if len(found) > 1:
        raise ValueError(f"{source} holds {len(found)} instances; read() returns them all")
    return found[0]
