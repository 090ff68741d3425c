"""The single Gymnasium environment."""

import operator
from typing import Any

import gymnasium
import numpy as np

from conwip_gym.envs.episodes import Episodes, option_instance
from conwip_gym.envs.viewer import RENDER_FPS, RENDER_MODES, Viewer
from conwip_gym.model import Instance
from conwip_gym.support import Array, choice


class ConwipEnv(gymnasium.Env[Any, Any]):
    """Build the backlog order of a CONWIP line, one job a step.

    ## Action Space
    `Discrete(jobs)`: action `i` appends job `i`. `action_masks()` and `info["action_mask"]` mark the unplaced jobs.
    For a placed job the next unplaced one is taken and `info["invalid_action"]` is true, unless
    `on_invalid="raise"`. An action outside the space always raises.

    ## Observation Space
    - `observation="features"`: a `(jobs, 64)` box with one row of look-ahead features a job, named in
      `FEATURE_NAMES`. Rows of placed jobs and of padding are zero.
    - `observation="raw"`: a dict of `times`, `machine_free`, `card_return` (the next job's card first), `mask` and
      `size` (jobs, machines, cards), in the instance's unit of time and padded with zeros.

    ## Rewards
    - `reward="increment"`: minus the growth of the partial makespan.
    - `reward="terminal"`: minus the makespan, at the last step.
    - `reward="shaped"`: the fall of a potential that ends at the makespan.

    The first two sum to `-makespan`, the third to that plus a constant of the instance. `normalize=True` divides by
    the mean processing time.

    ## Episode End
    `terminated` once every job is placed. That `info` has `makespan` and `sequence`, and its mask allows every job,
    so that a sampler in an autoresetting vector environment always has a legal action.

    ## Arguments
    - `jobs`, `machines`, `cards`: a number or an inclusive `(low, high)` range; 20, 10 and no limit by default.
      `cards` also replaces the cards of `instance` and `generator`.
    - `instance`: an `Instance`, or a list to draw from.
    - `generator`: a name from `generators.FAMILIES`, or a function of a NumPy `Generator` that returns an `Instance`
      or a table of times. If its sizes vary, give the largest as `jobs` and `machines`.

    `reset(options={"instance": line})` sets the instance of that episode alone.
    """

    metadata = {"render_modes": list(RENDER_MODES), "render_fps": RENDER_FPS}  # noqa: RUF012

    def __init__(self, render_mode: str | None = None, **options: Any) -> None:
        self.render_mode = None if render_mode is None else choice("render_mode", render_mode, RENDER_MODES)
        self._episodes = Episodes(1, **options)
        self.observation_space = self._episodes.observation_space()
        self.action_space = gymnasium.spaces.Discrete(self._episodes.jobs)
        self._command = np.zeros(1, np.int64)
        self._mask = np.ones(self._episodes.jobs, bool)
        self._left: int | None = None
        self._viewer = Viewer()

    @property
    def instance(self) -> Instance:
        """The instance of the current episode."""
        if self._left is None:
            raise gymnasium.error.ResetNeeded("there is no instance before reset()")
        return self._episodes.instance(0)

    @property
    def sequence(self) -> list[int]:
        """The jobs placed so far."""
        return self._episodes.sequence(0)

    def action_masks(self) -> Array:
        """Which actions are legal, as MaskablePPO asks for them."""
        return self._mask.copy()

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        episodes = self._episodes
        if seed is not None or self._left is None:
            episodes.seed(0, self.np_random)
        self._command[0] = episodes.prepare(0, self.np_random, option_instance(options))
        observation, self._mask, _ = episodes.run(self._command)
        self._left = episodes.lines.size.item(0, 0)
        if self.render_mode == "human":
            self.render()
        return episodes.shaped(observation), {"action_mask": self._mask.copy()}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        episodes = self._episodes
        if not self._left:
            raise gymnasium.error.ResetNeeded("no episode is running; call reset()")
        try:
            job = operator.index(action)
        except TypeError:
            raise TypeError(f"an action must be one integer, not {action!r}") from None
        if not 0 <= job < episodes.jobs:
            raise ValueError(f"action {job} is outside the action space, 0 to {episodes.jobs - 1}")
        invalid = not self._mask.item(job)
        if invalid and episodes.strict:
            raise ValueError(f"action {job} is masked: that job is already placed, or not in this instance")
        self._command[0] = job
        observation, self._mask, rewards = episodes.run(self._command)
        self._left -= 1
        info = {"action_mask": self._mask.copy(), "invalid_action": invalid}
        if not self._left:
            info.update(makespan=episodes.makespan(0), sequence=episodes.sequence(0))
        if self.render_mode == "human":
            self.render()
        return episodes.shaped(observation), rewards.item(), not self._left, False, info

    def render(self) -> Any:
        """A Gantt chart of the jobs placed so far: pixels, text or a window, by `render_mode`."""
        return self.render_mode and self._viewer.render(self.render_mode, self.instance, self.sequence)

    def close(self) -> None:
        self._viewer.close()
