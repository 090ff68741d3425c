"""What a study of the running line found, as tables, a chart and a conclusion."""

from typing import TYPE_CHECKING, Any

from baselines.core import Table
from baselines.studies.operation.chart import draw
from baselines.studies.operation.conclusion import conclude
from baselines.studies.operation.figures import KINDS, Figures, heading, interval_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class OperationStudy(Figures):
    """Lateness, lead time and work in progress under each policy and card count. Get one from `study_operation`.

    The figures are means over the orders: `late_percent`, `tardiness`, `lead_time` (from arrival to finish),
    `weighted_lead_time` and `time_in_line` (from release to finish). Two are means over time: `wip`, the orders in the
    line, and `backlog`, those that wait for release. The tardiness is weighted too, and the weights are scaled to a
    mean of 1.

    Attributes:
        line: The plant, with today's cards.
        policies: Their names.
        cards: The counts in rising order; `None` is no limit.
        values: `values[policy, cards][figure]` has a number for each stream. Overloaded cases are missing.
        gap: The mean time between two arrivals.
        utilization: For each card count, the share of its capacity under first come, first served that the orders take.
        notes: What was assumed and what was left out.
        unit: That of the times, if it is known.
    """

    def table(self) -> Table:
        """The main figures, rounded for people.

        Returns:
            A row for each card count and policy, with each mean and its interval as a text.
        """
        figures = dict.fromkeys(["late_percent", "tardiness", "lead_time", self.criterion, "time_in_line", "wip"])
        rows = []
        for cards in self.cards:
            count = f"{cards or 'no limit'}{' (today)' * (cards == self.line.cards)}"
            for name in self.policies:
                cells = ["overloaded", *[""] * (len(figures) - 1)]
                if (name, cards) in self.values:
                    cells = [interval_text(*self.estimate(figure, name, cards)) for figure in figures]
                rows.append([count, f"{self.utilization[cards]:.0%}", name, *cells])
        header = ["cards", "utilization", "rule", *(heading(self, figure) for figure in figures)]
        title = "Means with 95% intervals, where enough streams differ; the lead time runs from arrival to finish"
        return Table(title, header, rows)

    def data(self) -> Table:
        """All figures as numbers, for programs and spreadsheets.

        Returns:
            A row for each card count and policy, and three columns for each figure: its mean and its interval's ends.
        """
        header = ["cards", "utilization", "rule", "overloaded"]
        header += [f"{heading(self, figure)}{end}" for figure in KINDS for end in ("", " low", " high")]
        rows = []
        for cards in self.cards:
            for name in self.policies:
                cells: list[Any] = ["yes", *[None] * (3 * len(KINDS))]
                if (name, cards) in self.values:
                    cells = ["no", *(number for figure in KINDS for number in self.estimate(figure, name, cards))]
                rows.append([cards or "no limit", self.utilization[cards], name, *cells])
        return Table("Means, and the ends of their 95% intervals", header, rows)

    def plot(self) -> "Figure":
        """Lateness, lead time and work in progress against the card count, with a curve for each policy.

        Returns:
            A matplotlib figure.
        """
        return draw(self)

    def conclusion(self) -> str:
        """What a better rule and fewer cards would bring, against first come, first served with today's cards.

        Returns:
            A line on each. A change is claimed only if the interval of the paired differences bears it out.
        """
        return conclude(self)

    def __str__(self) -> str:
        return f"{self.table()}\n\n{self.conclusion()}"

    def __repr__(self) -> str:
        return f"OperationStudy(policies={self.policies}, cards={self.cards})"
