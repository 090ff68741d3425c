"""The environments that several test files try."""

import gymnasium
from gymnasium.vector import AutoresetMode

from conwip_gym import Instance, generate

LINE = generate(6, 3, 2, seed=0)
SMALL = {"jobs": 6, "machines": 3}
RANGES = {"jobs": (1, 19), "machines": (1, 18), "cards": (1, 6)}
OPTIONS = [
    {**SMALL, "cards": 2},
    {**SMALL, "observation": "raw", "reward": "terminal"},
    {**RANGES, "reward": "shaped", "normalize": True},
    {**RANGES, "observation": "raw"},
    {**RANGES, "generator": "skewed"},
    {"jobs": 4, "machines": 70},
    {"instance": [LINE, Instance([[0.5, 0], [1e4, 2]])]},
    {"generator": lambda rng: rng.random((5, 2)), "cards": 2},
    {**RANGES, "mask_in_observation": True},
    {**SMALL, "observation": "raw", "mask_in_observation": ("obs", "mask")},
    {**SMALL, "cards": 2, "objective": "tardiness", "weights": 5, "setups": 30, "release": 0.5, "reward": "shaped"},
    {**RANGES, "objective": "flow-time", "setups": 9, "families": 3, "release": 0.4, "observation": "raw"},
    {"jobs": (2, 18), "machines": (1, 4), "setups": 50, "observation": "raw"},
    {**RANGES, "generator": "skewed", "objective": "tardiness", "setups": 9},
    {"instance": [LINE, generate(4, 2, objective="tardiness", setups=5, families=2, seed=0)]},
    {**RANGES, "observation": "machines", "generator": "repeated"},
    {**RANGES, "observation": "machines", "objective": "tardiness", "setups": 30, "release": 0.5, "weights": 4},
    {**SMALL, "weights": 3},
]


def make(**options):
    return gymnasium.make("conwip_gym:Conwip-v0", **options)


def vector(mode="vector_entry_point", count=5, autoreset=AutoresetMode.NEXT_STEP, **options):
    extra = {"vector_kwargs": {"autoreset_mode": autoreset}} if mode == "sync" else {"autoreset_mode": autoreset}
    return gymnasium.make_vec("conwip_gym:Conwip-v0", count, mode, **extra, **options)
