"""PPO with masks in RLlib. Usage: python with_rllib.py [UPDATES]"""

import os
import sys

os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"  # Ray then binds to 127.0.0.1 alone, on Linux too.

import ray
import torch
from ray.rllib.algorithms.ppo import PPOConfig
from ray.rllib.core import Columns
from ray.rllib.core.rl_module import RLModuleSpec
from ray.rllib.core.rl_module.apis import ValueFunctionAPI
from ray.rllib.core.rl_module.torch import TorchRLModule

import agents
import baselines
from conwip_gym import FEATURE_NAMES, ConwipEnv, generate

OPTIONS = {"jobs": 20, "machines": 10, "cards": 10, "reward": "shaped", "normalize": True, "mask_in_observation": True}


class RowScorer(TorchRLModule, ValueFunctionAPI):
    """A score and a share of the value for each job, from its row of features."""

    def setup(self):
        self.layers = torch.nn.Sequential(
            torch.nn.Linear(len(FEATURE_NAMES), 32), torch.nn.ReLU(), torch.nn.Linear(32, 2)
        )

    def _forward(self, batch, **kwargs):
        seen = batch[Columns.OBS]
        scores = self.layers(seen["observation"])[..., 0]
        return {Columns.ACTION_DIST_INPUTS: scores.masked_fill(~seen["action_mask"].bool(), -1e9)}

    def compute_values(self, batch, embeddings=None):
        return self.layers(batch[Columns.OBS]["observation"])[..., 1].mean(-1)


ray.init(address="local", num_cpus=1, include_dashboard=False, _node_ip_address="127.0.0.1")
ray.tune.register_env("conwip", lambda options: ConwipEnv(**options))
algorithm = (
    PPOConfig()
    .environment("conwip", env_config=OPTIONS)
    .env_runners(num_env_runners=0, num_envs_per_env_runner=32)
    .rl_module(rl_module_spec=RLModuleSpec(RowScorer))
    .training(lr=5e-3, gamma=1.0, lambda_=0.5, train_batch_size_per_learner=1280, minibatch_size=320, num_epochs=2)
    .debugging(seed=0)
    .build_algo()
)
for _ in range(int(sys.argv[1]) if sys.argv[1:] else 15):
    algorithm.train()
module = algorithm.get_module()
algorithm.stop()
ray.shutdown()


def policy(observation, mask):
    batch = {Columns.OBS: {key: torch.as_tensor(value)[None] for key, value in observation.items()}}
    return module.forward_inference(batch)[Columns.ACTION_DIST_INPUTS].argmax().item()


unseen = [generate(20, 10, cards=10, seed=1_000_000 + number) for number in range(50)]
methods = {"siro": "siro", "conwip-neh": "conwip-neh", "rllib": agents.as_method(policy, **OPTIONS)}
comparison = baselines.compare(unseen, methods)
print(comparison.against("siro"))
