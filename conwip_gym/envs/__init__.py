"""The Gymnasium environments, single and vector."""

from conwip_gym.envs.episodes import Size, checked_range
from conwip_gym.envs.single import ConwipEnv
from conwip_gym.envs.vector import ConwipVectorEnv

__all__ = ["ConwipEnv", "ConwipVectorEnv", "Size", "checked_range"]
