"""The weights of one Q-network: checked, and in the form that the kernels read."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from agents.network.dense import as_panels
from agents.network.q_network.layout import (
    STORED_NAMES,
    InputCounts,
    Widths,
    embedded,
    layout_of,
    sizes_of,
    stored_shapes,
)
from conwip_gym.kernels import LANES, in_vectors
from conwip_gym.support import Array

# Agents of format 2 have fewer inputs, and load with these. An agent's checksum covers the weights as loaded.
_FORMAT_3_INPUTS = InputCounts(machine=18, state=30, job=28, context_machine=10, context=26)
_FOR_ONE_VECTOR = ("context_", "job_pool")  # These matrices multiply one vector at a time, and the others 16.


class ContextWeights(NamedTuple):
    input: Array
    biases: Array
    up: Array
    down: Array
    machine: Array
    summary: Array
    line: Array
    input_bias: Array
    biases_bias: Array
    machine_bias: Array
    summary_bias: Array
    line_bias: Array


class JobWeights(NamedTuple):
    first: Array
    pool: Array
    second: Array
    output: Array
    output_bias: Array


class StateWeights(NamedTuple):
    start: Array
    up: Array
    down: Array
    machine: Array
    head: Array
    line: Array
    start_bias: Array
    line_bias: Array


class KernelWeights(NamedTuple):
    """A matrix is (inputs, outputs) for `times_vector`, or panels for `times_lanes`."""

    context: ContextWeights
    job: JobWeights
    state: StateWeights

    @classmethod
    def of(cls, named: Mapping[str, Array]) -> "KernelWeights":
        def array(name: str) -> Array:
            if name.endswith("_bias"):
                return np.array(named[f"{STORED_NAMES[name.removesuffix('_bias')]}.bias"])
            matrix = np.array(named[f"{STORED_NAMES[name]}.weight"])
            if name.startswith(_FOR_ONE_VECTOR):
                return in_vectors(np.pad(matrix.T, [(0, -matrix.shape[1] % 4), (0, 0)]))
            return as_panels(matrix)

        parts: dict[str, Any] = {"context": ContextWeights, "job": JobWeights, "state": StateWeights}
        return cls._make(
            part._make(array(f"{prefix}_{name}") for name in part._fields) for prefix, part in parts.items()
        )


class QNetwork:
    """Raises `ValueError` unless the arrays have the names and shapes of such a network, which the kernels trust.

    Attributes:
        named: The weights as they are saved, by their stored names. They may lack the last inputs of each list.
    """

    def __init__(self, named: Mapping[str, Array]) -> None:
        self.widths, inputs = _checked_sizes(named)
        self.named = _with_inputs(named, InputCounts._make(map(max, inputs, _FORMAT_3_INPUTS)))

    @cached_property
    def with_all_inputs(self) -> Mapping[str, Array]:
        """`named`, with zero weights for the inputs that it lacks."""
        return _with_inputs(self.named, InputCounts())

    @cached_property
    def kernel_weights(self) -> KernelWeights:
        return KernelWeights.of(self.with_all_inputs)

    def __getstate__(self) -> dict[str, Any]:
        """Without the kernels' form of the weights, which depends on the processor."""
        return {"named": self.named, "widths": self.widths}


def _checked_sizes(named: Mapping[str, Array]) -> tuple[Widths, InputCounts]:
    refusal = ValueError("the weights do not have the names and shapes of the Q-network")
    try:
        widths, inputs = sizes_of(named)
    except (KeyError, ValueError):
        raise refusal from None
    are_known = all(0 < count <= most for count, most in zip(inputs, InputCounts(), strict=True))
    fit = {name: array.shape for name, array in named.items()} == stored_shapes(layout_of(widths, inputs))
    if not (are_known and fit) or any(not width or width % LANES for width in widths):
        raise refusal
    return widths, inputs


def _with_inputs(named: Mapping[str, Array], inputs: InputCounts) -> Mapping[str, Array]:
    widths, present = sizes_of(named)
    if present == inputs:
        return named
    shapes = stored_shapes(layout_of(widths, inputs))
    return embedded(named, {name: np.zeros(shape, np.float32) for name, shape in shapes.items()})
