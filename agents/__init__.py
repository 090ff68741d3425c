"""Learned sequencers: load one, train one, or use the policy in a Stable-Baselines3 script of your own.

Only `train`, `SequencerPolicy` and `ConwipVecEnv` need the `train` extra, and torch is imported on their first use.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from agents._agent import Agent, load
from agents._methods import METHODS, method
from agents._settings import Settings
from conwip_gym.support import require as _require

if TYPE_CHECKING:
    from agents.adapters import ConwipVecEnv as ConwipVecEnv
    from agents.adapters import SequencerPolicy as SequencerPolicy
from conwip_gym.legacy import keep_old_paths as _keep_old_paths

__all__ = ["METHODS", "Agent", "Settings", "load", "method", "train"]
_NEED_TORCH = {"SequencerPolicy": "agents.adapters", "ConwipVecEnv": "agents.adapters"}


def train(
    out: str | os.PathLike[str],
    *,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = False,
    **settings: Any,
) -> Agent:
    """Train an agent into the folder `out`, and return the one that did best on held-out instances.

    `settings` are the fields of `Settings`. A folder that holds a run is refused, unless `overwrite` replaces it or
    `resume` goes on from its last checkpoint, with its saved settings and, if given, a new budget.
    """
    folder = Path(out)
    Settings(**settings)  # A mistake should not wait for torch to load.
    training = _require("agents.training.loop", "train")
    if resume and (folder / "settings.json").exists():
        new_budget = dict.fromkeys(("steps", "time_limit")) if settings.keys() & {"steps", "time_limit"} else {}
        settings = {**_require("agents.training.run_folder", "train").saved_settings(folder), **new_budget, **settings}
    training.run(folder, Settings(**settings), resume, overwrite, progress)
    return load(folder)


def __getattr__(name: str) -> Any:
    if name in _NEED_TORCH:
        return getattr(_require(_NEED_TORCH[name], "train"), name)
    raise AttributeError(f"module 'agents' has no attribute {name!r}")


_keep_old_paths(__name__)
