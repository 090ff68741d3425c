"""The unplaced jobs of some lines, prepared once for all the states that a search or an episode will meet.

Jobs that are alike in every way are of one kind and share a column, so they never compete for a place in a shortlist
or a beam. Every array here has a first axis of lines, so that a batch of environments is prepared in one go.
"""

from typing import Any

import numpy as np

from conwip_gym.features.machines.line_kinds import EVEN, GENERAL, UNEVEN, line_kind
from conwip_gym.features.machines.names import PYRAMIDS
from conwip_gym.features.machines.window import Window
from conwip_gym.frontier import RELEASE, WEIGHT, ZERO_HOUR, Columns, ScaledJobs, job_hashes
from conwip_gym.kernels import LANES, Charges, Delays, in_vectors, kernel, move
from conwip_gym.model import Terms
from conwip_gym.support import Array

WINDOW = 512  # A search looks at only so many kinds, and the others wait their turn. So a pass takes linear time.
_PYRAMIDS_FROM = {GENERAL: 0, EVEN: 32, UNEVEN: 128}  # Among more jobs, pyramids take time and say little.
_LEAST_SIZE = 0.01
_TEMPERATURE, _USUAL_UNEVENNESS = 0.025, 0.18  # Q-values are less certain where jobs differ more than this in size.


