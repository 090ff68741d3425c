"""The shared scorer as a policy for MaskablePPO."""

from typing import Any

from gymnasium import spaces
from torch import Tensor

from agents.adapters.job_policy import JobPolicy
from agents.adapters.torch_scorer import TorchScorer, inputs_of
from agents.network.scorer import JOB_FEATURES, OF_LIVE, checked_hidden
from conwip_gym.features import v1

_VERSIONS = {(job_features + v1.STATE_FEATURES,): version for version, job_features in JOB_FEATURES.items()}


class SequencerPolicy(JobPolicy):
    """A policy whose weights are shared by all jobs, so that it serves instances of any size.

        model = MaskablePPO(SequencerPolicy, gymnasium.make("Conwip-v0", reward="shaped", normalize=True), gamma=1.0)
        agent = Agent.from_policy(model.learn(100_000).policy)

    It needs `observation="features"`, and learns whatever objective, fields and stations the environment has.
    It serves `ConwipLive-v0` too, and `LiveAgent.from_policy` then takes it.
    `policy_kwargs={"hidden": 64}` sets the width, a multiple of 16. Its critic can
    guide a beam if it was trained as above: on the shaped, normalised reward, undiscounted.

    Args:
        observation_space: That of the environment.
        *args: Those of `MaskableActorCriticPolicy`.
        hidden: The width of the layers.
        **kwargs: Those of `MaskableActorCriticPolicy`.

    Raises:
        ValueError: The observation is not the features, or `hidden` is out of range.
    """

    def __init__(self, observation_space: spaces.Space[Any], *args: Any, hidden: int = 64, **kwargs: Any) -> None:
        columns: Any = (observation_space.shape or ())[1:]
        if columns not in _VERSIONS:
            raise ValueError(f"SequencerPolicy needs observation='features', not a space like {observation_space}")
        self._features = _VERSIONS[columns]
        self.hidden = checked_hidden(hidden)
        super().__init__(observation_space, *args, **kwargs)

    def _build(self, lr_schedule: Any) -> None:
        self.network = TorchScorer(self.hidden, self._features)
        self._make_optimizer(lr_schedule(1))

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return {**super()._get_constructor_parameters(), "hidden": self.hidden}

    def _logits_and_value(self, obs: Any, action_masks: Tensor | None) -> tuple[Tensor, Tensor]:
        if self._features == OF_LIVE:
            return self.network.on_running_line(obs.float())
        summary, jobs, unplaced, stake = inputs_of(obs.float())
        scores, value = self.network(summary, jobs, unplaced)
        return scores, value * stake
