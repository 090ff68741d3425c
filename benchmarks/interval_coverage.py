"""How often the 95% intervals of a comparison hold the true mean, on distributions whose means are known.

python benchmarks/interval_coverage.py
"""

from collections.abc import Callable

import numpy as np

from baselines import Table
from baselines.experiments.statistics import estimate

Draw = Callable[[np.random.Generator, int], np.ndarray]
SAMPLES, MATRICES = 2000, (5, 10, 30)
INSTANCES_A_MATRIX = [1], [1, 1, 2, 3, 6]
# Each has a function that draws values, and its true mean.
DISTRIBUTIONS: dict[str, tuple[Draw, float]] = {
    "Normal": (lambda rng, size: rng.normal(size=size), 0.0),
    "Exponential": (lambda rng, size: rng.exponential(size=size), 1.0),
    "Exponential, 50% zeros": (lambda rng, size: rng.exponential(size=size) * (rng.random(size) < 0.5), 0.5),
    "Exponential, 80% zeros": (lambda rng, size: rng.exponential(size=size) * (rng.random(size) < 0.2), 0.2),
    "Laplace, 40% zeros": (lambda rng, size: rng.laplace(0.5, size=size) * (rng.random(size) < 0.6), 0.3),
    "Beta(0.6, 0.2), like an RDI": (lambda rng, size: rng.beta(0.6, 0.2, size=size), 0.75),
    "Lognormal": (lambda rng, size: rng.lognormal(size=size), float(np.exp(0.5))),
}


def cell(draw: Draw, true_mean: float, matrices: int) -> str:
    """The instances of a matrix share one value, which is the strongest dependence that they can have."""
    rng, coverages, given = np.random.default_rng(1), [], 0
    for sizes in INSTANCES_A_MATRIX:
        groups = np.repeat(np.arange(matrices), np.resize(sizes, matrices))
        intervals = [estimate(draw(rng, matrices)[groups], groups)[1:] for _ in range(SAMPLES)]
        covers = [low <= true_mean <= high for low, high in intervals if low is not None]
        coverages.append(f"{100 * np.mean(covers):.1f}")
        given += len(covers)
    share = given / (SAMPLES * len(INSTANCES_A_MATRIX))
    return " / ".join(coverages) + (f" ({share:.0%})" if share < 0.99 else "")


if __name__ == "__main__":
    rows = [[name, *(cell(*each, matrices) for matrices in MATRICES)] for name, each in DISTRIBUTIONS.items()]
    print(Table("Coverage", ["Deviations", *(f"{count} matrices" for count in MATRICES)], rows).markdown())
