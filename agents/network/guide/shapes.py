"""The shapes of the guide's weights, and how those of a smaller guide fit into a larger one."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from agents.network.guide.names import (
    BIASES_AT,
    JOB_FEATURES,
    LAYER_BIASES_AT,
    LAYER_FEATURES,
    MACHINE,
    MACHINE_FEATURES,
    PLACE_FEATURES,
    STATE,
    STATE_FEATURES,
    TERMS,
    TRAITS,
)
from conwip_gym.support import Array

Parts = tuple[int, ...]  # The lengths of the vectors that are joined on one side of a matrix.
Layout = dict[str, tuple[Parts, Parts]]  # The outputs and the inputs of each matrix.

# The others get their biases from a network that ran before.
WITH_BIAS = (
    *("layer_context", "layer_steer", "layer_advice", "layer_summary", "layer_whole"),
    *("job_price", "state_start", "state_whole"),
)


class Widths(NamedTuple):
    """Of the hidden layers, in multiples of 16."""

    state: int = 32
    head: int = 64
    layer: int = 64
    job: int = 48


def widths_of(named: Mapping[str, Array]) -> Widths:
    matrices = (named.get(f"{name}.weight") for name in ("state_up", "state_head", "layer_up", "job_first"))
    return Widths._make(len(matrix) if matrix is not None and matrix.ndim else 0 for matrix in matrices)


def layout_of(widths: Widths, pyramids: bool = True) -> Layout:
    """Guides of format 2 have no inputs for the `pyramids`."""
    state, head, layer, job = widths
    machine, whole = (MACHINE_FEATURES, STATE_FEATURES) if pyramids else (MACHINE.pyramid_0, STATE.pyramid_0)
    return {
        "layer_context": ((layer,), (whole, LAYER_FEATURES - STATE_FEATURES)),
        "layer_steer": ((layer, layer), (layer,)),
        "layer_up": ((layer,), (machine, PLACE_FEATURES - MACHINE_FEATURES, layer)),
        "layer_down": ((layer,), (layer, layer)),
        "layer_advice": ((BIASES_AT, state, state), (layer,)),
        "layer_summary": ((layer,), (layer, layer)),
        "layer_whole": ((LAYER_BIASES_AT, job, head), (layer,)),
        "job_first": ((job,), (JOB_FEATURES,)),
        "job_pool": ((job, head), (job, job)),
        "job_second": ((job,), (job,)),
        "job_price": ((TERMS,), (job,)),
        "state_start": ((state, state), (whole, TRAITS)),
        "state_up": ((state,), (machine, state)),
        "state_down": ((state,), (state, state)),
        "state_terms": ((TERMS,), (state,)),
        "state_head": ((head,), (state, state, whole, TRAITS)),
        "state_whole": ((TERMS,), (head,)),
    }


def weight_shapes(layout: Layout) -> dict[str, tuple[int, ...]]:
    matrices = {f"{name}.weight": (sum(outputs), sum(inputs)) for name, (outputs, inputs) in layout.items()}
    return {**matrices, **{f"{name}.bias": (sum(layout[name][0]),) for name in WITH_BIAS}}


def embedded(small: Mapping[str, Array], layout: Layout, large: Mapping[str, Array]) -> dict[str, Array]:
    """Weights with the shapes of `large` and the outputs of `small`, which has this layout.

    The new units keep their weights from `large`, and no old unit listens to them yet.
    """
    large_layout, named = layout_of(widths_of(large)), {}
    for name, old in small.items():
        matrix = name.partition(".")[0]
        rows, columns = map(_places, layout[matrix], large_layout[matrix])
        new = named[name] = large[name].copy()
        new[rows] = 0
        new[np.ix_(rows, columns) if old.ndim == 2 else rows] = old
    return named


def _places(small: Parts, large: Parts) -> Array:
    starts = np.cumsum([0, *large[:-1]])
    return np.concatenate([start + np.arange(length) for start, length in zip(starts, small, strict=True)])
