"""Episodes on fast lines, in flat arrays that one kernel steps."""

from collections.abc import Callable
from functools import cache
from typing import Any, cast

import numba
import numpy as np
from gymnasium import spaces

from conwip_gym.datasets import Drawn
from conwip_gym.envs.dynamics import RESTART, stepper
from conwip_gym.envs.episodes import Episodes, writable
from conwip_gym.envs.observations import OBSERVATIONS, Observation
from conwip_gym.envs.rewards import REWARDS, expected_cost
from conwip_gym.envs.source import Source
from conwip_gym.features import JOBS, MACHINES, Fields, Lines, States, begin_with
from conwip_gym.kernels import COST, FREE, aligned, padded, spread
from conwip_gym.model import Instance, jobs_in_line, terms
from conwip_gym.support import Array, check_memory

_FLOAT = np.dtype(np.float32)


@cache
def _compiled(reward: str, observation: str, further_fields: bool, drawn: bool) -> Callable[..., None]:
    """The kernel for the only types it gets. Matching types anew would cost a fifth of a single step."""
    options: dict[str, Any] = {"all_fields": further_fields, "generator": None if drawn else "skewed"}
    toy = FastEpisodes(1, Source(jobs=1, machines=1, **options), observation, reward=reward)
    run = cast(Any, stepper(REWARDS[reward], toy.observation.write))
    return run.compile(tuple(map(numba.typeof, (0, 1, *toy.arrays, toy._scratch, np.empty(1, _FLOAT)))))


class FastEpisodes(Episodes):
    """The children that `branch` makes share their parent's lines, so a parent copies those before it changes one."""

    def _allocate(self, observation: str) -> None:
        count, machines, families = self.count, self.source.machines, self.source.families
        self.observation: Observation = OBSERVATIONS[observation](self.jobs, machines, families)
        self._recipe = self.source.recipe if families is not None and self.source.draws_in_kernel else None
        self._variant = self.reward, observation, families is not None, self._recipe is not None
        observation_bytes, line_bytes = self._bytes()
        self.episode_bytes = observation_bytes + 16 * (self.jobs + machines)
        needed = count * (observation_bytes + line_bytes)
        check_memory(f"{count:,} environments of {self.jobs:,} jobs and {machines:,} machines", needed)
        self.lines = Lines.empty(count, self.jobs, machines)
        self.states = States.empty(count, self.jobs, machines, self.jobs)
        self.states.line[:] = np.arange(count)
        self.fields = None if families is None else Fields.empty(count, self.jobs, machines, families)
        self._loaded = np.full(count, None)  # The instance of each line, unless the kernel drew it.
        self._shares_lines = False

    def _bytes(self) -> tuple[int, int]:
        """Of one observation, and of one line with its state."""
        machines, families = self.source.machines, self.source.families or 0
        return 4 * self.observation.size, self.jobs * (12 * padded(machines) + 16) + 8 * families**2 * (machines + 1)

    def _connect(self) -> None:
        self.arrays = self.lines, self.states, self.batch, self.fields, self._recipe  # As the kernel takes them.
        self._scratch = self.observation.scratch()

    def _own_arrays(self) -> None:
        self.states = writable(self.states)
        self._copy_lines()

    def _copy_lines(self) -> None:
        self.lines, self.fields = writable(self.lines), writable(self.fields)
        self._loaded, self._shares_lines = np.array(self._loaded), False

    def _take(self, episodes: Array) -> None:
        self.states = self.states.take(episodes)

    def branch(self, parents: Array) -> Episodes:
        self._shares_lines = True
        return super().branch(parents)

    def _before_new_lines(self, drawn: Any) -> None:
        self.check_can_reset()
        if self._shares_lines:
            self._copy_lines()
            self._connect()
        self._loaded[drawn] = None

    def _load(self, members: range, line: Instance) -> None:
        for member in members:
            self.lines.put(member, terms(line))
            if self.fields is not None:
                self.fields.put(member, terms(line), line.objective, self.lines)
            self._loaded[member], self.batch.commands[member] = line, RESTART
            if line.in_line is not None:
                begin_with(self.lines, self.states, self.fields, member, jobs_in_line(line))
                self._open_masks(member, line)
                if self.reward == "shaped":
                    self.batch.potentials[member] = expected_cost(self.lines, self.states, self.fields, member)

    def run_one(self, episode: int) -> Any:
        out = np.empty(self.observation.size, _FLOAT)
        _compiled(*self._variant)(episode, episode + 1, *self.arrays, self._scratch, out)
        return self._with_mask(self._observed(out, episode), episode)

    def run_all(self) -> Any:
        size, run = self.observation.size, _compiled(*self._variant)
        out = aligned((self.count * size,), _FLOAT, np.empty)

        def run_range(first: int, last: int) -> None:
            scratch = self.observation.scratch() if first else self._scratch
            run(first, last, *self.arrays, scratch, out[first * size : last * size])

        spread(run_range, self.count, self.observation.work)
        return self._with_mask(self._observed(out, None), slice(None))

    def _observed(self, out: Array, episode: int | None) -> Any:
        """The observation of one episode or, for `None`, of all, from what the step's kernel has written."""
        return self.observation.shaped(out, self.count) if episode is None else self.observation.shaped(out)

    def _space(self) -> spaces.Space[Any]:
        return self.observation.space()

    def jobs_left(self, episode: int) -> int:
        return self.lines.size.item(self.states.line.item(episode), JOBS) - self.states.placed.item(episode)

    def ended(self) -> Array:
        return self.states.placed == self.lines.size[self.states.line if self.is_branch else slice(None), JOBS]

    def instance(self, episode: int) -> Instance:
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
        machines = self.lines.size.item(self.states.line.item(episode), MACHINES)
        makespan = self.states.schedule.item(episode, FREE + machines - 1)
        return {
            "makespan": makespan,
            "cost": self.states.schedule.item(episode, COST),
            "sequence": self.sequence(episode),
        }

    def outcomes(self, ended: Array) -> dict[str, Array]:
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
