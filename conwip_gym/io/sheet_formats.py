"""The formats of a plan's sheets. A cell keeps all its digits, and shows those that people need."""

from typing import Any

from conwip_gym.model import shown

_PADDING = 3  # Characters.
_WIDEST_UPRIGHT = 110  # Characters. A wider sheet would have to shrink too far to fit an upright page.


def format_sheet(page: Any, decimals: int) -> None:
    """Format a sheet whose first row is its header, and whose times need at most `decimals` places."""
    for head, *cells in page.iter_cols():
        numbers = [cell for cell in cells if isinstance(cell.value, int | float)]
        if page.title == "summary":  # Each row is another kind of figure.
            for cell in numbers:
                cell.number_format = _own_format(cell.value)
        elif any(cell.value % 1 for cell in numbers):
            _format_times(numbers, decimals)
            texts = [head.value, *(_text(cell, decimals) for cell in cells)]
            page.column_dimensions[head.column_letter].width = _PADDING + max(map(len, texts))
        _align_right_unless_text(head, cells)
    if sum(column.width for column in page.column_dimensions.values()) > _WIDEST_UPRIGHT:
        page.page_setup.orientation = "landscape"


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


def _align_right_unless_text(head: Any, cells: list[Any]) -> None:
    """Words among numbers or dates, such as "in the line", stand on the same side as those."""
    from openpyxl.styles import Alignment

    texts = [cell for cell in cells if isinstance(cell.value, str)]
    if len(texts) < len(cells):
        for cell in (head, *texts):
            cell.alignment = Alignment(horizontal="right")
