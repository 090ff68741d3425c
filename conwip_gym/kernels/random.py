"""Random numbers inside kernels, from a state the caller owns."""

import numpy as np

from conwip_gym.kernels.jit import kernel
from conwip_gym.support import Array


@kernel
def draw(streams: Array, which: int, low: int, high: int) -> int:
    """A whole number from `low` to `high`, by SplitMix64 (Steele, Lea and Flood 2014). `streams` is uint64."""
    streams[which] += np.uint64(0x9E3779B97F4A7C15)
    z = streams[which]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return low + int(np.int64(((z >> np.uint64(32)) * np.uint64(high - low + 1)) >> np.uint64(32)))
