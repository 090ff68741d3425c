"""A fast line as the solvers see it, for the kernels that are tuned to its state."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from baselines.core.base_problem import BaseProblem
from baselines.core.idle_gaps import with_short_gaps
from baselines.core.whole_numbers import Conversion, in_whole_numbers
from conwip_gym import Instance
from conwip_gym.kernels import Charges, Delays
from conwip_gym.model import Terms, alike_jobs, cost_of, jobs_in_line, narrowest_type, terms
from conwip_gym.support import Array


@dataclass(frozen=True)
class Problem(BaseProblem):
    """The schedule of the unplaced jobs goes on from the state `terms.first`, which is all it needs of the prefix.

    The times, the delays and the charges are int32 where no cost can overflow that, and else int64.
    """

    cards: int
    delays: Delays | None
    charges: Charges | None
    largest_cost: int  # No sequence costs more.
    conversion: Conversion  # How costs here relate to the instance's.

    @classmethod
    def of(cls, line: Instance, prefix: Array | None = None) -> "Problem":
        """`prefix` is from `checked_prefix`; by default it is the jobs in the line."""
        (whole, conversion), in_line = in_whole_numbers(terms(line)), jobs_in_line(line)
        horizon, charges = whole.horizon(), whole.charges
        if charges is not None:  # A later due date is never missed either, and might not fit the type.
            whole = whole._replace(charges=charges._replace(zero_hours=charges.zero_hours.clip(max=horizon)))
        largest = horizon if charges is None else max(horizon, 1) * max(charges.weights.sum().item(), 1)
        times, cards, delays, charges, _ = whole.as_type(narrowest_type(largest))
        backlog = times, line.objective, line.due, line.weights, in_line if prefix is None else prefix, in_line
        return cls(*backlog, cards, delays, charges, largest, conversion)

    @cached_property
    def terms(self) -> Terms:
        """The line as kernels take it, with the state after the prefix as its first state."""
        return Terms.of(self.times, self.cards, self.delays, self.charges).after(self.prefix)

    @cached_property
    def _as_an_instance(self) -> Terms:
        """In the types of an instance's own terms, so that one compiled kernel evaluates both."""
        return self.terms.as_type(np.int64, writable=False)

    def cost(self, sequence: Array) -> int:
        return cost_of(self._as_an_instance, np.array(sequence, np.int64))

    def heads(self, sequence: Array) -> Array:
        """When the machines are free after the prefix, and after each job of `sequence`."""
        return self._as_an_instance.heads(np.array(sequence, np.int64))

    def bound_on_line(self, bound: int) -> float:
        return self.conversion.bound_on_line(bound)

    def bound_beside(self, bound: int, sequence: Array, cost: float) -> float:
        is_proof = self.conversion.is_exact and bound >= self.cost(sequence)
        return cost if is_proof else self.bound_on_line(bound)

    def caveats(self, has_unproved_bound: bool) -> list[str]:
        notes = []
        if self.conversion.loses_jobs:
            notes.append("the times or the weights differ so much in size that the search took the smallest for 0")
        if has_unproved_bound and not self.conversion.is_exact:
            notes.append("the times or the weights have too many digits for a proof; round them to get one")
        return notes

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

    @property
    def mean_weight(self) -> float:
        return 1.0 if self.charges is None else float(self.charges.weights.mean())
