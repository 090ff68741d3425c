"""Everything that decides a training run."""

import math
from dataclasses import dataclass

import numpy as np

from conwip_gym import Instance, generate
from conwip_gym.envs import Size, checked_range
from conwip_gym.generators import FAMILIES
from conwip_gym.support import choice, positive, whole

_MIX = {"uniform": 0.54, "bottleneck": 0.06, "job-correlated": 0.14, "machine-correlated": 0.06, "skewed": 0.2}


@dataclass(frozen=True)
class Settings:
    """The settings of a run, saved beside its weights.

    Attributes:
        jobs, machines, cards: A number or a `(low, high)` range. `cards=None` means no limit.
        generator: A family of `conwip_gym.generators`, or `"mix"`: all families, small sizes more often than large
            ones and, unless `cards` is given, card counts from very tight to none.
        steps, time_limit: Training ends at the first of these to be reached; with neither, at 2 million steps.
        refine: The share of that budget that goes to the refining stage, after MaskablePPO.
        hidden: The width of the network's layers, a multiple of 16.
        threads: How many threads torch may use.
    """

    jobs: Size = 20
    machines: Size = 10
    cards: Size | None = None
    generator: str = "uniform"
    seed: int = 0
    steps: int | None = None
    time_limit: float | None = None
    refine: float = 0.5
    hidden: int = 64
    learning_rate: float = 2e-3
    device: str = "cpu"
    threads: int = 1

    def __post_init__(self) -> None:
        for name in ("jobs", "machines", "cards")[: 2 if self.cards is None else 3]:
            object.__setattr__(self, name, checked_range(name, getattr(self, name)))
        if self.steps is None and self.time_limit is None:
            object.__setattr__(self, "steps", 2_000_000)
        for name, least in (("seed", 0), ("steps", 1), ("threads", 1), ("hidden", 16)):
            if name != "steps" or self.steps is not None:
                object.__setattr__(self, name, whole(name, getattr(self, name), least))
        if self.time_limit is not None:
            positive("time_limit", self.time_limit)
        positive("learning_rate", self.learning_rate)
        choice("generator", self.generator, (*FAMILIES, "mix"))
        if not 0 <= self.refine <= 1:
            raise ValueError(f"refine is a share of the budget, from 0 to 1, not {self.refine}")
        if self.hidden % 16:
            raise ValueError(f"hidden must be a multiple of 16, not {self.hidden}")

    def draw(self, rng: np.random.Generator) -> Instance:
        """A training instance."""
        cards = None if self.cards is None else _between(rng, self.cards)
        if self.generator != "mix":
            return generate(
                _between(rng, self.jobs), _between(rng, self.machines), cards, family=self.generator, seed=rng
            )
        low, high = checked_range("jobs", self.jobs)
        jobs = int(low * ((high + 1) / low) ** (rng.random() ** 2.5))
        low, high = checked_range("machines", self.machines)
        machines = _between(rng, (low, high) if rng.random() < 0.3 else (max(low, high // 8), max(low, high * 3 // 5)))
        if self.cards is None and rng.random() < 0.75:
            cards = max(2, round(machines * math.exp(rng.normal(-0.25, 0.5))))
        family = str(rng.choice(list(_MIX), p=list(_MIX.values())))
        return generate(jobs, machines, cards, family=family, seed=rng)


def _between(rng: np.random.Generator, size: Size) -> int:
    return int(rng.integers(*checked_range("size", size), endpoint=True))
