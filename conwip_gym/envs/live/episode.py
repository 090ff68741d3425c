"""One episode on a running line, and the settings that all episodes of an environment share."""

from collections.abc import Callable
from functools import cache
from typing import Any, cast

import numba
import numpy as np
from gymnasium import spaces

from conwip_gym.envs.episodes import checked_keys
from conwip_gym.envs.live.source import LiveSource
from conwip_gym.features import live, v1
from conwip_gym.kernels import kernel
from conwip_gym.live import COUNT, NUMBER, Conditions, Run, Stream, cost_so_far, decide, go_on, mean_weight, pace_of
from conwip_gym.model import Instance
from conwip_gym.support import Array, choice, whole

DEFAULT_WINDOW, _MOST_WINDOW = 32, 10_000
_BEGIN = -1  # In place of an action.


class Settings:
    """`ConwipLiveEnv` documents the options."""

    def __init__(
        self,
        *,
        window: int = DEFAULT_WINDOW,
        may_wait: bool = True,
        max_backlog: int | None = None,
        normalize: bool = False,
        on_invalid: str = "next",
        mask_in_observation: bool | tuple[str, str] = False,
        **source: Any,
    ) -> None:
        self.window = whole("window", window, most=_MOST_WINDOW)
        self.may_wait, self.normalize = bool(may_wait), normalize
        self.max_backlog = None if max_backlog is None else whole("max_backlog", max_backlog)
        self.strict = choice("on_invalid", on_invalid, ("next", "raise")) == "raise"
        self.source, self._keys = LiveSource(**source), checked_keys(mask_in_observation)
        self.shape = self.window + 1, live.FEATURES
        self._masks = np.tri(self.window + 1, dtype=bool)  # By the number of orders that are shown.
        self._masks[1:, 0] = self.may_wait

    def mask(self, shown: Any) -> Array:
        """For one episode or a batch. One that has ended allows only action 0, so that a sampler finds one."""
        return self._masks.take(shown, axis=0)

    def observation_space(self) -> spaces.Space[Any]:
        highest = np.full(self.shape, v1.LIMIT, np.float32)
        highest[0, live.COLUMN.is_wait] = self.may_wait  # A saved model keeps its space, and with it this option.
        space = spaces.Box(-v1.LIMIT, highest, self.shape, np.float32)
        if self._keys is None:
            return space
        return spaces.Dict(dict(zip(self._keys, (space, spaces.MultiBinary(self.window + 1)), strict=True)))

    def observation(self, rows: Array, mask: Array) -> Any:
        return rows if self._keys is None else dict(zip(self._keys, (rows, mask.astype(np.int8)), strict=True))


def allows_waiting(space: Any) -> bool:
    """The option `may_wait` of the environment that has this observation space."""
    if len(space.shape or ()) != 2 or space.shape[1] != live.FEATURES:
        raise ValueError(
            f"expected the observation space of ConwipLive-v0, with no wrapper that changes it, not {space}"
        )
    return bool(space.high[0, live.COLUMN.is_wait] > 0)


@kernel
def _step(run: Run, action: int, may_wait: bool, scratch: live.RowScratch, out: Array) -> tuple[float, float, int]:
    """Returns the cost so far, the unit of a normalised reward, and how many orders the observation shows."""
    if action != _BEGIN:
        decide(run, action - 1)
    go_on(run)
    shown = 0 if run.counts[COUNT.is_over] else live.write_rows(run, may_wait, scratch, out)
    return cost_so_far(run), pace_of(run) * mean_weight(run), shown


@cache
def _compiled_step() -> Callable[..., tuple[float, float, int]]:
    """The kernel for the only types it gets. Matching types anew would cost a third of a step."""
    run = Stream(Instance([[1]], objective="flow-time"), Conditions.of(), 0).new_run()
    arguments = run, 0, True, live.RowScratch.of(1, 1), np.zeros((2, live.FEATURES), np.float32)
    return cast(Any, _step).compile(tuple(map(numba.typeof, arguments)))


class Episode:
    """Its first observation is written to `out`, which is 0.

    Attributes:
        shown: How many orders the last observation shows; 0 once the episode has ended.
    """

    def __init__(self, settings: Settings, stream: Stream, out: Array) -> None:
        self.stream, self._settings, self.run = stream, settings, stream.new_run()
        self._scratch = live.RowScratch.of(settings.window, stream.instance.machines)
        self._cost, self._actions = 0.0, list[int]()
        self.terminated = self.truncated = False
        self.shown = _compiled_step()(self.run, _BEGIN, settings.may_wait, self._scratch, out)[2]

    def __reduce__(self) -> tuple[Any, ...]:
        """An episode is played again from its seed, which also gives a worker arrays that it may write."""
        return _replayed, (self._settings, self.stream, self._actions)

    def is_legal(self, action: int) -> bool:
        return action <= self.shown and (action > 0 or self._settings.may_wait)

    def step(self, action: int, out: Array) -> float:
        """Take a legal action, and return the reward."""
        settings = self._settings
        cost, unit, self.shown = _compiled_step()(self.run, action, settings.may_wait, self._scratch, out)
        reward, self._cost, self.terminated = self._cost - cost, cost, not self.shown
        self._actions.append(action)
        if settings.max_backlog is not None:
            self.truncated = len(self.backlog()) > settings.max_backlog
        return reward / (unit if settings.normalize else self.stream.scale)

    @property
    def time(self) -> float:
        return self.run.numbers.item(NUMBER.now) / self.stream.scale

    @property
    def cost(self) -> float:
        """What the rewards so far have paid."""
        return self._cost / self.stream.scale

    def backlog(self) -> Array:
        """The waiting orders, oldest first."""
        return self.run.arrivals[self.run.counts[COUNT.first_waiting] : self.run.counts[COUNT.arrived]]

    def outcome(self) -> dict[str, Any]:
        """What the last `info` adds."""
        return {"cost": self.cost, "time": self.time, "sequence": self.stream.sequence_of(self.run)}


def _replayed(settings: Settings, stream: Stream, actions: list[int]) -> Episode:
    episode = Episode(settings, stream, np.zeros(settings.shape, np.float32))
    for action in actions:
        episode.step(action, np.zeros(settings.shape, np.float32))
    return episode
