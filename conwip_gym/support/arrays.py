"""The array type of every annotation. Shapes stand in comments."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
