"""What the line can make with each card count, and which counts are worth trying."""

import math
from bisect import bisect_left

import numpy as np

from baselines.studies.operation.products import Products
from conwip_gym.live import Conditions, capacity_gap

_SAMPLE = 1000  # Jobs at least. In a shuffle of a few jobs, a family follows itself more rarely than in a stream.
_MOST_CARDS = 4096
_NEARLY = 0.95  # The share of a capacity that counts as nearly all of it.
_STEP = 0.2  # Between two default counts, as a share of the middle one.


class Capacity:
    """It is that of first come, first served, and is measured once for each card count."""

    def __init__(self, products: Products, conditions: Conditions) -> None:
        self._products, self._conditions = products, conditions
        self._jobs = np.tile(np.arange(products.line.jobs), math.ceil(_SAMPLE / products.line.jobs))
        self._gaps: dict[int | None, float] = {}

    def gap(self, cards: int | None) -> float:
        """The shortest mean time between arrivals that the line can serve; 0 if nothing limits it."""
        if not self.gap_bound(cards):
            return 0.0
        if cards not in self._gaps:
            self._gaps[cards] = capacity_gap(self._products.instance(self._jobs, cards), self._conditions)
        return self._gaps[cards]

    def gap_bound(self, cards: int | None) -> float:
        """No policy serves a shorter gap, since each order holds its machines and a card for at least its times."""
        line = self._products.line
        times = self._conditions.expected(line.times.mean(axis=0))
        machines = np.array([count or math.inf for count in line.parallel or [1] * line.machines])
        return float(max((times / machines).max(), times.sum() / (cards or math.inf)))

    def default_counts(self, gap: float) -> list[int]:
        """Five counts around the line's own, and the fewest that are enough. Without a limit, five around those."""
        today = self._products.line.cards
        enough = self._fewest_cards(max(gap * _NEARLY, self.gap(today) / _NEARLY), today or _MOST_CARDS)
        middle = today or enough
        step = max(round(_STEP * middle), 1)
        return [enough, *(middle + steps * step for steps in range(-2, 3) if middle + steps * step > 0)]

    def _fewest_cards(self, gap: float, most: int) -> int:
        """The least count that serves this gap, or else `most`."""
        return 1 + bisect_left(range(1, most), True, key=lambda cards: self.gap(cards) <= gap)
