"""Numbers and dates as people read them. Data for programs keeps its digits, and does not pass through here."""

import datetime
import math
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

import numpy as np

from conwip_gym.model.fields import InstanceFields
from conwip_gym.model.working_time import tidy

_LEAST_DIGITS = 4
_OPERATION_DIGITS = 3
_PLAIN_EXPONENTS = range(-9, 16)  # Other numbers are written with an exponent.


def shown(value: object, decimals: int = 0) -> str:
    """A time, a date or any other cell as text.

    A number keeps its whole part, at least four significant digits, and at least `decimals` places. So no number but
    0 is shown as 0, whatever the unit. Trailing zeros are dropped.
    """
    if isinstance(value, datetime.datetime):
        return f"{value:%a %Y-%m-%d %H:%M}"
    if isinstance(value, datetime.date):
        return f"{value:%a %Y-%m-%d}"
    if isinstance(value, float):
        return _rounded(value, decimals, ROUND_HALF_UP)
    return "" if value is None else str(value)


def shown_bound(bound: float, decimals: int = 0) -> str:
    """Like `shown`, but rounded down, so that a lower bound stays one."""
    return _rounded(bound, decimals, ROUND_FLOOR) if isinstance(bound, float) else str(bound)


def shown_share(share: float) -> str:
    """A share in whole percent. Only none is 0%, and only all is 100%."""
    text = f"{share:.0%}"
    if text == "0%" and share > 0:
        return "<1%"
    if text == "100%" and tidy(share) < 1:
        return ">99%"
    return text


def time_decimals(line: InstanceFields) -> int:
    """The decimal places that tell the start of a typical operation from its finish, however late in the plan."""
    times = line.times[line.times > 0]
    if not times.size:
        return 0
    whole_digits = math.floor(math.log10(np.median(times))) + 1
    return max(0, _OPERATION_DIGITS - whole_digits)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _rounded(value: float, decimals: int, rounding: str) -> str:
    if not math.isfinite(value):
        return str(value)
    if value == 0:
        return "0"
    number = Decimal(int(value)) if value.is_integer() else Decimal(str(tidy(value)))
    whole_digits = number.adjusted() + 1
    is_plain = number.adjusted() in _PLAIN_EXPONENTS
    digits = max(_LEAST_DIGITS, whole_digits + decimals) if is_plain else _LEAST_DIGITS
    number = Context(digits, rounding).normalize(number)
    return format(number, "f" if is_plain else "e")
