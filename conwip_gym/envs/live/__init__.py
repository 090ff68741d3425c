"""The environments of the running line, single and vector."""

from conwip_gym.envs.live.playing import play_stream
from conwip_gym.envs.live.single import ConwipLiveEnv
from conwip_gym.envs.live.source import LiveSource
from conwip_gym.envs.live.vector import ConwipLiveVectorEnv

__all__ = ["ConwipLiveEnv", "ConwipLiveVectorEnv", "LiveSource", "play_stream"]
