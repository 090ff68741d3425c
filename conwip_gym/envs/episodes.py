"""A batch of episodes in flat arrays: all the state of the single and of the vector environment."""

from collections.abc import Callable
from functools import cache
from typing import Any, cast

import numba
import numpy as np
from gymnasium import spaces
from gymnasium.utils import seeding

from conwip_gym.datasets import Drawn
from conwip_gym.envs.dynamics import DRAW, OBSERVE, RESTART, Batch, stepper
from conwip_gym.envs.observations import OBSERVATIONS
from conwip_gym.envs.rewards import REWARDS
from conwip_gym.envs.source import Source
from conwip_gym.features import JOBS, MACHINES, Fields, Lines, States, objective_codes
from conwip_gym.kernels import COST, FREE, aligned, padded, spread
from conwip_gym.model import Instance, checked_prefix, terms
from conwip_gym.support import Array, check_memory, choice

_FLOAT = np.dtype(np.float32)


@cache
def _compiled(reward: str, observation: str, further_fields: bool, drawn: bool) -> Callable[..., None]:
    """The kernel for the only types it gets. Matching types anew would cost a fifth of a single step."""
    options: dict[str, Any] = {"all_fields": further_fields, "generator": None if drawn else "skewed"}
    toy = Episodes(1, reward=reward, observation=observation, jobs=1, machines=1, **options)
    run = cast(Any, stepper(REWARDS[reward], toy.observation.write))
    return run.compile(tuple(map(numba.typeof, (0, 1, *toy.arrays, toy.observation.scratch(), np.empty(1, _FLOAT)))))


def _checked_keys(keys: Any) -> tuple[str, str] | None:
    if isinstance(keys, bool):
        return ("observation", "action_mask") if keys else None
    if not (isinstance(keys, tuple | list) and len(keys) == len({key for key in keys if isinstance(key, str)}) == 2):
        raise ValueError(f"mask_in_observation must be True, False, or the two keys to use, not {keys!r}")
    return keys[0], keys[1]


def _writable(group: Any) -> Any:
    """A named tuple with its own copy of each array; `None` stays."""
    return group and group._make(np.array(part) if isinstance(part, np.ndarray) else part for part in group)


