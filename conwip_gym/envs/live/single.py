"""The single environment of the running line."""

import operator
from typing import Any

import gymnasium
import numpy as np

from conwip_gym.envs.live.episode import Episode, Settings
from conwip_gym.envs.live.viewer import LiveViewer
from conwip_gym.envs.source import option_instance
from conwip_gym.envs.viewer import RENDER_FPS, RENDER_MODES
from conwip_gym.model import Instance
from conwip_gym.support import Array, choice

OLDEST = 1  # The action that stands in for a masked one.


class ConwipLiveEnv(gymnasium.Env[Any, Any]):
    """Release orders into a running CONWIP line as they arrive. Only mean times are known in advance.

    A step is due when a card is free, the first station could begin a job, and an order waits. As on a known
    backlog, a machine's idle time counts toward its next set-up, even if the order came later.

    ## Action Space
    `Discrete(window + 1)`: action 0 waits for the next arrival or the next end of an operation, and action `i`
    releases the `i`-th oldest waiting order. If nothing is left to wait for, action 0 releases the oldest order.
    `action_masks()` and `info["action_mask"]` mark the legal actions. For another the oldest order is released and
    `info["invalid_action"]` is true, unless `on_invalid="raise"`.

    ## Observation Space
    A `(window + 1, 60)` box with a row for each action, whose columns `LIVE_FEATURE_NAMES` names. It depends on no
    order that has not arrived, and on no time that has not passed. Rows of masked actions are zero.

    ## Rewards
    Minus the cost that accrues until the next step: the weighted tardiness or flow time, and `wip_cost` for each unit
    of time that an order spends in the line. They sum to `-cost`. `normalize=True` divides each by the mean time and
    the mean weight of the orders so far.

    ## Episode End
    `terminated` once every order of the stream has left. `truncated` once more than `max_backlog` orders wait, if that
    is given. The last `info` has `cost`, `time` and `sequence`.

    ## Arguments
    - `orders`, `machines`, `cards`, `utilization`: a number or a `(low, high)` range; 600, 8, no limit and 0.9 by
      default. The other arguments of `generate_stream` are taken too.
    - `instance`: an `Instance` whose release times are the arrivals, or a list to draw from. `cards` and `objective`
      replace its own. One with the objective makespan gets the tardiness if it has due dates, and else the flow time.
    - `generator`: a function of a NumPy `Generator` that returns such an instance, or a pair of it and a dict with its
      own `cv`, `mtbf`, `mttr` or `wip_cost`.
    - `cv`, `mtbf`, `mttr`: as for `simulate`, but `cv` is 0 by default.
    - `wip_cost`: 0 by default.
    - `window`: how many waiting orders are shown; 32 by default.
    - `may_wait`: with `False`, action 0 is always masked.
    - `max_backlog`, `normalize`, `on_invalid`: see above. `mask_in_observation`: as for `ConwipEnv`.

    `reset(options={"instance": line})` sets the stream of that episode alone.
    """

    metadata = {"render_modes": list(RENDER_MODES), "render_fps": RENDER_FPS}  # noqa: RUF012

    def __init__(self, render_mode: str | None = None, **options: Any) -> None:
        self.render_mode = None if render_mode is None else choice("render_mode", render_mode, RENDER_MODES)
        self._settings, self._viewer = Settings(**options), LiveViewer()
        self._episode: Episode | None = None
        self.observation_space = self._settings.observation_space()
        self.action_space = gymnasium.spaces.Discrete(self._settings.window + 1)

    @property
    def _started(self) -> Episode:
        if self._episode is None:
            raise gymnasium.error.ResetNeeded("no episode is running; call reset()")
        return self._episode

    @property
    def instance(self) -> Instance:
        """The stream of the current episode. It includes the orders to come, so a fair policy does not read it."""
        return self._started.stream.instance

    @property
    def sequence(self) -> list[int]:
        """The jobs that have been released."""
        return self._started.stream.sequence_of(self._started.run)

    @property
    def backlog(self) -> list[int]:
        """The jobs that wait, oldest first. Action `i` releases `backlog[i - 1]`."""
        return self._started.backlog().tolist()

    @property
    def time(self) -> float:
        """The line's clock."""
        return self._started.time

    def action_masks(self) -> Array:
        """Which actions are legal, as MaskablePPO asks for them.

        Returns:
            A new (window + 1,) array of booleans.
        """
        return self._settings.mask(0 if self._episode is None else self._episode.shown)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        """Start an episode, and run the line to its first decision.

        Args:
            seed: Seeds this and all later streams, with their times and failures.
            options: `{"instance": line}` runs this one episode on `line`.

        Returns:
            The observation, and an `info` with the `action_mask`.

        Raises:
            ValueError: An option is unknown, or the instance has no order to release.
        """
        super().reset(seed=seed)
        settings, rows = self._settings, np.zeros(self._settings.shape, np.float32)
        self._episode = Episode(settings, settings.source.draw(self.np_random, option_instance(options)), rows)
        if self.render_mode == "human":
            self.render()
        mask = self.action_masks()
        return settings.observation(rows, mask), {"action_mask": mask}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Release an order or wait, and run the line to its next decision.

        Args:
            action: 0 to wait, or an order's place in the backlog from 1.

        Returns:
            The observation, the reward, `terminated`, `truncated`, and the `info`.

        Raises:
            ValueError: The action is outside the space, or masked under `on_invalid="raise"`.
            TypeError: The action is not one integer.
            ResetNeeded: No episode is running.
        """
        settings, episode = self._settings, self._episode
        if episode is None or episode.terminated or episode.truncated:
            raise gymnasium.error.ResetNeeded("no episode is running; call reset()")
        try:
            number = operator.index(action)
        except TypeError:
            raise TypeError(f"an action must be one integer, not {action!r}") from None
        if not 0 <= number <= settings.window:
            raise ValueError(f"action {number} is outside the action space, 0 to {settings.window}")
        invalid = not episode.is_legal(number)
        if invalid and settings.strict:
            raise ValueError(f"action {number} is masked: {masked_because(episode, number)}")
        rows = np.zeros(settings.shape, np.float32)
        reward = episode.step(OLDEST if invalid else number, rows)
        mask = settings.mask(episode.shown)
        info = {"action_mask": mask, "invalid_action": invalid}
        if episode.terminated or episode.truncated:
            info.update(episode.outcome())
        if self.render_mode == "human":
            self.render()
        return settings.observation(rows, mask), reward, episode.terminated, episode.truncated, info

    def render(self) -> Any:
        """What the machines have done lately, and the backlog.

        Returns:
            Pixels for `render_mode="rgb_array"`, text for `"ansi"`, and otherwise `None`; `"human"` opens a window.
        """
        return self.render_mode and self._viewer.show(self.render_mode, self._started)

    def close(self) -> None:
        """Close the window, if there is one."""
        self._viewer.close()


def masked_because(episode: Episode, action: int) -> str:
    return f"only {episode.shown} orders wait" if action else "this environment was made with may_wait=False"
