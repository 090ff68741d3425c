"""A batch of episodes in flat arrays: all the state of the single and of the vector environment."""

from collections.abc import Callable
from functools import cache
from typing import Any, cast

import numba
import numpy as np
from gymnasium import spaces
from gymnasium.utils import seeding

from conwip_gym.datasets import Drawn
from conwip_gym.envs.by_machine import ByMachine
from conwip_gym.envs.dynamics import BY_EPISODE, DRAW, OBSERVE, RESTART, Batch, stepper
from conwip_gym.envs.observations import OBSERVATIONS, Observation
from conwip_gym.envs.rewards import REWARDS
from conwip_gym.envs.source import Source
from conwip_gym.features import JOBS, MACHINES, Fields, Lines, States, objective_codes
from conwip_gym.kernels import COST, FREE, aligned, padded, spread
from conwip_gym.model import Instance, checked_prefix, terms
from conwip_gym.support import Array, check_memory, choice, whole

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
    """`ConwipEnv` documents the options.

    The children that `branch` makes share their parent's lines, so a parent copies those before it next changes one.
    """

    # For pickles from before these attributes.
    group, is_branch, _shares_lines = 1, False, False
    _by_machine: ByMachine | None = None
    _windows: Any = None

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
        group: int = 1,
        **source: Any,
    ) -> None:
        self.count, self.numpy_info = count, numpy_info
        self.group = whole("group", group)
        if count % self.group:
            raise ValueError(f"group={group} does not divide the number of environments, which is {count}")
        self.strict = choice("on_invalid", on_invalid, ("next", "raise")) == "raise"
        self.source = Source(**source)
        self.jobs, machines, families = self.source.jobs, self.source.machines, self.source.families
        kind = OBSERVATIONS[choice("observation", observation, OBSERVATIONS)]
        self.observation: Observation = kind(self.jobs, machines, families)
        self._keys = _checked_keys(mask_in_observation)
        recipe = self.source.recipe if families is not None and self.source.draws_in_kernel else None
        self._variant = choice("reward", reward, REWARDS), observation, families is not None, recipe is not None
        episode_bytes = 4 * self.observation.size + self.jobs * (12 * padded(machines) + 16)
        episode_bytes += 8 * (families or 0) ** 2 * (machines + 1)
        if observation == "machines":
            self._by_machine = ByMachine(self.jobs, machines, families)
            episode_bytes += self.observation_bytes + self._by_machine.line_bytes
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
        self._windows = self._by_machine and self._by_machine.windows(count)
        self.unstarted = set(range(count))
        self.rngs: list[np.random.Generator | None] = [None] * count
        self.seeds: list[int | None] = [None] * count
        self._new_rngs = set(range(count))  # Their episodes' streams are still to be drawn from them.
        self._loaded = np.full(count, None)  # The instance of each line, unless the kernel drew it.
        self._make_scratch()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Copy the arrays, since joblib, Dask and Ray hand workers read-only ones and the kernel does not check."""
        vars(self).update(state)
        self.states, self.batch = _writable(self.states), _writable(self.batch)
        self._copy_lines()
        self._make_scratch()

    def _make_scratch(self) -> None:
        self._scratch = self.observation.scratch()
        self._machine_scratch: Any = self._by_machine and self._by_machine.scratch()

    def _copy_lines(self) -> None:
        self.lines, self.fields, self._windows = map(_writable, (self.lines, self.fields, self._windows))
        self._loaded, self._shares_lines = np.array(self._loaded), False
        self.arrays = self.lines, self.states, self.batch, self.fields, self.arrays[-1]

    @property
    def observation_bytes(self) -> int:
        """Of one episode."""
        return 4 * (self._by_machine or self.observation).size

    def branch(self, parents: Array) -> "Episodes":
        """A copy of each of these checked episodes, on the same lines."""
        count = len(parents)
        check_memory(f"{count:,} children", count * (self.observation_bytes + 16 * self.states.schedule.shape[1]))
        self._shares_lines = True
        children = object.__new__(Episodes)
        vars(children).update(vars(self), count=count, group=1, is_branch=True, unstarted=set(), _new_rngs=set())
        children.rngs, children.seeds = [None] * count, [None] * count
        children.states = self.states.take(parents)
        by_episode = {name: getattr(self.batch, name).take(parents, axis=0) for name in BY_EPISODE}
        children.batch = self.batch._replace(**by_episode)
        children.arrays = self.lines, children.states, children.batch, self.fields, self.arrays[-1]
        children._make_scratch()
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
        self._before_new_lines()
        rng, members = self.rngs[episode] or self.seed(episode, None), slice(episode, episode + self.group)
        if episode in self._new_rngs:  # The members of a group draw from equal streams, and so draw equal lines.
            self.batch.streams[members] = rng.integers(2**64, dtype=np.uint64)
            self._new_rngs.remove(episode)
        if line is None and self.source.draws_in_kernel:
            self.batch.commands[members], self._loaded[members] = DRAW, None
        else:
            line = self.source.draw(rng) if line is None else self.source.check_fits(line)
            for member in range(episode, episode + self.group):
                self.lines.put(member, terms(line))
                if self.fields is not None:
                    self.fields.put(member, terms(line), line.objective, self.lines)
                self._loaded[member] = line
            self.batch.commands[members] = RESTART
        self.unstarted.discard(episode)
        if self.group > 1:
            self.unstarted.difference_update(range(episode, episode + self.group))
            self._new_rngs.difference_update(range(episode, episode + self.group))

    def prepare_many(self, chosen: Array) -> None:
        """`chosen` is a mask of whole groups."""
        if self.source.draws_in_kernel and not self._new_rngs:
            self._before_new_lines()
            self.batch.commands[chosen], self._loaded[chosen] = DRAW, None
            return
        for episode in self.leaders(chosen):
            self.prepare(episode)

    def leaders(self, chosen: Array) -> list[int]:
        """The first episode of each group in the mask `chosen`."""
        return (self.group * np.flatnonzero(chosen[:: self.group])).tolist()

    def _before_new_lines(self) -> None:
        self.check_can_reset()
        if self._shares_lines:
            self._copy_lines()

    def check_can_reset(self) -> None:
        if self.is_branch:
            raise ValueError("a batch that branch() made never resets; reset the batch that it came from")

    def run_one(self, episode: int) -> Any:
        """Carry out one episode's checked command, and return its observation."""
        out = np.empty(self.observation.size, _FLOAT)
        _compiled(*self._variant)(episode, episode + 1, *self.arrays, self._scratch, out)
        if self._by_machine is None:
            return self._with_mask(self.observation.shaped(out), episode)
        parts = self._observe_by_machine(self._by_machine, range(episode, episode + 1))
        return self._with_mask({name: part[0] for name, part in parts.items()}, episode)

    def run_all(self) -> Any:
        """Carry out all checked commands, and return the observations."""
        size, run = self.observation.size, _compiled(*self._variant)
        out = aligned((self.count * size,), _FLOAT, np.empty)

        def run_range(first: int, last: int) -> None:
            scratch = self.observation.scratch() if first else self._scratch
            run(first, last, *self.arrays, scratch, out[first * size : last * size])

        spread(run_range, self.count, self.observation.work)
        if self._by_machine is None:
            return self._with_mask(self.observation.shaped(out, self.count), slice(None))
        return self._with_mask(self._observe_by_machine(self._by_machine, range(self.count)), slice(None))

    def _observe_by_machine(self, observer: ByMachine, episodes: range) -> dict[str, Array]:
        started = np.flatnonzero(self.batch.commands[episodes.start : episodes.stop] <= RESTART)
        if len(started):
            self._windows.renew(episodes.start + started, self.lines, self.fields, self.states.origin)
        return observer.observe(episodes, (self.lines, self.states, self.fields, self._windows), self._machine_scratch)

    def _with_mask(self, observation: Any, episodes: int | slice) -> Any:
        if self._keys is None:
            return observation
        return dict(zip(self._keys, (observation, self.batch.masks[episodes].astype(np.int8)), strict=True))

    def observation_space(self) -> spaces.Space[Any]:
        space = (self._by_machine or self.observation).space()
        if self._keys is None:
            return space
        return spaces.Dict(dict(zip(self._keys, (space, spaces.MultiBinary(self.jobs)), strict=True)))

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
        return self.lines.size.item(self.states.line.item(episode), JOBS) - self.states.placed.item(episode)

    def ended(self) -> Array:
        return self.states.placed == self.lines.size[self.states.line if self.is_branch else slice(None), JOBS]

    def instance(self, episode: int) -> Instance:
        """The instance that the episode runs on."""
        slot = self.states.line.item(episode)
        if self._loaded[slot] is not None:
            return self._loaded[slot]
        jobs, machines, cards = self.lines.size[slot].tolist()
        source, fields, further = self.source, self.fields, {}
        if fields is not None:
            arrays = fields.release, fields.zero_hours, fields.weights, fields.families, fields.setups
            further = source.recipe.fields(Drawn(*(array[slot] for array in arrays)), jobs, machines)
        times = self.lines.times[slot, :jobs, :machines]
        return Instance(times, cards if source.sets_cards else None, objective=source.objective, **further)

    def sequence(self, episode: int) -> list[int]:
        return self.states.order[episode, : self.states.placed[episode]].tolist()

    def outcome(self, episode: int) -> dict[str, Any]:
        """What the last `info` of an episode adds."""
        machines = self.lines.size.item(self.states.line.item(episode), MACHINES)
        makespan = self.states.schedule.item(episode, FREE + machines - 1)
        return {
            "makespan": makespan,
            "cost": self.states.schedule.item(episode, COST),
            "sequence": self.sequence(episode),
        }

    def outcomes(self, ended: Array) -> dict[str, Array]:
        """`outcome` of the episodes marked in `ended`, as arrays over all episodes."""
        which = np.flatnonzero(ended)
        makespans, sequences = np.zeros(self.count), np.full(self.count, None)
        sizes = self.lines.size[self.states.line[which]]
        makespans[which] = self.states.schedule[which, FREE + sizes[:, MACHINES] - 1]
        orders, lengths = self.states.order[which].tolist(), sizes[:, JOBS].tolist()
        for episode, order, jobs in zip(which.tolist(), orders, lengths, strict=True):
            del order[jobs:]
            sequences[episode] = order
        return {
            "makespan": makespans,
            "cost": np.where(ended, self.states.schedule[:, COST], 0.0),
            "sequence": sequences,
        }
