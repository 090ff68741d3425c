"""The benchmark sets. They are fixed for good: Taillard's generator makes them, whatever the NumPy version."""

import csv
import json
import os
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.model import Instance, checked_instance
from conwip_gym.support import Array, check_format, choice

SETS = ("paper", "taillard", "taillard-conwip")
RECORDS = Path(__file__).parent / "data" / "best_known.json"
RECORDS_FORMAT = 1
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
    for name, *numbers in list(csv.reader(RECORDS.with_name("taillard.csv").read_text().splitlines()))[2:]:
        jobs, machines, seed, best = map(int, numbers)
        taillard[name] = _Entry(jobs, machines, seed, None, best)
        for cards in (-(-machines // 2), machines):
            conwip[f"{name}-c{cards}"] = _Entry(jobs, machines, seed, cards)
    return dict(zip(SETS, (paper, taillard, conwip), strict=True))


def bundled(name: str) -> Instance | None:
    entry = next((entries[name] for entries in _sets().values() if name in entries), None)
    return None if entry is None else Instance(_times(*entry[:3]), entry.cards, name)


def benchmark(name: str) -> list[Instance]:
    """The instances of one of `SETS`.

    - `paper`: the 18 sizes of Framiñan, Ruiz-Usano and Leisten (1998), ten matrices each, shared across card counts.
    - `taillard`: Taillard's 120 flow shops, with no card limit.
    - `taillard-conwip`: the same matrices with `ceil(machines / 2)` cards and with `machines` cards.
    """
    entries = _sets()[choice("set", name, SETS)]
    return [Instance(_times(*entry[:3]), entry.cards, label) for label, entry in entries.items()]


def read_records(path: str | os.PathLike[str]) -> dict[str, dict[str, Any]]:
    """The makespan, sequence and method of each best-known solution in a records file, by instance name."""
    try:
        content = json.loads(Path(path).read_bytes())
        version, records = content["format"], dict(content["instances"])
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{path} is not a file of best-known sequences") from None
    check_format(path, version, RECORDS_FORMAT)
    return records


@cache
def _shipped_records() -> dict[str, dict[str, Any]]:
    return read_records(RECORDS)


def matches(line: Instance) -> list[tuple[str, int | None]]:
    """The name and published makespan of each bundled instance that is the same problem as `line`."""
    size = checked_instance(line).times.shape
    return [
        (name, entry.published)
        for entries in _sets().values()
        for name, entry in entries.items()
        if entry[:2] == size
        and min(entry.cards or entry.jobs, entry.jobs) == line.effective_cards
        and np.array_equal(_times(*entry[:3]), line.times)
    ]


def best_known(line: Instance) -> int | None:
    """The best makespan known for `line`, if its times and its effective card count are those of a benchmark."""
    known = (published or _shipped_records().get(name, {}).get("makespan") for name, published in matches(line))
    return min(filter(None, known), default=None)


def best_known_sequence(line: Instance) -> list[int] | None:
    """The best sequence that this project has found for an instance of `paper` or `taillard-conwip`."""
    records = _shipped_records()
    return next((list(records[name]["sequence"]) for name, _ in matches(line) if name in records), None)
