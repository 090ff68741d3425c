"""Tables as an xlsx workbook that is ready to print."""

import datetime
import io
from typing import Any

from conwip_gym.io.sheet_formats import format_sheet

FONT = "Calibri"  # That of plain cells. A font with no name would be shown as another.
_MOST_ROWS = 1_048_576


def workbook_of(sheets: dict[str, list[list[Any]]], title: str, decimals: int, opens_on: str) -> bytes:
    """A sheet for each table, whose first row is its header. Times show at most so many decimals."""
    import openpyxl

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    for name, rows in sheets.items():
        if len(rows) > _MOST_ROWS:
            raise ValueError(f"the sheet {name!r} would have {len(rows):,} rows, more than a workbook holds; write CSV")
        page = book.create_sheet(name)
        _fill(page, rows)
        _lay_out(page, title)
        format_sheet(page, decimals)
        page.sheet_view.tabSelected = name == opens_on  # Excel prints and edits all selected sheets at once.
    book.active = book.sheetnames.index(opens_on)
    book.save(buffer)
    return buffer.getvalue()


def _fill(page: Any, rows: list[list[Any]]) -> None:
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            write_cell(page, number, column, value)


def write_cell(page: Any, row: int, column: int, value: Any) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if isinstance(value, str):
        page.cell(row, column, ILLEGAL_CHARACTERS_RE.sub(" ", value)).data_type = "s"  # Never a formula.
    elif isinstance(value, datetime.datetime):
        page.cell(row, column, value).number_format = "yyyy-mm-dd hh:mm"
    elif isinstance(value, datetime.date):
        page.cell(row, column, value).number_format = "yyyy-mm-dd"
    else:
        page.cell(row, column, value)


def _lay_out(page: Any, title: str) -> None:
    for head in page[1]:
        style_header(head, is_text=True)
    page.freeze_panes, page.print_title_rows = "A2", "1:1"
    page.print_options.gridLines = True
    fit_to_page_width(page, title)


def style_header(head: Any, is_text: bool) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    head.font, head.fill = Font(name=FONT, size=11, bold=True), PatternFill("solid", fgColor="DDE4EE")
    head.alignment = Alignment(horizontal="left" if is_text else "right")


def fit_to_page_width(page: Any, title: str) -> None:
    """Also put the title and the sheet's name above each printed page, and its number below."""
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.fitToHeight = 0  # One page wide, and as many long as it takes.
    shown = "".join(letter for letter in title[:100] if letter.isprintable())
    page.oddHeader.left.text, page.oddHeader.right.text = shown.replace("&", "&&"), "&A"
    page.oddFooter.center.text = "&P / &N"
