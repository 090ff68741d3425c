"""Every version of the network, by the version of the features that it reads. None is ever taken out."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from agents.network.interface import Network
from agents.network.v1 import NetworkV1
from conwip_gym.kernels import LANES
from conwip_gym.support import whole

VERSIONS = {network.features: network for network in (NetworkV1,)}
_MOST_HIDDEN = 4096
_LARGEST_WEIGHT = 1e4  # Keeps every activation finite.


def network_of(weights: Mapping[str, Any]) -> Network:
    """The network that has weights of these names and shapes, on float32 copies of them."""
    named = {name: np.array(value, np.float32) for name, value in weights.items()}
    version = next((version for version in VERSIONS.values() if version.fits(named)), None)
    if version is None:
        raise ValueError("the weights do not have the names and shapes of the network")
    for name, array in named.items():
        if not (np.abs(array) < _LARGEST_WEIGHT).all():
            raise ValueError(f"the weights {name} are not finite, or far out of range")
    return version(named)


def checked_hidden(hidden: Any) -> int:
    if whole("hidden", hidden, most=_MOST_HIDDEN) % LANES:
        raise ValueError(f"hidden must be a multiple of {LANES}, not {hidden}")
    return int(hidden)
