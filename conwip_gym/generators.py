"""Random lines. Each family is a function `(rng, jobs, machines)` that returns a table of whole processing times.

`rng` is a NumPy `Generator`, and the table is (jobs, machines). The families do not check their arguments.

The environment takes a family by name, `generator="bottleneck"`, and `generate` makes one instance.
"""

from collections.abc import Callable

import numpy as np

from conwip_gym.datasets import Parallel, Recipe, StationRecipe
from conwip_gym.model import Instance
from conwip_gym.support import MOST_JOBS, MOST_MACHINES, Array, check_memory, choice, whole

__all__ = [
    "FAMILIES",
    "bottleneck",
    "bottlenecks",
    "generate",
    "job_correlated",
    "lots",
    "machine_correlated",
    "repeated",
    "skewed",
    "skipping",
    "uniform",
]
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


def repeated(rng: np.random.Generator, jobs: int, machines: int) -> Array:
    """Each job is one of 3 to 12 products with uniform times, some of which are ordered more often than others."""
    products = uniform(rng, int(rng.integers(3, 13)), machines)
    return rng.choice(products, jobs, p=rng.dirichlet(np.full(len(products), 2)))


def skipping(rng: np.random.Generator, jobs: int, machines: int) -> Array:
    """Uniform, but a share of the times between 0.1 and 0.5 is 0. Every job keeps at least one."""
    visits = rng.random((jobs, machines)) > rng.uniform(0.1, 0.5)
    visits[np.arange(jobs), rng.integers(machines, size=jobs)] = True
    return uniform(rng, jobs, machines) * visits


def lots(rng: np.random.Generator, jobs: int, machines: int) -> Array:
    """Each job is a lot of 1 to 30 pieces, small ones more often, and a piece takes 1 to 19 on each machine."""
    pieces = np.floor(31 ** rng.random((jobs, 1))).astype(np.int64)
    return pieces * rng.integers(1, 20, (jobs, machines))


def bottlenecks(rng: np.random.Generator, jobs: int, machines: int) -> Array:
    """Uniform, with two to four machines slower by one factor between 1.3 and 2.5."""
    slowness = np.ones(machines)
    slowness[rng.permutation(machines)[: rng.integers(2, 5)]] = rng.uniform(1.3, 2.5)
    return np.rint(uniform(rng, jobs, machines) * slowness).astype(np.int64)


FAMILIES: dict[str, Callable[[np.random.Generator, int, int], Array]] = {
    "uniform": uniform,
    "bottleneck": bottleneck,
    "job-correlated": job_correlated,
    "machine-correlated": machine_correlated,
    "skewed": skewed,
    "repeated": repeated,
    "skipping": skipping,
    "lots": lots,
    "bottlenecks": bottlenecks,
}


def generate(
    jobs: int,
    machines: int,
    cards: int | None = None,
    *,
    family: str = "uniform",
    seed: int | np.random.Generator | None = None,
    objective: str = "makespan",
    tardiness_factor: float | tuple[float, float] | None = None,
    due_range: float | tuple[float, float] | None = None,
    setups: int | None = None,
    families: int | None = None,
    weights: int | None = None,
    release: float | None = None,
    parallel: Parallel | None = None,
    parallel_share: float | None = None,
    stops: int | None = None,
    in_line: int | None = None,
) -> Instance:
    """A random instance.

    Args:
        jobs: How many jobs, up to a million.
        machines: How many stations, up to 10,000.
        cards: How many cards; no limit by default.
        family: One of `FAMILIES`.
        seed: A seed, or a generator to draw from.
        objective: That of the instance. `"tardiness"` draws due dates, as does either of the next two.
        tardiness_factor: Due dates centre on `1 - factor` times a rough makespan of the line with its cards. A
            `(low, high)` pair draws the factor; (0.2, 0.6) by default.
        due_range: How widely they spread, as a share of that makespan; (0.2, 1.0) by default.
        setups: Draw set-ups from 1 to this. Ruiz's four sets have 9, 49, 99 and 124.
        families: Put the jobs into so many families, within which there is no set-up. By default each is its own.
        weights: Draw weights from 1 to this.
        release: Draw release times up to this share of the rough makespan.
        parallel: The machines of each station: one number for all, a `(low, high)` pair to draw from, or a list as
            `Instance` takes it. A station's times are multiplied by its machines, so that the line stays balanced.
        parallel_share: Only this share of the stations draws its machines, and the others have one.
        stops: Draw so many stops, each of one to five mean times at a random station.
        in_line: Put the first jobs into the line at random stations: so many, or as many as there are cards.

    Returns:
        The instance.

    Raises:
        ValueError: A number is out of range, or the family or the objective is unknown.
    """
    draw = FAMILIES[choice("family", family, FAMILIES)]
    jobs, machines = whole("jobs", jobs, most=MOST_JOBS), whole("machines", machines, most=MOST_MACHINES)
    check_memory(f"{jobs:,} jobs on {machines:,} machines", _BYTES_PER_TIME * jobs * machines)
    recipe = Recipe.of(objective, tardiness_factor, due_range, setups, families, weights, release)
    stations, rng = StationRecipe.of(parallel, parallel_share, stops, in_line), np.random.default_rng(seed)
    line = Instance(draw(rng, jobs, machines), cards)
    if not stations.empty:
        line = stations.complete(line, int(rng.integers(2**63)), balance=True)
    if not recipe.empty:
        line = recipe.complete(line, int(rng.integers(2**63)))
    return line if objective == line.objective else line.replace(objective=objective)
