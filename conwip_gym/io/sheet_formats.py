"""The formats of a plan's sheets. A cell keeps all its digits, and shows those that people need."""

import datetime
from typing import Any

from conwip_gym.model import shown

_PADDING, _WIDEST = 3, 45  # Characters.
_WIDEST_UPRIGHT = 110  # Characters. A wider sheet would have to shrink too far to fit an upright page.


def format_sheet(page: Any, decimals: int) -> None:
    """Format a sheet whose first row is its header, and whose times need at most `decimals` places."""
    for head, *cells in page.iter_cols():
        numbers = [cell for cell in cells if isinstance(cell.value, int | float)]
        has_fractions = any(cell.value % 1 for cell in numbers)
        if page.title == "summary":  # Each row is another kind of figure.
            for cell in numbers:
                cell.number_format = _own_format(cell.value)
        elif has_fractions:
            _format_times(numbers, decimals)
        _show_weekdays(cells)
        longest = max(len(_text(cell, decimals if has_fractions else 0)) for cell in (head, *cells))
        page.column_dimensions[head.column_letter].width = min(_PADDING + longest, _WIDEST)
        _align(head, cells, wraps=_PADDING + longest > _WIDEST)
    if sum(column.width for column in page.column_dimensions.values()) > _WIDEST_UPRIGHT:
        page.page_setup.orientation = "landscape"


def _show_weekdays(cells: list[Any]) -> None:
    for cell in cells:
        if isinstance(cell.value, datetime.date):
            cell.number_format = f"ddd {cell.number_format}"


def _format_times(cells: list[Any], decimals: int) -> None:
    """All cells get the same places, so that they line up. Only a time that would then show as 0 gets more."""
    places = max(len(f"{cell.value:.{decimals}f}".partition(".")[2].rstrip("0")) for cell in cells)
    for cell in cells:
        vanishes = cell.value and not round(cell.value, places)
        cell.number_format = _own_format(cell.value) if vanishes else _fixed_format(places)


def _text(cell: Any, decimals: int) -> str:
    """A text that is at least as long as what the cell shows."""
    if not isinstance(cell.value, int | float):
        return shown(cell.value)
    return max(f"{cell.value:.{decimals}f}", shown(cell.value), key=len)


def _own_format(value: float) -> str:
    text = shown(value)
    return "0.000E+00" if "e" in text else _fixed_format(len(text.partition(".")[2]))


def _fixed_format(places: int) -> str:
    return f"0.{'0' * places}" if places else "0"


def _align(head: Any, cells: list[Any], wraps: bool) -> None:
    """Words among numbers or dates, such as "in the line", stand on the right like those.

    A column of texts is indented, since it would otherwise touch the numbers on its left.
    """
    from openpyxl.styles import Alignment

    filled = [cell for cell in cells if cell.value is not None]
    texts = [cell for cell in filled if isinstance(cell.value, str)]
    if texts and len(texts) == len(filled):
        alignment = Alignment(horizontal="left", indent=int(head.column > 1), wrap_text=wraps)
    else:
        alignment = Alignment(horizontal="right")
    for cell in (head, *texts):
        cell.alignment = alignment
