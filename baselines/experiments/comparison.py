"""The statistics, tables and plot of a comparison."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from baselines.experiments.runs import Run, describe, read_runs
from baselines.experiments.table import Table
from conwip_gym import best_known
from conwip_gym.datasets import bundled
from conwip_gym.io import csv_text
from conwip_gym.support import Array, choice, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def size_label(jobs: int, machines: int, cards: int | None) -> str:
    return f"{jobs}/{machines}/{cards or '-'}"


def percent_above(ours: Array, theirs: Array) -> Array:
    return 100 * (ours - theirs) / np.where(theirs == 0, 1, theirs)


class Comparison:
    """What `compare` found. Print it, or take its tables.

    An instance counts once, with its mean over the seeds. Deviations are from the best known makespan, or the best of
    these runs if that is lower. Intervals are 95% percentile bootstraps and tests are Wilcoxon's signed-rank test; both
    treat instances that share a matrix of times as one observation. Failed runs are counted and left out.

    Attributes:
        runs: Every run.
        instances, methods: The labels of the rows and columns of the arrays.
        makespans, runtimes, deviations: (instances, methods) arrays; NaN where every seed failed.
    """

    def __init__(self, plan: Mapping[str, Any], runs: list[Run], known: Mapping[str, float | None]) -> None:
        self.instances, self.methods = list(plan["instances"]), list(plan["methods"])
        rows, columns = ({name: i for i, name in enumerate(names)} for names in (self.instances, self.methods))
        self.runs = sorted(runs, key=lambda run: (rows[run.instance], columns[run.method], run.seed))
        self._plan, self._known = plan, known
        facts = plan["instances"].values()
        self._sizes = np.array([size_label(x["jobs"], x["machines"], x["cards"]) for x in facts])
        self._matrices = np.unique([x["matrix"] for x in facts], return_inverse=True)[1]
        totals = np.zeros((3, len(rows), len(columns)))
        best = np.array([known[name] or np.inf for name in self.instances], float)
        for run in self.runs:
            if run.makespan is not None:
                totals[:, rows[run.instance], columns[run.method]] += run.makespan, run.runtime, 1
                best[rows[run.instance]] = min(best[rows[run.instance]], run.makespan)
        with np.errstate(invalid="ignore"):
            self.makespans, self.runtimes = totals[:2] / totals[2]
            self.deviations = percent_above(self.makespans, best[:, None])

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Comparison":
        """The comparison in a results file, finished or not."""
        plan, runs = read_runs(Path(path))
        lines = {name: bundled(name) for name in plan["instances"]}
        known = {
            name: best_known(x) if x and describe(x) == plan["instances"][name] else None for name, x in lines.items()
        }
        return cls(plan, runs, known)

    def subset(self, instances: Iterable[str]) -> "Comparison":
        """The comparison on some of its instances, by label."""
        chosen = {name: self._plan["instances"][choice("instance", name, self.instances)] for name in instances}
        return Comparison(
            {**self._plan, "instances": chosen}, [x for x in self.runs if x.instance in chosen], self._known
        )

    @property
    def failures(self) -> list[Run]:
        return [run for run in self.runs if run.error is not None]

    def summary(self) -> Table:
        """Each method's mean % above the best, with its interval and its mean time."""
        rows = []
        for column, name in enumerate(self.methods):
            milliseconds = _mean(self.runtimes[:, column] * 1000)
            failed = sum(run.method == name for run in self.failures)
            rows.append([name, *self._estimate(self.deviations[:, column]), milliseconds, failed])
        header = ["method", "% above best", "95% low", "95% high", "time (ms)", "failed"]
        return Table(f"Mean over {len(self.instances)} instances", header, rows)

    def by_size(self, intervals: bool = False) -> Table:
        """The mean % above the best by jobs/machines/cards; with `intervals`, a row for each size and method."""
        groups = {str(size): self._sizes == size for size in self._sizes} | {"all": np.ones(len(self._sizes), bool)}
        title = "Mean % above the best, by jobs/machines/cards"
        if not intervals:
            rows = [[size, *map(_mean, self.deviations[chosen].T)] for size, chosen in groups.items()]
            return Table(title, ["size", *self.methods], rows)
        rows = [
            [
                size,
                name,
                *self._estimate(np.where(chosen, self.deviations[:, i], np.nan)),
                _mean(1000 * self.runtimes[chosen, i]),
            ]
            for size, chosen in groups.items()
            for i, name in enumerate(self.methods)
        ]
        return Table(title, ["size", "method", "% above best", "95% low", "95% high", "time (ms)"], rows)

    def against(self, method: str | None = None) -> Table:
        """Each other method's mean % above `method` (the first by default), instance by instance."""
        from scipy.stats import wilcoxon

        method = choice("method", method or self.methods[0], self.methods)
        rows = []
        for name, ours in zip(self.methods, self.makespans.T, strict=True):
            if name != method:
                gaps = percent_above(ours, self.makespans[:, self.methods.index(method)]).round(9)
                sums, counts = self._by_matrix(gaps)
                p = f"{wilcoxon(sums / counts).pvalue:.2g}" if sums.any() else "1" if len(sums) else ""
                rows.append([name, *self._estimate(gaps), *(int(x.sum()) for x in (gaps < 0, gaps == 0, gaps > 0)), p])
        header = ["method", f"% above {method}", "95% low", "95% high", "wins", "ties", "losses", "p"]
        return Table(f"Paired with {method}", header, rows)

    def tables(self, against: str | None = None) -> list[Table]:
        return [self.by_size(), self.summary(), *([self.against(against)] if len(self.methods) > 1 else [])]

    def plot(self) -> "Figure":
        """Quality against time: a point a method, with its interval."""
        from matplotlib.figure import Figure

        figure = Figure((7.5, 4.5), layout="constrained")
        axes = figure.subplots()
        for index, (name, mean, low, high, milliseconds, _) in enumerate(self.summary().rows):
            if mean is not None:
                error = None if low is None else [[max(mean - low, 0)], [max(high - mean, 0)]]
                label = name.replace("$", r"\$")
                axes.errorbar(milliseconds, mean, error, fmt="osD^v"[index % 20 // 10], capsize=3, label=label)
        axes.set(xscale="log", xlabel="mean time an instance (ms)", ylabel="mean % above the best (95% interval)")
        axes.grid(alpha=0.3)
        figure.legend(loc="outside right upper", frameon=False)
        return figure

    def export(self, folder: str | os.PathLike[str], against: str | None = None) -> None:
        """Write each table as CSV, Markdown and LaTeX, every run as `runs.csv`, and the plot as `quality.png`."""
        target = Path(folder)
        target.mkdir(parents=True, exist_ok=True)
        tables = dict(zip(("by_size", "summary", "paired"), self.tables(against), strict=False))
        for name, table in (tables | {"intervals": self.by_size(intervals=True)}).items():
            for suffix, text in (("csv", table.csv()), ("md", table.markdown() + "\n"), ("tex", table.latex() + "\n")):
                write_atomically(target / f"{name}.{suffix}", text.encode())
        rows = [
            [r.instance, r.method, r.seed, r.makespan, r.runtime, " ".join(map(str, r.sequence or ())), r.error]
            for r in self.runs
        ]
        header = ["instance", "method", "seed", "makespan", "seconds", "sequence", "error"]
        write_atomically(target / "runs.csv", csv_text([header, *rows]).encode())
        self.plot().savefig(target / "quality.png", dpi=150)

    def _by_matrix(self, values: Array) -> tuple[Array, Array]:
        known = ~np.isnan(values)
        sums, counts = np.bincount(self._matrices[known], values[known]), np.bincount(self._matrices[known])
        return sums[counts > 0], counts[counts > 0]

    def _estimate(self, values: Array) -> tuple[float | None, float | None, float | None]:
        """The mean, and the ends of its interval."""
        sums, counts = self._by_matrix(values)
        if len(sums) < 2:
            return _mean(values), None, None
        picks = np.random.default_rng(0).integers(len(sums), size=(2000, len(sums)))
        low, high = np.quantile(sums[picks].sum(axis=1) / counts[picks].sum(axis=1), [0.025, 0.975]).tolist()
        return _mean(values), low, high

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))

    def __repr__(self) -> str:
        return f"Comparison({len(self.instances)} instances, methods={self.methods}, {len(self.runs)} runs)"


def _mean(values: Array) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmean(values))
