"""How a plant's workbook looks: instructions, widths, drop-downs and the printed page."""

import datetime
import io
import math
from collections.abc import Collection
from typing import Any

from conwip_gym.io.plant_workbook import form
from conwip_gym.io.plant_workbook.contents import Rows
from conwip_gym.io.plant_workbook.form import Form
from conwip_gym.io.printable_workbook import FONT, fit_to_page_width, style_header, write_cell
from conwip_gym.io.tables import CLOSED, STATES

_HEADER_ROW = 2  # Under the instruction.
_SPARE_ROWS = 1000  # Drop-downs reach so far below the last row.
_MOST_COLUMNS, _MOST_CELLS = 16_384, 1_000_000
_NARROWEST, _WIDEST, _DATE_WIDTH, _NOTE_WIDTH, _INSTRUCTION_WIDTH = 10, 75, 17, 20, 100  # In characters.
_LINE_HEIGHT = 15  # In points.
_DATE_COLUMNS = ("Due date", "Release", "From", "Until")


def workbook_with(sheets: dict[Form, Rows], title: str) -> bytes:
    import openpyxl

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    _write_guide(book.worksheets[0], title)
    for each, rows in sheets.items():
        if len(rows[0]) > _MOST_COLUMNS or len(rows) * len(rows[0]) > _MOST_CELLS:
            raise ValueError(f"the sheet {each.title!r} would have {len(rows):,} x {len(rows[0]):,} cells, too many")
        _write_sheet(book.create_sheet(each.title), each, rows, title)
    _add_drop_downs(book)
    _mark_closed_orders(book[form.ORDERS.title])
    book.save(buffer)
    return buffer.getvalue()


def _write_guide(page: Any, title: str) -> None:
    from openpyxl.styles import Font

    page.title = form.READ_ME
    page.append(["A plant for conwip"])
    page.append([])
    for row in (*form.GUIDE, (form.FORMAT_SETTING, f"{form.MARK} {form.VERSION}")):
        page.append([text or None for text in row])
        page.cell(page.max_row, 1).font = Font(name=FONT, size=11, bold=True)
    page["A1"].font = Font(name=FONT, size=14, bold=True)
    page.column_dimensions["A"].width, page.column_dimensions["B"].width = _NARROWEST, _INSTRUCTION_WIDTH
    page.sheet_view.showGridLines = False
    page.page_setup.orientation = "landscape"
    fit_to_page_width(page, title)


def _write_sheet(page: Any, each: Form, rows: Rows, title: str) -> None:
    from openpyxl.styles import Alignment

    for number, row in enumerate(rows, _HEADER_ROW):
        for column, value in enumerate(row, 1):
            if value is not None:
                write_cell(page, number, column, _in_full(value))
    widths = []
    for head in page[_HEADER_ROW]:
        values = [row[head.column - 1] for row in rows[1:] if head.column <= len(row)]
        values = [value for value in values if value is not None]
        widths.append(_width(head.value, values))
        page.column_dimensions[head.column_letter].width = widths[-1]
        is_text = isinstance(values[0], str) if values else head.value in (form.NOTE, "Station", "Family", "Set up for")
        style_header(head, is_text or each is form.SETTINGS)
        for cell in page[head.column_letter][_HEADER_ROW:] if head.value in ("Value", "Machines") else ():
            cell.alignment = Alignment(horizontal=head.alignment.horizontal)  # These mix numbers with texts.
    _write_instruction(page, each.instruction, widths)
    page.freeze_panes, page.print_title_rows = f"B{_HEADER_ROW + 1}", f"{_HEADER_ROW}:{_HEADER_ROW}"
    page.print_options.gridLines = True
    page.page_setup.orientation = "landscape"
    page.page_margins.left = page.page_margins.right = 0.4  # In inches.
    fit_to_page_width(page, title)


