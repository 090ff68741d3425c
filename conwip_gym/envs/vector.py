"""The native vector environment."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from conwip_gym.envs.dynamics import OBSERVE
from conwip_gym.envs.episodes import Episodes
from conwip_gym.envs.making import episodes_for
from conwip_gym.envs.single import ConwipEnv, member_of
from conwip_gym.envs.source import option_instance
from conwip_gym.envs.viewer import RENDER_FPS, Viewer
from conwip_gym.model import Instance
from conwip_gym.support import MOST_ENVIRONMENTS, Array, choice, whole


class ConwipVectorEnv(VectorEnv[Any, Any, Any]):
    """`num_envs` copies of `ConwipEnv`, stepped by one kernel or, on general lines, one after the other.

    From the same seed it returns what a `SyncVectorEnv` of single environments returns.

    Args:
        num_envs: How many environments, up to a million.
        autoreset_mode: When an ended environment starts again.
        render_mode: `"rgb_array"` or `"ansi"`.
        group: So many neighbouring environments share each instance, for a shared baseline as in POMO. They start and
            end together, and draw the instances that the first of them would draw alone.
        **options: Those of `ConwipEnv`.

    Raises:
        ValueError: An option is out of range, `group` does not divide `num_envs`, or the batch would be too large.
    """

    metadata = {  # noqa: RUF012
        "render_modes": ["rgb_array", "ansi"],
        "render_fps": RENDER_FPS,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(
        self,
        num_envs: int = 1,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        render_mode: str | None = None,
        *,
        group: int = 1,
        **options: Any,
    ) -> None:
        self.num_envs = whole("num_envs", num_envs, most=MOST_ENVIRONMENTS)
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = {**self.metadata, "autoreset_mode": self.autoreset_mode}
        self.render_mode = render_mode and choice("render_mode", render_mode, self.metadata["render_modes"])
        self._episodes = episodes_for(self.num_envs, group=group, **options)
        self.single_observation_space = self._episodes.observation_space()
        self.single_action_space = spaces.Discrete(self._episodes.jobs)
        self._row_starts = np.arange(self.num_envs) * self._episodes.jobs

    # The spaces of the batch are made on first use, since their bounds take longer to fill than a step takes.

    @cached_property
    def observation_space(self) -> spaces.Space[Any]:  # type: ignore[override]
        """The space of the batch's observations."""
        return batch_space(self.single_observation_space, self.num_envs)

    @cached_property
    def action_space(self) -> spaces.Space[Any]:  # type: ignore[override]
        """The space of the batch's actions."""
        return batch_space(self.single_action_space, self.num_envs)

    @cached_property
    def envs(self) -> list[ConwipEnv]:
        """Each environment as a `ConwipEnv` that shares its state with this batch."""
        return [member_of(self._episodes, index, self.render_mode) for index in range(self.num_envs)]

    @property
    def instances(self) -> list[Instance]:
        """The instance of each environment's current episode."""
        self._check_started()
        return [self._episodes.instance(index) for index in range(self.num_envs)]

    @property
    def np_random(self) -> np.random.Generator:
        """The batch's generator. Setting it gives each environment a new one, drawn from it."""
        return super().np_random

    @np_random.setter
    def np_random(self, rng: np.random.Generator) -> None:
        self._np_random, self._np_random_seed = rng, -1
        for index, seed in enumerate(rng.integers(2**63, size=self.num_envs).tolist()):
            self._episodes.seed(index, seed)

    def action_masks(self) -> Array:
        """Which actions are legal.

        Returns:
            A new (num_envs, jobs) array of booleans.
        """
        return self._episodes.batch.masks.copy()

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Start an episode in every environment.

        Args:
            seed: One seed an environment, or a number from which they count up.
            options: `instance` and `prefix`, one for all environments or a list of one each;
                `reset_mask`, which of them to reset.

        Returns:
            The observations, and the infos.

        Raises:
            ValueError: An option is unknown or of the wrong length, or an instance does not fit the spaces.
        """
        episodes = self._episodes
        episodes.check_can_reset()
        lines = self._instances_in(options)
        chosen = np.array(self._each("reset_mask", (options or {}).get("reset_mask", [True] * self.num_envs)), bool)
        prefixes = self._prefixes_in(options)
        if episodes.group > 1:
            lengths = [0 if prefix is None else len(prefix) for prefix in prefixes]
            self._check_equal_in_groups({"reset_mask": chosen, "instance": lines, "length of the prefix": lengths})
        if not chosen.all():
            self._check_started()
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + self.num_envs)
        seeds = self._each("seed", [None] * self.num_envs if seed is None else seed)
        episodes.batch.commands[:] = OBSERVE
        for index in episodes.leaders(chosen):
            if seeds[index] is not None:
                episodes.seed(index, seeds[index])
            episodes.prepare(index, lines[index])
        observations = episodes.run_all()
        if (options or {}).get("prefix") is not None:
            observations = self._place_prefixes(prefixes, chosen)
        return observations, for_some(chosen, action_mask=episodes.batch.masks & chosen[:, None])

    def step(self, actions: Any) -> tuple[Any, Array, Array, Array, dict[str, Any]]:
        """Append a job in every environment.

        Args:
            actions: One job number an environment.

        Returns:
            The observations, the rewards, which episodes have ended, all `False`, and the infos.

        Raises:
            ValueError: An action is outside the space, or masked under `on_invalid="raise"`. Nothing has then changed.
            TypeError: The actions are not integers.
            ResetNeeded: An environment has no running episode, and does not start one by itself.
        """
        episodes, batch = self._episodes, self._episodes.batch
        jobs, had_ended = self._checked(actions, self.num_envs), episodes.ended()
        invalid = ~(batch.masks.take(self._row_starts + jobs) | had_ended)
        if episodes.strict and invalid.any():
            index = invalid.argmax()
            raise ValueError(f"action {jobs[index]} of environment {index} is masked: that job is already placed")
        batch.commands[:] = jobs
        if had_ended.any():
            self._go_on_after_the_end(had_ended)
        observations = episodes.run_all()
        rewards, terminated, stepped = batch.rewards.copy(), episodes.ended(), ~had_ended

        infos: dict[str, Any] = {}
        if terminated.any() and self.autoreset_mode == AutoresetMode.SAME_STEP:
            infos = self._final_infos(terminated, observations, invalid)
            batch.commands[:] = OBSERVE
            episodes.prepare_many(terminated)
            observations = episodes.run_all()
            stepped &= ~terminated
            invalid &= ~terminated
        elif terminated.any():
            infos = for_some(terminated, **episodes.outcomes(terminated))
        infos.update(action_mask=batch.masks.copy(), _action_mask=np.ones(self.num_envs, bool))
        if stepped.any():
            infos.update(invalid_action=invalid, _invalid_action=stepped)
        return observations, rewards, terminated, np.zeros(self.num_envs, bool), infos

    def _go_on_after_the_end(self, had_ended: Array) -> None:
        if self._episodes.is_branch:
            if had_ended.all():
                raise ResetNeeded("every episode of this batch has ended, and a batch that branch() made never resets")
            self._episodes.batch.commands[had_ended] = OBSERVE
        elif self.autoreset_mode == AutoresetMode.NEXT_STEP:
            self._episodes.prepare_many(had_ended)
        else:
            raise ResetNeeded(f"environment {had_ended.argmax()} has ended; reset it with a reset_mask")

    def branch(self, parents: Any, actions: Any) -> tuple["ConwipVectorEnv", Any, Array, Array, dict[str, Any]]:
        """The children of some episodes as a new batch, for look-ahead, beams and tree search. This one is unchanged.

        The new batch can step and branch in turn, but never resets. An episode of it that has ended stays so, with
        rewards of 0, while the others go on.

        Args:
            parents: For each child, the number of an environment. One may have many children.
            actions: For each child, the job that it appends.

        Returns:
            The new batch; and its observations, rewards, ended episodes and infos, as `step` gives them.

        Raises:
            ValueError: A parent is not in this batch or has ended, an action is masked, or the two lengths differ.
            TypeError: The parents or the actions are not integers.
            ResetNeeded: The batch has not been reset.
        """
        parents = self._checked_parents(parents)
        jobs = self._checked(actions, len(parents), "child")
        masked = ~self._episodes.batch.masks.take(self._row_starts.take(parents) + jobs)
        if masked.any():
            child = masked.argmax()
            raise ValueError(
                f"action {jobs[child]} of child {child} is masked: that job is already placed in environment "
                f"{parents[child]}, or not in its instance"
            )
        episodes = self._episodes.branch(parents)
        episodes.batch.commands[:] = jobs
        observations, terminated, everyone = episodes.run_all(), episodes.ended(), np.ones(len(parents), bool)
        infos = for_some(terminated, **episodes.outcomes(terminated)) if terminated.any() else {}
        infos |= for_some(everyone, action_mask=episodes.batch.masks.copy(), invalid_action=masked)
        return self._batch_of(episodes), observations, episodes.batch.rewards.copy(), terminated, infos

    def _batch_of(self, episodes: Episodes) -> "ConwipVectorEnv":
        batch = ConwipVectorEnv.__new__(ConwipVectorEnv)
        batch.num_envs, batch.render_mode, batch._episodes = episodes.count, self.render_mode, episodes
        batch.autoreset_mode = AutoresetMode.DISABLED
        batch.metadata = {**self.metadata, "autoreset_mode": batch.autoreset_mode}
        batch.single_observation_space = self.single_observation_space
        batch.single_action_space = self.single_action_space
        batch._row_starts = np.arange(episodes.count) * episodes.jobs
        return batch

    def render(self) -> Any:
        """The Gantt charts so far.

        Returns:
            What `ConwipEnv.render` gives, for each environment; `None` without a `render_mode`.
        """
        if self.render_mode is None:
            return None
        sequences = map(self._episodes.sequence, range(self.num_envs))
        return tuple(map(partial(Viewer().render, self.render_mode), self.instances, sequences))

    def _each(self, name: str, values: Any) -> Any:
        if len(values) != self.num_envs:
            raise ValueError(f"{name} has {len(values)} entries for {self.num_envs} environments")
        return values

    def _instances_in(self, options: dict[str, Any] | None) -> list[Instance | None]:
        given = option_instance(options, "reset_mask", "prefix")
        lines = self._each("instance", given if isinstance(given, list | tuple) else [given] * self.num_envs)
        return [None if line is None else self._episodes.source.check_fits(line) for line in lines]

    def _prefixes_in(self, options: dict[str, Any] | None) -> Any:
        given = (options or {}).get("prefix")
        is_for_each = given is not None and len(given) > 0 and (given[0] is None or np.ndim(given[0]) > 0)
        return self._each("prefix", given) if is_for_each else [given] * self.num_envs

    def _check_equal_in_groups(self, options: dict[str, Any]) -> None:
        group = self._episodes.group
        for name, values in options.items():
            for index, value in enumerate(values):
                if value != values[index - index % group]:
                    raise ValueError(
                        f"environment {index} differs from the first of its group in the {name}; with group={group}, "
                        "neighbours share an instance, and start and end together"
                    )

    def _place_prefixes(self, prefixes: Any, chosen: Array) -> Any:
        try:
            for index in np.flatnonzero(chosen).tolist():
                self._episodes.place_prefix(index, prefixes[index])
        except (ValueError, TypeError):
            if self._episodes.group > 1:  # Its members may now differ in depth, so they must not step on.
                self._episodes.unstarted.update(range(self.num_envs))
            raise
        self._episodes.batch.commands[:] = OBSERVE
        return self._episodes.run_all()

    def _check_started(self) -> None:
        if self._episodes.unstarted:
            raise ResetNeeded("no episode is running; call reset()")

    def _checked(self, actions: Any, count: int, owner: str = "environment") -> Array:
        self._check_started()
        return checked_actions(actions, count, self._episodes.jobs, owner)

    def _checked_parents(self, parents: Any) -> Array:
        self._check_started()
        given = np.asarray(parents)
        if given.ndim != 1 or not given.size:
            raise ValueError(f"parents must be a list of at least one environment, not an array of shape {given.shape}")
        if given.dtype.kind not in "iu":
            raise TypeError(f"parents must be integers, not {given.dtype}")
        numbers = given.astype(np.int64)
        outside = numbers.view(np.uint64) >= self.num_envs
        if outside.any():
            raise ValueError(f"parent {given[outside.argmax()]} is not in this batch, 0 to {self.num_envs - 1}")
        ended = self._episodes.ended().take(numbers)
        if ended.any():
            raise ValueError(f"parent {numbers[ended.argmax()]} has ended, so it has no children")
        return numbers

    def _final_infos(self, ended: Array, observations: Any, invalid: Array) -> dict[str, Any]:
        """What the ended episodes return, as `final_obs` and `final_info`."""
        final_obs = np.full(self.num_envs, None)
        for index in np.flatnonzero(ended).tolist():
            final_obs[index] = row_of(observations, index)
        masks = self._episodes.batch.masks & ended[:, None]
        final_info = for_some(
            ended, action_mask=masks, invalid_action=invalid & ended, **self._episodes.outcomes(ended)
        )
        return for_some(ended, final_obs=final_obs, final_info=final_info)


def checked_actions(actions: Any, count: int, choices: int, owner: str = "environment") -> Array:
    """As int64, if there are `count` of them and each is one of so many `choices`."""
    given = np.asarray(actions)
    if given.dtype.kind not in "iu":
        raise TypeError(f"actions must be integers, not {given.dtype}")
    if given.shape != (count,):
        raise ValueError(f"expected {count} actions, one for each {owner}, not an array of shape {given.shape}")
    numbers = given.astype(np.int64)
    outside = numbers.view(np.uint64) >= choices  # Negative ones wrap to huge.
    if outside.any():
        index, last = outside.argmax(), choices - 1
        raise ValueError(f"action {given[index]} of {owner} {index} is outside the action space, 0 to {last}")
    return numbers


def row_of(observations: Any, index: int) -> Any:
    """One environment's observation in a batch of them."""
    if isinstance(observations, dict):
        return {name: row_of(part, index) for name, part in observations.items()}
    return observations[index]


def for_some(which: Array, **entries: Any) -> dict[str, Any]:
    """Infos as Gymnasium batches them: beside each entry, which environments it holds for."""
    return entries | {f"_{name}": which.copy() for name in entries}
