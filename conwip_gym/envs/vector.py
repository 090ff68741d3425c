"""The native vector environment."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from conwip_gym.envs.dynamics import DRAW, OBSERVE
from conwip_gym.envs.episodes import Episodes, option_instance
from conwip_gym.envs.viewer import RENDER_FPS, Viewer
from conwip_gym.model import Instance
from conwip_gym.support import Array, choice, whole


class ConwipVectorEnv(VectorEnv[Any, Any, Any]):
    """`num_envs` copies of `ConwipEnv`, stepped by one kernel.

    It takes the same options, and `autoreset_mode`. From the same seed it returns what a `SyncVectorEnv` of single
    environments returns. `reset` also takes `options={"instance": [...]}`, one instance an environment.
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
        **options: Any,
    ) -> None:
        self.num_envs = whole("num_envs", num_envs)
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = {**self.metadata, "autoreset_mode": self.autoreset_mode}
        self.render_mode = render_mode and choice("render_mode", render_mode, self.metadata["render_modes"])
        self._episodes = Episodes(self.num_envs, **options)
        self.single_observation_space = self._episodes.observation_space()
        self.single_action_space = spaces.Discrete(self._episodes.jobs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self._rngs: dict[int, np.random.Generator] = {}
        self._masks = np.ones((self.num_envs, self._episodes.jobs), bool)
        self._ended = np.zeros(self.num_envs, bool)
        self._row_starts = np.arange(self.num_envs) * self._episodes.jobs

    @property
    def instances(self) -> list[Instance]:
        """The instance of each environment's current episode."""
        self._check_started()
        return [self._episodes.instance(index) for index in range(self.num_envs)]

    def action_masks(self) -> Array:
        """Which actions are legal, (num_envs, jobs)."""
        return self._masks.copy()

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        given = option_instance(options, "reset_mask")
        lines = self._each("instance", given if isinstance(given, list | tuple) else [given] * self.num_envs)
        for line in lines:
            if line is not None:
                self._episodes.check_fits(line)
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + self.num_envs)
        seeds = self._each("seed", [None] * self.num_envs if seed is None else seed)
        chosen = np.array(self._each("reset_mask", (options or {}).get("reset_mask", [True] * self.num_envs)), bool)
        if not chosen.all():
            self._check_started()
        commands = np.full(self.num_envs, OBSERVE, np.int64)
        for index in np.flatnonzero(chosen).tolist():
            if seeds[index] is not None or index not in self._rngs:
                self._rngs[index] = seeding.np_random(seeds[index])[0]
                self._episodes.seed(index, self._rngs[index])
            commands[index] = self._episodes.prepare(index, self._rngs[index], lines[index])
        observations, _ = self._run(commands)
        return observations, {"action_mask": self._masks & chosen[:, None], "_action_mask": chosen}

    def step(self, actions: Any) -> tuple[Any, Array, Array, Array, dict[str, Any]]:
        commands = self._checked(actions)
        stepping = ~self._ended
        invalid = ~self._masks.take(self._row_starts + commands) & stepping
        if self._episodes.strict and invalid.any():
            index = invalid.argmax()
            raise ValueError(f"action {commands[index]} of environment {index} is masked: that job is already placed")
        if self._ended.any():
            if self.autoreset_mode != AutoresetMode.NEXT_STEP:
                raise ResetNeeded(f"environment {self._ended.argmax()} has ended; reset it with a reset_mask")
            self._restart_ended(commands)
        observations, rewards = self._run(commands)
        terminated = self._ended.copy()
        infos = {"action_mask": self._masks.copy(), "_action_mask": np.ones(self.num_envs, bool)}
        if stepping.any():
            infos.update(invalid_action=invalid, _invalid_action=stepping)
        if terminated.any():
            results = self._results(terminated)
            if self.autoreset_mode == AutoresetMode.SAME_STEP:
                observations, infos = self._restart_at_once(observations, infos, results)
            else:
                infos.update(results)
        return observations, rewards, terminated, np.zeros(self.num_envs, bool), infos

    def render(self) -> Any:
        mode, viewer = self.render_mode, Viewer()
        if mode is None:
            return None
        return tuple(viewer.render(mode, line, self._episodes.sequence(i)) for i, line in enumerate(self.instances))

    def _each(self, name: str, values: Any) -> Any:
        if len(values) != self.num_envs:
            raise ValueError(f"{name} has {len(values)} entries for {self.num_envs} environments")
        return values

    def _check_started(self) -> None:
        if len(self._rngs) < self.num_envs:
            raise ResetNeeded("no episode is running; call reset()")

    def _checked(self, actions: Any) -> Array:
        self._check_started()
        given = np.asarray(actions)
        if given.dtype.kind not in "iu":
            raise TypeError(f"actions must be integers, not {given.dtype}")
        if given.shape != (self.num_envs,):
            raise ValueError(f"expected {self.num_envs} actions, not an array of shape {given.shape}")
        commands = given.astype(np.int64)
        outside = commands.view(np.uint64) >= self._episodes.jobs  # Negative ones wrap to huge.
        if outside.any():
            index, last = outside.argmax(), self._episodes.jobs - 1
            raise ValueError(f"action {given[index]} of environment {index} is outside the action space, 0 to {last}")
        return commands

    def _run(self, commands: Array) -> tuple[Any, Array]:
        episodes = self._episodes
        observations, masks, rewards = episodes.run(commands)
        self._masks = masks.reshape(self.num_envs, -1)
        self._ended = episodes.states.placed == episodes.lines.size[:, 0]
        return episodes.shaped(observations, self.num_envs), rewards

    def _restart_ended(self, commands: Array) -> None:
        if self._episodes.draws_in_kernel:
            commands[self._ended] = DRAW
            return
        for index in np.flatnonzero(self._ended).tolist():
            commands[index] = self._episodes.prepare(index, self._rngs[index])

    def _results(self, ended: Array) -> dict[str, Any]:
        states, size, which = self._episodes.states, self._episodes.lines.size, np.flatnonzero(ended)
        makespans, sequences = np.zeros(self.num_envs), np.full(self.num_envs, None)
        makespans[which] = states.free[which, size[which, 1] - 1]
        for index, order, jobs in zip(
            which.tolist(), states.order[which].tolist(), size[which, 0].tolist(), strict=True
        ):
            del order[jobs:]
            sequences[index] = order
        return {"makespan": makespans, "_makespan": ended.copy(), "sequence": sequences, "_sequence": ended.copy()}

    def _restart_at_once(self, last: Any, infos: dict[str, Any], results: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        """Move what the ended episodes returned into `final_obs` and `final_info`, and start new ones."""
        ended, invalid = self._ended, infos["invalid_action"]
        final_obs = np.full(self.num_envs, None)
        for index in np.flatnonzero(ended).tolist():
            final_obs[index] = {k: v[index] for k, v in last.items()} if isinstance(last, dict) else last[index]
        results.update(action_mask=self._masks & ended[:, None], _action_mask=ended.copy())
        results.update(invalid_action=invalid & ended, _invalid_action=ended.copy())
        infos.update(final_obs=final_obs, _final_obs=ended.copy(), final_info=results, _final_info=ended.copy())
        infos.update(invalid_action=invalid & ~ended, _invalid_action=~ended)
        if ended.all():
            del infos["invalid_action"], infos["_invalid_action"]
        commands = np.full(self.num_envs, OBSERVE, np.int64)
        self._restart_ended(commands)
        observations, _ = self._run(commands)
        infos["action_mask"] = self._masks.copy()
        return observations, infos
