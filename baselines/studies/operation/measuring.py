"""The figures of one run, without its warm-up and its drain, and whether the line keeps up."""

from typing import NamedTuple

import numpy as np

from baselines.live import LiveResult
from baselines.studies.operation.demand import Orders
from baselines.studies.operation.figures import interval
from conwip_gym.support import Array

FULL = 0.98  # From this utilization on, a queue takes far longer to settle than a stream lasts.
# The growth of the backlog, in orders for each order that arrives:
_SETTLED = 0.01  # Below this a policy keeps up, though first come, first served does not.
_GROWING = 0.005  # Above this it does not, though first come, first served does.
_HOPELESS = 0.05  # So much in the first streams together spares the others, on a full line.
_TIE = 1e-9  # A finish within this share of the due time is on time.


class Window(NamedTuple):
    """The orders that count, by their places in the stream. Orders go on arriving after them."""

    first: int
    end: int


def figures_of(orders: Orders, weights: Array, result: LiveResult, window: Window) -> dict[str, float]:
    """The figures by the names in `KINDS`. `weights` are those of the products."""
    released, finished, counts = np.array(result.released), np.array(result.finished), slice(*window)
    lead_time = (finished - orders.arrival)[counts]
    is_late = (finished > orders.due * (1 + _TIE))[counts]
    tardiness = np.where(is_late, (finished - orders.due)[counts], 0)
    relative_weights = weights[orders.jobs[counts]] / weights.mean()
    begin, end = orders.arrival[list(window)]
    return {
        "late_percent": float(100 * is_late.mean()),
        "tardiness": float((relative_weights * tardiness).mean()),
        "lead_time": float(lead_time.mean()),
        "weighted_lead_time": float((relative_weights * lead_time).mean()),
        "time_in_line": float((finished - released)[counts].mean()),
        "wip": _mean_count(released, finished, begin, end),
        "backlog": max(_mean_count(orders.arrival, released, begin, end), 0.0),
    }


def growth_of(orders: Orders, result: LiveResult, window: Window) -> float:
    """How many more orders are unfinished in the window's second half than in its first, for each arrival between."""
    begin, middle, end = orders.arrival[[window.first, sum(window) // 2, window.end]]
    finished = np.array(result.finished)
    rise = _mean_count(orders.arrival, finished, middle, end) - _mean_count(orders.arrival, finished, begin, middle)
    return rise / ((window.end - window.first) / 2)


def _mean_count(enters: Array, leaves: Array, begin: float, end: float) -> float:
    """The time average, from `begin` to `end`, of how many orders have entered and not left."""
    return float((leaves.clip(begin, end) - enters.clip(begin, end)).sum() / (end - begin))


def is_hopeless(utilization: float, growths: list[float], streams: int) -> bool:
    """Whether the first of so many streams have grown too much for the rest to show that the line keeps up."""
    return utilization >= FULL and sum(growths) > max(_HOPELESS, _GROWING * streams)


def keeps_up(utilization: float, growths: Array) -> bool:
    """The capacity of first come, first served decides, unless the growth in the streams clearly says otherwise.

    A policy that saves set-ups has more capacity, and one that waits has less.
    """
    mean, low, high = interval(growths)
    if utilization >= FULL:
        return (mean if high is None else high) < _SETTLED
    return (mean if low is None else low) <= _GROWING
