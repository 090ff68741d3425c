"""Sixteen states side by side, each in a vector lane of its own."""

from typing import Any, NamedTuple

from agents.network.guide.layers import Layer, Shape, Step
from agents.network.guide.names import MACHINE_FEATURES, STATE_FEATURES, TRAITS
from conwip_gym.kernels import LANES, aligned_floats, kernel, load, maximum, store
from conwip_gym.support import Array


class Block(NamedTuple):
    """The last axis of each array has the 16 states."""

    numbers: Array  # Their rows of `Layer.numbers`.
    machines: Array  # (machines, MACHINE_FEATURES, 16)
    whole: Array  # (STATE_FEATURES + TRAITS, 16)
    rest: Array  # (machines, 16) what follows each machine's next start, less the largest bound
    card_clocks: Array  # (2, 16) at each end, the mean of when the cards can be used again
    unplaced: Array  # (columns, 16) their rows of `Layer.unplaced`, where pyramids need them
    trial: Array  # (machines + cards + 1, 16) the clocks of a pyramid

    @classmethod
    def empty(cls, shape: Shape, width: int) -> "Block":
        numbers, machines = shape.squares + shape.machines, shape.machines
        sizes = (numbers,), (machines, MACHINE_FEATURES), (STATE_FEATURES + TRAITS,), (machines,), (2,)
        for_pyramids = (width,), (machines + shape.cards + 1,)
        return cls._make(aligned_floats(*((*size, LANES) for size in (*sizes, *for_pyramids))))


@kernel
def row(array: Array, index: int) -> Any:
    return load(array, index * LANES)


@kernel
def put_soft(out: Array, index: int, values: Any, scale: float) -> None:
    """About `values / scale` near zero, and never beyond 4 either way."""
    store(out, index * LANES, values * 4 / (maximum(values, 0 - values) + 4 * scale))


@kernel
def gather(shape: Shape, step: Step, layer: Layer, state: int, lane: int, block: Block) -> None:
    numbers, unplaced = layer.numbers[state], layer.unplaced[state]
    for column in range(len(unplaced) if step.left <= shape.pyramids_from else 0):
        block.unplaced[column, lane] = unplaced[column]
    for index in range(len(numbers)):
        block.numbers[index, lane] = numbers[index]
