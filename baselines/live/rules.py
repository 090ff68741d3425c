"""Dispatching rules. Each is a kernel that returns a place in the backlog; ties go to the oldest order.

They see the whole backlog, and of the line only what `conwip_gym.live` says that a planner can know.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.kernels import kernel
from conwip_gym.live import COUNT, JOB, NUMBER, Run, mean_gap, pace_of, slot_of
from conwip_gym.support import Array

PREDICTORS = ("constant", "variability", "set-ups", "load", "cards", "stations")


@kernel
def tuned(run: Run, coefficients: Array, mean_setup: float) -> float:
    """A rule's parameter on this line: the exponential of a linear function of its `PREDICTORS`."""
    conditions, slot, stations = run.conditions, slot_of(run), len(run.machine_counts)
    pace, down = pace_of(run), conditions.mttr / conditions.mtbf
    variability = math.sqrt(conditions.cv * conditions.cv + 2 * down * conditions.mttr / pace)
    cards = min(run.counts[COUNT.cards] / max(len(run.line.prepared_for), 1), 4.0)
    exponent = coefficients[0] + coefficients[1] * min(variability, 1.5) + coefficients[2] * min(mean_setup / pace, 2.0)
    exponent += coefficients[3] * (min(slot / mean_gap(run, slot), 1.3) - 0.9) + coefficients[4] * math.log(cards)
    return math.exp(exponent + coefficients[5] * math.log(stations / 8))


class SeenFamilies(NamedTuple):
    """The families of the orders that have arrived. The set-ups of the others are not known yet."""

    is_seen: Array  # (families,) empty without set-ups
    counts: Array  # (2,) the arrivals that have been looked at, and the families among them
    setups: Array  # (1,) the sum of the set-ups between those families

    @classmethod
    def of(cls, run: Run) -> "SeenFamilies":
        return cls(np.zeros(len(run.mean_setups), bool), np.zeros(2, np.int64), np.zeros(1))


@kernel
def mean_setup_of(run: Run, seen: SeenFamilies) -> float:
    """The mean over the stations and over all pairs of the families so far. It must be called at every decision."""
    for job in run.arrivals[seen.counts[0] : run.counts[COUNT.arrived]]:
        family = run.line.families[job]
        if len(seen.is_seen) and not seen.is_seen[family]:
            for other in range(len(seen.is_seen)):
                if seen.is_seen[other]:
                    seen.setups[0] += run.mean_setups[family, other] + run.mean_setups[other, family]
            seen.setups[0] += run.mean_setups[family, family]
            seen.is_seen[family] = True
            seen.counts[1] += 1
    seen.counts[0] = run.counts[COUNT.arrived]
    return seen.setups[0] / max(seen.counts[1] * seen.counts[1], 1)


@kernel
def _work(run: Run, job: int) -> float:
    total = 0.0
    for time in run.guesses.means[job]:
        total += time
    return total


@kernel
def fcfs(run: Run, own: Any) -> int:
    return 0


@kernel
def edd(run: Run, own: Any) -> int:
    backlog, best = run.arrivals[run.counts[COUNT.first_waiting] : run.counts[COUNT.arrived]], 0
    for place in range(len(backlog)):
        if run.jobs[backlog[place], JOB.due] < run.jobs[backlog[best], JOB.due]:
            best = place
    return best


@kernel
def wspt(run: Run, own: Any) -> int:
    backlog = run.arrivals[run.counts[COUNT.first_waiting] : run.counts[COUNT.arrived]]
    best, weights = 0, run.line.weights
    for place in range(len(backlog)):
        job, rival = backlog[place], backlog[best]
        if weights[job] * _work(run, rival) > weights[rival] * _work(run, job):
            best = place
    return best


@kernel
def atcs(run: Run, own: Any) -> int:
    """Apparent tardiness cost with set-ups (Lee, Bhaskaran and Pinedo 1997), for a line of several stations.

    The index is weight / work * exp(-slack / (k1 * slot)) * exp(-set-up / (k2 * mean set-up)). The slack allows for a
    lead time of k3 times the work, as in Vepsalainen and Morton (1987). The set-up is the mean over the stations after
    the last order that was released. The rows of the coefficients give k1, k2 and k3.
    """
    first, line, now = run.counts[COUNT.first_waiting], run.line, run.numbers[NUMBER.now]
    mean_setup = mean_setup_of(run, own.seen)
    horizon = tuned(run, own.coefficients[0], mean_setup) * slot_of(run)
    setup_scale = tuned(run, own.coefficients[1], mean_setup) * mean_setup
    lead, best, highest = tuned(run, own.coefficients[2], mean_setup), 0, -math.inf
    for place in range(run.counts[COUNT.arrived] - first):
        job = run.arrivals[first + place]
        work = _work(run, job)
        index = math.log(line.weights[job] / work) if work else math.inf
        index -= max(line.zero_hours[job] - lead * work - now, 0.0) / horizon
        if setup_scale and first:
            index -= run.mean_setups[line.families[run.arrivals[first - 1]], line.families[job]] / setup_scale
        if index > highest:
            best, highest = place, index
    return best
