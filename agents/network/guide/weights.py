"""The shapes of the guide's networks, and their weights as the kernels read them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from agents.network.dense import as_panels
from agents.network.guide.backlog import in_vectors
from agents.network.guide.names import (
    BIASES_AT,
    JOB_FEATURES,
    LAYER_BIASES_AT,
    LAYER_FEATURES,
    MACHINE_FEATURES,
    PLACE_FEATURES,
    STATE_FEATURES,
    TERMS,
    TRAITS,
)
from conwip_gym.kernels import LANES
from conwip_gym.support import Array

CAP = 6.0  # Of every hidden unit, so that a sweep over any number of machines stays finite.


class Widths(NamedTuple):
    """Of the hidden layers, in multiples of 16."""

    state: int = 32
    head: int = 64
    layer: int = 64
    job: int = 48


def matrix_shapes(widths: Widths) -> dict[str, tuple[int, int]]:
    """Outputs and inputs."""
    state, head, layer, job = widths
    return {
        "layer_context": (layer, LAYER_FEATURES),
        "layer_steer": (2 * layer, layer),
        "layer_up": (layer, PLACE_FEATURES + layer),
        "layer_down": (layer, 2 * layer),
        "layer_advice": (BIASES_AT + 2 * state, layer),
        "layer_summary": (layer, 2 * layer),
        "layer_whole": (LAYER_BIASES_AT + job + head, layer),
        "job_first": (job, JOB_FEATURES),
        "job_pool": (job + head, 2 * job),
        "job_second": (job, job),
        "job_price": (TERMS, job),
        "state_start": (2 * state, STATE_FEATURES + TRAITS),
        "state_up": (state, MACHINE_FEATURES + state),
        "state_down": (state, 2 * state),
        "state_terms": (TERMS, state),
        "state_head": (head, 2 * state + STATE_FEATURES + TRAITS),
        "state_whole": (TERMS, head),
    }


# The others get their biases from a network that ran before.
WITH_BIAS = (
    *("layer_context", "layer_steer", "layer_advice", "layer_summary", "layer_whole"),
    *("job_price", "state_start", "state_whole"),
)
_FOR_ONE_VECTOR = ("layer_", "job_pool")


def weight_shapes(widths: Widths) -> dict[str, tuple[int, ...]]:
    matrices = matrix_shapes(widths)
    biases = {f"{name}.bias": matrices[name][:1] for name in WITH_BIAS}
    return {**{f"{name}.weight": shape for name, shape in matrices.items()}, **biases}


def widths_of(named: Mapping[str, Array]) -> Widths:
    matrices = (named.get(f"{name}.weight") for name in ("state_up", "state_head", "layer_up", "job_first"))
    return Widths._make(len(matrix) if matrix is not None and matrix.ndim else 0 for matrix in matrices)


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
        self.named, self.widths = named, widths_of(named)
        shapes = {name: array.shape for name, array in named.items()}
        if shapes != weight_shapes(self.widths) or any(not width or width % LANES for width in self.widths):
            raise ValueError("the weights do not have the names and shapes of the guide")

    @cached_property
    def weights(self) -> Weights:
        return Weights.of(self.named)

    def __getstate__(self) -> dict[str, Any]:
        """Without the kernels' form of the weights, which depends on the processor."""
        return {"named": self.named, "widths": self.widths}