def _in_full(value: Any) -> Any:
    """A workbook's numbers are written with 16 digits, so a number that needs more is written as text."""
    is_cut = isinstance(value, int | float) and float(f"{value:.16g}") != value
    return repr(value) if is_cut else value


def _width(header: str, values: list[Any]) -> int:
    least = _DATE_WIDTH if header in _DATE_COLUMNS else _NOTE_WIDTH if header == form.NOTE else _NARROWEST
    lengths = [len(value) + 2 for value in (header, *values) if isinstance(value, str)]
    lengths += [_DATE_WIDTH for value in values if isinstance(value, datetime.date)]
    return min(max(least, *lengths), _WIDEST)


def _write_instruction(page: Any, text: str, widths: list[int]) -> None:
    """Across the table, or across as much of it as fits a screen. A merged cell does not find its own height."""
    from openpyxl.styles import Alignment, Font

    count = max(count for count in range(1, len(widths) + 1) if count == 1 or sum(widths[:count]) <= 170)
    page["A1"] = text
    page["A1"].font = Font(name=FONT, size=11, italic=True, color="555555")
    page["A1"].alignment = Alignment(wrap_text=True, vertical="top")
    page.merge_cells(start_row=1, start_column=1, end_row=1, end_column=count)
    page.row_dimensions[1].height = _LINE_HEIGHT * (math.ceil(1.1 * len(text) / sum(widths[:count])) + 0.5)


def _cells(page: Any, header: str) -> str:
    """The range under a header, with room for further rows."""
    letter = next(cell.column_letter for cell in page[_HEADER_ROW] if cell.value == header)
    return f"${letter}${_HEADER_ROW + 1}:${letter}${page.max_row + _SPARE_ROWS}"


def _listed(choices: Collection[str]) -> str:
    return f'"{",".join(choices)}"'


def _drop_down(page: Any, cells: str, source: str, is_strict: bool = True) -> None:
    from openpyxl.worksheet.datavalidation import DataValidation

    rule = DataValidation(type="list", formula1=source, allow_blank=True, showErrorMessage=is_strict)
    rule.add(cells.replace("$", ""))
    page.add_data_validation(rule)


def _add_drop_downs(book: Any) -> None:
    orders, times, stations, stops, setups, _, settings = (book[each.title] for each in form.FORMS)
    station_names = f"{stations.title}!{_cells(stations, 'Station')}"
    _drop_down(orders, _cells(orders, "Product"), f"{times.title}!{_cells(times, 'Product')}")
    _drop_down(orders, _cells(orders, "Status"), _listed(STATES))
    _drop_down(orders, _cells(orders, "Station"), station_names, is_strict=False)  # It may list several.
    _drop_down(stations, _cells(stations, "Machines"), _listed(["1", "2", "3", "4", form.DELAY]), is_strict=False)
    _drop_down(stations, _cells(stations, "Set up for"), f"{times.title}!{_cells(times, 'Family')}", is_strict=False)
    for page in (stops, setups):
        _drop_down(page, _cells(page, "Station"), station_names, is_strict=False)
    for row, setting in enumerate(form.SETTING_ROWS.values(), _HEADER_ROW + 1):
        if setting.choices:
            _drop_down(settings, f"B{row}", _listed(setting.choices))
        if setting.option in ("hours", "days"):
            settings[f"B{row}"].number_format = "@"  # Or else a spreadsheet makes a date of 8-16.


def _mark_closed_orders(page: Any) -> None:
    from openpyxl.formatting.rule import FormulaRule
    from openpyxl.styles import Font

    status = next(cell.column_letter for cell in page[_HEADER_ROW] if cell.value == "Status")
    is_closed = ",".join(f'${status}{_HEADER_ROW + 1}="{state}"' for state in CLOSED)
    table = f"A{_HEADER_ROW + 1}:{page[_HEADER_ROW][-1].column_letter}{page.max_row + _SPARE_ROWS}"
    page.conditional_formatting.add(table, FormulaRule(formula=[f"OR({is_closed})"], font=Font(color="999999")))
