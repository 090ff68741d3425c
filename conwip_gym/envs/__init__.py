"""The Gymnasium environments, single and vector."""

from conwip_gym.envs.rewards import expected_cost
from conwip_gym.envs.single import ConwipEnv
from conwip_gym.envs.vector import ConwipVectorEnv, row_of

__all__ = ["ConwipEnv", "ConwipVectorEnv", "expected_cost", "row_of"]
