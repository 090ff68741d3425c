"""The jobs that a search has to place, in the form that the guide's kernels read.

Jobs that are alike in every way share a column, so that they never compete for a place in a shortlist or a beam.
"""

from typing import NamedTuple

import numpy as np

from agents.network.guide.names import FIXED_JOB_FEATURES, PYRAMIDS
from baselines.core import Problem
from conwip_gym.features import numbered
from conwip_gym.kernels import aligned, kernel, padded
from conwip_gym.support import Array

WINDOW = 512  # Only so many columns are looked at; the others wait their turn. So a pass takes linear time.
LONGEST = 1e6  # In mean processing times. Cut off here, no sum overflows a float32.
FIELD = numbered("release", "zero_hour", "weight", "size", "family", "work", "fixed_features")
NEARNESS = numbered("before", "after", "same")
_LEAST_SIZE = 0.01
_TEMPERATURE, _USUAL_UNEVENNESS = 0.025, 0.18  # Keys are less certain where the jobs differ more than this in size.


class Columns(NamedTuple):
    """Some kinds of jobs, padded to whole vectors. Times are float32, in mean processing times."""

    kinds: Array  # (columns,) without the padding; so is the next
    marks: Array  # A random number each.
    times: Array  # (machines, columns)
    profiles: Array  # (4, machines, columns)
    fields: Array  # (FIELD..., columns)
    setups: Array  # (families + 1, machines, columns) from a family to each column; empty without set-ups
    nearness: Array  # (3, families + 1, columns) near 1 for a short set-up between a family and each column
    machines: Array  # (2, machines) each one's usual set-up, and the share of the jobs that skip it
    by_size: Array  # The columns from the smallest job up, without the padding.
    rising: Array  # (PYRAMIDS, columns) in that order, 1 where the job comes before the peak


class Backlog:
    """The jobs after the prefix by kind, in the order of a rough plan."""

    def __init__(self, problem: Problem) -> None:
        unplaced = problem.after_prefix(np.arange(len(problem.times)))[problem.fixed :]
        _, first, kind_of, counts = np.unique(
            problem.kinds[unplaced], return_index=True, return_inverse=True, return_counts=True
        )
        samples = unplaced[first]
        self.unit = unit = unit_of(problem)
        fields = _fields(problem, unit, samples, counts)
        plan = _plan(problem, unit, fields, counts)
        self.counts, self._fields = counts[plan], fields[:, plan]
        self.times = problem.times[samples[plan]].T / unit  # (machines, kinds)
        self._jobs = unplaced[np.argsort(np.argsort(plan)[kind_of], kind="stable")]
        self._marks = np.random.default_rng(0).integers(2**63, size=len(plan))
        self._setups = _scaled(problem.delays.setups, unit) if problem.delays and problem.has_setups else None
        self._means = np.average(self.times, axis=1, weights=self.counts)
        self._machines = np.array([0 * self._means, (self.times == 0).mean(axis=1)], np.float32)
        unevenness = np.sqrt(np.cov(self.times.mean(axis=0), fweights=self.counts, ddof=0)) / _USUAL_UNEVENNESS
        # Children whose keys are within about this of the best add to a state's value.
        self.temperature = _TEMPERATURE * max(1.0, float(unevenness))
        self.setup_scale = 1.0
        if self._setups is not None:
            self._machines[0] = self._setups[:-1, :-1].mean(axis=(0, 1))
            self._mean_setups = self._setups.mean(axis=2)
            self.setup_scale = 0.02 + 0.5 * float(self._mean_setups[:-1, :-1].std())

    def jobs_for(self, kinds: Array) -> Array:
        """The sequence of jobs for one of kinds. It may lack some; those follow in the order of the plan."""
        missing = self.counts - np.bincount(kinds, minlength=len(self.counts))
        kinds = np.concatenate([kinds, np.arange(len(missing)).repeat(missing)])
        sequence = np.empty(len(kinds), np.int64)
        sequence[np.argsort(kinds, kind="stable")] = self._jobs
        return sequence

    @property
    def families(self) -> int:
        return len(np.unique(self._fields[FIELD.family]))

    def columns(self, kinds: Array, backwards: bool) -> Columns:
        """Only a line without set-ups may be taken `backwards`."""
        along = slice(None, None, -1 if backwards else 1)
        times, fields = self.times[along, kinds], self._fields[:, kinds]
        excess, machines = times - self._means[along, None], self._machines[:, along].copy()
        setups, nearness = np.zeros((0, *times.shape)), np.zeros((3, 0, len(kinds)))
        if self._setups is not None:
            families = fields[FIELD.family].astype(np.int64)
            setups, nearness = self._setups[:, families].transpose(0, 2, 1), self._nearness(families)
        tables = times, _profiles(excess), np.vstack([fields, _fixed_features(times, excess)]), setups, nearness
        return Columns._make([kinds, self._marks[kinds], *map(in_vectors, tables), machines, *_pyramids(times)])

    def _nearness(self, families: Array) -> Array:
        same = np.arange(len(self._mean_setups))[:, None] == families
        before, after = self._mean_setups[:, families], self._mean_setups[families].T
        return np.array([*(np.exp(-np.minimum(x / self.setup_scale, 20)) * ~same for x in (before, after)), same])