class Backlog:
    """The kinds stand in the order of a rough plan.

    Args:
        lines: Terms whose tables and cards have a first axis of lines. Each line must have the same number of kinds.
        alike: (lines, jobs) as `alike_jobs` gives it.
        unplaced: The jobs to place, the same on every line.
        cost_kind: What the cost counts from.

    Attributes:
        unit: (lines,) the unit of time: the mean of uniform times, and more than the mean of more uneven ones.
        kinds: A job of each kind, in that unit.
        counts: (lines, kinds) how many jobs each kind has.
        kind_of: (lines, unplaced jobs)
        line_kind: (lines,)
        temperature: (lines,) actions whose Q-values lie within about this of the best add to a state's value.
    """

    def __init__(self, lines: Terms, alike: Array, unplaced: Array, cost_kind: int) -> None:
        self.unit = _or_one(np.sqrt(0.75 * np.square(lines.times, dtype=float).mean(axis=(1, 2))))
        samples, counts, kind_of = _group(alike[:, unplaced])
        kinds = ScaledJobs.of(lines, self.unit).take(unplaced[samples])
        sizes = _sizes(kinds.times, counts)
        plan = _plan(lines, self.unit, kinds.fields, sizes, counts)
        self.kinds, self.kind_of = kinds.take(plan), np.take_along_axis(np.argsort(plan), kind_of, 1)
        self.counts, self._sizes = np.take_along_axis(counts, plan, 1), np.take_along_axis(sizes, plan, 1)
        self.line_kind, self._cost_kind, self._has_releases = line_kind(lines), cost_kind, lines.has_releases
        self._hashes = job_hashes(plan.shape[1])

        times, shares = self.kinds.times, self.counts / len(unplaced)
        self._means = (times * shares[..., None]).sum(axis=1, keepdims=True)
        deviations = times.mean(axis=2) - self._means.mean(axis=2)
        unevenness = np.sqrt((np.square(deviations) * shares).sum(axis=1))
        self.temperature = _TEMPERATURE * np.maximum(unevenness / _USUAL_UNEVENNESS, 1)
        usual_setups, self._setup_scale = np.zeros_like(times[:, 0]), np.ones(len(times))
        if self.kinds.has_setups:
            usual_setups, self._mean_setups = (
                self.kinds.setups[:, :-1, :-1].mean(axis=(1, 2)),
                self.kinds.setups.mean(axis=3),
            )
            self._setup_scale = 0.02 + 0.5 * self._mean_setups[:, :-1, :-1].std(axis=(1, 2)).astype(float)
        self._machines = np.stack([usual_setups, (times == 0).mean(axis=1)], axis=1).astype(np.float32)

    @classmethod
    def of_one(cls, line: Terms, alike: Array, unplaced: Array, cost_kind: int) -> "Backlog":
        delays = line.delays and Delays._make(table[None] for table in line.delays)
        charges = line.charges and Charges._make(table[None] for table in line.charges)
        return cls(
            line._replace(times=line.times[None], delays=delays, charges=charges), alike[None], unplaced, cost_kind
        )

    def windows(self, kinds: Array, backwards: bool = False) -> Window:
        """These kinds of every line. All but the columns' numbers and hashes have a first axis of lines."""
        along = slice(None, None, -1 if backwards else 1)
        times = np.ascontiguousarray(self.kinds.times[:, kinds, along])
        excess, lines = times - self._means[..., along], len(times)
        works = self.kinds.times[:, kinds].mean(axis=2)
        columns, (by_size, rising) = self.kinds.columns(kinds, self._hashes, backwards), _pyramids(times)
        per_line: dict[str, Any] = {
            "setup_scale": self._setup_scale,
            "cost_kind": np.full(lines, self._cost_kind),
            "has_releases": np.full(lines, self._has_releases),
            "pyramids_from": np.array([_PYRAMIDS_FROM[kind] for kind in self.line_kind.tolist()]),
        }
        return Window(
            columns=columns,
            jobs=in_vectors(np.stack([self._sizes[:, kinds], works, *_fixed_features(times, excess)], axis=1)),
            profiles=in_vectors(_profiles(excess).swapaxes(2, 3)),
            nearness=in_vectors(self._nearness(columns.families)),
            machines=self._machines[..., along].copy(),
            by_size=by_size,
            rising=rising,
            **per_line,
        )

    def window(self, kinds: Array, backwards: bool) -> Window:
        """These kinds of the first line, as kernels take them."""
        windows = self.windows(kinds, backwards)
        columns = Columns(kinds, windows.columns.hashes, *(table[0] for table in windows.columns[2:]))
        others: Any = windows[1:]
        return Window._make([columns, *(part[0] if part.ndim > 1 else part.item(0) for part in others)])

    def _nearness(self, families: Array) -> Array:
        if not self.kinds.has_setups:
            return np.zeros((len(families), 3, 0, families.shape[1]))
        same = np.arange(self._mean_setups.shape[1])[:, None] == families[:, None]
        into, out_of = self._mean_setups, self._mean_setups.swapaxes(1, 2)
        scale = self._setup_scale.astype(np.float32)[:, None, None]
        setups = (np.take_along_axis(table, families[:, None], 2) for table in (into, out_of))
        return np.stack([*(np.exp(-np.minimum(each / scale, 20)) * ~same for each in setups), same], axis=1)


def _or_one(values: Array) -> Array:
    return np.where(values > 0, values, 1)


def _group(alike: Array) -> tuple[Array, Array, Array]:
    """From a label for each job: the position of each kind's first job, each kind's count, and each job's kind."""
    order = np.argsort(alike, axis=1, kind="stable")
    is_first = np.diff(np.take_along_axis(alike, order, 1), axis=1, prepend=-1) != 0
    counts = np.diff(np.flatnonzero(is_first), append=is_first.size).reshape(len(alike), -1)
    kind_of = np.empty_like(order)
    np.put_along_axis(kind_of, order, is_first.cumsum(axis=1) - 1, 1)
    return order[is_first].reshape(counts.shape), counts, kind_of


def _sizes(times: Array, counts: Array) -> Array:
    """A job's size is its time on the loaded machines, against that of a mean job."""
    loads = (times * counts[..., None]).sum(axis=1, keepdims=True)
    sizes = (times * (loads / _or_one(loads.max(axis=2, keepdims=True))) ** 4).sum(axis=2)
    mean = (sizes * counts).sum(axis=1, keepdims=True) / counts.sum(axis=1, keepdims=True)
    return np.maximum(sizes / _or_one(mean), _LEAST_SIZE)


