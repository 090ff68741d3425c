"""A table of results, and the forms it is published in."""

import re
from dataclasses import dataclass
from typing import Any

from conwip_gym.io import csv_text


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[Any]]

    def cells(self) -> list[list[str]]:
        """The rows as people read them."""
        return [["" if x is None else f"{x:.2f}" if isinstance(x, float) else str(x) for x in row] for row in self.rows]

    def csv(self) -> str:
        return csv_text([self.header, *self.rows])

    def markdown(self) -> str:
        header, *rows = (
            [re.sub(r"([|*$\\`]|<(?=[a-zA-Z/]))", r"\\\1", x) for x in row] for row in [self.header, *self.cells()]
        )
        return _tabulate(rows, header, "pipe")

    def latex(self) -> str:
        """A `tabular` for the booktabs package."""
        # The braces keep a row that starts with "[" from being read as an argument of the line break before it.
        return _tabulate(self.cells(), self.header, "latex_booktabs").replace("\n [", "\n {}[")

    def __str__(self) -> str:
        return f"{self.title}\n{_tabulate(self.cells(), self.header, 'simple')}"


def _tabulate(rows: list[list[str]], header: list[str], style: str) -> str:
    from tabulate import tabulate

    return tabulate(rows, header, style, disable_numparse=True, colalign=["left", *["right"] * (len(header) - 1)])
