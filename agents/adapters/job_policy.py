"""What our policies for MaskablePPO share: each gives a logit for every job and a value, and the rest follows."""

from abc import abstractmethod
from typing import Any

import torch
from sb3_contrib.common.maskable.distributions import MaskableCategorical, MaskableCategoricalDistribution
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from torch import Tensor


class JobPolicy(MaskableActorCriticPolicy):
    @abstractmethod
    def _logits_and_value(self, obs: Any, action_masks: Tensor | None) -> tuple[Tensor, Tensor]:
        """(batch, jobs) and (batch,). The caller masks the logits."""

    def _make_optimizer(self, learning_rate: float) -> None:
        self.optimizer = self.optimizer_class(self.parameters(), **{"lr": learning_rate, **self.optimizer_kwargs})

    def _evaluate(self, obs: Any, action_masks: Any) -> tuple[MaskableCategoricalDistribution, Tensor]:
        masks = None if action_masks is None else torch.as_tensor(action_masks, device=self.device)
        logits, value = self._logits_and_value(obs, masks)
        distribution = MaskableCategoricalDistribution(logits.shape[-1])
        # torch's check that probabilities sum to 1 can fail by rounding alone at about 1,000 actions.
        distribution.distribution = MaskableCategorical(logits=logits, validate_args=False, masks=masks)
        return distribution, value[:, None]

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
