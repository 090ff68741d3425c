"""What a method may ask of any problem, whether its line is fast or general."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from conwip_gym.support import Array


@dataclass(frozen=True)
class BaseProblem(ABC):
    """A method orders the `unplaced` jobs, which follow the prefix. The tables have a row for every job of the line."""

    times: Array  # (jobs, stations) in whole numbers, so that ties are exact in any unit of time
    objective: str
    due: Array | None  # The instance's own, for rules that sort by them whatever the objective.
    weights: Array | None
    prefix: Array  # The jobs with which every sequence must begin.
    in_line: Array  # Those of them that the instance itself puts first.

    @abstractmethod
    def cost(self, sequence: Array) -> Any:
        """Of the prefix and then some or all of the unplaced jobs."""

    @abstractmethod
    def bound_on_line(self, bound: Any) -> float:
        """A lower bound on this problem as one on the instance."""

    @abstractmethod
    def bound_beside(self, bound: Any, sequence: Array, cost: float) -> float:
        """The same where `sequence` costs `cost` on the instance. Only a proof gives `cost`."""

    def jobs_of(self, sequence: Array) -> Array:
        """The instance's jobs for some of this problem's. They differ where an order of several pieces is one job."""
        return sequence

    def from_jobs(self, jobs: Array) -> Array:
        """The reverse of `jobs_of`."""
        return jobs

    def caveats(self, has_unproved_bound: bool) -> list[str]:
        """What a user should know of the way from the instance to this problem."""
        return []

    @cached_property
    def unplaced(self) -> Array:
        """The jobs that are not in the prefix, by their numbers."""
        return self.unplaced_in(np.arange(len(self.times)))

    def unplaced_in(self, order: Array) -> Array:
        """A new array of the unplaced jobs, as they stand in `order`."""
        return order[~np.isin(order, self.prefix)] if len(self.prefix) else order.copy()

    @cached_property
    def unit(self) -> float:
        """The mean processing time, or 1 if that is 0."""
        return float(self.times.mean()) or 1.0

    def by_work(self, descending: bool = False) -> Array:
        """All jobs by their total time; ties keep the instance's order."""
        work = self.times.sum(axis=1)
        return np.argsort(-work if descending else work, kind="stable")
