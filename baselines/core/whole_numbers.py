"""From a line in any unit of time to one in whole numbers, and from a bound on that back to a bound on the line.

Short decimals, and sixtieths of them, convert exactly. Other numbers are rounded. A rounded problem still gives good
sequences and true bounds, but its optimum proves nothing about the line.
"""

import math
from typing import NamedTuple

import numpy as np

from conwip_gym.kernels import LONG_WAIT, Charges, Delays
from conwip_gym.model import Terms, exact_scale
from conwip_gym.support import Array

_MOST_COST = 2.0**61  # In whole numbers, as are the next three.
_MOST_HORIZON = 2.0**44
_ROUNDED_HORIZON_OF_A_SUM = 2.0**38  # It leaves room for the weights.
_LEAST_ROUNDED_WEIGHT = 2.0**20  # Where there is room, the lightest job's weight is rounded to a millionth of itself.
_PROVABLE_JOBS = 64  # Up to so many jobs, a rounded problem leaves branch and bound the room to add up its bounds.
_EPSILON = float(np.finfo(float).eps)


class Conversion(NamedTuple):
    """How the costs of a problem in whole numbers relate to those of its line."""

    scale: float = 1  # A whole cost is the line's, less `offset`, multiplied by this.
    offset: float = 0
    is_exact: bool = True  # Whether nothing was rounded, so that both rank all sequences alike.
    error: int = 0  # The most by which rounding can have raised a whole cost.
    noise: float = 0  # The most by which a cost of the line, summed in floats, can fall short of its true value.
    loses_jobs: bool = False  # Whether some job's weight, or all of its work, was rounded to 0.

    def bound_on_line(self, bound: int) -> float:
        """A lower bound on the whole costs, as one on the costs of the line."""
        bound = max(bound - self.error, 0)
        if self.scale == 1 and not self.noise:
            return bound + self.offset
        return max(bound / self.scale + self.offset - self.noise, 0.0)


def in_whole_numbers(line: Terms) -> tuple[Terms, Conversion]:
    origin = _origin(line)
    shifted, offset = _counted_from(origin, line)
    if np.result_type(line.times, *(line.charges or ())).kind == "i":
        return shifted, Conversion(offset=offset)

    times, cards, delays, charges, _ = shifted
    horizon = max(float(shifted.horizon()), 1e-280)
    time_scale, weight_scale, times_fit, weights_fit = _scales(shifted, horizon, origin)

    def whole(moments: Array) -> Array:
        return np.rint(moments * time_scale).astype(np.int64)

    whole_times = whole(times)
    whole_delays = delays and Delays(whole(delays.release), delays.families, whole(delays.setups))
    loses_jobs = bool((times.any(axis=1) & ~whole_times.any(axis=1)).any())
    # No path through the schedule has more terms than this, and each is up to half a unit off.
    error = 0 if times_fit else times.size + len(times) + 1
    noise = max(1e-12, _EPSILON * times.size) * (origin + horizon)
    whole_charges = None
    if charges is not None:
        # Weights are rounded down, which can only lower a cost.
        weights = (np.rint if weights_fit else np.floor)(charges.weights * weight_scale).astype(np.int64)
        whole_charges = Charges(whole(charges.zero_hours.clip(max=horizon + 1 / time_scale)), weights)
        loses_jobs |= bool(charges.weights[weights == 0].any())
        error, noise = error * int(weights.sum()), noise * float(charges.weights.sum())
    conversion = Conversion(time_scale * weight_scale, offset, times_fit and weights_fit, error, noise, loses_jobs)
    return Terms.of(whole_times, cards, whole_delays, whole_charges), conversion


def _origin(line: Terms) -> float:
    """The first release, if the line stands idle for long before it, as it does when moments are Unix times."""
    first = 0 if line.delays is None or line.has_first_setups else line.delays.release.min().item()
    return first if first > LONG_WAIT * (line.times.mean() or 1) else 0


def _counted_from(origin: float, line: Terms) -> tuple[Terms, float]:
    """The line with its clock set to 0 at `origin`, and the amount by which that lowers the cost of every sequence."""
    if not origin or line.delays is None:
        return line, 0
    line = line._replace(delays=line.delays._replace(release=line.delays.release - origin))
    if line.charges is None:
        return line, origin
    zero_hours, weights = line.charges
    charged_by_then = (weights * (origin - zero_hours).clip(0)).sum().item()
    return line._replace(charges=Charges((zero_hours - origin).clip(0), weights)), charged_by_then


def _scales(line: Terms, horizon: float, origin: float) -> tuple[float, float, bool, bool]:
    """The factors of the times and of the weights, and whether each makes its numbers whole without rounding."""
    times, _, delays, charges, _ = line
    moments = [(times, 0.0)]
    if delays is not None:
        moments += [(delays.setups, 0.0), (delays.release, origin)]
    if charges is not None:
        moments.append((charges.zero_hours.astype(float).clip(max=np.ceil(horizon)), origin))
    time_scale = exact_scale(moments, _MOST_HORIZON / (origin + horizon))
    if charges is None:
        return time_scale or _MOST_HORIZON / horizon, 1, time_scale is not None, True

    weights = [(charges.weights, 0.0)]
    total_weight = float(charges.weights.sum()) or 1.0
    if time_scale and (weight_scale := exact_scale(weights, _MOST_COST / max(horizon * time_scale, 1) / total_weight)):
        return time_scale, weight_scale, True, True

    # Something must be rounded. Times and weights then share the range of a cost.
    finest = _ROUNDED_HORIZON_OF_A_SUM / horizon
    times_fit = time_scale is not None and time_scale <= finest
    time_scale = time_scale if time_scale and times_fit else finest
    # Branch and bound needs a factor of 2 * jobs; the rest is a margin for the rounding.
    most_cost = _MOST_COST / (2.01 * min(len(times), _PROVABLE_JOBS))
    most_scale = min(most_cost / max(horizon * time_scale, 1) / total_weight, 1e280 / max(time_scale, 1))
    if weight_scale := exact_scale(weights, most_scale):
        return time_scale, weight_scale, times_fit, True
    lightest = float(charges.weights.astype(float).min(where=charges.weights > 0, initial=math.inf))
    return time_scale, min(most_scale, _LEAST_ROUNDED_WEIGHT / lightest), times_fit, False
