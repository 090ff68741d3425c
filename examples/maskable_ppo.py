"""Stock MaskablePPO with the shared-scorer policy. Usage: python maskable_ppo.py [STEPS]"""

import sys

from sb3_contrib import MaskablePPO

import agents
import baselines
from conwip_gym import generate

envs = agents.ConwipVecEnv(128, jobs=20, machines=10, cards=10, reward="shaped", normalize=True)
model = MaskablePPO(
    agents.SequencerPolicy,
    envs,
    learning_rate=2e-3,
    n_steps=20,
    batch_size=640,
    n_epochs=2,
    gamma=1.0,
    gae_lambda=0.9,
    seed=0,
)
model.learn(int(sys.argv[1]) if sys.argv[1:] else 200_000)

agent = agents.Agent.from_policy(model.policy)  # agent.save("runs/mine") keeps it, to be run without torch.
unseen = [generate(20, 10, cards=10, seed=seed) for seed in range(100)]
print(baselines.compare(unseen, {"conwip-neh": "conwip-neh", "mine": agent.solve}).against())
