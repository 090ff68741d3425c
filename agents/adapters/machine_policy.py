"""The Q-network as a policy for MaskablePPO."""

import math
from collections.abc import Mapping
from typing import Any

import torch
from gymnasium import spaces
from torch import Tensor, nn

from agents.adapters.job_policy import JobPolicy
from agents.adapters.torch_q_network import TORCH, TorchQNetwork
from agents.network.q_network import (
    GENERAL_NETWORK,
    NETWORK_NAMES,
    SHORTLIST,
    QNetwork,
    Widths,
    action_values,
    candidates,
    frontier_action_values,
)
from conwip_gym.features.machines import CONTEXT_MACHINE_NAMES, CONTEXT_NAMES, JOB_NAMES, OBSERVED_SCALAR, Observed
from conwip_gym.support import Array

# The policy's temperature as a multiple of the line's: for a new network, which must explore, and a trained one.
_NEW_TEMPERATURE, _TRAINED_TEMPERATURE = 8.0, 2.0
_LEAST_TEMPERATURE = 0.025  # No line has a lower one, but an observation of zeros does.
_NO_CANDIDATE = -1e7  # Above the logit that Stable-Baselines3 gives a masked action.
_CRITIC_WIDTH = 64
# PPO clips the gradient of all weights by one norm. For a sum, the critic's is hundreds of times the policy's, and
# would scale that down to where Adam's epsilon slows it. Adam undoes this factor for the critic's own weights.
_CRITIC_GRADIENT_OF_A_SUM = 0.003


class _Critic(nn.Module):
    """The return still to come, from the line's inputs and the means of those of the machines and of the jobs."""

    def __init__(self) -> None:
        super().__init__()
        inputs = len(CONTEXT_NAMES) + len(CONTEXT_MACHINE_NAMES) + len(JOB_NAMES)
        last = nn.Linear(_CRITIC_WIDTH, 1)
        nn.init.zeros_(last.weight)
        hidden = nn.Linear(inputs, _CRITIC_WIDTH), nn.ReLU(), nn.Linear(_CRITIC_WIDTH, _CRITIC_WIDTH), nn.ReLU()
        self.layers = nn.Sequential(*hidden, last)

    def forward(self, obs: Mapping[str, Tensor]) -> Tensor:
        machines = obs["machines"].sum(1) / obs["machine_mask"].sum(1, keepdim=True).clamp(min=1)
        jobs = obs["jobs"][..., : len(JOB_NAMES)].sum(1) / obs["mask"].sum(1, keepdim=True).clamp(min=1)
        scalars = obs["scalars"]
        # A delay costs a sum once for each job that is left.
        stake = 1 + scalars[:, OBSERVED_SCALAR.is_sum] * scalars[:, OBSERVED_SCALAR.jobs_left]
        value = stake * self.layers(torch.cat([obs["line"], machines, jobs], 1))[:, 0]
        gradient_share = torch.where(scalars[:, OBSERVED_SCALAR.is_sum] > 0, _CRITIC_GRADIENT_OF_A_SUM, 1.0)
        return value.detach() + gradient_share * (value - value.detach())


