"""Stock MaskablePPO with the agent's own network as its policy. Usage: python maskable_ppo.py [STEPS]"""

import sys

from sb3_contrib import MaskablePPO

import agents
import baselines
from conwip_gym import generate

# For the smaller and quicker agents.SequencerPolicy, leave out observation="machines".
envs = agents.ConwipVecEnv(128, jobs=20, machines=10, cards=10, observation="machines", reward="shaped", normalize=True)
model = MaskablePPO(
    agents.MachinePolicy,
    envs,
    learning_rate=lambda share_left: 2e-3 * share_left,  # The rate falls to 0.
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
methods = {"conwip-neh": "conwip-neh", "mine, greedy": agents.as_method(model), "mine as an agent": agent.solve}
print(baselines.compare(unseen, methods).against())
