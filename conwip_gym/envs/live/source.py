"""Where the streams of a running line come from."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from conwip_gym.live import Conditions, Stream, generate_stream, with_live_objective
from conwip_gym.model import Instance, checked_instance
from conwip_gym.support import choice, positive, whole_range

_CONDITIONS = ("cv", "mtbf", "mttr", "wip_cost")
_DRAWING = [name for name in inspect.signature(generate_stream).parameters if name not in ("seed", *_CONDITIONS)]
_RANGES = ("orders", "machines", "cards")


class LiveSource:
    """`ConwipLiveEnv` documents the options."""

    def __init__(
        self,
        instance: Instance | Sequence[Instance] | None = None,
        generator: Callable[[np.random.Generator], Any] | None = None,
        **options: Any,
    ) -> None:
        for name in options:
            choice("option", name, (*_DRAWING, *_CONDITIONS))
        self._conditions = {name: options.pop(name) for name in _CONDITIONS if name in options}
        self._options = {name: value for name, value in options.items() if value is not None}
        Conditions.of(**self._conditions)
        if not (generator is None or callable(generator)):
            raise TypeError("generator must be a function of a NumPy Generator; for a kind of times, pass family=")
        if instance is not None and generator is not None:
            raise ValueError("give either instance= or generator=, not both")
        lines = instance if isinstance(instance, list | tuple) else [] if instance is None else [instance]
        if instance is not None and not lines:
            raise ValueError("instance= is an empty list")
        self._pool, self._generator = [self._own(line) for line in lines], generator
        if self._pool or generator:
            for name in self._options.keys() - {"cards", "objective"}:
                raise ValueError(f"{name}= is for generated streams; your own instances have their orders and arrivals")
        else:
            self._generated(np.random.default_rng(0), orders=2)  # A wrong option should not wait for `reset`.

    def _own(self, line: Any) -> Instance:
        line = with_live_objective(checked_instance(line), self._options.get("objective"))
        if len(line.in_line or ()) == line.jobs:
            raise ValueError(f"every job of {line!r} is in the line already, so its episode would have no step")
        return line

    def _generated(self, rng: np.random.Generator, **changes: Any) -> Instance:
        options = self._options | {
            name: _between(rng, name, self._options) for name in _RANGES if name in self._options
        }
        if isinstance(options.get("utilization"), tuple | list):
            options["utilization"] = rng.uniform(*_positive_range("utilization", options["utilization"]))
        chance = {name: value for name, value in self._conditions.items() if name != "wip_cost"}
        return generate_stream(**options | changes, **chance, seed=rng)

    def draw(self, rng: np.random.Generator, given: Any = None) -> Stream:
        """The seed of the times is drawn first, so that it does not depend on the line."""
        seed, conditions = int(rng.integers(2**63)), self._conditions
        if given is not None:
            return Stream(self._own(given), Conditions.of(**conditions), seed)
        if self._pool:
            line = self._pool[rng.integers(len(self._pool))]
        elif self._generator is None:
            return Stream(self._generated(rng), Conditions.of(**conditions), seed)
        else:
            made = self._generator(rng)
            line, conditions = (made[0], conditions | made[1]) if isinstance(made, tuple) else (made, conditions)
        if "cards" in self._options:
            line = checked_instance(line).with_cards(_between(rng, "cards", self._options))
        return Stream(self._own(line), Conditions.of(**conditions), seed)


def _positive_range(name: str, given: Sequence[Any]) -> tuple[float, float]:
    ends = [positive(name, end) for end in given]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise ValueError(f"{name} must be a number or a (low, high) pair, not {given!r}")
    return ends[0], ends[1]


def _between(rng: np.random.Generator, name: str, options: dict[str, Any]) -> int:
    return int(rng.integers(*whole_range(name, options[name]), endpoint=True))
