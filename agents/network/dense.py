"""A fully connected layer on 16 columns at once."""

import numpy as np

from conwip_gym.kernels import LANES, TOTALS, add_products, kernel, load, maximum, start_totals, store
from conwip_gym.support import Array


def as_panels(matrix: Array) -> Array:
    """A matrix (outputs, inputs) in the order in which `dense` reads it, (outputs / TOTALS, inputs, TOTALS)."""
    return np.ascontiguousarray(matrix.reshape(-1, TOTALS, matrix.shape[1]).transpose(0, 2, 1))


@kernel
def dense(panels: Array, bias: Array, inputs: Array, floor: float, out: Array) -> None:
    """`out = max(matrix @ inputs + bias, floor)`."""
    for panel in range(len(panels)):
        weights, totals = panels[panel], start_totals(bias, panel * TOTALS)
        for row in range(len(weights)):
            totals = add_products(totals, load(inputs, row * LANES), weights, row * TOTALS)
        unit = panel * TOTALS
        for total in totals:
            store(out, unit * LANES, maximum(total, floor))
            unit += 1
