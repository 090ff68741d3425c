"""A table of results, and the forms it is published in."""

import re
from dataclasses import dataclass
from typing import Any

from conwip_gym.support import csv_text


@dataclass(frozen=True)
class Table:
    """A table that prints well.

    Attributes:
        title: A line above it.
        header: The names of the columns.
        rows: Texts, numbers, and `None` for an empty cell.
    """

    title: str
    header: list[str]
    rows: list[list[Any]]

    def with_column(self, name: str, values: list[Any]) -> "Table":
        """Add a last column.

        Args:
            name: Its header.
            values: One a row.

        Returns:
            A new table.
        """
        rows = [[*row, value] for row, value in zip(self.rows, values, strict=True)]
        return Table(self.title, [*self.header, name], rows)

    def cells(self) -> list[list[str]]:
        """The rows as people read them.

        Returns:
            Texts, with decimals rounded to two places.
        """
        return [["" if x is None else f"{x:.2f}" if isinstance(x, float) else str(x) for x in row] for row in self.rows]

    def csv(self) -> str:
        """The table for programs and spreadsheets.

        Returns:
            CSV with every digit.
        """
        return csv_text([self.header, *self.rows])

    def markdown(self) -> str:
        """The table for a web page.

        Returns:
            Markdown, without the title.
        """
        header, *rows = (
            [re.sub(r"([|*$\\`]|<(?=[a-zA-Z/]))", r"\\\1", x) for x in row] for row in [self.header, *self.cells()]
        )
        return _tabulate(rows, header, "pipe")

    def latex(self) -> str:
        """The table for a paper.

        Returns:
            A `tabular` for the booktabs package.
        """
        # The braces keep a row that starts with "[" from being read as an argument of the line break before it.
        return _tabulate(self.cells(), self.header, "latex_booktabs").replace("\n [", "\n {}[")

    def __str__(self) -> str:
        return f"{self.title}\n{_tabulate(self.cells(), self.header, 'simple')}"


def _tabulate(rows: list[list[str]], header: list[str], style: str) -> str:
    from tabulate import tabulate

    return tabulate(
        rows,
        header,
        style,
        disable_numparse=True,
        colalign=["left" if not i or name == "job" else "right" for i, name in enumerate(header)],
    )
