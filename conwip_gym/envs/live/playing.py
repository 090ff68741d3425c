"""A policy on one given stream, as it would play in the environment."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from conwip_gym.envs.live.episode import DEFAULT_WINDOW, Episode, Settings
from conwip_gym.live import Run, Stream
from conwip_gym.support import Array


def play_stream(
    stream: Stream, policy: Callable[[Array, Array], Any], window: int | None, may_wait: bool = True
) -> tuple[Run, int]:
    """The finished run, and how many decisions it took. A masked action raises `ValueError`."""
    window = DEFAULT_WINDOW if window is None else window
    settings = Settings(window=window, may_wait=may_wait, generator=lambda _: stream.instance)
    rows, decisions = np.zeros(settings.shape, np.float32), 0
    episode = Episode(settings, stream, rows)
    while episode.shown:
        action = operator.index(policy(rows, settings.mask(episode.shown)))
        if action < 0 or not episode.is_legal(action):
            legal = f"{int(not may_wait)} to {episode.shown}"
            raise ValueError(f"the policy chose action {action}, but the mask allows only {legal}")
        rows, decisions = np.zeros(settings.shape, np.float32), decisions + 1
        episode.step(action, rows)
    return episode.run, decisions
