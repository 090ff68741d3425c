"""What each part of the agent adds, at 20 jobs, 10 machines and 10 cards: `python benchmarks/learning.py`.

Five training runs of two minutes, one thread each, then 200 instances that none of them has seen.
"""

import tempfile
import time
from functools import partial

import gymnasium
import torch
from gymnasium.wrappers import FlattenObservation
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import agents
import baselines
from conwip_gym import generate

SIZE = {"jobs": 20, "machines": 10, "cards": 10}
SECONDS = 120


def stock_policy() -> MaskablePPO:
    """MaskablePPO's own `MlpPolicy` on the flat, standardised raw observation."""

    def make() -> gymnasium.Env:
        env = gymnasium.make("Conwip-v0", observation="raw", reward="shaped", normalize=True, **SIZE)
        return FlattenObservation(env)

    envs = VecNormalize(DummyVecEnv([make] * 32), norm_reward=False)
    model = MaskablePPO("MlpPolicy", envs, n_steps=80, batch_size=640, n_epochs=2, gamma=1.0, seed=0)
    end = time.perf_counter() + SECONDS
    return model.learn(10**9, callback=lambda *_: time.perf_counter() < end)


def trained(**settings: float) -> agents.Agent:
    with tempfile.TemporaryDirectory() as folder:
        return agents.train(folder, time_limit=SECONDS, **SIZE, **settings)


def main() -> None:
    torch.set_num_threads(1)
    ppo, refined = trained(refine=0), [trained(refine=0.5, seed=seed) for seed in range(3)]
    methods = {
        "conwip-neh": "conwip-neh",
        "stock MLP, raw observation": agents.as_method(stock_policy()),
        "shared scorer, PPO alone": ppo.solve,
        **{f"shared scorer, PPO and REINFORCE, seed {seed}": agent.solve for seed, agent in enumerate(refined)},
        "seed 0, best of 64 samples": partial(refined[0].solve, samples=64),
        "PPO alone, value beam of 64": partial(ppo.solve, beam=64, mirror=False),
        "seed 0, value beam of 64": partial(refined[0].solve, beam=64, mirror=False),
        "seed 0, value beam of 64, both ways": partial(refined[0].solve, beam=64),
    }
    print(baselines.compare([generate(**SIZE, seed=7_000_000 + i) for i in range(200)], methods).against().markdown())


if __name__ == "__main__":
    main()
