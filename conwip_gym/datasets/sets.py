"""The benchmark sets. They are fixed for good: Taillard's generator makes them, whatever the NumPy version."""

import csv
import itertools
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from conwip_gym.datasets.live_set import LIVE_NAMES, live_instance
from conwip_gym.datasets.recipes import Recipe
from conwip_gym.datasets.station_recipes import StationRecipe
from conwip_gym.model import OPTIONAL_FIELDS, Instance, describe, without_spare_cards
from conwip_gym.support import Array, choice

# These have records of our own. The running lines have none, and the others have published values.
RECORDED_SETS = ("paper", "taillard-conwip", "flow-time", "tardiness", "setups", "stations")
SETS = (
    "paper",
    "taillard",
    "taillard-conwip",
    "flow-time",
    "tardiness",
    "setups",
    "taillard-flow-time",
    "stations",
    "live",
)
DATA = Path(__file__).parent / "data"
_PAPER_CARDS = {
    (10, 10): (5, 8),
    (15, 10): (5, 8, 10, 12),
    (20, 10): (10, 15, 18),
    (30, 10): (10, 20, 25),
    (20, 20): (10, 15, 18),
    (30, 20): (10, 20, 25),
}
_WIDER_JOBS, _WIDER_LINES = (20, 50, 100), ((5, 4), (10, 5), (10, 8), (20, 12))  # Machines and cards.
_WIDER_SETS: dict[str, tuple[str, list[dict[str, Any]]]] = {
    "flow-time": ("flow-time", [{}, {"weights": 10}, {"weights": 10, "release": 0.5}]),
    "tardiness": (
        "tardiness",
        [
            {"tardiness_factor": t, "due_range": r, "weights": w}
            for t, r, w in ((0.2, 0.6, None), (0.4, 1, 10), (0.6, 0.2, 10))
        ],
    ),
    "setups": ("makespan", [{"setups": 49}, {"setups": 124}, {"setups": 99, "families": 6}]),
}
# The machines of each station, and the cards: one for each machine, and one for the delay.
_STATION_LINES = (
    ((1, 1, 3, 1, 2, 1), 9),
    ((2, 3, 2, 2, 3, 2), 14),
    ((1, 2, 1, 1, 3, 1, 1, 1, 2, 1), 14),
    ((2, 1, 3, None, 2, 1, 1, 3), 14),
)
_FIRST_STRETCH_OF_STATIONS = 400
_MODULUS, _MULTIPLIER = 2**31 - 1, 16807


class Entry(NamedTuple):
    jobs: int
    machines: int
    seed: int
    cards: int | None
    published: int | None = None
    objective: str = "makespan"
    recipe: Recipe | None = None
    bound: int | None = None  # A published one.
    stations: StationRecipe | None = None

    def instance(self, name: str) -> Instance:
        line = Instance(_times(self.jobs, self.machines, self.seed), self.cards, name)
        if self.stations is not None:
            line = self.stations.complete(line, self.seed, balance=True)
        if self.recipe is not None:
            line = self.recipe.complete(line, self.seed)
        return line if self.objective == line.objective else line.replace(objective=self.objective)


