"""The network and the environment as Stable-Baselines3 wants them. Importing this loads torch."""

from agents.adapters.policy import SequencerPolicy
from agents.adapters.torch_v1 import TorchNetwork
from agents.adapters.vec_env import ConwipVecEnv

__all__ = ["ConwipVecEnv", "SequencerPolicy", "TorchNetwork"]
