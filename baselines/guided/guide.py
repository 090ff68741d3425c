"""The hand-made guide, as the beam search takes it.

A child's key estimates the cost of the best sequence that begins so: how far the machines' and the cards' clocks have
come, what the next job will meet, and a price for each job that is left. `weights.py` names the parts.
"""

import numpy as np

from baselines.core import Problem, Task
from baselines.guided.children import COLUMN, PARENT, Candidates, Setups, collect, make_children
from baselines.guided.layers import CHARGED, CLOCKS, PLACED, Jobs, Layer, Shape, in_vectors
from baselines.guided.outlook import Outlook, look_out
from baselines.guided.weights import Weights
from baselines.search import Children, first_of_twins
from conwip_gym.kernels import LONG_WAIT, fill_heads, padded
from conwip_gym.support import Array

_STATE_EFFORT = 48  # The fixed work of a state, in jobs scored.
_BYTES_PER_CANDIDATE, _ROOM = 44, 3  # There is room for so many candidates for each child that is kept.
_WORTH_DROPPING, _TIDY_EVERY = 15 / 16, 2  # The share of the columns that is still needed; depths.
_FINALISTS = 64
_SHORT_SETUPS = 0.1  # The quantile of a job's set-ups that a good sequence gives it.


class HandMadeGuide:
    """For one search. `reference` is a good sequence, which tells a sum's guide when each job is likely to finish."""

    def __init__(self, problem: Problem, weights: Weights, both_ends: bool, reference: Array | None = None) -> None:
        problem = problem.with_short_gaps()
        jobs, machines = problem.times.shape
        binding = problem.cards < jobs
        self._problem, self._weights = problem, weights
        self._shape = Shape(machines, problem.cards if binding else 1, binding, 1 + both_ends)
        self._jobs = Jobs.of(problem, np.arange(jobs) if reference is None else reference, self._shape.ends)
        self._setups = _setups_of(problem, self._jobs)
        self._extras = _extra_prices(problem, weights)
        self._rhythm = (0.0, 0.0) if reference is None else _rhythm_of(problem, reference)
        self._root = self._shape.root(self._jobs)
        self._outlook = Outlook.empty(self._shape, self._jobs, self._root)
        self._history: list[tuple[Array, Array]] = []  # For each depth, each state's parent and its newest job.
        self._job_count = jobs
        self.efforts = np.arange(jobs - problem.fixed, 0, -1) + _STATE_EFFORT
        rows = sum(array.nbytes for array in self._root)
        self.state_bytes = 2 * rows + 10 * jobs + _ROOM * _BYTES_PER_CANDIDATE

    def root(self) -> Layer:
        layer, columns = self._root, np.argsort(self._jobs.numbers)
        for job in self._problem.prefix:
            layer = self.branch(layer, np.array([[0, columns[job], 0]], np.int32))
        return layer

    def children(self, layer: Layer, keep: int) -> Children:
        self._tidy(layer)
        depth = len(self._history)
        left, found = (
            self._job_count - depth,
            Candidates.empty(_ROOM * keep + len(self._jobs.numbers), self._shape.machines),
        )
        factors = look_out(
            self._shape, self._weights, layer, self._jobs, self._extras, left, *self._rhythm, self._outlook
        )
        arguments = self._shape, factors, self._outlook, self._jobs, self._setups, layer, depth
        state, count, cutoff = 0, 0, np.inf
        while True:
            state, count = collect(*arguments, state, cutoff, found, count)
            keys, chosen = found.keys[:count], np.arange(count)
            if count > keep:  # A beam with room for all is exact, since even near twins may differ.
                chosen = np.flatnonzero(first_of_twins(found.marks[:count], keys))
            if state == len(layer.numbers):
                return Children(keys[chosen], found.moves.take(chosen, axis=0))
            if len(chosen) > keep:
                chosen = chosen[np.argpartition(keys[chosen], keep - 1)[:keep]]
                cutoff = keys[chosen[-1]]
            count = len(chosen)
            for array in (found.keys, found.marks, found.moves):
                array[:count] = array.take(chosen, axis=0)

    def branch(self, layer: Layer, moves: Array) -> Layer:
        children = Layer._make(np.empty((len(moves), array.shape[1]), array.dtype) for array in layer)
        make_children(self._shape, self._jobs, self._setups, layer, moves, len(self._history), children)
        self._history.append((moves[:, PARENT].copy(), self._jobs.numbers[moves[:, COLUMN]].astype(np.int32)))
        return children

    def best(self, layer: Layer) -> Array:
        """The few that look best are evaluated: the layer is rounded, and ignores the cards between its two ends."""
        machines, cards, _, ends = self._shape
        clocks = layer.numbers[:, CLOCKS : CLOCKS + ends * (machines + cards)].reshape(len(layer.numbers), ends, -1)
        spans = clocks[:, 0, :machines] + (clocks[:, 1, machines - 1 :: -1] if ends == 2 else 0)
        rough = spans.max(axis=1) if self._problem.charges is None else layer.numbers[:, CHARGED]
        finalists = np.argsort(rough, kind="stable")[: _FINALISTS if ends == 2 else 4]
        return min(self._sequences(finalists), key=self._problem.cost)

    def rush(self, layer: Layer, state: int, task: Task) -> Array:
        """One state goes on alone for as long as the time lasts."""
        layer = Layer._make(array[[state]] for array in layer)
        if self._history:
            self._history[-1] = (self._history[-1][0][[state]], self._history[-1][1][[state]])
        while len(self._history) < self._job_count and not task.budget.overdue:
            keys, moves = self.children(layer, 1)
            layer = self.branch(layer, moves[[keys.argmin()]])
        if len(self._history) < self._job_count:
            task.note("the time ran out before the beam had placed every job; the rest follow as they stood")
        return self._sequences(np.zeros(1, np.int64))[0]

    def _sequences(self, states: Array) -> Array:
        """(states, jobs) The jobs that are still unplaced stand between the two ends."""
        added = np.empty((len(states), len(self._history)), np.int64)
        for depth in reversed(range(len(self._history))):
            parents, jobs = self._history[depth]
            added[:, depth], states = jobs[states], parents[states]
        middle = self._jobs.numbers[~np.isin(self._jobs.numbers, added[0])]
        front, back = (added, added[:, :0]) if self._shape.ends == 1 else (added[:, ::2], added[:, 1::2])
        return np.hstack([front, np.tile(middle, (len(added), 1)), back[:, ::-1]])

    def _tidy(self, layer: Layer) -> None:
        """Drop the columns of the jobs that every state has placed, once that pays."""
        bits, count = layer.marks[:, PLACED:], len(self._jobs.numbers)
        unplaced = self._job_count - len(self._history)
        if padded(unplaced) > padded(count) * _WORTH_DROPPING or len(self._history) % _TIDY_EVERY:
            return
        needed = np.flatnonzero(_unpacked(np.bitwise_and.reduce(bits, axis=0))[:count] == 0)
        if padded(len(needed)) > padded(count) * _WORTH_DROPPING:
            return
        packed = np.packbits(_unpacked(bits).take(needed, axis=1), axis=1, bitorder="little")
        bits[:] = 0
        layer.marks.view(np.uint8)[:, 8 * PLACED :][:, : packed.shape[1]] = packed
        self._jobs = self._jobs.only(needed)
        self._setups = self._setups and self._setups._replace(table=in_vectors(self._setups.table, needed))
        self._outlook = Outlook.empty(self._shape, self._jobs, layer)


