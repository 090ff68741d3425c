"""The shapes of the network, and its weights as the kernels read them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from agents.network.dense import as_panels
from conwip_gym.features import v1
from conwip_gym.support import Array

SHORTLIST = 8  # Sampling, the beam and the refining stage consider this many of the best-scored jobs.
SUMMARY = v1.STATE_FEATURES + 3 * v1.JOB_FEATURES


def weight_shapes(hidden: int) -> dict[str, tuple[int, ...]]:
    matrices = {
        "context": (hidden, SUMMARY),
        "steer": (3 * hidden, hidden),
        "first": (hidden, v1.JOB_FEATURES),
        "second": (hidden, hidden),
        "critic": (hidden, 2 * hidden),
        "value": (1, hidden),
        "prior_first": (hidden, v1.FEATURES),
        "prior_second": (2 * v1.BOUNDS - 1, hidden),
    }
    biases = {f"{name}.bias": shape[:1] for name, shape in matrices.items() if name not in ("first", "second")}
    return {**{f"{name}.weight": shape for name, shape in matrices.items()}, **biases}


class Weights(NamedTuple):
    context: Array
    steer: Array
    first: Array
    second: Array
    critic: Array
    context_bias: Array
    steer_bias: Array
    critic_bias: Array
    value: Array  # (hidden + 1,) weights, then the bias

    @classmethod
    def of(cls, named: Mapping[str, Array]) -> "Weights":
        panels = [as_panels(named[f"{name}.weight"]) for name in ("context", "steer", "first", "second", "critic")]
        biases = [named[f"{name}.bias"].copy() for name in ("context", "steer", "critic")]
        return cls._make([*panels, *biases, np.append(named["value.weight"], named["value.bias"])])
