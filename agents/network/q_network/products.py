"""Matrices times one vector, or times 16."""

from agents.network.q_network.layout import CAP
from conwip_gym.kernels import LANES, TOTALS, add_products, kernel, load, maximum, minimum, splat, start_totals, store
from conwip_gym.support import Array


@kernel
def times_vector(matrix: Array, vector: Array, bias: Array, floor: float, cap: float, out: Array) -> None:
    """`out = clip(vector @ matrix + bias, floor, cap)`. The inputs are a multiple of 4, and the outputs one of 16."""
    inputs, outputs = matrix.shape
    for first in range(0, outputs, LANES):
        a = load(bias, first)  # Four sums, so that none waits for its last addition.
        b = c = d = splat(out, 0)
        for index in range(0, inputs, 4):
            at = index * outputs + first
            a += load(matrix, at) * vector[index]
            b += load(matrix, at + outputs) * vector[index + 1]
            c += load(matrix, at + 2 * outputs) * vector[index + 2]
            d += load(matrix, at + 3 * outputs) * vector[index + 3]
        store(out, first, minimum(maximum(a + b + c + d, floor), cap))


@kernel
def times_lanes(panels: Array, bias: Array, inputs: Array, more_inputs: Array, out: Array) -> None:
    """`out = clip(matrix @ [inputs, more_inputs] + bias, 0, CAP)`, on 16 columns."""
    count = len(inputs)
    for panel in range(len(panels)):
        weights, totals = panels[panel], start_totals(bias, panel * TOTALS)
        for row in range(count):
            totals = add_products(totals, load(inputs, row * LANES), weights, row * TOTALS)
        for row in range(count, len(weights)):
            totals = add_products(totals, load(more_inputs, (row - count) * LANES), weights, row * TOTALS)
        unit = panel * TOTALS
        for total in totals:
            store(out, unit * LANES, minimum(maximum(total, 0), CAP))
            unit += 1