def _unpacked(bits: Array) -> Array:
    return np.unpackbits(np.ascontiguousarray(bits).view(np.uint8), axis=-1, bitorder="little")


def _setups_of(problem: Problem, jobs: Jobs) -> Setups | None:
    if problem.delays is None or not problem.has_setups:
        return None
    families, setups = problem.delays.families, problem.delays.setups
    return Setups(families, in_vectors(setups.transpose(0, 2, 1) / problem.unit, families[jobs.numbers]))


def _extra_prices(problem: Problem, weights: Weights) -> Array:
    """Awkward jobs are dear to keep, so that they are used up while there is still a choice of neighbours."""
    times = problem.times / problem.unit
    excess, along = times - times.mean(axis=0), np.linspace(-1, 1, times.shape[1])
    prices = weights.spread * excess.var(axis=1) + weights.slope * (excess * along).mean(axis=1)
    prices += weights.drift * np.square(excess.cumsum(axis=1) / len(along)).sum(axis=1)
    prices += weights.roughness * np.square(np.diff(excess, axis=1)).sum(axis=1) / len(along)
    prices += weights.size * excess.mean(axis=1)
    if problem.delays is not None and problem.has_setups:
        families, setups = problem.delays.families[:-1], problem.delays.setups[:-1, :-1].mean(axis=2) / problem.unit
        before, after = (
            np.quantile(setups[families], _SHORT_SETUPS, axis=0),
            np.quantile(setups[:, families], _SHORT_SETUPS, axis=1),
        )
        prices += (weights.setup_before * before + weights.setup_after * after)[families]
    return prices


def _rhythm_of(problem: Problem, sequence: Array) -> tuple[float, float]:
    """The moment from which the jobs of `sequence` leave the line, and the mean time between two but for long waits."""
    heads = np.zeros((len(sequence) + 1, problem.times.shape[1]), np.int64)
    fill_heads(problem.times, problem.cards, problem.delays, sequence, heads, 0)
    first, last = heads[[1, -1], -1] / problem.unit
    waits = (
        np.zeros(0)
        if problem.delays is None
        else (problem.delays.release[sequence] - heads[:-1, -1])[1:] / problem.unit
    )
    pace = max((last - first - waits[waits > LONG_WAIT].sum()) / max(len(sequence) - 1, 1), 1e-3)
    return float(first - pace), float(pace)
