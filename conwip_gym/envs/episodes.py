"""What the single and the vector environment share: their options, their instances and their batch of episodes."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, cast

import numba
import numpy as np
from gymnasium import spaces

from conwip_gym.envs import dynamics
from conwip_gym.features import FEATURES, LIMIT, Lines, States
from conwip_gym.generators import FAMILIES
from conwip_gym.kernels import aligned, spread
from conwip_gym.model import Instance, checked_instance
from conwip_gym.support import Array, choice, whole

Size = int | tuple[int, int]
Generator = Callable[[np.random.Generator], Any]
_FLOAT = np.dtype(np.float32)
_DEFAULT_JOBS, _DEFAULT_MACHINES = 20, 10


def checked_range(name: str, size: Any) -> tuple[int, int]:
    """A number or a `(low, high)` pair, as a pair."""
    if not isinstance(size, tuple | list):
        size = (size, size)
    if len(size) != 2:
        raise ValueError(f"{name} must be a number or a (low, high) pair, not {size!r}")
    low, high = (whole(name, end) for end in size)
    if low > high:
        raise ValueError(f"{name}=({low}, {high}) is an empty range; put the low end first")
    return low, high


@cache
def _compiled_run() -> Callable[..., None]:
    """`dynamics.run` for the only types it gets. Matching types anew would cost a fifth of a single step."""
    toy = Episodes(1)
    arrays = (np.zeros(1, dtype) for dtype in (np.int64, np.float32, np.float32, bool, np.float64))
    return cast(Any, dynamics.run).compile(tuple(map(numba.typeof, (0, 1, toy.lines, toy.states, toy.rules, *arrays))))


class Episodes:
    """`count` episodes in flat arrays. `ConwipEnv` documents the options."""

    def __init__(
        self,
        count: int,
        *,
        jobs: Size | None = None,
        machines: Size | None = None,
        cards: Size | None = None,
        instance: Instance | Sequence[Instance] | None = None,
        generator: Generator | str | None = None,
        reward: str = "increment",
        normalize: bool = False,
        observation: str = "features",
        on_invalid: str = "next",
    ) -> None:
        self.count = count
        self.strict = choice("on_invalid", on_invalid, ("next", "raise")) == "raise"
        self._cards = None if cards is None else checked_range("cards", cards)
        self._generator = choice("generator", generator, FAMILIES) if isinstance(generator, str) else generator
        if not (generator is None or isinstance(generator, str) or callable(generator)):
            raise TypeError(f"generator must be a function of a NumPy Generator or a family's name, not {generator!r}")
        self._pool = self._checked_pool(instance)
        samples = self._pool
        if callable(generator) and (jobs is None or machines is None):
            samples = [self._as_instance(generator(np.random.default_rng(0)), None)]
        if jobs is None:
            jobs = max((line.jobs for line in samples), default=_DEFAULT_JOBS)
        if machines is None:
            machines = max((line.machines for line in samples), default=_DEFAULT_MACHINES)
        ranges = [checked_range("jobs", jobs), checked_range("machines", machines)]
        self.jobs, self.machines = ranges[0][1], ranges[1][1]
        for line in self._pool:
            self.check_fits(line)

        self.lines = Lines.empty(count, self.jobs, self.machines)
        self.states = States.empty(count, self.jobs, self.machines, self.jobs)
        self.states.line[:] = np.arange(count)
        self.rules = dynamics.Rules(
            reward=dynamics.REWARDS.index(choice("reward", reward, dynamics.REWARDS)),
            normalize=bool(normalize),
            raw=choice("observation", observation, ("features", "raw")) == "raw",
            ranges=np.array([*ranges, self._cards or (self.jobs, self.jobs)]).clip(max=2**31).astype(np.int64),
            streams=np.zeros(count, np.uint64),
            unplaced=np.zeros((count, self.jobs), bool),
        )
        self.draws_in_kernel = not self._pool and self._generator in (None, "uniform")
        self._scratch_size = dynamics.scratch_size(self.machines)
        self._loaded: list[Instance | None] = [None] * count
        self._raw_shapes: dict[str, tuple[int, ...]] = {
            "times": (self.jobs, self.machines),
            "machine_free": (self.machines,),
            "card_return": (self.jobs,),
            "mask": (self.jobs,),
            "size": (3,),
        }
        self.width = sum(map(math.prod, self._raw_shapes.values())) if self.rules.raw else self.jobs * FEATURES

    def _checked_pool(self, instance: Any) -> list[Instance]:
        if instance is None:
            return []
        if self._generator is not None:
            raise ValueError("give either instance= or generator=, not both")
        pool = [checked_instance(line) for line in (instance if isinstance(instance, list | tuple) else [instance])]
        if not pool:
            raise ValueError("instance= is an empty list")
        return pool

    def observation_space(self) -> spaces.Space[Any]:
        if not self.rules.raw:
            return spaces.Box(-LIMIT, LIMIT, (self.jobs, FEATURES), np.float32)
        highs = {"mask": 1.0, "size": float(max(self.jobs, self.machines))}
        most = float(np.finfo(np.float32).max)
        return spaces.Dict(
            {key: spaces.Box(0, highs.get(key, most), shape, np.float32) for key, shape in self._raw_shapes.items()}
        )

    def check_fits(self, line: Any) -> Instance:
        if checked_instance(line).jobs > self.jobs or line.machines > self.machines:
            raise ValueError(
                f"{line!r} does not fit this environment's {self.jobs} jobs and {self.machines} machines; "
                "make it with larger jobs= and machines="
            )
        return line

    def seed(self, episode: int, rng: np.random.Generator) -> None:
        self.rules.streams[episode] = rng.integers(2**64, dtype=np.uint64)

    def prepare(self, episode: int, rng: np.random.Generator, line: Instance | None = None) -> int:
        """Choose the episode's next instance, and return the command that starts it."""
        if line is None and self.draws_in_kernel:
            return dynamics.DRAW
        line = self.check_fits(self._draw(rng) if line is None else line)
        self.lines.put(episode, line)
        self._loaded[episode] = line
        return dynamics.RESTART

    def _draw(self, rng: np.random.Generator) -> Instance:
        jobs, machines, cards = (int(rng.integers(low, high + 1)) for low, high in self.rules.ranges)
        made: Any
        if self._pool:
            made = self._pool[rng.integers(len(self._pool))]
        elif callable(self._generator):
            made = self._generator(rng)
        else:
            made = FAMILIES[str(self._generator)](rng, jobs, machines)
        return self._as_instance(made, cards if self._cards else None)

    @staticmethod
    def _as_instance(made: Any, cards: int | None) -> Instance:
        if not isinstance(made, Instance):
            return Instance(made, cards)
        return made if cards is None else made.with_cards(cards)

    def instance(self, episode: int) -> Instance:
        """The instance that the episode runs on."""
        jobs, machines, cards = self.lines.size[episode].tolist()
        times, loaded = self.lines.times[episode, :jobs, :machines], self._loaded[episode]
        if loaded is not None and loaded.effective_cards == cards and np.array_equal(loaded.times, times):
            return loaded
        return Instance(times, cards if self._cards else None)

    def sequence(self, episode: int) -> list[int]:
        return self.states.order[episode, : self.states.placed[episode]].tolist()

    def makespan(self, episode: int) -> float:
        return self.states.free.item(episode, self.lines.size.item(episode, 1) - 1)

    def run(self, commands: Array) -> tuple[Array, Array, Array]:
        """Carry out checked int64 commands. Returns new arrays: flat observations, flat masks, and rewards."""
        size, masks, rewards = self.count * self.width, np.empty(self.count * self.jobs, bool), np.empty(self.count)
        if self.count == 1:  # Aligning and threading cost more than one episode's step.
            outputs = np.empty(size, _FLOAT), masks, rewards
            scratch = np.zeros(self._scratch_size, _FLOAT)
            _compiled_run()(0, 1, self.lines, self.states, self.rules, commands, scratch, *outputs)
            return outputs
        outputs = aligned((size,), _FLOAT, np.empty), masks, rewards

        def run_range(first: int, last: int) -> None:
            scratch = aligned((self._scratch_size,), _FLOAT)
            _compiled_run()(first, last, self.lines, self.states, self.rules, commands, scratch, *outputs)

        spread(run_range, self.count, self.jobs * self.machines // (8 if self.rules.raw else 1))
        return outputs

    def shaped(self, flat: Array, *batch: int) -> Any:
        """Flat observations in the form of the observation space, behind the dimensions `batch`."""
        if not self.rules.raw:
            return flat.reshape(*batch, self.jobs, FEATURES)
        rows, parts, start = flat.reshape(*batch, self.width), {}, 0
        for key, shape in self._raw_shapes.items():
            end = start + math.prod(shape)
            parts[key], start = rows[..., start:end].reshape(*batch, *shape), end
        return parts


def option_instance(options: dict[str, Any] | None, *others: str) -> Any:
    """The `instance` entry of `reset`'s options. A misspelt key would silently give a random instance, so it raises."""
    for key in options or ():
        choice("reset option", key, ("instance", *others))
    return (options or {}).get("instance")
