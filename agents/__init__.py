"""Learned sequencers: load one, train one, or use the policy in a Stable-Baselines3 script of your own.

Only training, the two policies and the two `VecEnv`s need the `train` extra, and torch is imported on their first use.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from agents._agent import Agent, load
from agents._default import solve
from agents._live_agent import LiveAgent
from agents._methods import METHODS, method
from agents._settings import Settings
from agents.policies import Demonstrations, as_method, replay
from conwip_gym import Instance
from conwip_gym.support import require as _require

if TYPE_CHECKING:
    from agents.adapters import ConwipLiveVecEnv as ConwipLiveVecEnv
    from agents.adapters import ConwipVecEnv as ConwipVecEnv
    from agents.adapters import MachinePolicy as MachinePolicy
    from agents.adapters import SequencerPolicy as SequencerPolicy
from conwip_gym.legacy import keep_old_paths as _keep_old_paths

__all__ = [
    "METHODS",
    "Agent",
    "Demonstrations",
    "LiveAgent",
    "Settings",
    "as_method",
    "load",
    "method",
    "replay",
    "solve",
    "train",
    "train_live",
]
_NEED_TORCH = ("MachinePolicy", "SequencerPolicy", "ConwipVecEnv", "ConwipLiveVecEnv")


def train(
    out: str | os.PathLike[str],
    *,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = False,
    start: Agent | None = None,
    lines: Iterable[Instance | str | os.PathLike[str]] | None = None,
    **settings: Any,
) -> Agent:
    """Train an agent's policy with MaskablePPO and REINFORCE, and then its Q-network with soft Q-learning.

    With none of `guide`, `refine` and `start`, the Q-network gets 97% of the budget, which measures best.

    Args:
        out: The folder for the run and its best agent.
        resume: Go on from the folder's last checkpoint, with its saved settings and, if given, a new budget.
        overwrite: Replace the run in the folder, as soon as the new one has an agent.
        progress: Show a progress bar.
        start: An agent to fine-tune. The settings then default to its width, to a low rate, and to training its
            Q-networks alone or, if it has none, to REINFORCE alone.
        lines: Your own instances or files, at least two, in place of generated ones. A fifth is held out, and training
            draws new backlogs from the jobs of the others.
        **settings: The fields of `Settings`.

    Returns:
        The agent that did best on held-out instances.

    Raises:
        FileExistsError: The folder holds a run, and neither `resume` nor `overwrite` is set.
        FileNotFoundError: There is no run to resume, and there are no settings for a new one.
        ValueError: A setting is out of range, or differs from that of the resumed run.
        ImportError: The `train` extra is not installed.
    """
    if resume and overwrite:
        raise ValueError("give resume or overwrite, not both")
    Settings(**settings)  # A mistake should not wait for torch to load.
    _require("agents.training", "train").train(Path(out), settings, start, lines, resume, overwrite, progress)
    return load(out)


def train_live(
    out: str | os.PathLike[str],
    *,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = False,
    start: LiveAgent | None = None,
    **options: Any,
) -> LiveAgent:
    """Train a release policy with MaskablePPO in `ConwipLive-v0`. It learns which order to release, and never waits.

    Args:
        out: The folder for the run and its agent.
        resume: Go on from the folder's last checkpoint, if it has one, with its settings and any new budget.
        overwrite: Replace the run in the folder, as soon as the new one has an agent.
        progress: Show a progress bar.
        start: An agent to fine-tune, such as `load("live")`.
        **options: `seed`, `steps`, `time_limit`, `hidden`, `learning_rate`, `device` and `threads`, as in `Settings`;
            the budget is 5 million steps by default. Any others say which streams to draw, as for `ConwipLiveEnv`.
            Without those, the streams are a wide mix of lines.

    Returns:
        The agent at the end of the run.

    Raises:
        FileExistsError: The folder holds a run, and neither `resume` nor `overwrite` is set.
        FileNotFoundError: There is no run to resume, and there are no options for a new one.
        ValueError: An option is out of range, or differs from that of the resumed run.
        ImportError: The `train` extra is not installed.
    """
    if resume and overwrite:
        raise ValueError("give resume or overwrite, not both")
    if not (start is None or isinstance(start, LiveAgent)):
        raise ValueError(f"start must be an agent for the running line, such as the one called live, not {start!r}")
    _require("agents.training", "train").train_live(Path(out), options, start, resume, overwrite, progress)
    return load(out)


def __getattr__(name: str) -> Any:
    if name in _NEED_TORCH:
        return getattr(_require("agents.adapters", "train"), name)
    raise AttributeError(f"module 'agents' has no attribute {name!r}")


_keep_old_paths(__name__)
