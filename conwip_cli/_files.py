"""The options that say how to read a file, and what the user is told about it."""

import functools
import inspect
import os
from collections.abc import Callable
from dataclasses import Field, asdict, dataclass, fields
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, Option

import conwip_gym
from conwip_cli._shared import say
from conwip_gym import Reading
from conwip_gym.io import ROLES, accepted
from conwip_gym.model import OBJECTIVES

Source = Annotated[str, Argument(metavar="NAME_OR_FILE", help="A bundled name such as ta001, or a file.")]
Which = Annotated[str | None, Option("--instance", help="The name or number of one instance in a file of several.")]
_ROLES = f"{', '.join(ROLES[:-1])} or {ROLES[-1]}"
# `conwip train` has its own meaning for the first names of these options, so it offers only their second names.
_SECOND_NAMES = {"start": "--start-date", "setups": "--setups-file", "hidden": "--hidden-rows"}


@dataclass(frozen=True)
class FileOptions:
    objective: Annotated[str | None, Option(help=f"One of {', '.join(OBJECTIVES)}; the line's own by default.")] = None
    layout: Annotated[str | None, Option(help="job-rows or machine-rows, for a file that does not tell.")] = None
    columns: Annotated[str | None, Option(help="The columns that hold times, in line order, with commas between.")] = (
        None
    )
    role: Annotated[list[str] | None, Option(metavar="COLUMN=ROLE", help=f"What a column means: {_ROLES}.")] = None
    sheet: Annotated[str | None, Option(help="The sheet of a workbook.")] = None
    decimal: Annotated[str | None, Option(help="The decimal mark, . or , for a table that does not tell.")] = None
    encoding: Annotated[str | None, Option(help="The text encoding, if it is not detected right.")] = None
    quantity: Annotated[
        str | None,
        Option(
            help="pieces: a card a piece (the default); together: the same, with no order parted; lot: a card an order."
        ),
    ] = None
    priority: Annotated[str | None, Option(help="low-first: 1 is the most urgent (the default); or high-first.")] = None
    setups: Annotated[Path | None, Option(help="A file of set-up times from family to family.")] = None
    orders: Annotated[Path | None, Option(help="A file of orders, whose products have their times in the other.")] = (
        None
    )
    hidden: Annotated[str | None, Option(help="skip (the default) or read the hidden rows of a workbook.")] = None
    unit: Annotated[str | None, Option(help="s, min, h or d, for times that state no unit.")] = None
    start: Annotated[str | None, Option(help='When the plan begins, such as "2027-03-01 08:00". Gives dates.')] = None
    hours: Annotated[
        str | None, Option(help='The working hours, such as 8-12,13-17 or 22-6 or "8-16; fri 8-12"; all by default.')
    ] = None
    days: Annotated[str | None, Option(help="The working days, such as mon-fri; all by default.")] = None
    holidays: Annotated[
        str | None, Option(help="Days off, such as 2027-05-01,2027-12-24..2027-12-31, or a file of them.")
    ] = None
    zone: Annotated[str | None, Option(help="The plant's time zone, such as Europe/Berlin.")] = None
    dates: Annotated[str | None, Option(help="day-first, month-first or year-first, for dates such as 03/04/27.")] = (
        None
    )

    @property
    def inputs(self) -> list[Path]:
        """The further files that are read, which no command may write to."""
        return [Path(name) for name in (self.setups, self.orders, self.holidays) if name and os.path.isfile(name)]

    def explain(self, source: str, cards: int | None) -> list[Reading]:
        options = asdict(self)
        roles = [entry.rpartition("=") for entry in options.pop("role") or ()]
        if not all(column for column, _, _ in roles):
            raise ValueError("--role takes a column and its role, such as --role Deadline=due")
        options["roles"] = {column.strip(): role.strip() for column, _, role in roles} or None
        options["columns"] = self.columns and [name.strip() for name in self.columns.split(",")]
        return conwip_gym.explain(source, cards=cards, **options)


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Have Typer offer the fields of `FileOptions` as flags, and hand them to `command` as its parameter `files`.

    A field that is named like a parameter of the command gets only its second name, and no flag if it has none.
    """
    own = [each for each in inspect.signature(command).parameters.values() if each.name != "files"]
    taken = {each.name for each in own}
    shared = {
        field.name: _parameter(field, is_taken=field.name in taken)
        for field in fields(FileOptions)
        if field.name in _SECOND_NAMES or field.name not in taken
    }

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        files = FileOptions(**{field: arguments.pop(parameter.name) for field, parameter in shared.items()})
        command(files=files, **arguments)

    wrapper.__signature__ = inspect.Signature([*own, *shared.values()])  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in (*own, *shared.values())}
    return wrapper


def _parameter(field: Field[Any], is_taken: bool) -> inspect.Parameter:
    annotation: Any = field.type
    if field.name in _SECOND_NAMES:
        kind, option = get_args(annotation)
        first_names = [] if is_taken else [f"--{field.name}"]
        annotation = Annotated[kind, Option(*first_names, _SECOND_NAMES[field.name], help=option.help)]
    name = f"file_{field.name}" if is_taken else field.name
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def announce(source: str, readings: list[Reading]) -> list[conwip_gym.Instance]:
    """The instances, after a word on how they were read."""
    lines = [accepted(reading) for reading in readings]
    sizes = ", ".join(dict.fromkeys(f"{line.jobs} jobs on {line.machines} machines" for line in lines))
    count = f"{len(lines)} instances of " if len(lines) > 1 else ""
    say("\n  ".join([f"Read {source}: {count}{sizes}", *dict.fromkeys(x for each in readings for x in each.notes)]))
    for doubt in dict.fromkeys(doubt for reading in readings for doubt in reading.doubts):
        say(f"warning: {doubt}")
    return lines


def pick(source: str, readings: list[Reading], which: str | None) -> Reading:
    known = {str(number): each for number, each in enumerate(readings, 1)}
    known |= {each.instance.name: each for each in readings if each.instance}
    if which not in known and (which or len(readings) > 1):
        example, *_ = (accepted(reading).name for reading in readings)
        raise ValueError(f"{source} holds {len(readings)} instances; pick one with --instance, such as 1 or {example}")
    return known[which or "1"]
