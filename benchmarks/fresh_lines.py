"""Generated lines for the benchmarks. Those for testing and those for tuning come from different random streams."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from conwip_gym import Instance, benchmark, generate

Size = tuple[int, int, int | None]  # Jobs, machines, cards.
TESTING, TUNING = 14, 15
PAPER_SIZES = list(dict.fromkeys((line.jobs, line.machines, line.cards) for line in benchmark("paper")))
PLANT_FAMILIES = (
    "repeated",
    "skipping",
    "lots",
    "bottlenecks",
    "bottleneck",
    "job-correlated",
    "machine-correlated",
    "skewed",
)
_FLOW_TIME = [{"objective": "flow-time"}, {"objective": "flow-time", "weights": 10}]
_TARDINESS = [
    {"objective": "tardiness", "weights": 10, "tardiness_factor": factor, "due_range": spread}
    for factor, spread in ((0.4, 0.6), (0.6, 0.2), (0.4, 0.2), (0.6, 0.6))
]
_SETUPS = [{"setups": 49}, {"setups": 124}, {"setups": 99, "families": 6}]
# The lines of a group take these fields in turn.
WIDER: dict[str, list[dict[str, Any]]] = {
    "Flow time": _FLOW_TIME,
    "Weighted tardiness": _TARDINESS,
    "Set-ups": _SETUPS,
    "Flow time with set-ups": [x | y for x in _FLOW_TIME for y in _SETUPS],
    "Weighted tardiness with set-ups": [x | y for x in _TARDINESS for y in _SETUPS],
}


def with_cards(jobs: Iterable[int]) -> list[Size]:
    """On 10 and 20 machines, with a card for every second machine and for every one."""
    return [(n, m, c) for n in jobs for m in (10, 20) for c in (m // 2, m)]


def drawn(
    sizes: Iterable[Size],
    count: int,
    fields: Sequence[dict[str, Any]] = ({},),
    family: str = "uniform",
    stream: int = TESTING,
) -> list[Instance]:
    """So many lines of each size."""
    lines = zip(itertools.product(sizes, range(count)), itertools.cycle(fields))
    return [
        generate(
            jobs,
            machines,
            cards,
            family=family,
            seed=np.random.default_rng([stream, jobs, machines, cards or 0, number]),
            **own,
        )
        for ((jobs, machines, cards), number), own in lines
    ]
