"""Finding the factor that turns a line's decimal times into whole numbers, in which ties are exact."""

import numpy as np

from conwip_gym.support import Array

# The factors that are tried, in this order. A ninth of a power of ten covers minutes and seconds written as hours.
_EXACT_SCALES = tuple(factor * 10.0**digits for factor in (1, 9) for digits in range(10))
_EPSILON = float(np.finfo(float).eps)


def exact_scale(arrays: list[tuple[Array, float]], most: float) -> float | None:
    """The first factor up to `most` that makes all numbers whole, but for their last binary digits.

    Each array comes with the origin that was subtracted from it, since its last digits are those of the larger numbers.
    """
    for scale in _EXACT_SCALES:
        if scale <= most and all(is_nearly_whole(array * scale, origin * scale).all() for array, origin in arrays):
            return scale
    return None


def is_nearly_whole(numbers: Array, origin: float = 0) -> Array:
    rounded = np.rint(numbers)
    return np.abs(numbers - rounded) <= 1e-14 * np.abs(rounded) + 2 * _EPSILON * origin
