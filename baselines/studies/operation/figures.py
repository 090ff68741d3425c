"""The figures of a running line: their names, their intervals, and how people read them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselines.experiments import estimate
from conwip_gym import Instance
from conwip_gym.model import shown
from conwip_gym.support import Array, choice

Case = tuple[str, int | None]  # A policy's name and a card count.
Interval = tuple[float, float | None, float | None]  # A mean, and the ends of its 95% interval if there is one.
REFERENCE = "fcfs"
_DIGITS = 3


class Kind(NamedTuple):
    noun: str
    is_time: bool = True
    most: float = math.inf


KINDS = {
    "late_percent": Kind("% late", is_time=False, most=100),
    "tardiness": Kind("tardiness"),
    "lead_time": Kind("lead time"),
    "weighted_lead_time": Kind("weighted lead time"),
    "time_in_line": Kind("time in the line"),
    "wip": Kind("work in progress", is_time=False),
    "backlog": Kind("backlog", is_time=False),
}


@dataclass(frozen=True, eq=False)
class Figures:
    """The base of `OperationStudy`, which documents each field. Its chart and its conclusion depend on this alone."""

    line: Instance
    policies: tuple[str, ...]
    cards: tuple[int | None, ...]
    values: dict[Case, dict[str, Array]]
    gap: float
    utilization: dict[int | None, float]
    notes: tuple[str, ...]
    unit: str | None

    @property
    def overloaded(self) -> list[Case]:
        """The pairs of a policy and a card count with which the line cannot keep up. They have no figures."""
        return [(name, cards) for cards in self.cards for name in self.policies if (name, cards) not in self.values]

    @property
    def criterion(self) -> str:
        """The figure that the policies try to lower, and by which the conclusion judges them."""
        if self.line.objective != "flow-time":
            return "tardiness"
        return "weighted_lead_time" if _has_weights(self.line) else "lead_time"

    def estimate(self, figure: str, policy: str, cards: int | None) -> Interval:
        """A figure's mean over the streams.

        Args:
            figure: Its name, such as `"lead_time"`.
            policy: One of `policies`.
            cards: One of `cards`.

        Returns:
            The mean and the ends of its 95% interval. The ends are `None` if too few streams differ.

        Raises:
            ValueError: That case was not run, or is overloaded.
        """
        return interval(self._of(figure, policy, cards), (0, KINDS[figure].most))

    def change(self, figure: str, policy: str, cards: int | None) -> Interval:
        """How a figure differs from that of first come, first served with the line's own cards, stream by stream.

        Args:
            figure: Its name, such as `"lead_time"`.
            policy: One of `policies`.
            cards: One of `cards`.

        Returns:
            The mean difference and the ends of its 95% interval. The ends are `None` if too few streams differ.

        Raises:
            ValueError: One of the two cases was not run, or is overloaded.
        """
        return interval(self._of(figure, policy, cards) - self._of(figure, REFERENCE, self.line.cards))

    def _of(self, figure: str, policy: str, cards: int | None) -> Array:
        choice("policy", policy, self.policies)
        if cards not in self.cards:
            raise ValueError(f"the study has the card counts {', '.join(map(str, self.cards))}, not {cards!r}")
        if (policy, cards) not in self.values:
            raise ValueError(f"the line is overloaded under {policy} with {card_words(cards)}, so it has no figures")
        return self.values[policy, cards][choice("figure", figure, KINDS)]


def _has_weights(line: Instance) -> bool:
    return line.weights is not None and line.weights.min() < line.weights.max()


def interval(by_stream: Array, limits: tuple[float, float] = (-math.inf, math.inf)) -> Interval:
    scale = float(np.abs(by_stream).max()) or 1.0  # `estimate` finds ties by decimals, which must not go by the unit.
    _, low, high = estimate(by_stream / scale, np.arange(len(by_stream)), (limits[0] / scale, limits[1] / scale))
    if low is None or high is None:
        return float(by_stream.mean()), None, None
    return float(by_stream.mean()), low * scale, high * scale


def noun_of(study: Figures, figure: str) -> str:
    return "weighted tardiness" if figure == "tardiness" and _has_weights(study.line) else KINDS[figure].noun


def unit_of(study: Figures, figure: str) -> str | None:
    return study.unit if KINDS[figure].is_time else None


def heading(study: Figures, figure: str) -> str:
    unit = unit_of(study, figure)
    return f"{noun_of(study, figure)} ({unit})" if unit else noun_of(study, figure)


def card_words(cards: int | None) -> str:
    return "no card limit" if cards is None else "1 card" if cards == 1 else f"{cards} cards"


def rounded(value: float, unit: str | None = None) -> str:
    """The whole part and at least three digits, since a simulated mean is no surer than that."""
    text = shown(round(float(value), _decimals(value)))
    return f"{text} {unit}" if unit else text


def interval_text(mean: float, low: float | None, high: float | None) -> str:
    """All three numbers are rounded at the same place."""
    if low is None or high is None:
        return rounded(mean)
    return "{} ({}-{})".format(*(shown(round(number, _decimals(high))) for number in (mean, low, high)))


def _decimals(value: float) -> int:
    return max(_DIGITS - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
