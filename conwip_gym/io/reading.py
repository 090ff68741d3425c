"""Reading instances from the files that people have."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from conwip_gym.datasets import bundled
from conwip_gym.io.common import MAX_BYTES, Options
from conwip_gym.io.sources import parse
from conwip_gym.model import Instance
from conwip_gym.support import whole


def read(
    path: str | os.PathLike[str],
    cards: int | None = None,
    layout: str | None = None,
    *,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[Instance]:
    """Every instance in a CSV, xlsx, JSON or benchmark text file. The content tells which, not the name.

    What was left out or assumed goes to the logger `conwip_gym.files`, at level INFO.

    Args:
        path: The file.
        cards: The card count, which few files state.
        layout: `"job-rows"` or `"machine-rows"`, for a file that does not tell.
        columns: The columns that hold processing times, in the order of the line: by header, or by number from 1.
        sheet: The one sheet of a workbook to read.
        decimal: `"."` or `","`, for a table where `1,234` could be either.
        encoding: For text that is neither Unicode nor Windows-1252.

    Returns:
        The instances, in the order of the file.

    Raises:
        ValueError: The file is damaged, too large or ambiguous. The message names the place, and any option that helps.
        OSError: It cannot be opened.
    """
    file, options = Path(path), Options(layout, columns, decimal)
    cards = None if cards is None else whole("cards", cards)
    if file.is_dir():
        raise ValueError(f"{file} is a folder, not a file")
    with file.open("rb") as stream:
        content = stream.read(MAX_BYTES + 1)
    try:
        if len(content) > MAX_BYTES:
            raise ValueError(f"it is larger than the limit of {MAX_BYTES >> 20} MB")
        found = parse(content, options, encoding, sheet)
    except (ValueError, TypeError) as error:
        raise ValueError(f"{file}: {error}") from None
    names = [file.stem] if len(found) == 1 else [f"{file.stem}-{number + 1}" for number in range(len(found))]
    return [
        line.replace(cards=cards or line.cards, name=line.name or name) for line, name in zip(found, names, strict=True)
    ]


def find(
    source: str | os.PathLike[str], cards: int | None = None, layout: str | None = None, **options: Any
) -> list[Instance]:
    """The instances of the file `source` or, if there is no such file, the bundled one of that name."""
    if Path(source).is_file() or (line := bundled(str(source))) is None:
        if not Path(source).exists():
            raise FileNotFoundError(f"{source} is neither a file nor a bundled instance (such as ta001 to ta120)")
        return read(source, cards, layout, **options)
    return [line if cards is None else line.with_cards(cards)]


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
    found = find(source, cards, layout, **options)
    if len(found) > 1:
        raise ValueError(f"{source} holds {len(found)} instances; read() returns them all")
    return found[0]
