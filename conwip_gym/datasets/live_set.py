"""The benchmark set of the running line: a few lines, each with many streams. It is fixed for good."""

import math
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.datasets.arrivals import Arrivals
from conwip_gym.datasets.recipes import Recipe
from conwip_gym.datasets.station_recipes import StationRecipe
from conwip_gym.kernels import draw, kernel
from conwip_gym.model import Instance
from conwip_gym.support import Array

STREAMS = 30
_FIRST_SEED = 1998_000
_STEPS = 2**30
_ERLANG_RATE, _ERLANG_CUT = 1.977, 4.0  # At this rate the times that are below the cut have a mean of 1.


class _Line(NamedTuple):
    stations: int
    cards: int | None
    arrivals: Arrivals
    conditions: dict[str, float]  # Arguments of `operate`.
    setups: int | None = None  # Between six families.
    parallel: list[int] | None = None
    is_erlang: bool = False  # Or else the times are uniform on 1 to 99, and the weights on 1 to 5.
    orders: int = 600


_WORKLOAD_CONTROL = Arrivals(1 / 0.9, 30, 45)
LIVE_LINES = {
    "plain": _Line(8, 8, Arrivals(92, 800, 2400), {"cv": 0.25}),
    "setups": _Line(8, 8, Arrivals(100, 800, 2400), {"cv": 0.25}, setups=60),
    "setups-variable": _Line(8, 8, Arrivals(108, 800, 2400), {"cv": 0.5}, setups=60),
    "breakdowns": _Line(8, 10, Arrivals(88, 800, 2400), {"cv": 0.25, "mtbf": 1500, "mttr": 120}),
    "parallel": _Line(6, 12, Arrivals(66, 1000, 3000), {"cv": 0.25}, parallel=[1, 3, 1, 2, 1, 2]),
    "parallel-setups": _Line(6, 12, Arrivals(86, 1000, 3000), {"cv": 0.5}, setups=60, parallel=[1, 3, 1, 2, 1, 2]),
    "flow-shop": _Line(6, None, _WORKLOAD_CONTROL, {}, is_erlang=True, orders=2000),
    "flow-shop-cards": _Line(6, 30, _WORKLOAD_CONTROL, {}, is_erlang=True, orders=2000),
}
LIVE_NAMES = {f"live-{kind}-{number:02}": (kind, number) for kind in LIVE_LINES for number in range(1, STREAMS + 1)}


@kernel
def _draw_times(is_erlang: bool, stream: Array, times: Array) -> None:
    for index in range(len(times)):
        times[index] = math.inf if is_erlang else draw(stream, 0, 1, 99)
        while is_erlang and times[index] > _ERLANG_CUT:
            product = (draw(stream, 0, 1, _STEPS) / _STEPS) * (draw(stream, 0, 1, _STEPS) / _STEPS)
            times[index] = -math.log(product) / _ERLANG_RATE


def live_instance(name: str) -> Instance:
    kind, number = LIVE_NAMES[name]
    own, seed = LIVE_LINES[kind], 4 * (_FIRST_SEED + 1000 * list(LIVE_LINES).index(kind) + number)
    times = np.zeros(own.orders * own.stations)
    _draw_times(own.is_erlang, np.array([seed], np.uint64), times)
    line = Instance(times.reshape(own.orders, -1).round(3).clip(0.001), own.cards, name)
    line = StationRecipe.of(own.parallel).complete(line, seed + 1, balance=True)
    if not own.is_erlang:
        line = Recipe.of(weights=5, setups=own.setups, families=own.setups and 6).complete(line, seed + 2)
    return own.arrivals.onto(line, seed + 3, "tardiness")


def own_conditions(line: Instance) -> dict[str, Any]:
    """The variability and the breakdowns of a stream of the set, which is known by its name; else none."""
    return dict(LIVE_LINES[LIVE_NAMES[line.name][0]].conditions) if line.name in LIVE_NAMES else {}