class MachinePolicy(JobPolicy):
    """The agent's Q-network as a policy, with a critic beside it. It needs `observation="machines"`.

        env = gymnasium.make("Conwip-v0", observation="machines", reward="shaped", normalize=True)
        model = MaskablePPO(MachinePolicy, env, gamma=1.0)
        agents.load().copy_to(model.policy)  # Leave this out to learn from scratch.
        agent = Agent.from_policy(model.learn(100_000).policy)

    A job's logit is minus its Q-value over a learned temperature. The weights serve lines of any size and objective.
    A new policy has one network, and `Agent.copy_to` replaces it with all of the agent's.

    Args:
        observation_space: That of the environment.
        *args: Those of `MaskableActorCriticPolicy`.
        **kwargs: Those of `MaskableActorCriticPolicy`.

    Raises:
        ValueError: The observation is of another kind.
    """

    _compares_states: Tensor

    def __init__(self, observation_space: spaces.Space[Any], *args: Any, **kwargs: Any) -> None:
        if not isinstance(observation_space, spaces.Dict) or observation_space.keys() != set(Observed._fields):
            raise ValueError("MachinePolicy needs observation='machines', with no wrapper that changes its keys")
        super().__init__(observation_space, *args, **kwargs)

    @property
    def compares_states(self) -> bool:
        """Whether the weights began as those of Q-learning. A beam then uses `frontier_values`, not the critic."""
        return bool(self._compares_states)

    def _build(self, lr_schedule: Any) -> None:
        self.q_networks: Any = nn.ModuleDict({GENERAL_NETWORK: TorchQNetwork(Widths())})
        self.critic = _Critic()
        self.log_temperature = nn.Parameter(torch.tensor(math.log(_NEW_TEMPERATURE)))
        # Whether the networks came from Q-learning. A policy gradient teaches only the order of one state's actions.
        self.register_buffer("_compares_states", torch.tensor(False))
        self._make_optimizer(lr_schedule(1))

    def _take_q_networks(self, networks: Mapping[str, QNetwork], compares_states: bool) -> None:
        """The optimizer begins anew, since it held the old weights."""
        copies = {name: TorchQNetwork(network.widths).begun_as(network) for name, network in networks.items()}
        self.q_networks = nn.ModuleDict(copies).to(self.device)
        self.log_temperature.data.fill_(math.log(_TRAINED_TEMPERATURE if compares_states else _NEW_TEMPERATURE))
        self._compares_states.fill_(compares_states)
        self._make_optimizer(self.optimizer.param_groups[0]["lr"])

    def load_state_dict(self, state_dict: Mapping[str, Any], strict: bool = True, assign: bool = False) -> Any:
        """As for any module, but the policy first takes on the number and the widths of the saved networks."""
        saved = {name: _weights_under(f"q_networks.{name}.", state_dict) for name in NETWORK_NAMES.values()}
        networks = {name: QNetwork(weights) for name, weights in saved.items() if weights}
        widths = {name: network.widths for name, network in networks.items()}
        if GENERAL_NETWORK in widths and widths != {name: x.widths for name, x in self.q_networks.items()}:
            self._take_q_networks(networks, True)  # The saved state says whether they compare states.
        return super().load_state_dict(state_dict, strict, assign)

    def _weights(self) -> dict[str, dict[str, Tensor]]:
        return {name: dict(network.named_parameters()) for name, network in self.q_networks.items()}

    def _logits_and_value(self, obs: Any, action_masks: Tensor | None) -> tuple[Tensor, Tensor]:
        obs = {name: part.float() for name, part in obs.items()}
        if ((obs["mask"] != 0) & (obs["mask"] != 1)).any():
            raise ValueError("MachinePolicy needs the observation unchanged; give a VecNormalize norm_obs=False")
        legal = obs["mask"] > 0 if action_masks is None else action_masks.reshape(obs["mask"].shape).bool()
        temperature = obs["scalars"][:, OBSERVED_SCALAR.temperature, None].clamp(min=_LEAST_TEMPERATURE)
        q_values, allowed = action_values(TORCH, self._weights(), obs), candidates(obs, legal)
        best = torch.where(allowed, q_values, q_values.amax(1, keepdim=True)).amin(1, keepdim=True).detach()
        logits = (best - q_values) / (temperature * self.log_temperature.exp())
        return torch.where(allowed, logits.clamp(min=_NO_CANDIDATE), _NO_CANDIDATE), self.critic(obs)

    def frontier_values(self, observations: Mapping[str, Array]) -> Array:
        """The soft minima of the Q-values of some states, all in one context, as the agent's own beam has them.

        Args:
            observations: A batch of running episodes that have the same line, and as many jobs placed.

        Returns:
            Minus the final cost that each is expected to lead to, in a unit and up to a constant of the batch.
        """
        obs = {name: torch.as_tensor(part, device=self.device) for name, part in observations.items()}
        with torch.no_grad():
            q_values = frontier_action_values(TORCH, self._weights(), obs)
        temperature = obs["scalars"][0, OBSERVED_SCALAR.temperature]
        logits = torch.where(candidates(obs, obs["mask"] > 0), -q_values / temperature, -torch.inf)
        shortlist = logits.topk(min(SHORTLIST, logits.shape[1])).values
        return (temperature * shortlist.logsumexp(1)).cpu().numpy()


def _weights_under(prefix: str, state_dict: Mapping[str, Tensor]) -> dict[str, Array]:
    return {
        key.removeprefix(prefix): x.detach().cpu().numpy() for key, x in state_dict.items() if key.startswith(prefix)
    }
