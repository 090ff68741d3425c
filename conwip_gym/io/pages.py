"""Which sheet or file holds what: times, orders, set-ups or stations."""

import os
from pathlib import Path
from typing import NamedTuple

from conwip_gym.io.documents import is_json, json_documents, records_in
from conwip_gym.io.limits import content_of
from conwip_gym.io.options import Options
from conwip_gym.io.plant import Plant
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables import (
    NO_TIMES,
    Kind,
    Page,
    Pages,
    are_linked,
    faults_in,
    holds_changeovers,
    holds_stations,
    lists_orders,
    read_tables,
)
from conwip_gym.io.text import decode, page_of
from conwip_gym.io.workbook import Sheet, is_workbook, sheets_of
from conwip_gym.model import Instance
from conwip_gym.support import choice


class Found(NamedTuple):
    """One instance of a file, or why it cannot be read."""

    line: Instance | None
    remarks: Remarks
    refusal: str | None = None
    plant: Plant | None = None  # The same by order, if the file has orders.
    options: Options | None = None  # Those that hold, if the file has settings of its own.


def pages_in(file: str | os.PathLike[str], options: Options, remarks: Remarks) -> list[Page]:
    """The filled pages of a file that an option names."""
    path = Path(file)
    content = content_of(path)
    with faults_in(str(path)):
        if is_workbook(content):
            return [
                sheet.shown(options, remarks) for sheet in sheets_of(content) if sheet.is_visible and sheet.page.rows
            ]
        text = decode(content, options.encoding, remarks)
        if not is_json(text):
            return [page_of(text, path.stem)[0]]
        pages = (each if isinstance(each, Page) else records_in(each) for each in json_documents(text))
        return [page._replace(title=path.stem) for page in pages if page is not None]


def found_in(pages: Pages, options: Options, remarks: Remarks, by_blanks: bool = False) -> Found:
    """A refusal is kept beside the roles that were decided, so that they can still be shown."""
    try:
        if options.orders:
            pages = _with_orders_file(pages, options, remarks)
        if options.setups:
            pages = pages._replace(setups=pages_in(options.setups, options, remarks))
            if not pages.setups:
                raise ValueError(f"{options.setups} holds no table of set-ups")
        plant = read_tables(pages, options, remarks)
        return Found(plant.instance(options.cards, remarks), remarks, plant=plant)
    except ValueError as error:
        return Found(None, remarks, _unknown_layout(pages.times, by_blanks) or str(error))


def _unknown_layout(page: Page, by_blanks: bool) -> str | None:
    """Rows of numbers of different lengths, with no header to say what is missing, are no table with gaps."""
    rows = [row for row in page.rows if not row.is_text]
    other = next((row for row in rows if len(row.cells) != len(rows[0].cells)), None)
    if other is None:
        return None
    # Where blanks part the cells, a title has several too, so only a line as long as the rows counts as a header.
    least = len(other.cells) if by_blanks else 2
    if any(len(row.filled) >= least for row in page.rows[:30] if row.is_text):
        return None
    if not all(cell.is_amount for cell in rows[0].filled):
        return None
    return (
        f"its layout is none that is known: row {rows[0].number} has {len(rows[0].cells)} entries and row "
        f"{other.number} has {len(other.cells)}, as in a job shop or a flexible one. A flow line has one time for "
        "each job and machine; give it as a table with a header"
    )


def _with_orders_file(pages: Pages, options: Options, remarks: Remarks) -> Pages:
    others = pages_in(str(options.orders), options, remarks)
    lists = [page for page in others if lists_orders(page, options)]
    if not lists and lists_orders(pages.times, options):
        remarks.note("the file of the orders and that of the times were given the other way round")
        tables, setups, stations = _by_content(others, None)
        return Pages(_the_only(tables or others, options), pages.times, [*pages.setups, *setups], stations)
    return pages._replace(orders=_the_only(lists or others, options))


def _the_only(pages: list[Page], options: Options) -> Page:
    if len(pages) != 1:
        titles = " and ".join(repr(page.title) for page in pages) or "none"
        raise ValueError(f"{options.orders} must have one sheet of orders, but has {titles}; hide the others")
    return pages[0]


def _has_numbers(page: Page) -> bool:
    return any(cell.is_amount or cell.kind is Kind.FAULT for row in page.rows for cell in row.cells)


def _by_content(pages: list[Page], chosen: str | None) -> tuple[list[Page], list[Page], list[Page]]:
    """The pages of jobs, those of set-ups, and those of stations. A chosen page, or the only one, is of jobs."""
    with_numbers = [page for page in pages if _has_numbers(page)]
    free = [page for page in pages if page.title != chosen and with_numbers != [page]]
    stations = [page for page in free if holds_stations(page)]
    setups = [page for page in free if page in with_numbers and page not in stations and holds_changeovers(page)]
    return [page for page in with_numbers if page not in (*setups, *stations)], setups, stations


def found_in_workbook(sheets: list[Sheet], options: Options, remarks: Remarks) -> list[Found]:
    """An instance for each sheet of times or, if other sheets list orders for it, for each of those."""
    sheets = [sheet for sheet in sheets if sheet.is_visible or sheet.page.title == options.sheet]
    if options.sheet is not None:
        choice("sheet", options.sheet, [sheet.page.title for sheet in sheets])
    pages = [sheet.shown(options, Remarks()) for sheet in sheets]
    tables, setups, stations = _by_content(pages, options.sheet)
    lists = [page for page in pages if page not in (*setups, *stations) and len(pages) > 1]
    lists = [page for page in lists if lists_orders(page, options)]
    pairs = _pairs(tables, lists, options)
    if not pairs:
        raise ValueError(NO_TIMES)

    results = []
    for times, orders in pairs:
        own = remarks.copy()
        for sheet, page in zip(sheets, pages, strict=True):
            if page in (times, orders, *setups, *stations):
                sheet.shown(options, own)
        for page in lists if options.sheet is None and not options.orders else ():
            if not any(page in pair for pair in pairs):
                own.doubt(f"the sheet {page.title!r} lists orders, but names no job of {times.title!r}, and is unused")
        found = found_in(Pages(times, orders, setups, stations), options, own)
        if found.refusal is not None and orders is None:
            advice = "; or pick a sheet with sheet= (--sheet)" if len(pairs) > 1 else ""
            found = found._replace(refusal=f"sheet {times.title!r}: {found.refusal}{advice}")
        elif found.line is not None and len(pairs) > 1:
            has_several_lists = sum(other is times for other, _ in pairs) > 1
            found = found._replace(
                line=found.line.replace(name=(orders if orders and has_several_lists else times).title)
            )
        results.append(found)
    return results


def _pairs(tables: list[Page], lists: list[Page], options: Options) -> list[tuple[Page, Page | None]]:
    """Each sheet of times with each list of orders that names its jobs. A chosen sheet of times is read alone."""
    times = [page for page in tables if page not in lists]
    linked = [(page, orders) for page in times for orders in lists if are_linked(page, orders, options)]
    if options.sheet is not None:
        chosen = [pair for pair in linked if pair[1].title == options.sheet and not options.orders]
        return [*chosen] or [(page, None) for page in tables if page.title == options.sheet]
    if options.orders:
        return [(page, None) for page in times or tables]
    pairs: list[tuple[Page, Page | None]] = []
    for page in tables:
        if not any(page is orders for _, orders in linked):
            pairs += [pair for pair in linked if pair[0] is page] or [(page, None)]
    return pairs
