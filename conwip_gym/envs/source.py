"""Where an environment's instances come from, and how large they may be."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from conwip_gym.datasets import Recipe, StationRecipe
from conwip_gym.features import family_count
from conwip_gym.generators import FAMILIES
from conwip_gym.model import (
    OBJECTIVES,
    Instance,
    checked_instance,
    general_features,
    is_fast,
    keeps_orders_together,
    machine_counts,
    merged_stops,
    terms,
)
from conwip_gym.support import MOST_JOBS, MOST_MACHINES, Size, choice, whole_range

Generator = Callable[[np.random.Generator], Any]
_DEFAULT_JOBS, _DEFAULT_MACHINES = 20, 10
_STATION_OPTIONS = ("parallel", "parallel_share", "stops", "in_line")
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
        objective: str | None = None,
        all_fields: bool = False,
        general: bool = False,
        **recipe: Any,
    ) -> None:
        self.sets_cards, self.objective = cards is not None, objective
        self._stations = StationRecipe.of(**{name: recipe.pop(name) for name in _STATION_OPTIONS if name in recipe})
        self.recipe = Recipe.of(objective, **recipe)
        self._generator = choice("generator", generator, FAMILIES) if isinstance(generator, str) else generator
        if not (generator is None or isinstance(generator, str) or callable(generator)):
            raise TypeError(f"generator must be a function of a NumPy Generator or a family's name, not {generator!r}")
        self._pool = self._checked_pool(instance)
        self._unused: list[Instance] = []
        samples = [self._sample(generator, jobs is None or machines is None)] if callable(generator) else self._pool
        if jobs is None:
            jobs = max((line.jobs for line in samples), default=_DEFAULT_JOBS)
        if machines is None:
            machines = max(
                (line.machines for line in samples), default=len(self._stations.counts or ()) or _DEFAULT_MACHINES
            )
        job_range = whole_range("jobs", jobs, most=MOST_JOBS)
        machine_range = whole_range("machines", machines, most=MOST_MACHINES)
        self.jobs, self.machines = job_range[1], machine_range[1]
        card_range = [
            min(end, _MOST_CARDS_DRAWN) for end in whole_range("cards", self.jobs if cards is None else cards)
        ]
        self.ranges = np.array([job_range, machine_range, card_range], np.int64)
        if self._stations.counts and not samples and set(machine_range) != {len(self._stations.counts)}:
            raise ValueError(f"parallel has {len(self._stations.counts)} values, but machines = {machines}")
        self.is_general = bool(general) or self._stations.makes_general_lines or not all(map(is_fast, samples))
        self.most_parallel = max([self._stations.most_machines, *map(_most_parallel, samples)])  # At one station.
        self.most_stops = max([self._stations.stops, *(len(merged_stops(line)) for line in samples)])
        self.families = self._most_families(samples, all_fields)  # `None` where the plain makespan is all there is.
        is_simple = self._stations.empty and not (self._pool or self.is_general)
        self.draws_in_kernel = is_simple and self._generator in (None, "uniform") and self._all_drawn_counts()
        for line in self._pool:
            self.check_fits(self._completed(line, np.random.default_rng(0), balance=False))

    def _sample(self, generator: Generator, for_its_size: bool) -> Instance:
        """One of the generator's lines, to see which fields they have."""
        rng = np.random.default_rng(0)
        before, line = rng.bit_generator.state, _as_instance(generator(rng), None)
        if rng.bit_generator.state == before and not for_its_size:  # It may be reading from a list, so none is skipped.
            self._unused.append(line)
        return line

    def _most_families(self, samples: list[Instance], all_fields: bool) -> int | None:
        counts = [self.recipe.family_count(self.jobs), self.jobs if all_fields else 0]
        counts += [self.jobs if x.families is None else _family_count(x) for x in samples if _family_count(x)]
        if self.is_general:
            return max(counts)
        if max(counts):  # On a fast line, each job in the line has a family of its own.
            counts.append(min(max(counts) + self._stations.in_line, self.jobs))
        objectives = {self.objective} if self.objective else {line.objective for line in samples}
        sums = objectives - {"makespan"}
        waits = self.recipe.release or any(terms(line).delays for line in samples)
        return max(counts) if max(counts) or sums or waits else None

    def _all_drawn_counts(self) -> bool:
        """Whether the cost depends on every field that is drawn. A kernel has no room for the others."""
        counts_from = OBJECTIVES[self.objective or "makespan"].counts_from
        return not (self.recipe.due and counts_from != "due") and not (self.recipe.weights and counts_from is None)

    def _completed(self, line: Instance, rng: np.random.Generator, balance: bool) -> Instance:
        if not self._stations.empty:
            line = self._stations.complete(line, int(rng.integers(2**63)), balance)
        if not self.recipe.empty:
            line = self.recipe.complete(line, int(rng.integers(2**63)))
        return line if self.objective in (None, line.objective) else line.replace(objective=self.objective)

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
        if len(line.in_line or ()) == line.jobs:
            raise ValueError(f"every job of {line!r} is in the line already, so its episode would have no step")
        if keeps_orders_together(line):
            raise ValueError("the environment places single jobs, so it takes no line with together=True")
        if self.is_general:
            return line
        if not is_fast(line):
            raise ValueError(
                f"{line!r} has {' and '.join(general_features(line))}, which this environment's observation cannot "
                "show; make it with such a line as instance=, or with general=True"
            )
        if not terms(line).plain and (
            self.families is None or min(family_count(terms(line)), line.jobs) > self.families
        ):
            raise ValueError(
                f"the cost of {line!r} depends on more than this environment's observation can show; "
                "make it with such a line as instance=, or with all_fields=True"
            )
        return line

    def check_raw_fits(self, line: Instance) -> None:
        """The raw observation of a general line has room for only so many machines, stops and families."""
        for option, needed, room in (
            ("parallel", _most_parallel(line), self.most_parallel),
            ("stops", len(merged_stops(line)), self.most_stops),
            (
                "families",
                0 if line.setups is None or not line.setups.any() else line.setups.shape[1],
                self.families or 0,
            ),
        ):
            if needed > room:
                raise ValueError(
                    f"{line!r} does not fit this environment's raw observation; make it with such a line as instance=, "
                    f"or with {option}={needed}"
                )

    def draw(self, rng: np.random.Generator) -> Instance:
        jobs, machines, cards = (int(rng.integers(low, high + 1)) for low, high in self.ranges)
        made: Any
        if self._pool:
            made = self._pool[rng.integers(len(self._pool))]
        elif callable(self._generator):
            made = self._unused.pop() if self._unused else self._generator(rng)
        else:
            made = FAMILIES[self._generator or "uniform"](rng, jobs, machines)
        line, is_own = _as_instance(made, cards if self.sets_cards else None), self._pool or callable(self._generator)
        return self.check_fits(self._completed(line, rng, balance=not is_own))


def _most_parallel(line: Instance) -> int:
    return max(count or 1 for count in machine_counts(line))


def _family_count(line: Instance) -> int:
    """0 for a line without set-ups."""
    if line.setups is None or not line.setups.any():
        return 0
    return family_count(terms(line)) if is_fast(line) else line.setups.shape[1]


def _as_instance(made: Any, cards: int | None) -> Instance:
    if not isinstance(made, Instance):
        return Instance(made, cards)
    return made if cards in (None, made.cards) else made.with_cards(cards)


def option_instance(options: dict[str, Any] | None, *others: str) -> Any:
    """The `instance` entry of `reset`'s options. A misspelt key would silently give a random instance, so it raises."""
    for key in options or ():
        choice("reset option", key, ("instance", *others))
    return (options or {}).get("instance")
