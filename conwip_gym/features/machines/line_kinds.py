"""Three kinds of lines, for each of which an agent may have a Q-network of its own."""

import numpy as np

from conwip_gym.model import Terms
from conwip_gym.support import Array

# Any line with a sum, set-ups or releases; the plain makespan of jobs of like size; and that of jobs of unlike size.
GENERAL, EVEN, UNEVEN = range(3)
_UNEVEN_FROM = 0.35  # Uniform times give about 0, and lots of 1 to 30 pieces about 0.9.


def line_kind(line: Terms) -> Array:
    """A number or, where the tables have a leading axis of lines, one for each."""
    if not line.plain:
        return np.full(line.times.shape[:-2], GENERAL)
    return np.where(_unevenness(line.times) > _UNEVEN_FROM, UNEVEN, EVEN)


def _unevenness(times: Array) -> Array:
    """How much the jobs' mean times vary beyond what chance explains, against the mean time."""
    sizes, machines = times.mean(axis=-1), times.shape[-1]
    by_chance = (times - times.mean(axis=-2, keepdims=True)).var(axis=-1).mean(axis=-1) / max(machines - 1, 1)
    mean = sizes.mean(axis=-1)
    return np.sqrt(np.maximum(sizes.var(axis=-1) - by_chance, 0)) / np.where(mean > 0, mean, 1)
