"""The single Gymnasium environment."""

import operator
from typing import Any

import gymnasium
import numpy as np

from conwip_gym.envs.episodes import Episodes
from conwip_gym.envs.making import episodes_for
from conwip_gym.envs.source import option_instance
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
    - `observation="machines"`: a dict with all that the shipped Q-network reads, for every objective. Its parts are
      `line`, `machines` (a row a machine), `jobs` (a row a job), `operations` (a row for each job on each machine) and
      `scalars`, whose columns `MACHINE_OBSERVATION_NAMES` names; and `machine_free`, `mask` and `machine_mask`.
      Rows of placed jobs and of padding are zero.
    - `observation="raw"`: a dict of `times`, `machine_free`, `card_return` (the next job's card first), `mask` and
      `size` (jobs, machines, cards), in the instance's unit of time and padded with zeros.

    Where the cost depends on more than the times and the cards, the features have the 80 columns of
    `WIDE_FEATURE_NAMES`. The raw observation then adds `objective`, `due`, `weights` and `release` and, with set-ups,
    `setups`, `families` and `last_family`.

    On a general line, which has parallel machines, delays or stops, the features have the 88 columns of
    `STATION_FEATURE_NAMES`. The raw observation is then the event simulator's state, and `machines` is not offered.

    ## Rewards
    - `reward="increment"`: minus the growth of the partial sequence's cost. The first step also pays for the jobs of
      `in_line`, which are placed from the start. On a general line the cost can fall.
    - `reward="terminal"`: minus the cost, at the last step.
    - `reward="shaped"`: the fall of an estimate that ends at the cost.

    The first two sum to `-cost`, the third to that plus a constant of the instance. `normalize=True` divides by
    the mean processing time, and for a sum by the mean weight too.

    ## Episode End
    `terminated` once every job is placed. That `info` has `cost`, `makespan` and `sequence`, and its mask allows every
    job, so that a sampler in an autoresetting vector environment always has a legal action.

    ## Arguments
    - `jobs`, `machines`, `cards`: a number or an inclusive `(low, high)` range; 20, 10 and no limit by default.
      `cards` also replaces the cards of `instance` and `generator`.
    - `instance`: an `Instance`, or a list to draw from.
    - `generator`: a name from `generators.FAMILIES`, or a function of a NumPy `Generator` that returns an `Instance`
      or a table of times. If its sizes vary, give the largest as `jobs` and `machines`.
    - `objective`, `tardiness_factor`, `due_range`, `setups`, `families`, `weights`, `release`: as for `generate`.
      `objective` replaces a line's own, and the others draw the fields that it lacks.
    - `parallel`, `parallel_share`, `stops`, `in_line`: as for `generate`. Lines of your own keep their times.
    - `general`: take general lines, for a `generator` or `reset` of whose lines only some are.
    - `all_fields`: have the observation show every field, for a `generator` or `reset` whose lines differ in that.
    - `mask_in_observation`: make the observation a dict of `observation` and `action_mask`, or of two keys of your
      choice, for libraries that look for the mask there.
    - `numpy_info`: give the numbers and booleans of `info` as NumPy scalars, which TorchRL's reader of it needs.

    `reset(options={"instance": line})` sets the instance of that episode alone.
    """

    metadata = {"render_modes": list(RENDER_MODES), "render_fps": RENDER_FPS}  # noqa: RUF012

    def __init__(self, render_mode: str | None = None, **options: Any) -> None:
        self._attach(episodes_for(1, **options), 0, render_mode)

    def _attach(self, episodes: Episodes, index: int, render_mode: str | None) -> None:
        self.render_mode = None if render_mode is None else choice("render_mode", render_mode, RENDER_MODES)
        self._episodes, self._index = episodes, index
        self.observation_space = episodes.observation_space()
        self.action_space = gymnasium.spaces.Discrete(episodes.jobs)
        self._viewer = Viewer()

    # Gymnasium keeps `np_random` and its seed under these two names. Here they live with the episodes.

    @property
    def _np_random(self) -> np.random.Generator | None:
        return self._episodes.rngs[self._index]

    @_np_random.setter
    def _np_random(self, rng: np.random.Generator | None) -> None:
        self._episodes.set_rng(self._index, rng)

    @property
    def _np_random_seed(self) -> int | None:
        return self._episodes.seeds[self._index]

    @_np_random_seed.setter
    def _np_random_seed(self, seed: int | None) -> None:
        self._episodes.seeds[self._index] = seed

    @property
    def instance(self) -> Instance:
        """The instance of the current episode."""
        if self._index in self._episodes.unstarted:
            raise gymnasium.error.ResetNeeded("there is no instance before reset()")
        return self._episodes.instance(self._index)

    @property
    def sequence(self) -> list[int]:
        """The jobs placed so far."""
        return self._episodes.sequence(self._index)

    def action_masks(self) -> Array:
        """Which actions are legal, as MaskablePPO asks for them.

        Returns:
            A new (jobs,) array of booleans.
        """
        return self._episodes.batch.masks[self._index].copy()

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        """Start an episode.

        Args:
            seed: Seeds this and all later draws of instances.
            options: `{"instance": line}` runs this one episode on `line`. `{"prefix": [3, 1]}` begins it with those
                jobs placed; the rewards of their steps are not paid.

        Returns:
            The observation, and an `info` with the `action_mask`.

        Raises:
            ValueError: An option is unknown, the instance does not fit the spaces, or the prefix is not valid.
        """
        self._check_stands_alone()
        super().reset(seed=seed)
        self._episodes.prepare(self._index, option_instance(options, "prefix"))
        observation = self._episodes.run_one(self._index)
        if options and options.get("prefix") is not None:
            observation = self._episodes.place_prefix(self._index, options["prefix"])
        if self.render_mode == "human":
            self.render()
        return observation, {"action_mask": self.action_masks()}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Append a job.

        Args:
            action: The job's number.

        Returns:
            The observation, the reward, whether the episode has ended, `False`, and the `info`.

        Raises:
            ValueError: The action is outside the space, or masked under `on_invalid="raise"`.
            TypeError: The action is not one integer.
            ResetNeeded: No episode is running.
        """
        episodes, index = self._episodes, self._index
        if episodes.group > 1:
            self._check_stands_alone()
        batch, left = episodes.batch, episodes.jobs_left(index)
        if not left or index in episodes.unstarted:
            raise gymnasium.error.ResetNeeded("no episode is running; call reset()")
        try:
            job = operator.index(action)
        except TypeError:
            raise TypeError(f"an action must be one integer, not {action!r}") from None
        if not 0 <= job < episodes.jobs:
            raise ValueError(f"action {job} is outside the action space, 0 to {episodes.jobs - 1}")
        invalid = not batch.masks.item(index, job)
        if invalid and episodes.strict:
            raise ValueError(f"action {job} is masked: that job is already placed, or not in this instance")
        batch.commands[index] = job
        observation = episodes.run_one(index)
        info = {"action_mask": batch.masks[index].copy(), "invalid_action": invalid}
        if left == 1:
            info.update(episodes.outcome(index))
        if episodes.numpy_info:
            info.update({key: np.array(value)[()] for key, value in info.items() if np.isscalar(value)})
        if self.render_mode == "human":
            self.render()
        return observation, batch.rewards.item(index), left == 1, False, info

    def _check_stands_alone(self) -> None:
        if self._episodes.group > 1:
            raise ValueError("this environment shares its instance with a group; reset and step the whole batch")

    def render(self) -> Any:
        """A Gantt chart of the jobs placed so far.

        Returns:
            Pixels for `render_mode="rgb_array"`, text for `"ansi"`, and otherwise `None`; `"human"` opens a window.
        """
        return self.render_mode and self._viewer.render(self.render_mode, self.instance, self.sequence)

    def close(self) -> None:
        """Close the window, if there is one."""
        self._viewer.close()


def member_of(episodes: Episodes, index: int, render_mode: str | None) -> ConwipEnv:
    """One episode of a batch as an environment of its own. It shares its state with the batch."""
    env = ConwipEnv.__new__(ConwipEnv)
    env._attach(episodes, index, render_mode)
    return env
