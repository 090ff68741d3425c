"""Whether a search goes on from a worse sequence."""

import math

from conwip_gym.kernels import draw, kernel
from conwip_gym.support import Array

_STEPS = 2**30


@kernel
def accepts(worse_by: float, temperature: float, rng: Array) -> bool:
    """The rule of Metropolis et al. (1953): always if no worse, else with the chance `exp(-worse_by / temperature)`."""
    return worse_by <= 0 or draw(rng, 0, 1, _STEPS) < _STEPS * math.exp(-worse_by / temperature)
