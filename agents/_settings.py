"""Everything that decides a training run."""

import math
from dataclasses import dataclass

import numpy as np

from agents.network import checked_hidden
from conwip_gym import Instance, generate
from conwip_gym.generators import FAMILIES
from conwip_gym.support import MOST_MACHINES, Size, choice, positive, whole, whole_range

_MIX = {"uniform": 0.54, "bottleneck": 0.06, "job-correlated": 0.14, "machine-correlated": 0.06, "skewed": 0.2}
_DEFAULT_STEPS = 2_000_000
_MOST_JOBS, _MOST_THREADS = 5000, 1024  # MaskablePPO's buffer takes about a megabyte a job.


@dataclass(frozen=True)
class Settings:
    """The settings of a run, saved beside its weights.

    Attributes:
        jobs: A number or a `(low, high)` range, up to 5,000.
        machines: The same, up to 10,000.
        cards: The same; `None` means no limit.
        generator: A family of `conwip_gym.generators`, or `"mix"`: all families, small sizes more often than large
            ones and, unless `cards` is given, card counts from very tight to none.
        seed: For the instances, the first weights and the sampling.
        steps: Training ends after so many steps; 2 million if there is no time limit.
        time_limit: Or after so many seconds, compiling left out, if that comes first.
        refine: The share of that budget that goes to the refining stage, after MaskablePPO.
        hidden: The width of the network's layers, a multiple of 16.
        learning_rate: The rate at the start of each stage.
        device: Passed on to torch.
        threads: How many threads torch may use.

    Raises:
        ValueError: A setting is out of range.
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
        steps = _DEFAULT_STEPS if self.steps is None and self.time_limit is None else self.steps
        checked = {
            "jobs": whole_range("jobs", self.jobs, most=_MOST_JOBS),
            "machines": whole_range("machines", self.machines, most=MOST_MACHINES),
            "cards": None if self.cards is None else whole_range("cards", self.cards),
            "seed": whole("seed", self.seed, 0),
            "steps": None if steps is None else whole("steps", steps),
            "hidden": checked_hidden(self.hidden),
            "threads": whole("threads", self.threads, most=_MOST_THREADS),
        }
        vars(self).update(checked)
        if self.time_limit is not None:
            positive("time_limit", self.time_limit)
        positive("learning_rate", self.learning_rate)
        choice("generator", self.generator, (*FAMILIES, "mix"))
        if not 0 <= self.refine <= 1:
            raise ValueError(f"refine is a share of the budget, from 0 to 1, not {self.refine}")

    def draw(self, rng: np.random.Generator) -> Instance:
        """A training instance.

        Args:
            rng: The generator to draw from.

        Returns:
            A new instance.
        """
        cards = None if self.cards is None else _between(rng, self.cards)
        if self.generator != "mix":
            return generate(
                _between(rng, self.jobs), _between(rng, self.machines), cards, family=self.generator, seed=rng
            )
        low, high = whole_range("jobs", self.jobs)
        jobs = int(low * ((high + 1) / low) ** (rng.random() ** 2.5))
        low, high = whole_range("machines", self.machines)
        machines = _between(rng, (low, high) if rng.random() < 0.3 else (max(low, high // 8), max(low, high * 3 // 5)))
        if self.cards is None and rng.random() < 0.75:
            cards = max(2, round(machines * math.exp(rng.normal(-0.25, 0.5))))
        family = str(rng.choice(list(_MIX), p=list(_MIX.values())))
        return generate(jobs, machines, cards, family=family, seed=rng)


def _between(rng: np.random.Generator, size: Size) -> int:
    return int(rng.integers(*whole_range("size", size), endpoint=True))
