"""DQN with masks in Tianshou. Usage: python with_tianshou.py [UPDATES]"""

import sys

import gymnasium
import numpy as np
import torch
from tianshou.algorithm import DQN
from tianshou.algorithm.modelfree.dqn import DiscreteQLearningPolicy
from tianshou.algorithm.optim import AdamOptimizerFactory
from tianshou.data import Batch, Collector, VectorReplayBuffer
from tianshou.env import DummyVectorEnv
from tianshou.trainer import OffPolicyTrainerParams

import agents
import baselines
from conwip_gym import FEATURE_NAMES, generate

OPTIONS = {"jobs": 20, "machines": 10, "cards": 10, "reward": "shaped", "normalize": True}
OPTIONS["mask_in_observation"] = ("obs", "mask")  # Tianshou's names for the two.


class RowScorer(torch.nn.Module):
    """One action value for each job, from its row of features."""

    def __init__(self) -> None:
        super().__init__()
        self.layers = torch.nn.Sequential(
            torch.nn.Linear(len(FEATURE_NAMES), 32), torch.nn.ReLU(), torch.nn.Linear(32, 1)
        )

    def forward(self, rows, state=None, info=None):
        return self.layers(torch.as_tensor(rows))[..., 0], state


torch.set_num_threads(1)
torch.manual_seed(0)
envs = DummyVectorEnv([lambda: gymnasium.make("Conwip-v0", **OPTIONS)] * 8)
envs.seed(0)
learner = DiscreteQLearningPolicy(model=RowScorer(), action_space=envs.action_space[0], eps_training=0.1)
algorithm = DQN(policy=learner, optim=AdamOptimizerFactory(lr=3e-3), gamma=0.7, target_update_freq=100)
algorithm.run_training(
    OffPolicyTrainerParams(
        training_collector=Collector(algorithm, envs, VectorReplayBuffer(8000, len(envs)), exploration_noise=True),
        max_epochs=1,
        epoch_num_steps=16 * (int(sys.argv[1]) if sys.argv[1:] else 1000),
        collection_step_num_env_steps=800,
        update_step_num_gradient_steps_per_sample=1 / 16,
        batch_size=64,
        show_progress=False,
        verbose=False,
    )
)


@torch.no_grad()
def policy(observation, mask):
    return learner(Batch(obs=Batch(np.array([observation])), info={})).act[0]


unseen = [generate(20, 10, cards=10, seed=1_000_000 + number) for number in range(50)]
methods = {"siro": "siro", "conwip-neh": "conwip-neh", "tianshou": agents.as_method(policy, **OPTIONS)}
comparison = baselines.compare(unseen, methods)
print(comparison.against("siro"))
