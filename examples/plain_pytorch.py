"""REINFORCE in plain PyTorch on the vector environment. Usage: python plain_pytorch.py [UPDATES]"""

import sys

import gymnasium
import numpy as np
import torch

from conwip_gym import FEATURE_NAMES, generate

JOBS, INSTANCES, ROLLOUTS = 20, 16, 8
torch.manual_seed(0)
rng = np.random.default_rng(0)
envs = gymnasium.make_vec("Conwip-v0", num_envs=INSTANCES * ROLLOUTS, jobs=JOBS, machines=10)
scorer = torch.nn.Sequential(torch.nn.Linear(len(FEATURE_NAMES), 32), torch.nn.ReLU(), torch.nn.Linear(32, 1))
optimizer = torch.optim.Adam(scorer.parameters(), lr=1e-2)

for update in range(int(sys.argv[1]) if sys.argv[1:] else 200):
    lines = [generate(JOBS, 10, cards=10, seed=rng) for _ in range(INSTANCES)]
    rows, info = envs.reset(options={"instance": [line for line in lines for _ in range(ROLLOUTS)]})
    log_prob = torch.zeros(envs.num_envs)
    for _ in range(JOBS):
        scores = scorer(torch.from_numpy(rows))[..., 0].masked_fill(~torch.from_numpy(info["action_mask"]), -torch.inf)
        policy = torch.distributions.Categorical(logits=scores)
        actions = policy.sample()
        log_prob += policy.log_prob(actions)
        rows, _, _, _, info = envs.step(actions.numpy())

    # The rollouts of an instance are each other's baseline.
    makespans = torch.from_numpy(info["makespan"]).view(INSTANCES, ROLLOUTS)
    regret = (makespans - makespans.mean(1, keepdim=True)).flatten()
    optimizer.zero_grad()
    (log_prob * regret / regret.std()).mean().backward()
    optimizer.step()
    if update % 20 == 0:
        print(f"update {update}: mean makespan {makespans.mean():.0f}")
