"""Where an environment's instances come from, and how large they may be."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from conwip_gym.generators import FAMILIES
from conwip_gym.model import Instance, checked_instance
from conwip_gym.support import MOST_JOBS, MOST_MACHINES, Size, choice, whole_range

Generator = Callable[[np.random.Generator], Any]
_DEFAULT_JOBS, _DEFAULT_MACHINES = 20, 10
_MOST_CARDS_DRAWN = 2**31


class Source:
    """`ConwipEnv` documents the options."""

    def __init__(
        self,
        *,
        jobs: Size | None = None,
        machines: Size | None = None,
        cards: Size | None = None,
        instance: Instance | Sequence[Instance] | None = None,
        generator: Generator | str | None = None,
    ) -> None:
        self.sets_cards = cards is not None
        self._generator = choice("generator", generator, FAMILIES) if isinstance(generator, str) else generator
        if not (generator is None or isinstance(generator, str) or callable(generator)):
            raise TypeError(f"generator must be a function of a NumPy Generator or a family's name, not {generator!r}")
        self._pool = self._checked_pool(instance)
        samples = self._pool
        if callable(generator) and (jobs is None or machines is None):
            samples = [_as_instance(generator(np.random.default_rng(0)), None)]
        if jobs is None:
            jobs = max((line.jobs for line in samples), default=_DEFAULT_JOBS)
        if machines is None:
            machines = max((line.machines for line in samples), default=_DEFAULT_MACHINES)
        job_range = whole_range("jobs", jobs, most=MOST_JOBS)
        machine_range = whole_range("machines", machines, most=MOST_MACHINES)
        self.jobs, self.machines = job_range[1], machine_range[1]
        card_range = [
            min(end, _MOST_CARDS_DRAWN) for end in whole_range("cards", self.jobs if cards is None else cards)
        ]
        self.ranges = np.array([job_range, machine_range, card_range], np.int64)
        self.draws_in_kernel = not self._pool and self._generator in (None, "uniform")
        for line in self._pool:
            self.check_fits(line)

    def _checked_pool(self, instance: Any) -> list[Instance]:
        if instance is None:
            return []
        if self._generator is not None:
            raise ValueError("give either instance= or generator=, not both")
        pool = [checked_instance(line) for line in (instance if isinstance(instance, list | tuple) else [instance])]
        if not pool:
            raise ValueError("instance= is an empty list")
        return pool

    def check_fits(self, line: Any) -> Instance:
        if checked_instance(line).jobs > self.jobs or line.machines > self.machines:
            raise ValueError(
                f"{line!r} does not fit this environment's {self.jobs} jobs and {self.machines} machines; "
                "make it with larger jobs= and machines="
            )
        return line

    def draw(self, rng: np.random.Generator) -> Instance:
        jobs, machines, cards = (int(rng.integers(low, high + 1)) for low, high in self.ranges)
        made: Any
        if self._pool:
            made = self._pool[rng.integers(len(self._pool))]
        elif callable(self._generator):
            made = self._generator(rng)
        else:
            made = FAMILIES[str(self._generator)](rng, jobs, machines)
        return self.check_fits(_as_instance(made, cards if self.sets_cards else None))


def _as_instance(made: Any, cards: int | None) -> Instance:
    if not isinstance(made, Instance):
        return Instance(made, cards)
    return made if cards in (None, made.cards) else made.with_cards(cards)


def option_instance(options: dict[str, Any] | None, *others: str) -> Any:
    """The `instance` entry of `reset`'s options. A misspelt key would silently give a random instance, so it raises."""
    for key in options or ():
        choice("reset option", key, ("instance", *others))
    return (options or {}).get("instance")
