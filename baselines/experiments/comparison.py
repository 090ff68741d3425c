"""The tables and the plot of a comparison."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from baselines.core import Table
from baselines.experiments.plans import time_limit_on
from baselines.experiments.runs import Run, read_runs
from baselines.experiments.statistics import estimate, holm, mean, signed_rank_p
from conwip_gym.model import OBJECTIVES
from conwip_gym.support import Array, choice, csv_text, percent_above, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A run has overrun if it took more than this many times its limit, plus this many seconds.
_OVERRUN_FACTOR, _OVERRUN_SECONDS = 1.1, 0.005
_INTERVAL = ["95% low", "95% high"]
_MARKERS, _COLOURS = "osD^v", 10  # The marker changes when matplotlib's colours start again.


def size_label(jobs: int, machines: int, cards: int | None) -> str:
    return f"{jobs}/{machines}/{cards or '-'}"


class Comparison:
    """What `compare` found. Print it, or take its tables.

    An instance counts once, with its mean over the seeds. Deviations are from the best known cost, or the best of
    these runs if that is lower. They are in %; but a best tardiness can be 0, so with that objective they are the
    relative deviation index, `100 * (cost - best) / (worst - best)`.

    Intervals are 95% studentized bootstraps, never narrower than Student's t interval, and tests are Wilcoxon's
    signed-rank test. Both treat instances that share a matrix of times as one observation. The ends of an interval
    are `None` with fewer than five matrices, or if nearly all are tied. Failed runs are counted and left out.

    Attributes:
        runs: Every run.
        instances: The labels of the rows of the arrays.
        methods: The labels of their columns.
        costs: An (instances, methods) array; NaN where every seed failed.
        makespans: The same of makespans.
        runtimes: The same of seconds.
        deviations: The same of deviations.
        measure: What they are in: `"%"` or `"RDI"`.
    """

    def __init__(self, plan: Mapping[str, Any], runs: list[Run], known: Mapping[str, float | None]) -> None:
        self.instances, self.methods = list(plan["instances"]), list(plan["methods"])
        self._plan, self._known = plan, known
        self._rows = {name: row for row, name in enumerate(self.instances)}
        self._columns = {name: column for column, name in enumerate(self.methods)}
        self.runs = sorted(runs, key=lambda run: (*self._cell(run), run.seed))
        facts = plan["instances"].values()
        self._sizes = np.array([size_label(line["jobs"], line["machines"], line["cards"]) for line in facts])
        self._matrices = np.unique([line["matrix"] for line in facts], return_inverse=True)[1]
        self.costs, self.makespans, self.runtimes = map(self._means, ("cost", "makespan", "runtime"))
        objectives = [OBJECTIVES[name] for name in dict.fromkeys(line.get("objective", "makespan") for line in facts)]
        self.measure = "RDI" if any(objective.may_be_zero for objective in objectives) else "%"
        self._noun = objectives[0].noun if len(objectives) == 1 else "cost"
        self._best, self._worst = self._extremes()
        self.deviations = self._above(self.costs, self._best)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Comparison":
        """The comparison in a results file, finished or not.

        Args:
            path: A file that `compare` wrote.

        Returns:
            The comparison, with the reference values that it was first measured from.

        Raises:
            ValueError: The file is of another kind, damaged, or from a later release.
        """
        stored = read_runs(Path(path))
        return cls(stored.plan, stored.runs, stored.references)

    def subset(self, instances: Iterable[str]) -> "Comparison":
        """The comparison on some of its instances.

        Args:
            instances: Their labels.

        Returns:
            A new comparison.

        Raises:
            ValueError: A label is unknown.
        """
        chosen = {name: self._plan["instances"][choice("instance", name, self._rows)] for name in instances}
        runs = [run for run in self.runs if run.instance in chosen]
        return Comparison({**self._plan, "instances": chosen}, runs, self._known)

    @property
    def failures(self) -> list[Run]:
        """The runs that raised an error or gave no valid sequence."""
        return [run for run in self.runs if run.error is not None]

    @property
    def overruns(self) -> list[Run]:
        """The runs that passed their time limit by more than a tenth and 5 ms."""
        return [run for run in self.runs if run.runtime > self._time_limit(run) * _OVERRUN_FACTOR + _OVERRUN_SECONDS]

    def summary(self) -> Table:
        """Each method's mean deviation, with its interval and its mean time.

        Returns:
            A row a method. If any overran its time limit, a last column counts those runs.
        """
        failed, overran = (Counter(run.method for run in runs) for runs in (self.failures, self.overruns))
        header = ["method", f"{self.measure} above best", *_INTERVAL, "time (ms)", "failed"]
        rows = [
            [name, *estimate(deviations, self._matrices, self._limits), mean(1000 * seconds), failed[name]]
            for name, deviations, seconds in zip(self.methods, self.deviations.T, self.runtimes.T, strict=True)
        ]
        table = Table(f"Mean over {len(self.instances)} instances{self._legend}{self._sample}", header, rows)
        return table.with_column("overran budget", [overran[name] for name in self.methods]) if overran else table

    def by_size(self, intervals: bool = False) -> Table:
        """The mean deviation by jobs/machines/cards.

        Args:
            intervals: Give a row to each size and method, with its interval and its time.

        Returns:
            The table; by default a row a size and a column a method.
        """
        groups = {str(size): self._sizes == size for size in self._sizes} | {"all": np.ones(len(self._sizes), bool)}
        title = f"Mean {self.measure} above the best, by jobs/machines/cards{self._legend}"
        if not intervals:
            rows = [[size, *map(mean, self.deviations[chosen].T)] for size, chosen in groups.items()]
            return Table(title, ["size", *self.methods], rows)
        rows = []
        for size, chosen in groups.items():
            for column, name in enumerate(self.methods):
                interval = estimate(self.deviations[chosen, column], self._matrices[chosen], self._limits)
                rows.append([size, name, *interval, mean(1000 * self.runtimes[chosen, column])])
        return Table(title, ["size", "method", f"{self.measure} above best", *_INTERVAL, "time (ms)"], rows)

    def against(self, method: str | None = None) -> Table:
        """Each other method against one, instance by instance.

        Args:
            method: The one; the first by default.

        Returns:
            A row for each other method. With two or more rows, a last column corrects `p` by Holm's method.

        Raises:
            ValueError: The method is not in the comparison.
        """
        method = choice("method", method or self.methods[0], self.methods)
        rivals = self.costs[:, [self._columns[method]]]
        rows, p_values = [], []
        for name in (name for name in self.methods if name != method):
            gaps = self._above(self.costs, rivals)[:, self._columns[name]].round(9)
            wins, ties, losses = (int(outcome.sum()) for outcome in (gaps < 0, gaps == 0, gaps > 0))
            p_values.append(signed_rank_p(gaps, self._matrices))
            rows.append([name, *estimate(gaps, self._matrices), wins, ties, losses, _p_text(p_values[-1])])
        header = ["method", f"{self.measure} above {method}", *_INTERVAL, "wins", "ties", "losses", "p"]
        table = Table(f"Paired with {method}{self._legend}{self._sample}", header, rows)
        return table.with_column("p (Holm)", list(map(_p_text, holm(p_values)))) if len(rows) > 1 else table

    def tables(self, against: str | None = None) -> list[Table]:
        """The tables that printing shows.

        Args:
            against: The method for the paired table.

        Returns:
            `by_size`, `summary` and, with more than one method, `against`.
        """
        paired = [self.against(against)] if len(self.methods) > 1 else []
        return [self.by_size(), self.summary(), *paired]

    def plot(self) -> "Figure":
        """Quality against time.

        Returns:
            A matplotlib figure with a point for each method, and its interval where it has one.
        """
        from matplotlib.figure import Figure

        figure = Figure((7.5, 4.5), layout="constrained")
        axes, summary = figure.subplots(), self.summary()
        for index, (name, deviation, low, high, milliseconds, *_) in enumerate(summary.rows):
            if deviation is None:
                continue
            error = None if low is None else [[max(deviation - low, 0)], [max(high - deviation, 0)]]
            marker = _MARKERS[index // _COLOURS % len(_MARKERS)]
            axes.errorbar(milliseconds, deviation, error, fmt=marker, capsize=3, label=name.replace("$", r"\$"))
        axes.set(xscale="log", xlabel="mean time an instance (ms)", ylabel=f"mean {summary.header[1]} (95% interval)")
        axes.grid(alpha=0.3)
        figure.legend(loc="outside right upper", frameon=False)
        return figure

    def export(self, folder: str | os.PathLike[str], against: str | None = None) -> None:
        """Write each table as CSV, Markdown and LaTeX, every run as `runs.csv`, and the plot as `quality.png`.

        Args:
            folder: Where to; it is made if need be.
            against: The method for the paired table.

        Raises:
            OSError: A file cannot be written.
        """
        target = Path(folder)
        target.mkdir(parents=True, exist_ok=True)
        tables = dict(zip(("by_size", "summary", "paired"), self.tables(against), strict=False))
        for name, table in (tables | {"intervals": self.by_size(intervals=True)}).items():
            latex = f"% {' '.join(table.title.split())}\n{table.latex()}\n"  # The title is for the caption.
            for suffix, text in (("csv", table.csv()), ("md", table.markdown() + "\n"), ("tex", latex)):
                write_atomically(target / f"{name}.{suffix}", text.encode("utf-8"))
        write_atomically(target / "runs.csv", _runs_as_csv(self.runs).encode("utf-8"))
        self.plot().savefig(target / "quality.png", dpi=150)

    def _cell(self, run: Run) -> tuple[int, int]:
        return self._rows[run.instance], self._columns[run.method]

    def _finished(self) -> list[Run]:
        return [run for run in self.runs if run.error is None]

    def _means(self, field: str) -> Array:
        """The mean of a field of the runs, over the seeds that did not fail."""
        sums, counts = np.zeros((2, len(self.instances), len(self.methods)))
        for run in self._finished():
            sums[self._cell(run)] += getattr(run, field)
            counts[self._cell(run)] += 1
        return sums / np.where(counts == 0, np.nan, counts)

    def _extremes(self) -> tuple[Array, Array]:
        """(instances, 1) each: the best cost that is known or was found, and the worst that was found."""
        best = np.array([[self._known[name]] for name in self.instances], float)  # NaN where none is known.
        worst = np.full_like(best, np.nan)
        for run in self._finished():
            row, cost = self._rows[run.instance], cast(float, run.cost)
            if "live" in self._plan["instances"][run.instance]:  # Each seed has other times, so only means compare.
                cost = self.costs[self._cell(run)]
            best[row], worst[row] = np.fmin(best[row], cost), np.fmax(worst[row], cost)
        return best, worst

    def _above(self, costs: Array, reference: Array) -> Array:
        if self.measure == "%":
            return percent_above(costs, reference)
        return 100 * (costs - reference) / np.where(self._worst == self._best, 1, self._worst - self._best)

    @property
    def _limits(self) -> tuple[float, float]:
        """The least and the greatest deviation from the best that is possible."""
        return 0.0, 100.0 if self.measure == "RDI" else np.inf

    @property
    def _sample(self) -> str:
        """The true size of the sample, where that is not the number of instances."""
        count = len(set(self._matrices.tolist()))
        return "" if count == len(self.instances) else f"; the statistics rest on {count} distinct matrices of times"

    @property
    def _legend(self) -> str:
        if self.measure == "RDI":
            return f" ({self._noun}; RDI: relative deviation index, 0 for the best and 100 for the worst run)"
        return "" if self._noun == "makespan" else f" ({self._noun})"

    def _time_limit(self, run: Run) -> float:
        line = self._plan["instances"][run.instance]
        return time_limit_on(self._plan["budget"], line["jobs"], line["machines"]) or np.inf

    def __str__(self) -> str:
        first_failures = {run.method: run for run in reversed(self.failures)}
        reasons = [
            f"The means of {name} leave out its failed runs. The first was on {run.instance}: {run.error}"
            for name, run in first_failures.items()
        ]
        return "\n\n".join([*map(str, self.tables()), *reasons])

    def __repr__(self) -> str:
        return f"Comparison({len(self.instances)} instances, methods={self.methods}, {len(self.runs)} runs)"


def _p_text(p: float | None) -> str:
    return "" if p is None else f"{p:.3g}"


def _runs_as_csv(runs: list[Run]) -> str:
    rows: list[list[Any]] = [["instance", "method", "seed", "makespan", "seconds", "sequence", "error", "cost"]]
    for run in runs:
        sequence = " ".join(map(str, run.sequence or ()))
        rows.append([run.instance, run.method, run.seed, run.makespan, run.runtime, sequence, run.error, run.cost])
    return csv_text(rows)
