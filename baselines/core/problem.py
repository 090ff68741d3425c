"""An instance as the solvers see it: in whole numbers, so that ties are exact in any unit of time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from conwip_gym import Instance
from conwip_gym.kernels import Charges, Delays
from conwip_gym.model import Terms, cost_of, narrowest_type, terms
from conwip_gym.support import Array

# Numbers that are no short decimals are rounded to so many parts of their sum. A cost is a product of the last two.
_MAKESPAN_GRID, _TIME_GRID, _WEIGHT_GRID = 2.0**44, 2.0**38, 2.0**23
_MOST_DECIMALS = 9


@dataclass(frozen=True)
class Problem:
    times: Array  # (jobs, machines) int32 where no cost can overflow that, else int64; so are the next two
    cards: int
    delays: Delays | None
    charges: Charges | None
    objective: str
    due: Array | None  # The instance's own, for rules that sort by them whatever the objective.
    weights: Array | None
    largest_cost: int  # That no sequence exceeds.
    scale: float  # A cost here is the instance's multiplied by this,
    error: int  # and up to this much too high from rounding.
    prefix: Array  # The jobs with which every sequence must begin.

    @classmethod
    def of(cls, line: Instance, prefix: Array | None = None) -> "Problem":
        whole, scale, error = _in_whole_numbers(terms(line))
        fixed = np.zeros(0, np.int64) if prefix is None else prefix
        horizon, charges = whole.horizon(), whole.charges
        if charges is not None:  # A later due date is never missed either, and might not fit the type.
            whole = whole._replace(charges=charges._replace(zero_hours=charges.zero_hours.clip(max=horizon)))
        largest = horizon if charges is None else max(horizon, 1) * max(charges.weights.sum().item(), 1)
        times, cards, delays, charges = whole.as_type(narrowest_type(largest))
        return cls(times, cards, delays, charges, line.objective, line.due, line.weights, largest, scale, error, fixed)

    @property
    def terms(self) -> Terms:
        """The first four arguments of most kernels."""
        return Terms(self.times, self.cards, self.delays, self.charges)

    @cached_property
    def _as_an_instance(self) -> Terms:
        """In the types of an instance's own terms, so that one compiled kernel evaluates both."""
        return self.terms.as_type(np.int64, writable=False)

    def cost(self, sequence: Array) -> int:
        """Of a whole or partial sequence."""
        return cost_of(self._as_an_instance, np.array(sequence, np.int64))

    @property
    def fixed(self) -> int:
        """How many positions the prefix holds."""
        return len(self.prefix)

    def after_prefix(self, order: Array) -> Array:
        """The prefix, and then the other jobs as they stand in `order`."""
        return np.concatenate([self.prefix, order[~np.isin(order, self.prefix)]]) if self.fixed else order

    def without_cards(self) -> "Problem":
        return replace(self, cards=len(self.times))

    @cached_property
    def has_setups(self) -> bool:
        return self.delays is not None and bool(self.delays.setups.any())

    @property
    def has_mirror(self) -> bool:
        return not self.fixed and self.charges is None and not (self.delays is not None and self.delays.release.any())

    def mirror(self) -> "Problem":
        """The line run backwards, if it `has_mirror`."""
        delays = self.delays and self.delays._replace(setups=self.delays.setups.transpose(1, 0, 2)[..., ::-1].copy())
        return replace(self, times=self.times[:, ::-1].copy(), delays=delays)

    @cached_property
    def kinds(self) -> Array:
        """(jobs,) for each job, the first that is like it in every way that counts."""
        delays = () if self.delays is None else (self.delays.release, self.delays.families[:-1])
        first: dict[bytes, int] = {}
        rows = np.column_stack([self.times, *delays, *(self.charges or ())])
        return np.array([first.setdefault(row.tobytes(), job) for job, row in enumerate(rows)])

    @cached_property
    def unit(self) -> float:
        """The mean processing time, or 1 if that is 0."""
        return float(self.times.mean()) or 1.0

    @property
    def mean_weight(self) -> float:
        return 1.0 if self.charges is None else float(self.charges.weights.mean())

    def by_work(self, descending: bool = False) -> Array:
        """The jobs by their total time; ties keep the instance's order."""
        work = self.times.sum(axis=1)
        return np.argsort(-work if descending else work, kind="stable")

    def real_bound(self, bound: int) -> float:
        """A lower bound on this problem, as one on the instance."""
        bound = max(bound - self.error, 0)
        return bound if self.scale == 1 else bound / self.scale


def _scale(arrays: list[Array], finest: float) -> tuple[float, bool]:
    """The power of ten up to `finest` that makes all of `arrays` whole, else `finest`; and whether that rounds."""
    for power in (10.0**digits for digits in range(_MOST_DECIMALS + 1)):
        if power <= finest and all(np.allclose(x * power, np.rint(x * power), rtol=1e-14, atol=0) for x in arrays):
            return power, False
    return finest, True


def _in_whole_numbers(line: Terms) -> tuple[Terms, float, int]:
    """The line, its `scale` and its `error`."""
    times, cards, delays, charges = line
    if np.result_type(times, *(charges or ())).kind == "i":
        return line, 1.0, 0
    horizon = float(line.horizon())
    zero_hours = [] if charges is None else [charges.zero_hours.astype(float).clip(max=np.ceil(horizon))]
    moments = [times, *((delays.release, delays.setups) if delays else ()), *zero_hours]
    scale, rounded = _scale(moments, (_TIME_GRID if charges else _MAKESPAN_GRID) / max(horizon, 1e-280))

    def whole(array: Array) -> Array:
        return np.rint(array * scale).astype(np.int64)

    delays = delays and Delays(whole(delays.release), delays.families, whole(delays.setups))
    error = times.size + len(times) + 1 if rounded else 0  # No path has more terms, each up to half a unit off.
    if charges is None:
        return Terms(whole(times), cards, delays, None), scale, error
    weight_scale, weights_rounded = _scale([charges.weights], _WEIGHT_GRID / max(charges.weights.sum().item(), 1e-10))
    weights = (np.floor if weights_rounded else np.rint)(charges.weights * weight_scale).astype(np.int64)
    charges = Charges(whole(zero_hours[0].clip(max=horizon + 1 / scale)), weights)
    return Terms(whole(times), cards, delays, charges), scale * weight_scale, error * int(weights.sum())
