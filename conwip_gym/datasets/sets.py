"""The benchmark sets. They are fixed for good: Taillard's generator makes them, whatever the NumPy version."""

import csv
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from conwip_gym.model import Instance, describe, without_spare_cards
from conwip_gym.support import Array, choice

SETS = ("paper", "taillard", "taillard-conwip")
DATA = Path(__file__).parent / "data"
_PAPER_CARDS = {
    (10, 10): (5, 8),
    (15, 10): (5, 8, 10, 12),
    (20, 10): (10, 15, 18),
    (30, 10): (10, 20, 25),
    (20, 20): (10, 15, 18),
    (30, 20): (10, 20, 25),
}
_MODULUS, _MULTIPLIER = 2**31 - 1, 16807


class _Entry(NamedTuple):
    jobs: int
    machines: int
    seed: int
    cards: int | None
    published: int | None = None

    def instance(self, name: str) -> Instance:
        return Instance(_times(self.jobs, self.machines, self.seed), self.cards, name)


@lru_cache(maxsize=256)
def _times(jobs: int, machines: int, seed: int) -> Array:
    """Taillard's (1993) generator: a Lehmer sequence scaled to 1..99, filled machine by machine."""
    stream = np.array([seed * _MULTIPLIER % _MODULUS], np.int64)
    while len(stream) < jobs * machines:
        stream = np.append(stream, stream * pow(_MULTIPLIER, len(stream), _MODULUS) % _MODULUS)
    return (1 + 99 * stream[: jobs * machines] // _MODULUS).reshape(machines, jobs).T


@cache
def _sets() -> dict[str, dict[str, _Entry]]:
    paper, taillard, conwip = {}, {}, {}
    for size, ((jobs, machines), card_counts) in enumerate(_PAPER_CARDS.items()):
        for cards in card_counts:
            for number in range(1, 11):
                # Stretches of one Lehmer sequence, far enough apart never to overlap.
                seed = 1998 * pow(_MULTIPLIER, 100_000 * (10 * size + number), _MODULUS) % _MODULUS
                paper[f"paper-{jobs}x{machines}-{number:02}-c{cards}"] = _Entry(jobs, machines, seed, cards)
    _credit, *table = (DATA / "taillard.csv").read_text("utf-8").splitlines()
    for row in csv.DictReader(table):
        name = row.pop("name")
        jobs, machines, seed, best = map(int, row.values())
        taillard[name] = _Entry(jobs, machines, seed, None, best)
        for cards in (-(-machines // 2), machines):
            conwip[f"{name}-c{cards}"] = _Entry(jobs, machines, seed, cards)
    return dict(zip(SETS, (paper, taillard, conwip), strict=True))


def bundled(name: str) -> Instance | None:
    entry = next((entries[name] for entries in _sets().values() if name in entries), None)
    return None if entry is None else entry.instance(name)


def benchmark(name: str) -> list[Instance]:
    """The instances of one of `SETS`.

    - `paper`: the 18 sizes of Framiñan, Ruiz-Usano and Leisten (1998), ten matrices each, shared across card counts.
    - `taillard`: Taillard's 120 flow shops, with no card limit.
    - `taillard-conwip`: the same matrices with `ceil(machines / 2)` cards and with `machines` cards.

    Args:
        name: The set.

    Returns:
        Its instances, always the same and in the same order.

    Raises:
        ValueError: There is no such set.
    """
    entries = _sets()[choice("set", name, SETS)]
    return [entry.instance(label) for label, entry in entries.items()]


def known_as(description: dict[str, Any]) -> dict[str, int | None]:
    """The name and published makespan of each bundled instance that is the problem so described."""
    wanted = without_spare_cards(description)
    size = wanted["jobs"], wanted["machines"], wanted["cards"]
    return {
        name: entry.published
        for entries in _sets().values()
        for name, entry in entries.items()
        if (entry.jobs, entry.machines, min(entry.cards or entry.jobs, entry.jobs)) == size
        and _described(name) == wanted
    }


def has_size(jobs: int, machines: int) -> bool:
    """Whether any bundled instance has this size. Describing a large line only to look it up would take long."""
    return any((x.jobs, x.machines) == (jobs, machines) for entries in _sets().values() for x in entries.values())


@cache
def _described(name: str) -> dict[str, Any]:
    return without_spare_cards(describe(cast(Instance, bundled(name))))