class Episodes:
    """`ConwipEnv` documents the options."""

    def __init__(
        self,
        count: int,
        *,
        reward: str = "increment",
        normalize: bool = False,
        observation: str = "features",
        on_invalid: str = "next",
        mask_in_observation: bool | tuple[str, str] = False,
        numpy_info: bool = False,
        **source: Any,
    ) -> None:
        self.count, self.numpy_info = count, numpy_info
        self.strict = choice("on_invalid", on_invalid, ("next", "raise")) == "raise"
        self.source = Source(**source)
        self.jobs, machines, families = self.source.jobs, self.source.machines, self.source.families
        self.observation = OBSERVATIONS[choice("observation", observation, OBSERVATIONS)](self.jobs, machines, families)
        self._keys = _checked_keys(mask_in_observation)
        recipe = self.source.recipe if families is not None and self.source.draws_in_kernel else None
        self._variant = choice("reward", reward, REWARDS), observation, families is not None, recipe is not None
        episode_bytes = 4 * self.observation.size + self.jobs * (12 * padded(machines) + 16)
        episode_bytes += 8 * (families or 0) ** 2 * (machines + 1)
        check_memory(f"{count:,} environments of {self.jobs:,} jobs and {machines:,} machines", count * episode_bytes)

        self.lines = Lines.empty(count, self.jobs, machines)
        self.states = States.empty(count, self.jobs, machines, self.jobs)
        self.states.line[:] = np.arange(count)
        self.batch = Batch(
            normalize=bool(normalize),
            objective=objective_codes(self.source.objective or "makespan"),
            ranges=self.source.ranges,
            streams=np.zeros(count, np.uint64),
            commands=np.zeros(count, np.int64),
            masks=np.ones((count, self.jobs), bool),
            potentials=np.zeros(count),
            rewards=np.zeros(count),
        )
        self.fields = None if families is None else Fields.empty(count, self.jobs, machines, families)
        self.arrays = self.lines, self.states, self.batch, self.fields, recipe  # As the kernel takes them.
        self.unstarted = set(range(count))
        self.rngs: list[np.random.Generator | None] = [None] * count
        self.seeds: list[int | None] = [None] * count
        self._new_rngs = set(range(count))  # Their episodes' streams are still to be drawn from them.
        self._loaded = np.full(count, None)  # The instance of each episode, unless the kernel drew it.
        self._scratch = self.observation.scratch()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Copy the arrays, since joblib, Dask and Ray hand workers read-only ones and the kernel does not check."""
        vars(self).update(state)
        *groups, recipe = self.arrays
        self.lines, self.states, self.batch, self.fields = map(_writable, groups)
        self.arrays = self.lines, self.states, self.batch, self.fields, recipe
        self._loaded, self._scratch = np.array(self._loaded), self.observation.scratch()

    def set_rng(self, episode: int, rng: np.random.Generator | None) -> None:
        """Have the episode's next instances follow from `rng`."""
        self.rngs[episode] = rng
        self._new_rngs.add(episode)

    def seed(self, episode: int, seed: int | None) -> np.random.Generator:
        rng, self.seeds[episode] = seeding.np_random(seed)
        self.set_rng(episode, rng)
        return rng

    def prepare(self, episode: int, line: Instance | None = None) -> None:
        """Choose the episode's next instance, and set the command that starts it."""
        rng = self.rngs[episode] or self.seed(episode, None)
        if episode in self._new_rngs:
            self.batch.streams[episode] = rng.integers(2**64, dtype=np.uint64)
            self._new_rngs.remove(episode)
        if line is None and self.source.draws_in_kernel:
            self.batch.commands[episode], self._loaded[episode] = DRAW, None
        else:
            line = self.source.draw(rng) if line is None else self.source.check_fits(line)
            self.lines.put(episode, terms(line))
            if self.fields is not None:
                self.fields.put(episode, terms(line), line.objective, self.lines)
            self._loaded[episode] = line
            self.batch.commands[episode] = RESTART
        self.unstarted.discard(episode)

    def prepare_many(self, chosen: Array) -> None:
        if self.source.draws_in_kernel and not self._new_rngs:
            self.batch.commands[chosen], self._loaded[chosen] = DRAW, None
            return
        for episode in np.flatnonzero(chosen).tolist():
            self.prepare(episode)

    def run_one(self, episode: int) -> Any:
        """Carry out one episode's checked command, and return its observation."""
        out = np.empty(self.observation.size, _FLOAT)
        _compiled(*self._variant)(episode, episode + 1, *self.arrays, self._scratch, out)
        return self._with_mask(self.observation.shaped(out), episode)

    def run_all(self) -> Any:
        """Carry out all checked commands, and return the observations."""
        size, run = self.observation.size, _compiled(*self._variant)
        out = aligned((self.count * size,), _FLOAT, np.empty)

        def run_range(first: int, last: int) -> None:
            scratch = self.observation.scratch() if first else self._scratch
            run(first, last, *self.arrays, scratch, out[first * size : last * size])

        spread(run_range, self.count, self.observation.work)
        return self._with_mask(self.observation.shaped(out, self.count), slice(None))

    def _with_mask(self, observation: Any, episodes: int | slice) -> Any:
        if self._keys is None:
            return observation
        return dict(zip(self._keys, (observation, self.batch.masks[episodes].astype(np.int8)), strict=True))

    def observation_space(self) -> spaces.Space[Any]:
        if self._keys is None:
            return self.observation.space()
        return spaces.Dict(
            dict(zip(self._keys, (self.observation.space(), spaces.MultiBinary(self.jobs)), strict=True))
        )

    def place_prefix(self, episode: int, prefix: Any) -> Any:
        """Append `prefix` to an episode that has just begun, and return the observation."""
        jobs, observation = checked_prefix(self.instance(episode), prefix), None
        if len(jobs) == self.jobs_left(episode):
            raise ValueError("the prefix holds every job, so the episode would have no step")
        for command in (OBSERVE, *jobs):
            self.batch.commands[episode] = command
            observation = self.run_one(episode)
        return observation

    def jobs_left(self, episode: int) -> int:
        return self.lines.size.item(episode, JOBS) - self.states.placed.item(episode)

    def ended(self) -> Array:
        return self.states.placed == self.lines.size[:, JOBS]

    def instance(self, episode: int) -> Instance:
        """The instance that the episode runs on."""
        if self._loaded[episode] is not None:
            return self._loaded[episode]
        jobs, machines, cards = self.lines.size[episode].tolist()
        source, fields, further = self.source, self.fields, {}
        if fields is not None:
            arrays = fields.release, fields.zero_hours, fields.weights, fields.families, fields.setups
            further = source.recipe.fields(Drawn(*(array[episode] for array in arrays)), jobs, machines)
        times = self.lines.times[episode, :jobs, :machines]
        return Instance(times, cards if source.sets_cards else None, objective=source.objective, **further)

    def sequence(self, episode: int) -> list[int]:
        return self.states.order[episode, : self.states.placed[episode]].tolist()

    def outcome(self, episode: int) -> dict[str, Any]:
        """What the last `info` of an episode adds."""
        makespan = self.states.schedule.item(episode, FREE + self.lines.size.item(episode, MACHINES) - 1)
        return {
            "makespan": makespan,
            "cost": self.states.schedule.item(episode, COST),
            "sequence": self.sequence(episode),
        }

    def outcomes(self, ended: Array) -> dict[str, Array]:
        """`outcome` of the episodes marked in `ended`, as arrays over all episodes."""
        which = np.flatnonzero(ended)
        makespans, sequences = np.zeros(self.count), np.full(self.count, None)
        makespans[which] = self.states.schedule[which, FREE + self.lines.size[which, MACHINES] - 1]
        orders, lengths = self.states.order[which].tolist(), self.lines.size[which, JOBS].tolist()
        for episode, order, jobs in zip(which.tolist(), orders, lengths, strict=True):
            del order[jobs:]
            sequences[episode] = order
        return {
            "makespan": makespans,
            "cost": np.where(ended, self.states.schedule[:, COST], 0.0),
            "sequence": sequences,
        }
