"""The vector environment of the running line."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from conwip_gym.envs.live.episode import Episode, Settings
from conwip_gym.envs.live.single import OLDEST, masked_because
from conwip_gym.envs.live.viewer import LiveViewer
from conwip_gym.envs.source import option_instance
from conwip_gym.envs.vector import checked_actions, for_some, row_of
from conwip_gym.envs.viewer import RENDER_FPS
from conwip_gym.live import Stream
from conwip_gym.model import Instance
from conwip_gym.support import MOST_ENVIRONMENTS, Array, check_memory, choice, whole


class ConwipLiveVectorEnv(VectorEnv[Any, Any, Any]):
    """`num_envs` copies of `ConwipLiveEnv`. From the same seed it returns what a `SyncVectorEnv` of those returns.

    Args:
        num_envs: How many environments.
        autoreset_mode: When an ended environment starts again.
        render_mode: `"rgb_array"` or `"ansi"`.
        group: So many neighbouring environments meet the same streams, with the same times and failures: those that the
            first of them would draw alone. Members that wait take more steps, and so begin their next stream later.
        **options: Those of `ConwipLiveEnv`.

    Raises:
        ValueError: An option is out of range, or `group` does not divide `num_envs`.
    """

    metadata = {"render_modes": ["rgb_array", "ansi"], "render_fps": RENDER_FPS}  # noqa: RUF012

    def __init__(
        self,
        num_envs: int = 1,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        render_mode: str | None = None,
        *,
        group: int = 1,
        **options: Any,
    ) -> None:
        self.num_envs, self._group = whole("num_envs", num_envs, most=MOST_ENVIRONMENTS), whole("group", group)
        if self.num_envs % self._group:
            raise ValueError(f"group={group} does not divide the number of environments, which is {num_envs}")
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = {**self.metadata, "autoreset_mode": self.autoreset_mode}
        self.render_mode = render_mode and choice("render_mode", render_mode, self.metadata["render_modes"])
        self._settings = settings = Settings(**options)
        check_memory(f"{self.num_envs:,} environments", 16 * self.num_envs * settings.shape[0] * settings.shape[1])
        self.single_observation_space = settings.observation_space()
        self.single_action_space = spaces.Discrete(settings.window + 1)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self._episodes: list[Any] = [None] * self.num_envs
        self._rows = np.zeros((self.num_envs, *settings.shape), np.float32)  # The last observations.
        self._rngs: list[np.random.Generator | None] = [None] * (self.num_envs // self._group)
        self._streams_ahead: list[list[Stream]] = [[] for _ in range(self.num_envs)]  # Drawn by another member.

    @property
    def instances(self) -> list[Instance]:
        """The stream of each environment's current episode."""
        return [episode.stream.instance for episode in self._started()]

    def action_masks(self) -> Array:
        """Which actions are legal.

        Returns:
            A new (num_envs, window + 1) array of booleans.
        """
        return self._settings.mask([0 if episode is None else episode.shown for episode in self._episodes])

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Start an episode in every environment.

        Args:
            seed: One seed an environment, or a number from which they count up.
            options: `instance`, one for all environments or a list of one each; `reset_mask`, which of them to reset.

        Returns:
            The observations, and the infos.

        Raises:
            ValueError: An option is unknown or of the wrong length, or the members of a group get different instances.
        """
        given, count = option_instance(options, "reset_mask"), self.num_envs
        lines = self._each("instance", given if isinstance(given, list | tuple) else [given] * count)
        chosen = np.array(self._each("reset_mask", (options or {}).get("reset_mask", [True] * count)), bool)
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + count)
        seeds = self._each("seed", [None] * count if seed is None else seed)
        if not chosen.all():
            self._started()
        groups = [range(first, first + self._group) for first in range(0, count, self._group)]
        for members in groups:
            is_anew = lines[members[0]] is not None or seeds[members[0]] is not None
            if len({lines[x] for x in members}) > 1 or (is_anew and len(set(chosen[members])) > 1):
                raise ValueError(f"environments {members[0]} to {members[-1]} are a group, so they share their streams")
        self._rows = self._rows.copy()
        for number, members in enumerate(groups):
            if chosen[members].all():  # Members that were at different streams begin together again.
                for member in members:
                    self._streams_ahead[member].clear()
                if seeds[members[0]] is not None:
                    self._rngs[number] = seeding.np_random(seeds[members[0]])[0]
        for index in np.flatnonzero(chosen).tolist():
            self._begin(index, lines[index])
        masks = self.action_masks()
        return self._settings.observation(self._rows, masks), for_some(chosen, action_mask=masks & chosen[:, None])

    def _begin(self, index: int, line: Instance | None = None) -> None:
        number = index // self._group
        if not self._streams_ahead[index]:
            rng = self._rngs[number] = self._rngs[number] or seeding.np_random(None)[0]
            stream = self._settings.source.draw(rng, line)
            for waiting in self._streams_ahead[number * self._group : (number + 1) * self._group]:
                waiting.append(stream)
        self._rows[index] = 0
        self._episodes[index] = Episode(self._settings, self._streams_ahead[index].pop(0), self._rows[index])

    def step(self, actions: Any) -> tuple[Any, Array, Array, Array, dict[str, Any]]:
        """Release an order or wait, in every environment.

        Args:
            actions: One an environment.

        Returns:
            The observations, the rewards, `terminated`, `truncated`, and the infos.

        Raises:
            ValueError: An action is outside the space, or masked under `on_invalid="raise"`. Nothing has then changed.
            TypeError: The actions are not integers.
            ResetNeeded: An environment has no running episode, and does not start one by itself.
        """
        settings, episodes = self._settings, self._started()
        numbers = checked_actions(actions, self.num_envs, settings.window + 1)
        stepped = np.array([not (episode.terminated or episode.truncated) for episode in episodes])
        if not stepped.all() and self.autoreset_mode != AutoresetMode.NEXT_STEP:
            raise ResetNeeded(f"environment {stepped.argmin()} has ended; reset it with a reset_mask")
        invalid = stepped & ~self.action_masks()[np.arange(self.num_envs), numbers]
        if settings.strict and invalid.any():
            index = int(invalid.argmax())
            cause = masked_because(episodes[index], numbers.item(index))
            raise ValueError(f"action {numbers[index]} of environment {index} is masked: {cause}")
        self._rows, rewards = np.zeros_like(self._rows), np.zeros(self.num_envs)
        for index, (action, is_running) in enumerate(
            zip(np.where(invalid, OLDEST, numbers).tolist(), stepped, strict=True)
        ):
            if is_running:
                rewards[index] = episodes[index].step(action, self._rows[index])
            else:
                self._begin(index)
        terminated = np.array([episode.terminated for episode in episodes])
        truncated = np.array([episode.truncated for episode in episodes])
        ended = terminated | truncated
        infos = for_some(ended, **self._outcomes(ended)) if ended.any() else {}
        if ended.any() and self.autoreset_mode == AutoresetMode.SAME_STEP:
            infos, stepped = self._start_again(ended, infos, invalid), stepped & ~ended
        masks = self.action_masks()
        infos |= for_some(np.ones(self.num_envs, bool), action_mask=masks)
        infos |= for_some(stepped, invalid_action=invalid & stepped) if stepped.any() else {}
        return settings.observation(self._rows, masks), rewards, terminated, truncated, infos

    def _outcomes(self, ended: Array) -> dict[str, Array]:
        count = self.num_envs
        outcomes = {"cost": np.zeros(count), "time": np.zeros(count), "sequence": np.full(count, None)}
        for index in np.flatnonzero(ended).tolist():
            for name, value in self._episodes[index].outcome().items():
                outcomes[name][index] = value
        return outcomes

    def _start_again(self, ended: Array, outcomes: dict[str, Any], invalid: Array) -> dict[str, Any]:
        """Returns what the ended episodes have to say, as `final_obs` and `final_info`."""
        masks, final_obs = self.action_masks(), np.full(self.num_envs, None)
        observations = self._settings.observation(self._rows.copy(), masks)
        for index in np.flatnonzero(ended).tolist():
            final_obs[index] = row_of(observations, index)
            self._begin(index)
        final_info = outcomes | for_some(ended, action_mask=masks & ended[:, None], invalid_action=invalid & ended)
        return for_some(ended, final_obs=final_obs, final_info=final_info)

    def render(self) -> Any:
        """Each line and its backlog.

        Returns:
            What `ConwipLiveEnv.render` gives, for each environment; `None` without a `render_mode`.
        """
        mode = self.render_mode
        return mode and tuple(LiveViewer().show(mode, episode) for episode in self._started())

    def _started(self) -> list[Episode]:
        if self._episodes[0] is None:
            raise ResetNeeded("no episode is running; call reset()")
        return self._episodes

    def _each(self, name: str, values: Any) -> Any:
        if len(values) != self.num_envs:
            raise ValueError(f"{name} has {len(values)} entries for {self.num_envs} environments")
        return values
