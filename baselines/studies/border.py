"""The paper's first open question: where is the border between a CONWIP line and a plain flow shop?"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from baselines.core import Table
from baselines.methods import solve
from conwip_gym import Instance, generate, makespans
from conwip_gym.support import Array, percent_above, whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Grid = tuple[tuple[int, ...], tuple[int, ...], int]  # Jobs, machines, and lines of each size and family.
FAMILIES = ("uniform", "bottleneck", "job-correlated", "machine-correlated", "skewed")  # That the studies cover.
FITTED_ON: Grid = (20, 50, 100), (5, 10, 20), 2
CHECKED_ON: Grid = (30, 80, 150), (4, 8, 15), 1
_MULTIPLES = (0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4)  # Of the critical count.
_TOLERANCE = 1.0  # In %.
_COVERED = 0.9  # The share of the lines for which the rule of thumb is to be enough.
_WIDTH, _ROUNDS = 24, 100


def critical_cards(line: Instance) -> float:
    """The cards that would keep the bottleneck busy if all jobs were alike (Hopp and Spearman's critical WIP)."""
    loads = line.times.sum(axis=0)
    return float(loads.sum() / loads.max())


@dataclass(frozen=True)
class Losses:
    """Of one line, in % and by card count from 1."""

    family: str
    line: Instance
    from_limit: Array  # The best makespan with so many cards, against that with no limit.
    from_ignoring: Array  # The sequence that is best with no limit, against the best for so many cards.

    @classmethod
    def of(cls, family: str, line: Instance) -> "Losses":
        """Each count in `_MULTIPLES` gets a search, and every sequence found is tried with every count."""
        counts = {min(math.ceil(multiple * critical_cards(line)), line.jobs) for multiple in _MULTIPLES}
        sequences = [_search(line.with_cards(cards)) for cards in sorted(counts | {line.jobs})]
        spans = np.array([makespans(line.with_cards(cards), sequences) for cards in range(1, line.jobs + 1)])
        best = spans.min(axis=1)
        return cls(
            family,
            line,
            percent_above(best, best[-1]),
            percent_above(spans[:, -1], best) - percent_above(spans[-1, -1], best[-1]),
        )

    def at(self, multiple: float) -> tuple[float, float]:
        """Both losses with this multiple of the critical count, rounded up."""
        index = min(math.ceil(multiple * critical_cards(self.line)), self.line.jobs) - 1
        return float(self.from_limit[index]), float(self.from_ignoring[index])


def _search(line: Instance) -> list[int]:
    return solve(line, "ig", iterations=_ROUNDS, start=solve(line, "beam", width=_WIDTH).sequence).sequence


def _lines(grid: Grid, rng: np.random.Generator) -> Iterator[tuple[str, Instance]]:
    jobs, machines, count = grid
    for family, size, _ in itertools.product(FAMILIES, itertools.product(jobs, machines), range(count)):
        yield family, generate(*size, family=family, seed=rng)


def _enough(lines: list[Losses], which: int) -> float:
    """The least multiple, in tenths, from which on that loss is within the tolerance on most of the lines."""
    multiples = np.arange(1, 300) / 10
    short = [x for x in multiples if np.mean([each.at(x)[which] <= _TOLERANCE for each in lines]) < _COVERED]
    return round(max(short, default=0) + 0.1, 1)


@dataclass(frozen=True)
class Border:
    fitted: list[Losses]
    checked: list[Losses]

    @classmethod
    def run(
        cls, seed: int, progress: Callable[[int, int], object], grids: tuple[Grid, Grid] = (FITTED_ON, CHECKED_ON)
    ) -> "Border":
        rng = np.random.default_rng(whole("seed", seed, 0))
        fitted, checked = (list(_lines(grid, rng)) for grid in grids)
        losses = []
        for family, line in fitted + checked:
            losses.append(Losses.of(family, line))
            progress(len(losses), len(fitted) + len(checked))
        return cls(losses[: len(fitted)], losses[len(fitted) :])

    def _groups(self) -> list[dict[str, list[Losses]]]:
        """The fitted lines by family, by jobs and by machines."""
        labels: list[Callable[[Losses], str]] = [
            lambda each: each.family,
            lambda each: f"{each.line.jobs} jobs",
            lambda each: f"{each.line.machines} machines",
        ]
        return [
            {label(x): [each for each in self.fitted if label(each) == label(x)] for x in self.fitted}
            for label in labels
        ]

    def tables(self) -> list[Table]:
        groups = {name: lines for grouping in self._groups() for name, lines in grouping.items()} | {"all": self.fitted}
        rows = [
            [name, *np.mean([each.at(1) for each in lines], axis=0).tolist(), _enough(lines, 0), _enough(lines, 1)]
            for name, lines in groups.items()
        ]
        header = [
            "lines",
            "% lost to the limit at W",
            "% lost by ignoring it at W",
            "enough cards (x W)",
            "may ignore them (x W)",
        ]
        checks = []
        for which, loss in enumerate(("the limit", "ignoring the limit")):
            multiple = _enough(self.fitted, which)
            values = np.array([each.at(multiple)[which] for each in self.checked])
            checks.append(
                [loss, multiple, f"{(values <= _TOLERANCE).sum()} of {len(values)}", values.mean(), values.max()]
            )
        return [
            Table("W is the critical count; the last columns keep a loss within 1% on nine lines in ten", header, rows),
            Table(
                "Those two rules on lines of other sizes",
                ["loss from", "cards (x W)", "within 1%", "mean %", "worst %"],
                checks,
            ),
        ]

    def plot(self) -> "Figure":
        from matplotlib.figure import Figure

        figure = Figure((12, 6), layout="constrained")
        grid = figure.subplots(2, 3, sharex=True, sharey="row")
        for column, grouping in zip(grid.T, self._groups(), strict=True):
            for name, lines in grouping.items():
                means = np.array([np.mean([each.at(x) for each in lines], axis=0) for x in _MULTIPLES])
                for axes, curve in zip(column, means.T, strict=True):
                    axes.plot(_MULTIPLES, curve, "o-", markersize=3, label=name)
            column[0].legend(frameon=False)
            column[1].set_xlabel("cards, in multiples of the critical count W")
        for axes in grid.flat:
            axes.axhline(_TOLERANCE, color="0.4", ls=":")
            axes.grid(alpha=0.3)
        grid[0, 0].set(ylabel="% lost to the card limit", ylim=(0, 20))
        grid[1, 0].set(ylabel="% lost by sequencing\nas if there were none", ylim=(0, None))
        return figure
