"""An instance as the solvers see it: in whole numbers, so that ties are exact in any unit of time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from baselines.core.idle_gaps import with_short_gaps
from baselines.core.whole_numbers import Conversion, in_whole_numbers
from conwip_gym import Instance
from conwip_gym.kernels import Charges, Delays
from conwip_gym.model import Terms, alike_jobs, cost_of, narrowest_type, terms
from conwip_gym.support import Array


@dataclass(frozen=True)
class Problem:
    """A method orders the `unplaced` jobs, and its schedule goes on from the state `terms.first`.

    That state is all that a cost needs to know of the prefix. The tables still have a row for every job of the line.
    """

    times: Array  # (jobs, machines) int32 where no cost can overflow that, else int64; so are the next two
    cards: int
    delays: Delays | None
    charges: Charges | None
    objective: str
    due: Array | None  # The instance's own, for rules that sort by them whatever the objective.
    weights: Array | None
    largest_cost: int  # No sequence costs more.
    conversion: Conversion  # How costs here relate to the instance's.
    prefix: Array  # The jobs with which every sequence must begin.

    @classmethod
    def of(cls, line: Instance, prefix: Array | None = None) -> "Problem":
        whole, conversion = in_whole_numbers(terms(line))
        prefix = np.zeros(0, np.int64) if prefix is None else prefix
        horizon, charges = whole.horizon(), whole.charges
        if charges is not None:  # A later due date is never missed either, and might not fit the type.
            whole = whole._replace(charges=charges._replace(zero_hours=charges.zero_hours.clip(max=horizon)))
        largest = horizon if charges is None else max(horizon, 1) * max(charges.weights.sum().item(), 1)
        times, cards, delays, charges, _ = whole.as_type(narrowest_type(largest))
        return cls(times, cards, delays, charges, line.objective, line.due, line.weights, largest, conversion, prefix)

    @cached_property
    def terms(self) -> Terms:
        """The line as kernels take it, with the state after the prefix as its first state."""
        return Terms.of(self.times, self.cards, self.delays, self.charges).after(self.prefix)

    @cached_property
    def unplaced(self) -> Array:
        """The jobs that are not in the prefix, by their numbers."""
        return self.unplaced_in(np.arange(len(self.times)))

    def unplaced_in(self, order: Array) -> Array:
        """A new array of the unplaced jobs, as they stand in `order`."""
        return order[~np.isin(order, self.prefix)] if len(self.prefix) else order.copy()

    @cached_property
    def _as_an_instance(self) -> Terms:
        """In the types of an instance's own terms, so that one compiled kernel evaluates both."""
        return self.terms.as_type(np.int64, writable=False)

    def cost(self, sequence: Array) -> int:
        """Of the prefix and then some or all of the unplaced jobs."""
        return cost_of(self._as_an_instance, np.array(sequence, np.int64))

    def heads(self, sequence: Array) -> Array:
        """When the machines are free after the prefix, and after each job of `sequence`."""
        return self._as_an_instance.heads(np.array(sequence, np.int64))

    def bound_beside(self, bound: int, sequence: Array, cost: float) -> float:
        """A bound on this problem as one on the instance, where `sequence` costs `cost`. Only a proof gives `cost`."""
        is_proof = self.conversion.is_exact and bound >= self.cost(sequence)
        return cost if is_proof else self.conversion.bound_on_line(bound)

    def without_cards(self) -> "Problem":
        return replace(self, cards=len(self.times))

    @cached_property
    def has_setups(self) -> bool:
        return self.terms.has_setups

    @property
    def has_mirror(self) -> bool:
        return not len(self.prefix) and self.terms.has_mirror

    def mirror(self) -> "Problem":
        """The line run backwards, if it `has_mirror`."""
        mirror = self.terms.mirror()
        return replace(self, times=mirror.times, delays=mirror.delays)

    def with_short_gaps(self) -> "Problem":
        """For a search whose clocks are float32. Its sequences must be evaluated on the problem itself."""
        shortened = with_short_gaps(self.terms)
        return self if shortened is self.terms else replace(self, delays=shortened.delays, charges=shortened.charges)

    @cached_property
    def alike(self) -> Array:
        """(jobs,) for each job, the first that is like it in every way that counts."""
        return alike_jobs(self.terms)

    @cached_property
    def unit(self) -> float:
        """The mean processing time, or 1 if that is 0."""
        return float(self.times.mean()) or 1.0

    @property
    def mean_weight(self) -> float:
        return 1.0 if self.charges is None else float(self.charges.weights.mean())

    def by_work(self, descending: bool = False) -> Array:
        """All jobs by their total time; ties keep the instance's order."""
        work = self.times.sum(axis=1)
        return np.argsort(-work if descending else work, kind="stable")
