"""The study of Framiñan, Ruiz-Usano and Leisten (1998), run again."""

import csv
import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from baselines.core import Table
from baselines.experiments import size_label
from baselines.methods import solve
from conwip_gym import benchmark, best_known, generate, makespan, makespans
from conwip_gym.support import Array, percent_above, whole

_CARDS = range(2, 8)
_PUBLISHED_SHARES = {2: 1.0, 4: 0.08, 7: 0.24}
_PERCENTS = np.arange(101)
_DISPATCHING = ("palmer", "gupta", "conwip-ra", "centre", "spt", "lpt", "siro")
_TABLES = {
    1: ("conwip-neh", "conwip-cds", "palmer", "gupta", "conwip-pf", "conwip-ra"),
    2: ("conwip-neh", "neh", "random-neh"),
    3: _DISPATCHING,
    4: _DISPATCHING,
}
_REVERSED_RA = "conwip-ra, reversed"


@dataclass(frozen=True)
class Enumeration:
    """Section 3: every sequence of seven-job, seven-machine instances, with 2 to 7 cards."""

    optima: Array  # (cards, instances)
    shares: Array  # (cards, percents) the % of sequences at most so many % above their optimum

    @classmethod
    def run(cls, seed: int, instances: int = 1000) -> "Enumeration":
        rng, sequences = np.random.default_rng(whole("seed", seed, 0)), np.array(list(itertools.permutations(range(7))))
        optima, counts = np.zeros((len(_CARDS), instances), int), np.zeros((len(_CARDS), len(_PERCENTS)))
        for index in range(instances):
            line = generate(7, 7, seed=rng)
            for row, cards in enumerate(_CARDS):
                spans = makespans(line.with_cards(cards), sequences)
                optima[row, index] = spans.min()
                bins = np.ceil(percent_above(spans, spans.min())).astype(int)
                counts[row] += np.bincount(bins.clip(max=_PERCENTS[-1]), minlength=len(_PERCENTS))
        return cls(optima, 100 * counts.cumsum(axis=1) / (instances * len(sequences)))

    def table(self) -> Table:
        rows = [
            [
                cards,
                f"{shares[1]:.3f}",
                _PUBLISHED_SHARES.get(cards),
                np.interp(50, shares, _PERCENTS),
                optima.mean(),
            ]
            for cards, shares, optima in zip(_CARDS, self.shares, self.optima, strict=True)
        ]
        header = ["cards", "% within 1% of the optimum", "published", "median % above it", "mean optimum"]
        return Table("Section 3: all sequences of 7 jobs on 7 machines", header, rows)

    def save_figures(self, folder: Path) -> None:
        from matplotlib.figure import Figure

        first, second = (Figure((7, 4), layout="constrained").subplots() for _ in range(2))
        for cards, shares, optima in zip(_CARDS, self.shares, self.optima, strict=True):
            style = "--" if cards == 7 else "-"
            first.plot(_PERCENTS[1:] - 0.5, np.diff(shares), style, label=f"{cards} cards")
            second.hist(optima, range(400, 1800, 25), histtype="step", ls=style, lw=1.5, label=f"{cards} cards")
        first.set(
            xlim=(0, 55),
            xlabel="% above the optimum",
            ylabel="% of sequences per point",
            title="Figure 1: all makespans",
        )
        second.set(xlabel="optimal makespan", ylabel="instances", title="Figure 2: optimal makespans")
        for number, axes in enumerate((first, second), 1):
            axes.legend(frameon=False)
            axes.figure.savefig(folder / f"figure{number}.png", dpi=110)  # type: ignore[union-attr]


@dataclass(frozen=True)
class Experiment:
    """Section 4: every heuristic on the test-bed. Deviations are mean %, by size and then by method."""

    from_sa: dict[str, dict[str, float]]
    from_best: dict[str, dict[str, float]]
    published: dict[str, dict[str, float]]

    @classmethod
    def run(cls, seed: int) -> "Experiment":
        methods = [*dict.fromkeys(itertools.chain(*_TABLES.values())), "sa"]
        from_sa: dict[str, dict[str, float]] = {}
        from_best: dict[str, dict[str, float]] = {}
        rng = np.random.default_rng(whole("seed", seed, 0))
        for size, lines in itertools.groupby(benchmark("paper"), lambda x: size_label(x.jobs, x.machines, x.cards)):
            rows = []
            for line in lines:
                results = {method: solve(line, method, seed=int(rng.integers(2**31))) for method in methods}
                found = [result.makespan for result in results.values()]
                rows.append(
                    [
                        makespan(line, results["conwip-ra"].sequence[::-1]),
                        *found,
                        min(best_known(line) or np.inf, *found),
                    ]
                )
            spans = np.array(rows)
            for deviations, reference in ((from_sa, spans[:, -2:-1]), (from_best, spans[:, -1:])):
                deviations[size] = dict(
                    zip([_REVERSED_RA, *methods], percent_above(spans[:, :-1], reference).mean(axis=0), strict=True)
                )
        text = (Path(__file__).parent / "data" / "published.csv").read_text(encoding="utf-8").splitlines()[1:]
        published = {row.pop("size"): {method: float(x) for method, x in row.items()} for row in csv.DictReader(text)}
        return cls(from_sa, from_best, published)

    def _means(self, sizes: list[str], method: str, printed_as: str) -> list[float | None]:
        sources = (self.from_sa, method), (self.from_best, method), (self.published, printed_as)
        return [float(np.mean([x[size][key] for size in sizes])) if key in x[sizes[0]] else None for x, key in sources]

    def table(self, number: int) -> Table:
        sizes = list(self.published)
        if number == 4:  # The fewest cards of each matrix size.
            sizes = [next(group) for _, group in itertools.groupby(sizes, lambda size: size.rpartition("/")[0])]
        keys = [(m, "palmer-table-1" if (number, m) == (1, "palmer") else m) for m in _TABLES[number]]
        rows = [
            [label, *(" / ".join(f"{x:.1f}" for x in self._means(chosen, *key)) for key in keys)]
            for label, chosen in [*((size, [size]) for size in sizes), ("mean", sizes)]
        ]
        return Table(
            f"Table {number}: mean % above SA / above the best known / published", ["size", *_TABLES[number]], rows
        )

    def summary(self) -> Table:
        sizes = [size for size in self.published if not size.startswith("20/20/")]
        rows = []
        for method in [*list(self.from_sa[sizes[0]])[1:], _REVERSED_RA]:
            from_sa, from_best, published = self._means(sizes, method, method.partition(",")[0])
            gap = None if published is None or from_best is None else from_best - published
            rows.append([method, from_sa, from_best, published, gap])
        header = ["method", "above SA", "above best known", "published", "best known - published"]
        return Table("Mean % outside the 20/20 rows", header, rows)
