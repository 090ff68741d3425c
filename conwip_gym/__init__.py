"""CONWIP flow shops: instances, makespans, schedules and two Gymnasium environments."""

import gymnasium as _gymnasium

from conwip_gym import generators
from conwip_gym.datasets import SETS, benchmark, best_known, best_known_bound, best_known_sequence
from conwip_gym.envs import ConwipEnv, ConwipLiveEnv, ConwipLiveVectorEnv, ConwipVectorEnv
from conwip_gym.features import live as _live
from conwip_gym.features import machines as _machines
from conwip_gym.features import stations as _stations
from conwip_gym.features import v1 as _v1
from conwip_gym.features import v2 as _v2
from conwip_gym.generators import generate
from conwip_gym.io import Reading, explain, load, read, write_schedule, write_template
from conwip_gym.legacy import keep_old_paths as _keep_old_paths
from conwip_gym.live import generate_stream
from conwip_gym.model import (
    Calendar,
    DueDate,
    Instance,
    MachineState,
    Schedule,
    cost,
    costs,
    makespan,
    makespans,
    schedule,
)
from conwip_gym.plots import gantt, write_gantt
from conwip_gym.risk import Risk, simulate

FEATURE_NAMES = _v1.NAMES
WIDE_FEATURE_NAMES = _v2.NAMES
STATION_FEATURE_NAMES = _stations.NAMES
LIVE_FEATURE_NAMES = _live.NAMES
MACHINE_OBSERVATION_NAMES = dict(_machines.OBSERVED_NAMES)

__all__ = [
    "FEATURE_NAMES",
    "LIVE_FEATURE_NAMES",
    "MACHINE_OBSERVATION_NAMES",
    "SETS",
    "STATION_FEATURE_NAMES",
    "WIDE_FEATURE_NAMES",
    "Calendar",
    "ConwipEnv",
    "ConwipLiveEnv",
    "ConwipLiveVectorEnv",
    "ConwipVectorEnv",
    "DueDate",
    "Instance",
    "MachineState",
    "Reading",
    "Risk",
    "Schedule",
    "benchmark",
    "best_known",
    "best_known_bound",
    "best_known_sequence",
    "cost",
    "costs",
    "explain",
    "gantt",
    "generate",
    "generate_stream",
    "generators",
    "load",
    "makespan",
    "makespans",
    "read",
    "schedule",
    "simulate",
    "write_gantt",
    "write_schedule",
    "write_template",
]

_gymnasium.register("Conwip-v0", entry_point="conwip_gym:ConwipEnv", vector_entry_point="conwip_gym:ConwipVectorEnv")
_gymnasium.register(
    "ConwipLive-v0", entry_point="conwip_gym:ConwipLiveEnv", vector_entry_point="conwip_gym:ConwipLiveVectorEnv"
)
_keep_old_paths(__name__)
