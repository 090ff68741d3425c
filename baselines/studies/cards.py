"""How many cards a line needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from baselines.core import Result, Table
from baselines.methods import solve
from conwip_gym import Instance, Schedule, cost, schedule
from conwip_gym.model import OBJECTIVES
from conwip_gym.support import percent_above

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EVERY_COUNT_UP_TO = 24


@dataclass(frozen=True)
class CardStudy:
    """The best schedule found for each card count, and the fewest cards within `tolerance` % of the unlimited line.

    Attributes:
        schedules: By card count.
        unlimited: The best schedule with no card limit.
        tolerance: In %.
        fewest: The answer.
    """

    schedules: dict[int, Schedule]
    unlimited: Schedule
    tolerance: float
    fewest: int

    @property
    def _noun(self) -> str:
        return OBJECTIVES[self.unlimited.instance.objective].noun

    def table(self) -> Table:
        """The figures.

        Returns:
            A row for each card count. Under another objective, a last column gives the makespan too.
        """
        rows, plans = [], [*self.schedules.items(), ("no limit", self.unlimited)]
        for cards, plan in plans:
            least = self.unlimited.cost
            above = float(percent_above(plan.cost, least)) if least or not plan.cost else None
            throughput = f"{len(plan.sequence) / plan.makespan:.4g}" if plan.makespan else None
            rows.append([cards, plan.cost, above, throughput, plan.mean_flow_time])
        header = ["cards", self._noun, "% above no limit", "throughput", "mean time in the line"]
        table = Table("Each card count with its own sequence; throughput is jobs per unit of time", header, rows)
        if self.unlimited.instance.objective == "makespan":
            return table
        return table.with_column("makespan", [plan.makespan for _, plan in plans])

    def plot(self) -> "Figure":
        """The same figures as curves.

        Returns:
            A matplotlib figure.
        """
        from matplotlib.figure import Figure
        from matplotlib.ticker import MaxNLocator

        figure = Figure((11, 3.4), layout="constrained")
        curves = {
            self._noun: [plan.cost for plan in self.schedules.values()],
            "throughput (jobs per unit of time)": [
                len(p.sequence) / (p.makespan or math.nan) for p in self.schedules.values()
            ],
            "mean time in the line": [plan.mean_flow_time for plan in self.schedules.values()],
        }
        for axes, (name, values) in zip(figure.subplots(1, 3), curves.items(), strict=True):
            axes.plot(list(self.schedules), values, "o-", markersize=4)
            axes.axvline(
                self.fewest, color="tab:red", ls="--", label=f"{self.fewest} cards: within {self.tolerance:g}%"
            )
            axes.update_datalim([(1, 0)])
            axes.set(xlabel="cards", title=name, ymargin=0.06, ylim=(0, None))
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            axes.grid(alpha=0.3)
        figure.axes[0].legend(frameon=False)
        return figure


def study_cards(
    line: Instance, solver: Callable[[Instance], Result] | None = None, *, tolerance: float = 1.0
) -> CardStudy:
    """Sequence `line` anew for each card count, by `solver` or else by 200 rounds of iterated greedy.

    Every sequence found is tried with every count, so on a fast line more cards never show a higher cost. Counts go
    up from the jobs that are in the line until they match the unlimited line; past 24 they are thinned out, except
    around the answer.

    Args:
        line: The instance. Its own card count is ignored.
        solver: A function from an instance to a `Result`.
        tolerance: How many % above the unlimited line will do.

    Returns:
        The schedules, and the fewest cards that are enough.

    Raises:
        ValueError: The tolerance is negative.
    """
    if not 0 <= tolerance < math.inf:
        raise ValueError(f"tolerance is a percentage of 0 or more, not {tolerance}")
    sequences: list[list[int]] = []

    def search(cards: int | None) -> None:
        limited = line.with_cards(cards)
        result = solver(limited) if solver else solve(limited, "ig", iterations=200)
        if result.interrupted:
            raise KeyboardInterrupt
        sequences.append(result.sequence)

    def best(cards: int | None) -> Schedule:
        limited = line.with_cards(cards)
        return schedule(limited, min(sequences, key=lambda sequence: cost(limited, sequence)))

    search(None)
    too_few = max(len(line.in_line or ()), 1) - 1
    counts: list[int] = []
    while not counts or best(counts[-1]).cost > best(None).cost:
        last = counts[-1] if counts else too_few
        counts.append(last + 1 if last < _EVERY_COUNT_UP_TO or not counts else min(last * 5 // 4, line.jobs))
        search(counts[-1])
    while True:
        schedules, unlimited = {cards: best(cards) for cards in sorted({*counts})}, best(None)
        enough = (c for c, plan in schedules.items() if plan.cost <= unlimited.cost * (1 + tolerance / 100))
        fewest = next(enough, None)
        below = max((cards for cards in counts if cards < (fewest or math.inf)), default=too_few)
        if fewest == below + 1:
            return CardStudy(schedules, unlimited, tolerance, below + 1)
        counts.append((below + fewest) // 2 if fewest else below + 1)
        search(counts[-1])
