"""Checks of scalar arguments, with messages that name the argument."""

import difflib
import importlib
import itertools
import math
from collections.abc import Collection
from numbers import Integral, Real
from types import ModuleType
from typing import Any

_MOST_LISTED = 30
_MOST_CV = 100
Size = int | tuple[int, int]


def whole(name: str, value: Any, least: int = 1, most: float = math.inf) -> int:
    """`value` as an int, if it is a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not (isinstance(value, Integral) or float(value).is_integer()) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value}")
    number = int(value) if isinstance(value, Integral) else int(float(value))
    if number > most:
        raise ValueError(f"{name} = {number:,} is more than the limit of {most:,}")
    return number


def whole_range(name: str, size: Any, least: int = 1, most: float = math.inf) -> tuple[int, int]:
    """A whole number or a `(low, high)` pair of them, as a pair."""
    if not isinstance(size, tuple | list):
        size = (size, size)
    if len(size) != 2:
        raise ValueError(f"{name} must be a number or a (low, high) pair, not {size!r}")
    low, high = (whole(name, end, least, most) for end in size)
    if low > high:
        raise ValueError(f"{name}=({low}, {high}) is an empty range; put the low end first")
    return low, high


def positive(name: str, value: Any) -> float:
    """`value` as a float, if it is finite and above zero."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not 0 < float(value) < math.inf:
        raise ValueError(f"{name} must be a finite number above 0, not {value}")
    return float(value)


def not_negative(name: str, value: Any, most: float = math.inf) -> float:
    """`value` as a float, if it is finite and from 0 to `most`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not (0 <= float(value) <= most and math.isfinite(value)):
        allowed = "a finite number of 0 or more" if most == math.inf else f"a number from 0 to {most}"
        raise ValueError(f"{name} must be {allowed}, not {value}")
    return float(value)


def check_randomness(cv: float, mtbf: float | None, mttr: float | None) -> None:
    not_negative("cv", cv, most=_MOST_CV)
    if (mtbf is None) != (mttr is None):
        raise ValueError("breakdowns need both mtbf and mttr")
    if mtbf is not None:
        positive("mtbf", mtbf)
        not_negative("mttr", mttr)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """`value`, if it is one of `options`. A near miss gets a suggestion."""
    if isinstance(value, str) and value in options:
        return value
    lower = {option.lower(): option for option in options}
    close = difflib.get_close_matches(str(value).lower(), lower, n=1)
    hint = f"did you mean {lower[close[0]]!r}? Choose" if close else "choose"
    listed = ", ".join(itertools.islice(options, _MOST_LISTED)) + (", ..." if len(options) > _MOST_LISTED else "")
    raise ValueError(f"unknown {name} {value!r}; {hint} from {listed}")


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"this needs the '{extra}' extra ({error.name} is missing): pip install 'conwip-gym[{extra}]'"
        ) from None
