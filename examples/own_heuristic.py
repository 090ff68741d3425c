"""A heuristic of your own in a comparison."""

import numpy as np

import agents
import baselines
from conwip_gym import Instance


def short_start_first(line: Instance) -> np.ndarray:
    return np.argsort(line.times[:, 0] - line.times[:, -1])


comparison = baselines.compare("paper", ["conwip-neh", "centre", agents.method("agent"), short_start_first])
print(comparison)
print(comparison.against("centre").latex())
