"""The one definition of "% above"."""

from typing import Any

import numpy as np


def percent_above(value: Any, reference: Any) -> Any:
    """By how many % `value` exceeds `reference`; numbers or arrays. A reference of 0 counts as 1."""
    return 100 * (value - reference) / np.where(reference == 0, 1, reference)
