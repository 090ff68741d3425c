"""A general line as the solvers see it: a backlog, and a simulator that tells what a sequence costs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from baselines.core.base_problem import BaseProblem
from baselines.core.problem import Problem
from conwip_gym import Instance, events
from conwip_gym.model import (
    EventTerms,
    blocks_of,
    checked_prefix,
    event_terms,
    first_equal_rows,
    frozen,
    horizon_of,
    jobs_in_line,
    keeps_orders_together,
    search_obstacles,
)
from conwip_gym.support import Array

_SUM_FIRST = 16  # A tick of delay of the lightest job outweighs so many times the longest makespan.
_FINEST_DELAY = 2**20  # Where the horizon has more ticks, this share of it does, so that floats keep the makespan.
_FLOAT_NOISE = 1e-12


class Blocks(NamedTuple):
    """Runs of the instance's jobs that no sequence parts."""

    pieces: Array  # (jobs,) block by block
    first_piece: Array  # (blocks + 1,) where each begins in `pieces`


@dataclass(frozen=True)
class GeneralProblem(BaseProblem):
    """Times are in the simulator's ticks, so a cost here is that of the instance, times `form.scale`.

    Where orders stay together, each is one job of this problem: it has the sum of its pieces' times, and the due date
    and the weight of its last piece. Each piece of the prefix stays a job by itself. The simulator runs every piece.
    """

    form: EventTerms
    horizon: int  # No schedule ends later.
    instance: Instance
    blocks: Blocks | None = None

    @classmethod
    def of(cls, line: Instance, prefix: Array | None = None) -> "GeneralProblem":
        form, in_line = event_terms(line), jobs_in_line(line)
        prefix = checked_prefix(line, None) if prefix is None else prefix
        backlog = form.line.times, line.objective, line.due, line.weights, prefix, in_line
        problem = cls(*backlog, form, int(horizon_of(line) * form.scale), line)
        return problem._by_orders() if keeps_orders_together(line) else problem

    def _by_orders(self) -> "GeneralProblem":
        fixed = set(self.prefix.tolist())
        runs = [[job] for job in self.prefix.tolist()] + [x for x in blocks_of(self.instance) if x[0] not in fixed]
        blocks = Blocks(np.concatenate(runs), np.cumsum([0, *map(len, runs)]))
        last_pieces = blocks.pieces[blocks.first_piece[1:] - 1]
        return replace(
            self,
            times=np.add.reduceat(self.times[blocks.pieces], blocks.first_piece[:-1]),
            due=None if self.due is None else self.due[last_pieces],
            weights=None if self.weights is None else self.weights[last_pieces],
            prefix=np.arange(len(self.prefix)),
            in_line=np.arange(len(self.in_line)),
            blocks=blocks,
        )

    def jobs_of(self, sequence: Array) -> Array:
        if self.blocks is None:
            return sequence
        pieces, first = self.blocks
        return np.concatenate([pieces[:0], *(pieces[first[block] : first[block + 1]] for block in sequence)])

    def from_jobs(self, jobs: Array) -> Array:
        if self.blocks is None:
            return jobs
        pieces, first = self.blocks
        block_begun_by = np.full(len(pieces), -1)
        block_begun_by[pieces[first[:-1]]] = np.arange(len(self.times))
        return block_begun_by[jobs][block_begun_by[jobs] >= 0]

    def cost(self, sequence: Array) -> Any:
        jobs, state = self.jobs_of(np.concatenate([self.prefix, sequence]).astype(np.int64)), self.form.first.copy()
        charged = events.run(self.form.line, state, jobs, len(jobs), True, None)
        return charged + state.item(events.LATEST) * self.form.line.counts_makespan

    def ending_soonest(self) -> "GeneralProblem":
        """For a sum: the problem whose cost ranks sequences by that sum first, and equal ones by their makespan."""
        line = self.form.line
        lightest = line.weights.astype(float).min(where=line.weights > 0, initial=np.inf)
        weights = line.weights * (_SUM_FIRST * min(self.horizon + 1, _FINEST_DELAY) / lightest)
        line = line._replace(weights=frozen(weights), zero_hours=frozen(line.zero_hours * 1.0), counts_makespan=True)
        return replace(self, form=self.form._replace(line=line))

    def bound_on_line(self, bound: Any) -> float:
        """A sum in floats can fall short of its true value in the last digits."""
        return self.form.in_time(bound * (1 - _FLOAT_NOISE) if isinstance(bound, float) else bound)

    def bound_beside(self, bound: Any, sequence: Array, cost: float) -> float:
        return cost if bound >= self.cost(sequence) else self.bound_on_line(bound)

    def without_cards(self) -> "GeneralProblem":
        return GeneralProblem.of(self.instance.with_cards(None), self.jobs_of(self.prefix))

    @property
    def largest_cost(self) -> int:
        """No whole number in the sums of a cost is larger. Weights that are floats cannot overflow."""
        weights = self.form.line.weights
        return max(self.horizon, 1) * (max(weights.sum().item(), 1) if weights.dtype.kind == "i" else 1)

    @property
    def mean_weight(self) -> float:
        """0 where the makespan sets the scale of the cost."""
        return 0.0 if self.form.line.counts_makespan else float(self.form.line.weights.sum()) / len(self.times)

    @cached_property
    def machines(self) -> Array:
        return self.form.jobs_at_once()

    @cached_property
    def pace(self) -> float:
        """The mean time between two jobs that a station can keep up, or 1 if that is 0. It scales the searches."""
        return float((self.times / self.machines).mean()) or 1.0

    @cached_property
    def alike(self) -> Array:
        """(jobs,) for each job, the first that is like it in every way that counts."""
        line = self.form.line
        if self.blocks is not None:
            return np.arange(len(self.times))
        families = line.families * (len(line.setups) > 0)
        return first_equal_rows(line.times, line.release, families, line.zero_hours, line.weights)


def problem_of(line: Instance, prefix: Array | None = None) -> Problem | GeneralProblem:
    """The problem of the kind that the line needs."""
    return GeneralProblem.of(line, prefix) if search_obstacles(line) else Problem.of(line, prefix)
