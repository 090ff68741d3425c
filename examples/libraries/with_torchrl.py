"""PPO with masks in TorchRL. Usage: python with_torchrl.py [UPDATES]"""

import sys

import gymnasium
import torch
from tensordict import TensorDict
from tensordict.nn import TensorDictModule
from torchrl.envs import ExplorationType, GymWrapper, set_exploration_type
from torchrl.modules import MaskedCategorical, ProbabilisticActor
from torchrl.objectives import ClipPPOLoss
from torchrl.objectives.value import GAE

import agents
import baselines
from conwip_gym import FEATURE_NAMES, generate

OPTIONS = {"jobs": 20, "machines": 10, "cards": 10, "reward": "shaped", "normalize": True}
OPTIONS["mask_in_observation"] = ("rows", "action_mask")  # In a batch, TorchRL keeps "observation" for itself.


class RowScorer(torch.nn.Module):
    """One score for each job, from its row of features."""

    def __init__(self, pooled: bool = False) -> None:
        super().__init__()
        self.layers = torch.nn.Sequential(
            torch.nn.Linear(len(FEATURE_NAMES), 32), torch.nn.ReLU(), torch.nn.Linear(32, 1)
        )
        self.pooled = pooled

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        scores = self.layers(rows)[..., 0]
        return scores.mean(-1, keepdim=True) if self.pooled else scores


torch.set_num_threads(1)
torch.manual_seed(0)
envs = GymWrapper(
    gymnasium.make_vec("Conwip-v0", num_envs=64, autoreset_mode="SameStep", **OPTIONS),
    categorical_action_encoding=True,
)
envs.set_seed(0)
actor = ProbabilisticActor(
    TensorDictModule(RowScorer(), ["rows"], ["logits"]),
    in_keys={"logits": "logits", "mask": "action_mask"},
    distribution_class=MaskedCategorical,
    return_log_prob=True,
    default_interaction_type=ExplorationType.RANDOM,
)
critic = TensorDictModule(RowScorer(pooled=True), ["rows"], ["state_value"])
advantage = GAE(gamma=1.0, lmbda=0.5, value_network=critic, average_gae=True)
loss = ClipPPOLoss(actor, critic)
optimizer = torch.optim.Adam(loss.parameters(), lr=5e-3)

for _ in range(int(sys.argv[1]) if sys.argv[1:] else 40):
    with torch.no_grad():
        steps = advantage(envs.rollout(OPTIONS["jobs"], actor)).reshape(-1)
    for chosen in torch.randperm(len(steps)).chunk(4):
        losses = loss(steps[chosen])
        optimizer.zero_grad()
        (losses["loss_objective"] + losses["loss_critic"] + losses["loss_entropy"]).backward()
        optimizer.step()


@torch.no_grad()
def policy(observation, mask):
    with set_exploration_type(ExplorationType.MODE):
        return actor(TensorDict(rows=observation["rows"], action_mask=mask))["action"].item()


unseen = [generate(20, 10, cards=10, seed=1_000_000 + number) for number in range(50)]
methods = {"siro": "siro", "conwip-neh": "conwip-neh", "torchrl": agents.as_method(policy, **OPTIONS)}
comparison = baselines.compare(unseen, methods)
print(comparison.against("siro"))
