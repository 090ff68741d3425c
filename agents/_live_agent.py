"""A trained release policy for the running line."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agents._predicting import checked_mask
from agents.network import MANIFEST, Model, write_agent
from agents.network.scorer import OF_LIVE, live_scores
from conwip_gym.envs import allows_waiting
from conwip_gym.features import live
from conwip_gym.support import digest


class LiveAgent:
    """A policy for `ConwipLive-v0`, on lines of any size and load. It needs no torch.

    Get one from `load("live")`, `train_live` or `from_policy`. `baselines.operate` and `compare` take it as it is.

    Args:
        weights: The arrays of a `SequencerPolicy` on the running line, by the names that torch gives them.
        info: How it was trained. It is kept as the attribute `info`. If that has `"may_wait": False`, it never waits.

    Raises:
        ValueError: The weights make no such network.
    """

    def __init__(self, weights: Mapping[str, Any], info: Mapping[str, Any] | None = None) -> None:
        self._model, self.info = Model.of(weights), dict(info or {})
        if self._model.scorer.features != OF_LIVE:
            raise ValueError("these weights are for a known backlog, not for the running line")

    @classmethod
    def from_policy(cls, policy: Any) -> "LiveAgent":
        """The agent that a `SequencerPolicy` has learned so far in `ConwipLive-v0`.

        Args:
            policy: Such as `model.policy`.

        Returns:
            An agent with a copy of its weights. It may wait if the policy could in its environment.
        """
        named = {name: value.cpu().numpy() for name, value in _network_in(policy).state_dict().items()}
        return cls(named, {"may_wait": allows_waiting(policy.observation_space)})

    def copy_to(self, policy: Any) -> None:
        """Load the weights into a `SequencerPolicy` on the running line, to train on.

        Args:
            policy: Such as `model.policy`. It must have the agent's width.
        """
        network, named = _network_in(policy), self._model.scorer.named
        if policy.hidden != self._model.scorer.hidden:
            raise ValueError(
                f'this agent needs a policy made with policy_kwargs={{"hidden": {self._model.scorer.hidden}}}'
            )
        network.load_state_dict({name: value.new_tensor(named[name]) for name, value in network.state_dict().items()})

    @property
    def fingerprint(self) -> str:
        """Equal for agents that act alike. A comparison's results file stores it."""
        named = self._model.named
        return digest(b"".join(named[name].tobytes() for name in sorted(named)) + bytes([self._may_wait]))

    @property
    def _may_wait(self) -> bool:
        return bool(self.info.get("may_wait", True))

    def predict(self, observation: ArrayLike, mask: ArrayLike | None = None) -> Any:
        """The action with the highest score.

        Args:
            observation: That of one environment or of a batch, with a window of any size.
            mask: The legal actions; by default those whose rows are not zero.

        Returns:
            An action, or for a batch an array of them.

        Raises:
            ValueError: The observation is of another kind, or the mask does not fit it.
        """
        rows = None if isinstance(observation, Mapping) else np.asarray(observation, np.float32)
        if rows is None or rows.ndim < 2 or rows.shape[-1] != live.FEATURES or not np.isfinite(rows).all():
            raise ValueError(f"predict needs an observation of ConwipLive-v0: rows of {live.FEATURES} finite numbers")
        batch = rows.reshape(-1, *rows.shape[-2:])
        shown = batch[..., live.COLUMN.is_action] > 0
        legal = shown if mask is None else checked_mask(mask, rows.shape[:-1])
        shown[:, 0] &= self._may_wait
        used = int(np.flatnonzero(legal.any(axis=0) | shown.any(axis=0)).max(initial=0)) + 1
        scores = live_scores(self._model.scorer.named, batch[:, :used], shown[:, :used])
        actions = np.where(legal[:, :used], scores, -np.inf).argmax(axis=1)
        return actions.reshape(rows.shape[:-2]) if rows.ndim > 2 else actions.item()

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the agent into a folder, from which `load` reads it.

        Args:
            path: The folder; it is made if need be.
            overwrite: Replace an agent that is there.

        Raises:
            FileExistsError: The folder holds an agent.
        """
        if (Path(path) / MANIFEST).exists() and not overwrite:
            raise FileExistsError(f"{path} already holds an agent; pass overwrite=True to replace it")
        write_agent(Path(path), self._model, self.info)

    def __repr__(self) -> str:
        return f"LiveAgent({sum(array.size for array in self._model.named.values()):,} weights)"


def _network_in(policy: Any) -> Any:
    if getattr(getattr(policy, "network", None), "features", None) != OF_LIVE:
        raise TypeError(f"expected a SequencerPolicy on ConwipLive-v0, such as model.policy, not {policy!r:.60}")
    return policy.network
