"""An instance as the solvers see it: in whole numbers, so that ties are exact in any unit of time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from baselines.core.idle_gaps import with_short_gaps
from baselines.core.whole_numbers import Conversion, in_whole_numbers
from conwip_gym import Instance
from conwip_gym.kernels import Charges, Delays
from conwip_gym.model import Terms, cost_of, narrowest_type, terms
from conwip_gym.support import Array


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
    conversion: Conversion  # How costs here relate to the instance's.
    prefix: Array  # The jobs with which every sequence must begin.

    @classmethod
    def of(cls, line: Instance, prefix: Array | None = None) -> "Problem":
        whole, conversion = in_whole_numbers(terms(line))
        fixed = np.zeros(0, np.int64) if prefix is None else prefix
        horizon, charges = whole.horizon(), whole.charges
        if charges is not None:  # A later due date is never missed either, and might not fit the type.
            whole = whole._replace(charges=charges._replace(zero_hours=charges.zero_hours.clip(max=horizon)))
        largest = horizon if charges is None else max(horizon, 1) * max(charges.weights.sum().item(), 1)
        times, cards, delays, charges = whole.as_type(narrowest_type(largest))
        return cls(times, cards, delays, charges, line.objective, line.due, line.weights, largest, conversion, fixed)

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

    def bound_beside(self, bound: int, sequence: Array, cost: float) -> float:
        """A bound on this problem as one on the instance, where `sequence` costs `cost`. Only a proof gives `cost`."""
        is_proof = self.conversion.is_exact and bound >= self.cost(sequence)
        return cost if is_proof else self.conversion.bound_on_line(bound)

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

    def with_short_gaps(self) -> "Problem":
        """For a search whose clocks are float32. Its sequences must be evaluated on the problem itself."""
        _, _, delays, charges = with_short_gaps(self.terms)
        return self if delays is self.delays else replace(self, delays=delays, charges=charges)
