"""A general line as the solvers see it: a backlog, and a simulator that tells what a sequence costs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from baselines.core.base_problem import BaseProblem
from baselines.core.problem import Problem
from conwip_gym import Instance, events
from conwip_gym.model import EventTerms, event_terms, first_equal_rows, horizon_of, jobs_in_line, search_obstacles
from conwip_gym.support import Array


@dataclass(frozen=True)
class GeneralProblem(BaseProblem):
    """Times are in the simulator's ticks, so a cost here is that of the instance, times `form.scale`."""

    form: EventTerms
    horizon: int  # No schedule ends later.
    instance: Instance

    @classmethod
    def of(cls, line: Instance, prefix: Array | None = None) -> "GeneralProblem":
        form, in_line = event_terms(line), jobs_in_line(line)
        backlog = (
            form.line.times,
            line.objective,
            line.due,
            line.weights,
            in_line if prefix is None else prefix,
            in_line,
        )
        return cls(*backlog, form, int(horizon_of(line) * form.scale), line)

    def cost(self, sequence: Array) -> Any:
        jobs, state = np.concatenate([self.prefix, sequence]).astype(np.int64), self.form.first.copy()
        charged = events.run(self.form.line, state, jobs, len(jobs), True, None)
        return charged if self.is_sum else state.item(events.LATEST)

    def bound_on_line(self, bound: Any) -> float:
        return self.form.in_time(bound)

    def bound_beside(self, bound: Any, sequence: Array, cost: float) -> float:
        return cost if bound >= self.cost(sequence) else self.bound_on_line(bound)

    def without_cards(self) -> "GeneralProblem":
        return GeneralProblem.of(self.instance.with_cards(None), self.prefix)

    @property
    def is_sum(self) -> bool:
        return self.form.line.is_sum

    @property
    def largest_cost(self) -> int:
        """No whole number in the sums of a cost is larger. Weights that are floats cannot overflow."""
        weights = self.form.line.weights
        return max(self.horizon, 1) * (max(weights.sum().item(), 1) if weights.dtype.kind == "i" else 1)

    @property
    def mean_weight(self) -> float:
        return float(self.form.line.weights.mean()) if self.is_sum else 1.0

    @cached_property
    def machines(self) -> Array:
        """(stations,) how many jobs each can serve at once."""
        counts = np.diff(self.form.line.first_machine)
        return np.where(counts > 0, counts, self.form.line.cards).clip(max=self.form.line.cards)

    @cached_property
    def pace(self) -> float:
        """The mean time between two jobs that a station can keep up, or 1 if that is 0. It scales the searches."""
        return float((self.times / self.machines).mean()) or 1.0

    @cached_property
    def alike(self) -> Array:
        """(jobs,) for each job, the first that is like it in every way that counts."""
        line = self.form.line
        families = line.families * (len(line.setups) > 0)
        return first_equal_rows(line.times, line.release, families, line.zero_hours, line.weights)


def problem_of(line: Instance, prefix: Array | None = None) -> Problem | GeneralProblem:
    """The problem of the kind that the line needs."""
    return GeneralProblem.of(line, prefix) if search_obstacles(line) else Problem.of(line, prefix)