def in_vectors(table: Array) -> Array:
    out = aligned((*table.shape[:-1], padded(table.shape[-1])), np.float32)
    out[..., : table.shape[-1]] = table
    return out


def unit_of(problem: Problem) -> float:
    """The guide's unit of time: the mean of uniform times, and more than the mean of more uneven ones."""
    return float(np.sqrt(0.75 * np.square(problem.times, dtype=float).mean())) or 1.0


def _scaled(moments: Array, unit: float) -> Array:
    return np.minimum(moments / unit, LONGEST).astype(np.float32)


def _fields(problem: Problem, unit: float, jobs: Array, counts: Array) -> Array:
    """A job's size is its time on the loaded machines, against that of a mean job."""
    fields, times = np.zeros((FIELD.fixed_features, len(jobs))), problem.times[jobs] / unit
    if problem.delays is not None:
        fields[FIELD.release] = _scaled(problem.delays.release[jobs], unit)
        fields[FIELD.family] = problem.delays.families[jobs]
    if problem.charges is not None:
        fields[FIELD.zero_hour] = _scaled(problem.charges.zero_hours[jobs], unit)
        fields[FIELD.weight] = problem.charges.weights[jobs] / (problem.mean_weight or 1)
    fields[FIELD.work] = times.mean(axis=1)
    loads = (times * counts[:, None]).sum(axis=0)
    sizes = (times * (loads / (loads.max() or 1)) ** 4).sum(axis=1)
    fields[FIELD.size] = np.maximum(sizes / (np.average(sizes, weights=counts) or 1), _LEAST_SIZE)
    return fields


def _plan(problem: Problem, unit: float, fields: Array, counts: Array) -> Array:
    """An order of the kinds: for a sum, as if the line were one machine; else by release."""
    release, zero_hours, weights, sizes = fields[: FIELD.family]
    if problem.charges is None:
        return np.argsort(release, kind="stable")
    loads = problem.times.mean(axis=0) / unit
    pace = 1.15 * max(loads.max(), loads.sum() / problem.cards)
    order = np.lexsort([sizes / (weights + 1e-9), np.maximum(release, zero_hours)])
    _dispatch(order, release, zero_hours - loads.sum() + pace, weights, pace * sizes, counts)
    return order


@kernel
def _dispatch(order: Array, release: Array, due: Array, weights: Array, times: Array, counts: Array) -> None:
    """The weighted modified due date rule (Kanet and Li 2004), among the next `WINDOW` of `order`."""
    now = 0.0
    for position in range(len(order)):
        best, least = position, np.inf
        for other in range(position, min(position + WINDOW, len(order))):
            kind = order[other]
            wait = max(release[kind] - now, 0.0)
            index = max(times[kind] + wait, due[kind] - now) / (weights[kind] + 1e-9) + 4 * wait
            if index < least:
                best, least = other, index
        chosen = order[best]
        for other in range(best, position, -1):
            order[other] = order[other - 1]
        order[position] = chosen
        now = max(now, release[chosen]) + times[chosen] * counts[chosen]


def _pyramids(times: Array) -> tuple[Array, Array]:
    """Before the peak come none, all, some by their rank, or, as in Johnson's rule, those that are quicker at first."""
    by_size = np.argsort(times.sum(axis=0), kind="stable")
    along, rank = np.linspace(-1, 1, len(times)), np.arange(len(by_size))[::-1]
    by_rank = rank < 0, rank >= 0, rank % 2 == 0, rank % 2 == 1, rank % 4 == 1, rank % 4 != 1
    by_slope = ((slope[:, None] * times[:, by_size]).sum(axis=0) > 0 for slope in (along, along**5))
    rising = np.array([*by_rank, *by_slope], np.float32)
    assert len(rising) == PYRAMIDS
    return by_size, rising


def _profiles(excess: Array) -> Array:
    """Each job's times less a mean job's; their squares; those of its lead on that job; and those of their steps."""
    machines = len(excess)
    lead = excess.cumsum(axis=0) - excess / 2 - excess.sum(axis=0) / 2
    steps = np.diff(excess, axis=0, prepend=excess[:1])
    squares = np.square([excess, lead / machines**0.5, steps / 2]) * 3 / machines
    return np.concatenate([excess[None] / machines**0.5, squares])


def _fixed_features(times: Array, excess: Array) -> Array:
    machines, behind = len(times), excess.cumsum(axis=0)
    slope = (excess * np.linspace(-1, 1, machines)[:, None]).sum(axis=0)
    along = np.array([behind[-1], 1.7 * slope, behind.max(axis=0), behind.min(axis=0)]) * 1.7 / machines**0.5
    features = np.array([along[0], 3 * excess.var(axis=0), *along[1:], times.max(axis=0) - 2])
    assert len(features) == FIXED_JOB_FEATURES
    return features * 6 / (6 + np.abs(features))
