"""The scorer on the running line's observation, in NumPy. `TorchScorer` trains the same weights."""

from collections.abc import Mapping

import numpy as np

from conwip_gym.features import live, v1
from conwip_gym.support import Array

_NOT_SHOWN = -1e8


def live_scores(named: Mapping[str, Array], rows: Array, shown: Array) -> Array:
    """(episodes, actions) from `rows` (episodes, actions, features). Only the rows that are `shown` count."""

    def linear(name: str, inputs: Array) -> Array:
        return inputs @ named[f"{name}.weight"].T + named.get(f"{name}.bias", 0)

    jobs, is_shown = rows[..., : live.JOB_FEATURES], shown[..., None]
    means = (rows * is_shown).sum(1) / np.maximum(is_shown.sum(1, dtype=np.float32), 1)
    least, most = np.where(is_shown, jobs, v1.LIMIT).min(1), np.where(is_shown, jobs, -v1.LIMIT).max(1)
    summary = np.concatenate([means[:, live.JOB_FEATURES :], means[:, : live.JOB_FEATURES], least, most], -1)
    steering = linear("steer", np.maximum(linear("context", summary), 0)).reshape(len(rows), 3, 1, -1)
    hidden = np.maximum(linear("first", jobs) + steering[:, 0], 0)
    hidden = np.maximum(linear("second", hidden) + steering[:, 1], 0)
    return np.where(shown, (hidden * steering[:, 2]).sum(-1), _NOT_SHOWN)
