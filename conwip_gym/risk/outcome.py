"""What a simulation found."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from conwip_gym.model import OBJECTIVES, Schedule, shown
from conwip_gym.support import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Risk:
    """The spread of a plan's outcome. Get one from `simulate`.

    Attributes:
        plan: The schedule under the table's own times.
        makespans: One value a run.
        costs: One value a run, by the line's objective.
        late_chance: For each job, the share of runs in which it is late; `None` without due dates. A job that has no
            due date is never late.
    """

    plan: Schedule
    makespans: Array
    costs: Array
    late_chance: Array | None

    def summary(self) -> dict[str, Any]:
        """The figures that a planner asks for.

        Returns:
            The number of runs, the `median` and `p90` of the `makespan` and the `cost`, and `late_chance` as a list.
        """
        spreads = {
            name: dict(zip(("median", "p90"), np.quantile(values, [0.5, 0.9]).tolist(), strict=True))
            for name, values in (("makespan", self.makespans), ("cost", self.costs))
        }
        late_chance = None if self.late_chance is None else self.late_chance.tolist()
        return {"runs": len(self.costs), **spreads, "late_chance": late_chance}

    def plot(self) -> "Figure":
        """The spread as histograms.

        Returns:
            A matplotlib figure of the makespan and, if it is another, of the cost.
        """
        from matplotlib.figure import Figure

        summary, noun = self.summary(), OBJECTIVES[self.plan.instance.objective].noun
        panels = {
            "makespan": (self.makespans, self.plan.makespan, summary["makespan"]),
            noun: (self.costs, self.plan.cost, summary["cost"]),
        }
        figure = Figure((5.5 * len(panels) + 1, 3.6), layout="constrained")
        for axes, name in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
            values, planned, spread = panels[name]
            axes.hist(values, 50, weights=np.full(len(values), 100 / len(values)), color="#aec7e8")
            marks = ("plan", planned, "-"), ("median", spread["median"], "--"), ("90th percentile", spread["p90"], ":")
            for label, value, style in marks:
                axes.axvline(value, color="0.15", ls=style, label=f"{label}: {shown(value)}")
            axes.set(xlabel=name, ylabel="% of runs")
            axes.spines[["top", "right"]].set_visible(False)
            axes.legend(loc="upper right", framealpha=0.9, edgecolor="none")
        return figure

    def __repr__(self) -> str:
        return f"Risk({len(self.costs)} runs, median cost={np.median(self.costs):.6g}, planned={self.plan.cost:.6g})"
