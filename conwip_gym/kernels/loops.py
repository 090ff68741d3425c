"""What slices do in NumPy. numba's slice assignments allocate, and take far longer to compile than these."""

from typing import Any

from conwip_gym.kernels.jit import kernel
from conwip_gym.support import Array


@kernel
def fill(target: Array, value: Any) -> None:
    for index in range(len(target)):
        target[index] = value


@kernel
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def move(sequence: Array, source: int, target: int) -> None:
    """Take the entry at `source` out, and put it back so that it stands at `target`."""
    entry, step = sequence[source], 1 if target > source else -1
    for k in range(source, target, step):
        sequence[k] = sequence[k + step]
    sequence[target] = entry
