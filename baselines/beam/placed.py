"""Which jobs a state has placed, as a bit for each column in `Frontier.jobs`. Bits keep a wide beam small."""

import numpy as np

from conwip_gym.kernels import kernel
from conwip_gym.support import Array


def none_placed(columns: int) -> Array:
    return np.zeros(-(-columns // 64), np.int64)


@kernel
def placed_from(bits: Array, column: int) -> int:
    """A state's bits from `column` to the end of their word, which holds whole vectors."""
    return bits[column >> 6] >> (column & 63)


@kernel
def mark_placed(bits: Array, column: int) -> None:
    bits[column >> 6] |= 1 << (column & 63)


def still_needed(bits: Array, columns: int) -> Array:
    """The columns that some state has not placed."""
    return np.flatnonzero(_unpacked(np.bitwise_and.reduce(bits, axis=0))[:columns] == 0)


def keep_columns(bits: Array, columns: Array) -> None:
    """Move the bits of these columns to the front, in place, and clear the others."""
    packed = np.packbits(_unpacked(bits).take(columns, axis=1), axis=1, bitorder="little")
    bits[:] = 0
    bits.view(np.uint8)[:, : packed.shape[1]] = packed


def _unpacked(bits: Array) -> Array:
    return np.unpackbits(bits.view(np.uint8), axis=-1, bitorder="little")
