"""Sixteen states side by side, each in a vector lane of its own."""

from typing import Any, NamedTuple

from conwip_gym.features.machines.names import ACTION_NAMES, MACHINE_NAMES, OPERATION_NAMES, STATE_NAMES
from conwip_gym.features.machines.summaries import SUMMARY
from conwip_gym.features.machines.window import Step, Window
from conwip_gym.frontier import Frontier, Shape
from conwip_gym.kernels import LANES, aligned_floats, kernel, maximum, store
from conwip_gym.support import Array

NEAR, FAR = range(2)  # Rows of `Block.card_clocks`.


class Block(NamedTuple):
    """The last axis of each array has the 16 states."""

    numbers: Array  # Their rows of `Frontier.numbers`.
    unplaced: Array  # (width, 16) their rows of `Frontier.jobs`, where pyramids need them
    machines: Array  # (machines, MACHINE_NAMES, 16)
    features: Array  # (STATE_NAMES, 16)
    rest: Array  # (machines, 16) the least time from each machine's next start to the end, less the largest bound
    card_clocks: Array  # (2, 16) at each end, the mean of when the cards can be used again
    pyramid: Array  # (machines + cards + 1, 16) scratch for the schedule of a pyramid
    # In these two the lanes have 16 actions of one state:
    operations: Array  # (machines, OPERATION_NAMES, 16)
    actions: Array  # (ACTION_NAMES, 16)

    @classmethod
    def empty(cls, shape: Shape, width: int) -> "Block":
        machines = shape.machines
        sizes = {
            "numbers": (shape.own + SUMMARY.squares + machines,),
            "unplaced": (width,),
            "machines": (machines, len(MACHINE_NAMES)),
            "features": (len(STATE_NAMES),),
            "rest": (machines,),
            "card_clocks": (2,),
            "pyramid": (machines + shape.cards + 1,),
            "operations": (machines, len(OPERATION_NAMES)),
            "actions": (len(ACTION_NAMES),),
        }
        return cls._make(aligned_floats(*((*sizes[name], LANES) for name in cls._fields)))


@kernel
def soft(value: float, scale: float) -> float:
    """About `value / scale` near zero, and never beyond 4 either way."""
    return 4 * value / (4 * scale + abs(value))


@kernel
def put_soft(out: Array, index: int, values: Any, scale: float) -> None:
    """Write `soft` of a vector to row `index` of `out`."""
    store(out, index * LANES, values * 4 / (maximum(values, 0 - values) + 4 * scale))


@kernel
def gather(step: Step, window: Window, frontier: Frontier, state: int, lane: int, block: Block) -> None:
    """Copy one state of the frontier into a lane."""
    numbers, unplaced = frontier.numbers[state], frontier.jobs[state]
    for column in range(len(unplaced) if step.left <= window.pyramids_from else 0):
        block.unplaced[column, lane] = unplaced[column]
    for index in range(len(numbers)):
        block.numbers[index, lane] = numbers[index]
