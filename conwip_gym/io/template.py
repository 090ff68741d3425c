"""Writing the workbook that describes a plant."""

import os
from pathlib import Path
from typing import Any

from conwip_gym.io.by_order import plant_of
from conwip_gym.io.options import Options
from conwip_gym.io.plant_workbook import EXAMPLE, EXAMPLE_SETTINGS, sheets_for, workbook_with
from conwip_gym.io.reading import Reading, accepted, explain_content
from conwip_gym.model import Instance, calendar_texts, checked_instance, describe
from conwip_gym.support import choice, write_atomically


def write_template(
    path: str | os.PathLike[str], source: Reading | Instance | None = None, *, overwrite: bool = False
) -> None:
    """Write a workbook that describes a plant: its orders, times, stations, stops, set-ups, calendar and cards.

    `load` reads it with no options, and gives an instance that equals the source's.

    Args:
        path: A file whose name ends in `.xlsx`.
        source: What to fill in; a small example by default. A reading from `explain` keeps its orders, products,
            dates and calendar. An instance has only times.
        overwrite: Whether to replace a file that is there.

    Raises:
        FileExistsError: The file is there, and `overwrite` is not set.
        ValueError: The name has another ending, the reading was refused, or the workbook cannot hold the source.
        OSError: The file cannot be written.
    """
    file = Path(path)
    choice("file type", file.suffix.lower(), [".xlsx"])
    if file.exists() and not overwrite:
        raise FileExistsError(f"{file} is there already; write to another name, or pass overwrite=True (--overwrite)")
    if source is None:
        content = workbook_with(sheets_for(EXAMPLE, EXAMPLE_SETTINGS), file.stem)
    else:
        content = _filled_in(source, file)
    write_atomically(file, content)


def _filled_in(source: Reading | Instance, file: Path) -> bytes:
    plant, unit, calendar = None, None, {}
    if isinstance(source, Reading):
        line, plant, unit = accepted(source), source._plant, source.unit
        calendar = calendar_texts(source.calendar) if source.calendar else {}
        for note in (note for note in source.notes if "are calendar dates" in note):
            raise ValueError(f"the workbook would lack dates: {note}")
    else:
        line = checked_instance(source)
    plant = plant or plant_of(line)
    settings: dict[str, Any] = {"unit": unit, "cards": line.cards, "objective": line.objective, **calendar}
    content = workbook_with(sheets_for(plant, Options(quantity=plant.quantity, **settings)), file.stem)
    _check_round_trip(content, file, line)
    return content


def _check_round_trip(content: bytes, file: Path, line: Instance) -> None:
    """A workbook that says something else than its source must not reach the planner."""
    (reading,) = explain_content(content, file, Options())
    if reading.instance is None:
        raise ValueError(f"a workbook cannot hold this line: {reading.refusal}")
    if reading.instance != line:
        wanted, got = describe(line), describe(reading.instance)
        fields = [name for name in wanted | got if wanted.get(name) != got.get(name)]
        raise ValueError(f"a workbook cannot hold this line's {', '.join(fields)} exactly")
