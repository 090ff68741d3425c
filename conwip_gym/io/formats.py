"""The registry of file formats. The content tells which one a file has, never its name."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from conwip_gym.io.documents import (
    assignments,
    has_assignments,
    is_json,
    json_documents,
    read_document,
    records_in,
    tags,
)
from conwip_gym.io.options import PASS_LAYOUT, Options
from conwip_gym.io.pages import Found, found_in, found_in_workbook
from conwip_gym.io.plant_workbook import read_plant_workbook, version_of
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.sized import read_sized
from conwip_gym.io.tables import Page, Pages
from conwip_gym.io.text import decode, page_of
from conwip_gym.io.workbook import is_workbook, sheets_of
from conwip_gym.model import STATION_FIELDS


class Format(NamedTuple):
    summary: str
    read: Callable[[str, Options, Remarks], list[Found]]  # Finds nothing in a text of another format.


def _not_for_tables(options: Options) -> None:
    for name in ("roles", "quantity", "priority", "setups", "orders"):
        if getattr(options, name):
            raise ValueError(f"{name}= is for tables, and this file is none")


def _document(document: dict[str, Any] | Page, options: Options, remarks: Remarks) -> Found:
    page = document if isinstance(document, Page) else records_in(document)
    if page is None and isinstance(document, dict):
        _not_for_tables(options)
        return Found(read_document(document, options, remarks), remarks)
    assert page is not None
    found = found_in(Pages(page), options, remarks)
    if found.line is None or isinstance(document, Page):
        return found
    stated = {key: document[key] for key in ("name", "cards", "objective", *STATION_FIELDS) if key in document}
    plant = None if stated.keys() & STATION_FIELDS else found.plant  # The table alone no longer describes it.
    return found._replace(line=found.line.replace(**stated), plant=plant)


def _tags(text: str, options: Options, remarks: Remarks) -> list[Found]:
    if not re.search(r"^\s*\[(JOBS|MACHINES|PT)=", text, re.MULTILINE):
        return []
    return [_document(tags(text), replace(options, layout=None), remarks)]


def _json(text: str, options: Options, remarks: Remarks) -> list[Found]:
    documents = json_documents(text) if is_json(text) else []
    return [_document(document, options, remarks.copy()) for document in documents]


def _assignments(text: str, options: Options, remarks: Remarks) -> list[Found]:
    document = assignments(text) if has_assignments(text[:65536]) else {}
    return [_document(document, options, remarks)] if any(isinstance(x, list) for x in document.values()) else []


def _sized(text: str, options: Options, remarks: Remarks) -> list[Found]:
    lines = [] if options.columns is not None or options.roles else read_sized(text, options, remarks)
    if lines:
        _not_for_tables(options)
    return [Found(line, remarks) for line in lines]


def _delimited(text: str, options: Options, remarks: Remarks) -> list[Found]:
    page, by_blanks = page_of(text)
    found = found_in(Pages(page), options, remarks, by_blanks)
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


def parse(content: bytes, options: Options) -> tuple[str, list[Found]]:
    """What kind of file it is, and its instances."""
    remarks = Remarks()
    sheets = sheets_of(content) if is_workbook(content) else None
    if sheets is not None and version_of(sheets) is not None:
        return "a plant's workbook", [read_plant_workbook(sheets, options, remarks)]
    options.check_start()
    if sheets is not None:
        return "a workbook", found_in_workbook(sheets, options, remarks)
    if options.sheet is not None:
        raise ValueError("sheet= (--sheet) is for xlsx files")
    text = decode(content, options.encoding, remarks)
    attempts = ((each.summary, each.read(text, options, remarks.copy())) for each in TEXT_FORMATS)
    return next((summary, found) for summary, found in attempts if found)
