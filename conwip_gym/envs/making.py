"""The kind of episodes that the options of an environment call for."""

import inspect
from typing import Any

from conwip_gym.envs.by_machine import MachineEpisodes
from conwip_gym.envs.episodes import Episodes
from conwip_gym.envs.fast_episodes import FastEpisodes
from conwip_gym.envs.general_episodes import GeneralEpisodes
from conwip_gym.envs.observations import OBSERVATIONS
from conwip_gym.envs.source import Source
from conwip_gym.support import choice

_OWN_OPTIONS = [name for name, each in inspect.signature(Episodes).parameters.items() if each.kind is each.KEYWORD_ONLY]


def episodes_for(count: int, observation: str = "features", **options: Any) -> Episodes:
    own = {name: options.pop(name) for name in _OWN_OPTIONS if name in options}
    source, observation = Source(**options), choice("observation", observation, OBSERVATIONS)
    if source.is_general:
        return GeneralEpisodes(count, source, observation, **own)
    return (MachineEpisodes if observation == "machines" else FastEpisodes)(count, source, observation, **own)
