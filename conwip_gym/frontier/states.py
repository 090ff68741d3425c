"""The partial sequences of one depth.

A sequence may grow at both ends. Its back is the front of the mirrored line, so each end is an ordinary state of
`kernels/state.py`, and the machines of the one are those of the other in reverse.
"""

from typing import NamedTuple

import numpy as np

from conwip_gym.frontier.columns import LONGEST
from conwip_gym.kernels import COST, FAMILY, FREE, NEXT_CARD, state_size
from conwip_gym.model import Terms
from conwip_gym.support import Array

JOB_SET, LAST_JOB, JOB_BEFORE = range(3)  # Columns of `Frontier.hashes`.


class Shape(NamedTuple):
    """The size of a line, and where the parts of a row of `Frontier.numbers` begin. The first end's state is at 0."""

    jobs: int
    machines: int
    cards: int  # 1 where they cannot bind; that card is then always free.
    binding: bool
    ends: int
    far: int  # The second end's state.
    work: int  # The work that each machine has left, in the first end's order.
    own: int  # Further numbers, which belong to the evaluation.

    @classmethod
    def of(cls, jobs: int, machines: int, cards: int, ends: int) -> "Shape":
        binding = cards < jobs
        size = state_size(machines, cards if binding else 1)
        return cls(jobs, machines, cards if binding else 1, binding, ends, size, ends * size, ends * size + machines)


class Frontier(NamedTuple):
    """A row for each partial sequence, so that a child begins as a copy of one row of each array."""

    numbers: Array  # (states, ...) float32 as `Shape` lays them out; a cost is known up to a constant of the depth
    hashes: Array  # (states, 3) of the set of placed jobs, of the last job, and of the one before
    jobs: Array  # (states, ...) which columns are left, in the form that the evaluation prefers

    @classmethod
    def root(cls, shape: Shape, line: Terms, unit: float, work: Array, own: Array, jobs: Array) -> "Frontier":
        """The line's first state alone, with its times in `unit`."""
        numbers, clocks = np.zeros(shape.own + len(own)), shape.machines + shape.cards * shape.binding
        numbers[FREE : FREE + clocks] = np.minimum(line.first[FREE : FREE + clocks] / unit, LONGEST)
        numbers[FAMILY], numbers[NEXT_CARD] = (
            line.first[FAMILY] * line.has_setups,
            line.first[NEXT_CARD] * shape.binding,
        )
        numbers[shape.work : shape.own], numbers[shape.own :] = work, own
        return cls(numbers[None].astype(np.float32), np.zeros((1, 3), np.int64), jobs[None])

    def take(self, states: Array | list[int]) -> "Frontier":
        return Frontier._make(array[states] for array in self)

    def room_for(self, count: int) -> "Frontier":
        """A frontier of `count` rows like these, not yet filled."""
        return Frontier._make([np.empty((count, array.shape[1]), array.dtype) for array in self])


def final_costs(shape: Shape, frontier: Frontier, is_sum: bool) -> Array:
    """The costs of whole sequences, in the units of `ScaledJobs`. A sum lacks a constant.

    The longest path of a makespan passes from one end to the other once, by a machine or by a card.
    """
    if is_sum:
        return frontier.numbers[:, COST]
    if shape.ends == 1:
        return frontier.numbers[:, FREE + shape.machines - 1]
    machines, cards = np.arange(shape.machines), np.arange(shape.cards)
    partners = np.concatenate([machines[::-1], shape.machines + (shape.jobs - 1 - cards) % shape.cards])
    return (frontier.numbers[:, FREE : shape.far] + frontier.numbers[:, shape.far + FREE + partners]).max(axis=1)