def _plan(lines: Terms, unit: Array, fields: Array, sizes: Array, counts: Array) -> Array:
    """An order of the kinds: for a sum, as if the line were one machine; for the makespan, by release."""
    release, zero_hours, weights = (np.ascontiguousarray(fields[:, row]) for row in (RELEASE, ZERO_HOUR, WEIGHT))
    if lines.charges is None:
        return np.argsort(release, axis=1, kind="stable")
    loads = lines.times.mean(axis=1) / unit[:, None]
    way = loads.sum(axis=1)
    pace = 1.15 * np.maximum(loads.max(axis=1), way / lines.cards)
    order = np.lexsort([sizes / (weights + 1e-9), np.maximum(release, zero_hours)])
    _dispatch(order, release, zero_hours - way[:, None] + pace[:, None], weights, pace[:, None] * sizes, counts)
    return order


@kernel
def _dispatch(orders: Array, release: Array, due: Array, weights: Array, times: Array, counts: Array) -> None:
    """Sort each line's order by the weighted modified due date rule (Kanet and Li 2004), among its next `WINDOW`."""
    for line in range(len(orders)):
        order, now = orders[line], 0.0
        for position in range(len(order)):
            best, least = position, np.inf
            for other in range(position, min(position + WINDOW, len(order))):
                kind = order[other]
                wait = max(release[line, kind] - now, 0.0)
                index = max(times[line, kind] + wait, due[line, kind] - now) / (weights[line, kind] + 1e-9) + 4 * wait
                if index < least:
                    best, least = other, index
            move(order, best, position)
            kind = order[position]
            now = max(now, release[line, kind]) + times[line, kind] * counts[line, kind]


def _pyramids(times: Array) -> tuple[Array, Array]:
    """`Window.by_size` and `Window.rising`. A pyramid's rule says which jobs come before the peak."""
    by_size = np.argsort(times.sum(axis=2), axis=1, kind="stable")
    rank = np.arange(times.shape[1])[::-1]  # The largest job has rank 0.
    # None, all, every second from the largest or from the next, every fourth, and all but those.
    rules = [rank < 0, rank >= 0, rank % 2 == 0, rank % 2 == 1, rank % 4 == 1, rank % 4 != 1]
    # As in Johnson's rule, the jobs that are quicker early than late: over the whole line, and at its two ends.
    along = np.linspace(-1, 1, times.shape[2])
    rules += [np.take_along_axis((slope * times).sum(axis=2) > 0, by_size, 1) for slope in (along, along**5)]
    assert len(rules) == PYRAMIDS
    rising = np.zeros((*by_size.shape, LANES), np.float32)
    for pyramid, rule in enumerate(rules):
        rising[..., pyramid] = rule
    return by_size, rising


def _profiles(excess: Array) -> Array:
    """(lines, PROFILE_NAMES, kinds, machines) from each job's times less the mean times."""
    machines = excess.shape[2]
    lead = excess.cumsum(axis=2) - excess / 2 - excess.sum(axis=2, keepdims=True) / 2
    steps = np.diff(excess, axis=2, prepend=excess[..., :1])
    squares = (np.square(each) * 3 / machines for each in (excess, lead / machines**0.5, steps / 2))
    return np.stack([excess / machines**0.5, *squares], axis=1)


def _fixed_features(times: Array, excess: Array) -> Array:
    """(FIXED_JOB_NAMES, lines, kinds)"""
    machines, behind = times.shape[2], excess.cumsum(axis=2)
    scale, slope = 1.7 / machines**0.5, (excess * np.linspace(-1, 1, machines)).sum(axis=2)
    features = np.array(
        [
            behind[..., -1] * scale,
            3 * excess.var(axis=2),
            1.7 * slope * scale,
            behind.max(axis=2) * scale,
            behind.min(axis=2) * scale,
            times.max(axis=2) - 2,
        ]
    )
    return features * 6 / (6 + np.abs(features))