@lru_cache(maxsize=256)
def _times(jobs: int, machines: int, seed: int) -> Array:
    """Taillard's (1993) generator: a Lehmer sequence scaled to 1..99, filled machine by machine."""
    stream = np.array([seed * _MULTIPLIER % _MODULUS], np.int64)
    while len(stream) < jobs * machines:
        stream = np.append(stream, stream * pow(_MULTIPLIER, len(stream), _MODULUS) % _MODULUS)
    return (1 + 99 * stream[: jobs * machines] // _MODULUS).reshape(machines, jobs).T


def _seed(stretch: int) -> int:
    """Stretches of one Lehmer sequence, far enough apart never to overlap."""
    return 1998 * pow(_MULTIPLIER, 100_000 * stretch, _MODULUS) % _MODULUS


def _paper() -> Iterator[tuple[str, Entry]]:
    for size, ((jobs, machines), card_counts) in enumerate(_PAPER_CARDS.items()):
        for cards, number in itertools.product(card_counts, range(1, 11)):
            yield (
                f"paper-{jobs}x{machines}-{number:02}-c{cards}",
                Entry(jobs, machines, _seed(10 * size + number), cards),
            )


def _taillard() -> Iterator[tuple[str, Entry, int]]:
    """With each one's best-known flow time."""
    table = [row for row in (DATA / "taillard.csv").read_text("utf-8").splitlines() if not row.startswith("#")]
    for row in csv.DictReader(table):
        name = row.pop("name")
        jobs, machines, seed, makespan, flow_time, bound = map(int, row.values())
        yield name, Entry(jobs, machines, seed, None, makespan, bound=bound), flow_time


def _wider(name: str) -> Iterator[tuple[str, Entry]]:
    objective, recipes = _WIDER_SETS[name]
    lines = itertools.product(_WIDER_JOBS, _WIDER_LINES, enumerate(recipes, 1))
    first_stretch = 100 * (1 + list(_WIDER_SETS).index(name))
    for stretch, (jobs, (machines, cards), (number, recipe)) in enumerate(lines, first_stretch):
        entry = Entry(jobs, machines, _seed(stretch), cards, None, objective, Recipe.of(**recipe) if recipe else None)
        yield f"{name}-{jobs}x{machines}-{number}-c{cards}", entry


def _stations() -> Iterator[tuple[str, Entry]]:
    """Each line as it is (1), full and with stops (2), and with set-ups between families (3)."""
    lines = itertools.product(_WIDER_JOBS, enumerate(_STATION_LINES), (1, 2, 3))
    for stretch, (jobs, (letter, (counts, cards)), number) in enumerate(lines, _FIRST_STRETCH_OF_STATIONS):
        stations = StationRecipe.of(list(counts), **{"stops": 4, "in_line": cards} if number == 2 else {})
        recipe = Recipe.of(setups=49, families=6) if number == 3 else None
        entry = Entry(jobs, len(counts), _seed(stretch), cards, recipe=recipe, stations=stations)
        yield f"stations-{jobs}x{len(counts)}{'abcd'[letter]}-{number}-c{cards}", entry


@cache
def _sets() -> dict[str, dict[str, Entry]]:
    sets = {
        "paper": dict(_paper()),
        "stations": dict(_stations()),
        **{name: dict(_wider(name)) for name in _WIDER_SETS},
    }
    taillard, with_cards, flow = (sets.setdefault(f"taillard{kind}", {}) for kind in ("", "-conwip", "-flow-time"))
    for name, entry, flow_time in _taillard():
        taillard[name] = entry
        flow[f"{name}-flow-time"] = entry._replace(published=flow_time, objective="flow-time", bound=None)
        for cards in (-(-entry.machines // 2), entry.machines):
            with_cards[f"{name}-c{cards}"] = entry._replace(cards=cards, published=None, bound=None)
    return sets


def bundled(name: str) -> Instance | None:
    if name in LIVE_NAMES:
        return live_instance(name)
    entry = next((entries[name] for entries in _sets().values() if name in entries), None)
    return None if entry is None else entry.instance(name)


def benchmark(name: str) -> list[Instance]:
    """The instances of one of `SETS`.

    - `paper`: the 18 sizes of Framiñan, Ruiz-Usano and Leisten (1998), ten matrices each, shared across card counts.
    - `taillard`: Taillard's 120 flow shops, with no card limit.
    - `taillard-conwip`: the same matrices with `ceil(machines / 2)` cards and with `machines` cards.
    - `flow-time`, `tardiness`, `setups`: 36 lines each, of 20 to 100 jobs and with cards.
    - `taillard-flow-time`: Taillard's 120 under the total flow time, with no card limit.
    - `stations`: 36 lines with parallel machines and cards. Some have a delay, stops, jobs in the line or set-ups.
    - `live`: 30 streams of orders for each of eight running lines. `compare` knows their variability and breakdowns.

    Args:
        name: The set.

    Returns:
        Its instances, always the same and in the same order.

    Raises:
        ValueError: There is no such set.
    """
    if choice("set", name, SETS) == "live":
        return list(map(live_instance, LIVE_NAMES))
    entries = _sets()[name]
    return [entry.instance(label) for label, entry in entries.items()]


def known_as(description: dict[str, Any]) -> dict[str, Entry]:
    """Each bundled instance that is the problem so described."""
    wanted = without_spare_cards(description)
    has_fields = any(field in wanted for field in OPTIONAL_FIELDS)  # If not, none need be drawn to compare.
    size = wanted["jobs"], wanted["machines"], wanted["cards"]
    return {
        name: entry
        for entries in _sets().values()
        for name, entry in entries.items()
        if (entry.jobs, entry.machines, min(entry.cards or entry.jobs, entry.jobs)) == size
        and (entry.recipe is None or has_fields)
        and _described(name) == wanted
    }


def has_size(jobs: int, machines: int) -> bool:
    """Whether any bundled instance has this size. Describing a large line only to look it up would take long."""
    return any((x.jobs, x.machines) == (jobs, machines) for entries in _sets().values() for x in entries.values())


@cache
def _described(name: str) -> dict[str, Any]:
    return without_spare_cards(describe(cast(Instance, bundled(name))))
