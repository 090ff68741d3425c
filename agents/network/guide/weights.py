"""The guide's weights, checked and as the kernels read them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from agents.network.dense import as_panels
from agents.network.guide.backlog import in_vectors
from agents.network.guide.shapes import Widths, embedded, layout_of, weight_shapes, widths_of
from conwip_gym.kernels import LANES
from conwip_gym.support import Array

CAP = 6.0  # Of every hidden unit, so that a sweep over any number of machines stays finite.
_FOR_ONE_VECTOR = ("layer_", "job_pool")


class LayerWeights(NamedTuple):
    """Matrices are (inputs, outputs) for `add_product`, or panels for `activate`."""

    context: Array
    steer: Array
    up: Array
    down: Array
    advice: Array
    summary: Array
    whole: Array
    context_bias: Array
    steer_bias: Array
    advice_bias: Array
    summary_bias: Array
    whole_bias: Array


class JobWeights(NamedTuple):
    first: Array
    pool: Array
    second: Array
    price: Array
    price_bias: Array


class StateWeights(NamedTuple):
    start: Array
    up: Array
    down: Array
    terms: Array
    head: Array
    whole: Array
    start_bias: Array
    whole_bias: Array


class Weights(NamedTuple):
    layer: LayerWeights
    job: JobWeights
    state: StateWeights
    widths: Widths

    @classmethod
    def of(cls, named: Mapping[str, Array]) -> "Weights":
        def array(name: str) -> Array:
            if name.endswith("_bias"):
                return named[name.replace("_bias", ".bias")].copy()
            matrix = named[f"{name}.weight"]
            return in_vectors(matrix.T) if name.startswith(_FOR_ONE_VECTOR) else as_panels(matrix)

        parts: dict[str, Any] = {"layer": LayerWeights, "job": JobWeights, "state": StateWeights}
        made = [part(*(array(f"{prefix}_{name}") for name in part._fields)) for prefix, part in parts.items()]
        return cls._make([*made, widths_of(named)])


class Guide:
    """Raises `ValueError` unless the arrays have the names and shapes of the guide, which kernels trust."""

    def __init__(self, named: Mapping[str, Array]) -> None:
        self.widths = widths = widths_of(named)
        shapes = {name: array.shape for name, array in named.items()}
        wanted, without_pyramids = weight_shapes(layout_of(widths)), layout_of(widths, pyramids=False)
        if shapes not in (wanted, weight_shapes(without_pyramids)) or any(not x or x % LANES for x in widths):
            raise ValueError("the weights do not have the names and shapes of the guide")
        if shapes != wanted:
            named = embedded(named, without_pyramids, {name: np.zeros(x, np.float32) for name, x in wanted.items()})
        self.named = named

    @cached_property
    def weights(self) -> Weights:
        return Weights.of(self.named)

    def __getstate__(self) -> dict[str, Any]:
        """Without the kernels' form of the weights, which depends on the processor."""
        return {"named": self.named, "widths": self.widths}
