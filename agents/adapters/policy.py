"""The shared scorer as a policy for MaskablePPO."""

from typing import Any

import torch
from gymnasium import spaces
from sb3_contrib.common.maskable.distributions import MaskableCategorical, MaskableCategoricalDistribution
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from torch import Tensor

from agents.adapters.torch_scorer import TorchScorer, inputs_of
from agents.network.scorer import checked_hidden
from conwip_gym.features import v1, v2


class SequencerPolicy(MaskableActorCriticPolicy):
    """A policy whose weights are shared by all jobs, so that it serves instances of any size.

        model = MaskablePPO(SequencerPolicy, gymnasium.make("Conwip-v0", reward="shaped", normalize=True), gamma=1.0)
        agent = Agent.from_policy(model.learn(100_000).policy)

    It needs `observation="features"`, and learns whatever objective and fields the environment has.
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
        columns = (observation_space.shape or ())[1:]
        if columns not in ((v1.FEATURES,), (v2.FEATURES,)):
            raise ValueError(f"SequencerPolicy needs observation='features', not a space like {observation_space}")
        self._features = 1 if columns == (v1.FEATURES,) else 2
        self.hidden = checked_hidden(hidden)
        super().__init__(observation_space, *args, **kwargs)

    def _build(self, lr_schedule: Any) -> None:
        self.network = TorchScorer(self.hidden, self._features)
        self.optimizer = self.optimizer_class(self.parameters(), **{"lr": lr_schedule(1), **self.optimizer_kwargs})

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return {**super()._get_constructor_parameters(), "hidden": self.hidden}

    def _evaluate(self, obs: Any, action_masks: Any) -> tuple[MaskableCategoricalDistribution, Tensor]:
        summary, jobs, unplaced, stake = inputs_of(obs.float())
        scores, value = self.network(summary, jobs, unplaced)
        masks = None if action_masks is None else torch.as_tensor(action_masks, device=scores.device)
        distribution = MaskableCategoricalDistribution(scores.shape[-1])
        # torch's check that probabilities sum to 1 can fail by rounding alone at about 1,000 actions.
        distribution.distribution = MaskableCategorical(logits=scores, validate_args=False, masks=masks)
        return distribution, (value * stake)[:, None]

    def forward(
        self, obs: Tensor, deterministic: bool = False, action_masks: Any = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        distribution, value = self._evaluate(obs, action_masks)
        actions = distribution.get_actions(deterministic=deterministic)
        return actions, value, distribution.log_prob(actions)

    def evaluate_actions(self, obs: Tensor, actions: Tensor, action_masks: Any = None) -> tuple[Tensor, Tensor, Tensor]:
        distribution, value = self._evaluate(obs, action_masks)
        return value, distribution.log_prob(actions), distribution.entropy()

    def get_distribution(self, obs: Any, action_masks: Any = None) -> MaskableCategoricalDistribution:
        return self._evaluate(obs, action_masks)[0]

    def predict_values(self, obs: Any) -> Tensor:
        return self._evaluate(obs, None)[1]
