"""From a sequence of orders to that of their pieces, inside a kernel."""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import Blocks, GeneralProblem
from conwip_gym.kernels import copy, kernel
from conwip_gym.support import Array


class Pieces(NamedTuple):
    blocks: Blocks
    sequence: Array  # (jobs,) the pieces of the orders that were spelled out last
    before: Array  # (orders + 1,) how many pieces come before each position

    @classmethod
    def of(cls, problem: GeneralProblem) -> "Pieces":
        """Where no order stays together, each job is its own only piece."""
        jobs = len(problem.times)
        blocks = problem.blocks or Blocks(np.arange(jobs), np.arange(jobs + 1))
        return cls(blocks, np.zeros_like(blocks.pieces), np.zeros_like(blocks.first_piece))


@kernel
def spell_out(pieces: Any, orders: Array) -> None:
    """`pieces` may be `None`."""
    if pieces is not None:
        first_piece, count = pieces.blocks.first_piece, 0
        for position in range(len(orders)):
            own = pieces.blocks.pieces[first_piece[orders[position]] : first_piece[orders[position] + 1]]
            copy(own, pieces.sequence[count:])
            count += len(own)
            pieces.before[position + 1] = count
