"""The heuristic evaluation, as the beam search takes it.

It estimates the cost of the best sequence that begins with a child, from how far the machines' and the cards' clocks
have come, what the next job will meet, and a cost for each job that is left. `coefficients.py` names the parts.
"""

from dataclasses import replace

import numpy as np

from baselines.beam.children import COLUMN, OWN_NUMBERS, PARENT, Candidates, Scratch, collect, make_children
from baselines.beam.coefficients import Coefficients
from baselines.beam.context import Context, fill_context
from baselines.beam.placed import keep_columns, none_placed, still_needed
from baselines.core import Problem, Task
from baselines.search import Children, best_of_duplicates
from conwip_gym.frontier import Ancestry, Frontier, ScaledJobs, Shape, final_costs, job_hashes
from conwip_gym.kernels import LONG_WAIT, padded
from conwip_gym.support import Array

_STATE_EFFORT = 48  # The fixed work of a state, in jobs scored.
_BYTES_PER_CANDIDATE, _ROOM = 44, 3  # There is room for so many candidates for each child that is kept.
_WORTH_DROPPING, _DROP_EVERY = 15 / 16, 2  # The share of the columns that is still needed; depths.
_FINALISTS = 4
_SHORT_SETUPS = 0.1  # The quantile of a job's set-ups that a good sequence gives it.


class HeuristicEvaluation:
    """For one search. With `both_ends`, the depths add a job at the front and at the back in turn.

    `reference` is a good order of the unplaced jobs. For a sum, it tells when each job is likely to finish.
    """

    def __init__(
        self, problem: Problem, coefficients: Coefficients, both_ends: bool, reference: Array | None = None
    ) -> None:
        self._problem = problem = problem.with_short_gaps()
        (jobs, machines), order = problem.times.shape, problem.unplaced if reference is None else reference
        self._coefficients, self._depths = coefficients, len(order)
        self._shape = Shape.of(jobs, machines, problem.cards, ends=1 + both_ends)
        self._jobs, self._hashes = ScaledJobs.of(problem.terms, problem.unit), job_hashes(jobs)[problem.alike]
        self._extra_costs = _extra_costs(problem, coefficients)
        self._rhythm = (0.0, 0.0) if reference is None else _rhythm_of(problem, reference)
        work, own = self._jobs.times[order].sum(axis=0), np.zeros(OWN_NUMBERS)
        self._root = Frontier.root(self._shape, problem.terms, problem.unit, work, own, none_placed(len(order)))
        self._ancestry, self._scratch = Ancestry(), Scratch.empty(machines)
        self._use_columns(order)
        self.efforts = np.arange(self._depths, 0, -1) + _STATE_EFFORT
        rows = sum(array.nbytes for array in self._root)
        self.state_bytes = 2 * rows + 10 * jobs + _ROOM * _BYTES_PER_CANDIDATE

    def root(self) -> Frontier:
        return self._root

    def children(self, frontier: Frontier, keep: int) -> Children:
        self._drop_placed_columns(frontier)
        shape, context, left = self._shape, self._context, self._depths - len(self._ancestry)
        factors = fill_context(
            shape, self._coefficients, frontier, self._columns[0], self._extra_costs, left, *self._rhythm, context
        )
        # The first depths have few children. Room for a whole beam there would cost milliseconds of page faults.
        # A timed search would count them as time per state, and narrow the beam too much.
        all_children = len(frontier.numbers) * len(self._numbers)
        found = Candidates.empty(min(_ROOM * keep, all_children) + len(self._numbers))
        columns, has_setups = self._columns[self._end], self._jobs.has_setups or None
        arguments = shape, factors, context, columns, has_setups, frontier, self._end, self._scratch
        parent, count, cutoff = 0, 0, np.inf
        while True:
            parent, count = collect(*arguments, parent, cutoff, found, count)
            estimates, chosen = found.estimates[:count], np.arange(count)
            if count > keep:  # A beam with room for all is exact, since even duplicates may differ in their clocks.
                chosen = np.flatnonzero(best_of_duplicates(found.hashes[:count], estimates))
            if parent == len(frontier.numbers):
                return Children(estimates[chosen], found.moves.take(chosen, axis=0))
            if len(chosen) > keep:
                chosen = chosen[np.argpartition(estimates[chosen], keep - 1)[:keep]]
                cutoff = estimates[chosen[-1]]
            count = len(chosen)
            for array in found:
                array[:count] = array.take(chosen, axis=0)

    def branch(self, frontier: Frontier, moves: Array) -> Frontier:
        children = frontier.room_for(len(moves))
        make_children(self._shape, self._columns[self._end], frontier, moves, self._end, children)
        self._ancestry.record(moves[:, PARENT], self._numbers[moves[:, COLUMN]])
        return children

    def best(self, frontier: Frontier) -> Array:
        """The few that look best are evaluated exactly, since the frontier's numbers are rounded."""
        costs = final_costs(self._shape, frontier, is_sum=self._problem.charges is not None)
        return min(self._sequences(np.argsort(costs, kind="stable")[:_FINALISTS]), key=self._problem.cost)

    def finish_alone(self, frontier: Frontier, state: int, task: Task) -> Array:
        frontier = frontier.take([state])
        self._ancestry.keep([state])
        while len(self._ancestry) < self._depths and not task.budget.overdue:
            estimates, moves = self.children(frontier, 1)
            frontier = self.branch(frontier, moves[[estimates.argmin()]])
        if len(self._ancestry) < self._depths:
            task.note("the time ran out before the beam had placed every job; the rest follow as they stood")
        return self._sequences(np.zeros(1, np.int64))[0]

    @property
    def _end(self) -> int:
        """The end that gets the next job."""
        return len(self._ancestry) % self._shape.ends

    def _use_columns(self, jobs: Array) -> None:
        self._numbers = jobs
        self._columns = [self._jobs.columns(jobs, self._hashes, backwards=end == 1) for end in range(self._shape.ends)]
        self._context = Context.empty(self._shape, self._columns[0], self._root)

    def _drop_placed_columns(self, frontier: Frontier) -> None:
        """Drop the columns of the jobs that every state has placed, once that pays."""
        depth, most = len(self._ancestry), padded(len(self._numbers)) * _WORTH_DROPPING
        if padded(self._depths - depth) > most or depth % _DROP_EVERY:
            return
        needed = still_needed(frontier.jobs, len(self._numbers))
        if padded(len(needed)) <= most:
            keep_columns(frontier.jobs, needed)
            self._use_columns(self._numbers[needed])

    def _sequences(self, states: Array) -> Array:
        """A row for each state. The jobs that are still unplaced stand between the two ends."""
        added = self._ancestry.added(states)
        middle = self._numbers[~np.isin(self._numbers, added[0])]
        front, back = (added, added[:, :0]) if self._shape.ends == 1 else (added[:, ::2], added[:, 1::2])
        return np.hstack([front, np.tile(middle, (len(added), 1)), back[:, ::-1]])


