"""The paper's second open question: is there a better simple rule than Centre?"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from baselines.core import Table
from baselines.experiments import Comparison, compare, size_label
from baselines.studies.border import FAMILIES
from conwip_gym import generate
from conwip_gym.support import percent_above, whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS = ("conwip-neh", "centre", "palmer", "lost-time")
_SIZES = ((10, 10, 5), (20, 10, 10), (30, 20, 10), (50, 10, 5), (100, 10, 10), (100, 20, None), (300, 20, 10))
_FAMILY_SIZE = 50, 10, 8
_LINES = 30


@dataclass(frozen=True)
class SimpleRules:
    comparisons: dict[str, Comparison]

    @classmethod
    def run(cls, seed: int) -> "SimpleRules":
        rng = np.random.default_rng(whole("seed", seed, 0))
        groups = {size_label(*size): (size, "uniform") for size in _SIZES}
        groups |= {family: (_FAMILY_SIZE, family) for family in FAMILIES if family != "uniform"}
        lines = {
            name: [generate(*size, family=family, seed=rng) for _ in range(_LINES)]
            for name, (size, family) in groups.items()
        }
        return cls({name: compare(each, _METHODS) for name, each in lines.items()})

    def tables(self) -> list[Table]:
        rows = [
            [
                name,
                *percent_above(each.costs[:, 1:], each.costs[:, :1]).mean(axis=0).tolist(),
                int((each.costs[:, 3] < each.costs[:, 1]).sum()),
            ]
            for name, each in self.comparisons.items()
        ]
        header = ["jobs/machines/cards, or family", *_METHODS[1:], f"lost-time beats centre (of {_LINES})"]
        return [Table("Mean % above CONWIP-NEH; the families have the size 50/10/8", header, rows)]

    def plot(self) -> "Figure":
        from matplotlib.figure import Figure

        figure = Figure((11, 4), layout="constrained")
        axes, places = figure.subplots(), np.arange(len(self.comparisons))
        paired = [each.against().rows for each in self.comparisons.values()]
        for index, name in enumerate(_METHODS[1:]):
            # A missing interval becomes NaN, for which matplotlib draws no error bar.
            mean, low, high = np.array([rows[index][1:4] for rows in paired], float).T
            axes.bar(places + 0.27 * (index - 1), mean, 0.27, yerr=[mean - low, high - mean], label=name)
        axes.axhline(0, color="0.2", lw=1)
        axes.set_xticks(places, [name.replace("-c", "-\nc") for name in self.comparisons])
        axes.set_ylabel("% above CONWIP-NEH (95% interval)")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False)
        return figure
