"""A batch of episodes: all the state of the single and of the vector environment, for any kind of line."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.utils import seeding

from conwip_gym.envs.dynamics import BEGUN, BY_EPISODE, DRAW, OBSERVE, Batch
from conwip_gym.envs.rewards import REWARDS
from conwip_gym.envs.source import Source
from conwip_gym.features import objective_codes
from conwip_gym.model import Instance, checked_prefix, jobs_in_line
from conwip_gym.support import Array, check_memory, choice, whole


def checked_keys(keys: Any) -> tuple[str, str] | None:
    if isinstance(keys, bool):
        return ("observation", "action_mask") if keys else None
    if not (isinstance(keys, tuple | list) and len(keys) == len({key for key in keys if isinstance(key, str)}) == 2):
        raise ValueError(f"mask_in_observation must be True, False, or the two keys to use, not {keys!r}")
    return keys[0], keys[1]


def writable(group: Any) -> Any:
    """A named tuple with its own copy of each array; `None` stays."""
    return group and group._make(np.array(part) if isinstance(part, np.ndarray) else part for part in group)


class Episodes(ABC):
    """`ConwipEnv` documents the options. A caller sets `batch.commands`, and then calls `run_one` or `run_all`."""

    episode_bytes: int  # About what a child of `branch` takes, with its observation.

    def __init__(
        self,
        count: int,
        source: Source,
        observation: str,
        *,
        reward: str = "increment",
        normalize: bool = False,
        on_invalid: str = "next",
        mask_in_observation: bool | tuple[str, str] = False,
        numpy_info: bool = False,
        group: int = 1,
    ) -> None:
        self.count, self.source, self.jobs, self.numpy_info = count, source, source.jobs, numpy_info
        self.group, self.is_branch = whole("group", group), False
        if count % self.group:
            raise ValueError(f"group={group} does not divide the number of environments, which is {count}")
        self.strict = choice("on_invalid", on_invalid, ("next", "raise")) == "raise"
        self.reward, self._keys = choice("reward", reward, REWARDS), checked_keys(mask_in_observation)
        self._allocate(observation)
        self.batch = Batch(
            normalize=bool(normalize),
            objective=objective_codes(source.objective or "makespan"),
            ranges=source.ranges,
            streams=np.zeros(count, np.uint64),
            commands=np.zeros(count, np.int64),
            masks=np.ones((count, self.jobs), bool),
            potentials=np.zeros(count),
            rewards=np.zeros(count),
        )
        self.unstarted = set(range(count))
        self.rngs: list[np.random.Generator | None] = [None] * count
        self.seeds: list[int | None] = [None] * count
        self._new_rngs = set(range(count))  # Their episodes' streams are still to be drawn from them.
        self._connect()

    @abstractmethod
    def _allocate(self, observation: str) -> None:
        """Make the lines, the states and the observation, or refuse a batch that is too large."""

    def _connect(self) -> None:  # noqa: B027
        """Called whenever `batch` has become another object."""

    @abstractmethod
    def _own_arrays(self) -> None:
        """Replace the arrays of the lines and the states by copies."""

    @abstractmethod
    def _take(self, episodes: Array) -> None:
        """Replace the states by copies of those of these episodes."""

    @abstractmethod
    def _load(self, members: range, line: Instance) -> None:
        """Give these episodes a line that fits, and set the commands that start it."""

    def _before_new_lines(self, drawn: Any) -> None:
        """`drawn` are the episodes whose lines the kernel is to draw."""
        self.check_can_reset()

    @abstractmethod
    def run_one(self, episode: int) -> Any:
        """Carry out one episode's checked command, and return its observation."""

    @abstractmethod
    def run_all(self) -> Any:
        """Carry out all checked commands, and return the observations."""

    @abstractmethod
    def _space(self) -> spaces.Space[Any]:
        """Of one observation, without the mask."""

    @abstractmethod
    def jobs_left(self, episode: int) -> int: ...

    @abstractmethod
    def ended(self) -> Array: ...

    @abstractmethod
    def instance(self, episode: int) -> Instance:
        """The instance that the episode runs on."""

    @abstractmethod
    def sequence(self, episode: int) -> list[int]: ...

    @abstractmethod
    def outcome(self, episode: int) -> dict[str, Any]:
        """What the last `info` of an episode adds."""

    @abstractmethod
    def outcomes(self, ended: Array) -> dict[str, Array]:
        """`outcome` of the episodes marked in `ended`, as arrays over all episodes."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Copy the arrays, since joblib, Dask and Ray hand workers read-only ones and the kernel does not check."""
        vars(self).update(state)
        self.batch = writable(self.batch)
        self._own_arrays()
        self._connect()

    def branch(self, parents: Array) -> "Episodes":
        """A copy of each of these checked episodes, on the same lines."""
        count = len(parents)
        check_memory(f"{count:,} children", count * self.episode_bytes)
        children = object.__new__(type(self))
        vars(children).update(vars(self), count=count, group=1, is_branch=True, unstarted=set(), _new_rngs=set())
        children.rngs, children.seeds = [None] * count, [None] * count
        by_episode = {name: getattr(self.batch, name).take(parents, axis=0) for name in BY_EPISODE}
        children.batch = self.batch._replace(**by_episode)
        children._take(parents)
        children._connect()
        return children

    def set_rng(self, episode: int, rng: np.random.Generator | None) -> None:
        """Have the episode's next instances follow from `rng`."""
        self.rngs[episode] = rng
        self._new_rngs.add(episode)

    def seed(self, episode: int, seed: int | None) -> np.random.Generator:
        rng, self.seeds[episode] = seeding.np_random(seed)
        self.set_rng(episode, rng)
        return rng

    def prepare(self, episode: int, line: Instance | None = None) -> None:
        """Choose the next instance of the group that begins at this episode, and set the commands that start it."""
        members, is_drawn = slice(episode, episode + self.group), line is None and self.source.draws_in_kernel
        self._before_new_lines(members if is_drawn else slice(0))
        rng = self.rngs[episode] or self.seed(episode, None)
        if episode in self._new_rngs:  # The members of a group draw from equal streams, and so draw equal lines.
            self.batch.streams[members] = rng.integers(2**64, dtype=np.uint64)
            self._new_rngs.remove(episode)
        if is_drawn:
            self.batch.commands[members] = DRAW
        else:
            line = self.source.draw(rng) if line is None else self.source.check_fits(line)
            self._load(range(episode, episode + self.group), line)
        self.unstarted.discard(episode)
        if self.group > 1:
            self.unstarted.difference_update(range(episode, episode + self.group))
            self._new_rngs.difference_update(range(episode, episode + self.group))

    def prepare_many(self, chosen: Array) -> None:
        """`chosen` is a mask of whole groups."""
        if self.source.draws_in_kernel and not self._new_rngs:
            self._before_new_lines(chosen)
            self.batch.commands[chosen] = DRAW
            return
        for episode in self.leaders(chosen):
            self.prepare(episode)

    def leaders(self, chosen: Array) -> list[int]:
        """The first episode of each group in the mask `chosen`."""
        return (self.group * np.flatnonzero(chosen[:: self.group])).tolist()

    def check_can_reset(self) -> None:
        if self.is_branch:
            raise ValueError("a batch that branch() made never resets; reset the batch that it came from")

    def _open_masks(self, episode: int, line: Instance) -> None:
        """For an episode whose first state has been set. Its first reward also pays for the jobs in the line."""
        self.batch.masks[episode] = np.arange(self.jobs) < line.jobs
        self.batch.masks[episode, jobs_in_line(line)] = False
        self.batch.commands[episode], self.batch.potentials[episode] = BEGUN, 0

    def legal_action(self, episode: int, job: int) -> int:
        """`job`, or else the next unplaced one."""
        mask = self.batch.masks[episode]
        return job if mask[job] else int(job + np.roll(mask, -job).argmax()) % len(mask)

    def _with_mask(self, observation: Any, episodes: int | slice) -> Any:
        if self._keys is None:
            return observation
        return dict(zip(self._keys, (observation, self.batch.masks[episodes].astype(np.int8)), strict=True))

    def observation_space(self) -> spaces.Space[Any]:
        space = self._space()
        if self._keys is None:
            return space
        return spaces.Dict(dict(zip(self._keys, (space, spaces.MultiBinary(self.jobs)), strict=True)))

    def place_prefix(self, episode: int, prefix: Any) -> Any:
        """Append `prefix` to an episode that has just begun, and return the observation."""
        line, observation = self.instance(episode), None
        jobs = checked_prefix(line, prefix)[len(line.in_line or ()) :]
        if len(jobs) == self.jobs_left(episode):
            raise ValueError("the prefix holds every job, so the episode would have no step")
        for command in (OBSERVE, *jobs):
            self.batch.commands[episode] = command
            observation = self.run_one(episode)
        return observation
