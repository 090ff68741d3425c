"""The Gymnasium environments, single and vector."""

from conwip_gym.envs.live import ConwipLiveEnv, ConwipLiveVectorEnv, LiveSource, play_stream
from conwip_gym.envs.rewards import expected_cost
from conwip_gym.envs.single import ConwipEnv
from conwip_gym.envs.vector import ConwipVectorEnv, row_of

__all__ = [
    "ConwipEnv",
    "ConwipLiveEnv",
    "ConwipLiveVectorEnv",
    "ConwipVectorEnv",
    "LiveSource",
    "expected_cost",
    "play_stream",
    "row_of",
]
