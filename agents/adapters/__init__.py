"""The networks in torch, and the environment as Stable-Baselines3 wants it. Importing this loads torch."""

from agents.adapters.machine_policy import MachinePolicy
from agents.adapters.policy import SequencerPolicy
from agents.adapters.torch_q_network import TorchQNetwork
from agents.adapters.torch_scorer import TorchScorer
from agents.adapters.vec_env import ConwipLiveVecEnv, ConwipVecEnv

__all__ = ["ConwipLiveVecEnv", "ConwipVecEnv", "MachinePolicy", "SequencerPolicy", "TorchQNetwork", "TorchScorer"]
