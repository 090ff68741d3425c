"""Random lines. Each family is a function `(rng, jobs, machines)` that returns a table of whole processing times.

`rng` is a NumPy `Generator`, and the table is (jobs, machines). The families do not check their arguments.

The environment takes a family by name, `generator="bottleneck"`, and `generate` makes one instance.
"""

from collections.abc import Callable

import numpy as np

from conwip_gym.model import Instance
from conwip_gym.support import MOST_JOBS, MOST_MACHINES, Array, check_memory, choice, whole

__all__ = ["FAMILIES", "bottleneck", "generate", "job_correlated", "machine_correlated", "skewed", "uniform"]
_BYTES_PER_TIME = 32  # At the peak, while the table is checked.


def uniform(rng: np.random.Generator, jobs: int, machines: int) -> Array:
    """Uniform on 1..99, as in Framiñan, Ruiz-Usano and Leisten (1998)."""
    return rng.integers(1, 100, (jobs, machines))


def bottleneck(rng: np.random.Generator, jobs: int, machines: int) -> Array:
    """Uniform, with one machine slower by a factor between 1.2 and 2."""
    slowness = np.ones(machines)
    slowness[rng.integers(machines)] = rng.uniform(1.2, 2)
    return np.rint(uniform(rng, jobs, machines) * slowness).astype(np.int64)


def job_correlated(rng: np.random.Generator, jobs: int, machines: int) -> Array:
    """Each job has a level, uniform on 21..79, and its times lie within 20 of it."""
    return rng.integers(21, 80, (jobs, 1)) + rng.integers(-20, 21, (jobs, machines))


def machine_correlated(rng: np.random.Generator, jobs: int, machines: int) -> Array:
    """Each machine has a level, uniform on 21..79, and its times lie within 20 of it."""
    return job_correlated(rng, machines, jobs).T


def skewed(rng: np.random.Generator, jobs: int, machines: int) -> Array:
    """Log-normal with a mean of about 50 and a coefficient of variation of about 1: mostly short, a few very long."""
    return np.ceil(rng.lognormal(3.55, 0.83, (jobs, machines))).astype(np.int64)


FAMILIES: dict[str, Callable[[np.random.Generator, int, int], Array]] = {
    "uniform": uniform,
    "bottleneck": bottleneck,
    "job-correlated": job_correlated,
    "machine-correlated": machine_correlated,
    "skewed": skewed,
}


def generate(
    jobs: int,
    machines: int,
    cards: int | None = None,
    *,
    family: str = "uniform",
    seed: int | np.random.Generator | None = None,
) -> Instance:
    """A random instance.

    Args:
        jobs: How many jobs, up to a million.
        machines: How many machines, up to 10,000.
        cards: How many cards; no limit by default.
        family: One of `FAMILIES`.
        seed: A seed, or a generator to draw from.

    Returns:
        The instance.

    Raises:
        ValueError: A size is out of range, or the family is unknown.
    """
    draw = FAMILIES[choice("family", family, FAMILIES)]
    jobs, machines = whole("jobs", jobs, most=MOST_JOBS), whole("machines", machines, most=MOST_MACHINES)
    check_memory(f"{jobs:,} jobs on {machines:,} machines", _BYTES_PER_TIME * jobs * machines)
    return Instance(draw(np.random.default_rng(seed), jobs, machines), cards)
