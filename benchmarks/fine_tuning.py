"""What fine-tuning gains on one plant's products: `python benchmarks/fine_tuning.py`. It takes up to ten minutes."""

import tempfile

import numpy as np

import agents
import baselines
from conwip_gym import Instance, generate

PRODUCTS = generate(10, 8, family="bottleneck", seed=77).times
JOBS, CARDS, STEPS = 40, 5, 1_000_000


def backlog(week: int) -> Instance:
    return Instance(np.random.default_rng(week).choice(PRODUCTS, JOBS), CARDS)


def main() -> None:
    shipped, past = agents.load(), [backlog(week) for week in range(50)]
    methods = {"conwip-neh": "conwip-neh", "shipped": shipped.solve}
    for seed in range(3):
        with tempfile.TemporaryDirectory() as folder:
            tuned = agents.train(folder, start=shipped, lines=past, steps=STEPS, seed=seed)
        methods[f"tuned, seed {seed}"] = tuned.solve
    print(baselines.compare([backlog(week) for week in range(1000, 1200)], methods).against().markdown())


if __name__ == "__main__":
    main()
