"""The registry of file formats. The content tells which one a file has, never its name."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from conwip_gym.io.documents import ASSIGNMENT, assignments, json_documents, read_document, records_in, tags
from conwip_gym.io.limits import MAX_BYTES
from conwip_gym.io.options import PASS_LAYOUT, Options
from conwip_gym.io.remarks import Found, Remarks
from conwip_gym.io.sized import read_sized
from conwip_gym.io.tables import NO_TIMES, Kind, Page, holds_changeovers, read_table
from conwip_gym.io.text import decode, page_of
from conwip_gym.io.workbook import pages_of
from conwip_gym.model import STATION_FIELDS
from conwip_gym.support import choice

_PIECE = 2**16  # One read of the whole limit would take that much memory for any file.
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Format(NamedTuple):
    summary: str
    read: Callable[[str, Options, Remarks], list[Found]]  # Finds nothing in a text of another format.


def _table(page: Page, options: Options, remarks: Remarks, setup_pages: list[Page] | None = None) -> Found:
    """A refusal is kept beside the roles that were decided, so that they can still be shown."""
    try:
        pages = _setup_pages(options) if options.setups else setup_pages or []
        return Found(read_table(page, pages, options, remarks), remarks)
    except ValueError as error:
        return Found(None, remarks, str(error))


def _setup_pages(options: Options) -> list[Page]:
    path = Path(str(options.setups))
    content = content_of(path)
    if content.startswith(_ZIP):
        return [page for page, _ in pages_of(content, Options(), Remarks()) if page.rows]
    return [page_of(decode(content, options.encoding, Remarks()), path.stem)[0]]


def _not_for_tables(options: Options) -> None:
    for name in ("roles", "quantity", "priority", "setups"):
        if getattr(options, name):
            raise ValueError(f"{name}= is for tables, and this file is none")


def _document(document: dict[str, Any] | Page, options: Options, remarks: Remarks) -> Found:
    page = document if isinstance(document, Page) else records_in(document)
    if page is None and isinstance(document, dict):
        _not_for_tables(options)
        return Found(read_document(document, options, remarks), remarks)
    assert page is not None
    found = _table(page, options, remarks)
    if found.line is None or isinstance(document, Page):
        return found
    return found._replace(
        line=found.line.replace(
            **{x: document[x] for x in ("name", "cards", "objective", *STATION_FIELDS) if x in document}
        )
    )


def _tags(text: str, options: Options, remarks: Remarks) -> list[Found]:
    if not re.search(r"^\s*\[(JOBS|MACHINES|PT)=", text, re.MULTILINE):
        return []
    return [_document(tags(text), replace(options, layout=None), remarks)]


def _json(text: str, options: Options, remarks: Remarks) -> list[Found]:
    is_json = re.match(r'\s*(\[\s*[\[{\]]|\{\s*["}])', text)
    return [_document(document, options, remarks.copy()) for document in json_documents(text)] if is_json else []


def _assignments(text: str, options: Options, remarks: Remarks) -> list[Found]:
    document = assignments(text) if len(ASSIGNMENT.findall(text[:65536])) > 1 else {}
    return [_document(document, options, remarks)] if any(isinstance(x, list) for x in document.values()) else []


def _sized(text: str, options: Options, remarks: Remarks) -> list[Found]:
    lines = [] if options.columns is not None or options.roles else read_sized(text, options, remarks)
    if lines:
        _not_for_tables(options)
    return [Found(line, remarks) for line in lines]


def _delimited(text: str, options: Options, remarks: Remarks) -> list[Found]:
    page, by_blanks = page_of(text)
    found = _table(page, options, remarks)
    line, is_bare = found.line, by_blanks and options.layout is None and bool(page.rows)
    if line and is_bare and len(page.rows) == len(page.rows[0].cells) == line.jobs == line.machines > 1:
        raise ValueError(f"the matrix is square, so its rows may be jobs or machines; {PASS_LAYOUT}")
    return [found]


TEXT_FORMATS = (  # Tried in this order.
    Format("scheptk's tags", _tags),
    Format("JSON", _json),
    Format("name = value lines", _assignments),
    Format("benchmark text", _sized),
    Format("a table", _delimited),
)


def content_of(path: Path) -> bytes:
    if path.is_dir():
        raise ValueError(f"{path} is a folder, not a file")
    content = bytearray()
    with path.open("rb") as stream:
        while piece := stream.read(_PIECE):
            content += piece
            if len(content) > MAX_BYTES:
                raise ValueError(f"{path} is larger than the limit of {MAX_BYTES >> 20} MB")
    return bytes(content)


def parse(content: bytes, options: Options) -> tuple[str, list[Found]]:
    """What kind of file it is, and its instances."""
    remarks = Remarks()
    if content.startswith(_ZIP):
        return "a workbook", _workbook(content, options, remarks)
    if content.startswith(_OLD_EXCEL):
        raise ValueError("it is an old or encrypted Excel file; save it as .xlsx or CSV")
    if options.sheet is not None:
        raise ValueError("sheet= (--sheet) is for xlsx files")
    text = decode(content, options.encoding, remarks)
    attempts = ((each.summary, each.read(text, options, remarks.copy())) for each in TEXT_FORMATS)
    return next((summary, found) for summary, found in attempts if found)


def _workbook(content: bytes, options: Options, remarks: Remarks) -> list[Found]:
    """An instance for each sheet that holds numbers, but for those that hold the others' set-ups."""
    pages = pages_of(content, options, remarks)
    if options.sheet is not None:
        choice("sheet", options.sheet, [page.title for page, _ in pages])
    pages = [
        each for each in pages if any(x.is_amount or x.kind is Kind.FAULT for row in each[0].rows for x in row.cells)
    ]
    setups = [page for page, _ in pages if page.title != options.sheet and len(pages) > 1 and holds_changeovers(page)]
    tables = [(page, own) for page, own in pages if page not in setups and options.sheet in (None, page.title)]
    if not tables:
        raise ValueError(NO_TIMES)
    results = []
    for page, own in tables:
        line, _, refusal = _table(page, options, own, setups)
        if refusal is not None:
            advice = "; or pick a sheet with sheet= (--sheet)" if len(tables) > 1 else ""
            refusal = f"sheet {page.title!r}: {refusal}{advice}"
        results.append(Found(line.replace(name=page.title) if line and len(tables) > 1 else line, own, refusal))
    return results
