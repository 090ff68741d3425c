"""A planner's first step: one workbook that describes the plant."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import conwip_gym
from conwip_cli import _shared
from conwip_cli._files import FileOptions, Which, announce, pick, with_file_options
from conwip_cli._shared import Cards, printable


@with_file_options
def template(
    workbook: Annotated[Path, Argument(help="The .xlsx file to write.")],
    source: Annotated[
        str | None, Option("--from", metavar="NAME_OR_FILE", help="Fill it with this, in place of the example.")
    ] = None,
    cards: Cards = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the workbook if it is there.")] = False,
    which: Which = None,
    *,
    files: FileOptions,
) -> None:
    """Write a workbook for the plant's orders, times, stations and calendar, which solve reads with no flag."""
    _shared.check_target(workbook, (".xlsx",), source, *files.inputs)
    reading = None
    if source is not None:
        reading = pick(source, files.explain(source, cards), which)
        announce(source, [reading])
    elif files != FileOptions() or cards or which:
        raise ValueError("these options need --from, which names the file; the example's settings are in the workbook")
    conwip_gym.write_template(workbook, reading, overwrite=overwrite)
    print(printable(f"Wrote {workbook}. Correct it in a spreadsheet program, and plan with: conwip solve {workbook}"))