def _extra_costs(problem: Problem, coefficients: Coefficients) -> Array:
    """Awkward jobs are dear to keep, so that they are used up while there is still a choice of neighbours."""
    times = problem.times / problem.unit
    excess, along = times - times.mean(axis=0), np.linspace(-1, 1, times.shape[1])
    costs = coefficients.spread * excess.var(axis=1) + coefficients.slope * (excess * along).mean(axis=1)
    costs += coefficients.drift * np.square(excess.cumsum(axis=1) / len(along)).sum(axis=1)
    costs += coefficients.roughness * np.square(np.diff(excess, axis=1)).sum(axis=1) / len(along)
    costs += coefficients.size * excess.mean(axis=1)
    if problem.delays is not None and problem.has_setups:
        families, setups = problem.delays.families[:-1], problem.delays.setups[:-1, :-1].mean(axis=2) / problem.unit
        before, after = (
            np.quantile(setups[families], _SHORT_SETUPS, axis=0),
            np.quantile(setups[:, families], _SHORT_SETUPS, axis=1),
        )
        costs += (coefficients.setup_before * before + coefficients.setup_after * after)[families]
    return costs


def _rhythm_of(problem: Problem, sequence: Array) -> tuple[float, float]:
    """The moment from which the prefix and then `sequence` leave the line, and the mean time between two jobs.

    A long wait for a release does not count toward that mean.
    """
    sequence = np.concatenate([problem.prefix, sequence])
    heads = replace(problem, prefix=problem.prefix[:0]).heads(sequence)
    first, last = heads[[1, -1], -1] / problem.unit
    waits = (
        np.zeros(0)
        if problem.delays is None
        else (problem.delays.release[sequence] - heads[:-1, -1])[1:] / problem.unit
    )
    pace = max((last - first - waits[waits > LONG_WAIT].sum()) / max(len(sequence) - 1, 1), 1e-3)
    return float(first - pace), float(pace)
