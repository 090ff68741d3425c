"""CONWIP flow shops: instances, makespans, schedules and the Gymnasium environment `Conwip-v0`."""

import gymnasium as _gymnasium

from conwip_gym import generators
from conwip_gym._env import ConwipEnv
from conwip_gym._evaluation import Schedule, makespan, makespans, schedule
from conwip_gym._export import write_schedule
from conwip_gym._features import FEATURE_NAMES
from conwip_gym._files import load, read
from conwip_gym._gantt import gantt
from conwip_gym._instance import Instance
from conwip_gym._sets import SETS, benchmark, best_known, best_known_sequence
from conwip_gym._vector import ConwipVectorEnv
from conwip_gym.generators import generate

__all__ = [
    "FEATURE_NAMES",
    "SETS",
    "ConwipEnv",
    "ConwipVectorEnv",
    "Instance",
    "Schedule",
    "benchmark",
    "best_known",
    "best_known_sequence",
    "gantt",
    "generate",
    "generators",
    "load",
    "makespan",
    "makespans",
    "read",
    "schedule",
    "write_schedule",
]

_gymnasium.register("Conwip-v0", entry_point="conwip_gym:ConwipEnv", vector_entry_point="conwip_gym:ConwipVectorEnv")
