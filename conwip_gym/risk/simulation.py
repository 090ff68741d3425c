"""Running one sequence many times under random times."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conwip_gym import events
from conwip_gym.kernels import copy, kernel, sequence_cost
from conwip_gym.model import (
    OBJECTIVES,
    Instance,
    is_fast,
    is_late,
    random_event_terms,
    remaining_times,
    schedule,
    terms,
    true_due_times,
)
from conwip_gym.risk.outcome import Risk
from conwip_gym.support import Array, check_randomness, whole

_MOST_RUNS = 100_000_000
_LEAST_CV = 1e-12  # Less than this changes no time by a digit that matters.
_MOST_FAILURES = 1e12  # Expected in one operation.
_QUICK_TIMES = 50_000_000
_TIMES_AT_ONCE = 2**15  # So many fit the processor's cache.
# Takes the times (runs, jobs, stations). It fills in when each position leaves (runs, jobs), and the costs (runs,).
_Runner = Callable[[Array, Array, Array], None]


def simulate(
    line: Instance,
    sequence: ArrayLike,
    cv: float = 0.5,
    mtbf: float | None = None,
    mttr: float | None = None,
    runs: int = 10_000,
    seed: int = 0,
) -> Risk:
    """Run a plan under random times and breakdowns. The order stays fixed, and so do set-ups, releases and stops.

    Two sequences under one seed meet the same times and failures, so their difference is measured well.

    Args:
        line: The instance. Its times are the means.
        sequence: Every job's number once, counted from 0.
        cv: The coefficient of variation of the gamma-distributed times: 0 keeps them fixed, 1 is exponential.
        mtbf: The mean work that a machine does between failures, which is exponential. By default none fails.
        mttr: The mean of the exponential repair, after which the machine resumes its job.
        runs: How many runs, up to a hundred million.
        seed: For all random numbers.

    Returns:
        The makespan and the cost of each run, and each job's chance of being late.

    Raises:
        ValueError: The sequence is not valid, a number is out of range, or only one of `mtbf` and `mttr` is given.
    """
    plan, runs = schedule(line, sequence), whole("runs", runs, most=_MOST_RUNS)
    check_randomness(cv, mtbf, mttr)
    if mtbf is not None and line.times.max() / mtbf > _MOST_FAILURES:
        raise ValueError(f"mtbf = {mtbf} is far below the processing times; give it in their unit")
    rng, order = np.random.default_rng(whole("seed", seed, 0)), np.array(plan.sequence)
    means, due = remaining_times(line).astype(np.float64), true_due_times(line)
    run = _fast_runner(line, order) if is_fast(line) else _general_runner(line, order)
    makespans, costs, late = np.empty(runs), np.empty(runs), np.zeros(line.jobs)
    chunk = max(1, _TIMES_AT_ONCE // means.size)
    for first in range(0, runs, chunk):
        count = min(chunk, runs - first)
        times = _random_times(rng, means, cv, count)
        if mtbf is not None and mttr is not None:
            _add_repairs(rng, times.reshape(-1), mtbf, mttr)
        leave = np.empty((count, line.jobs))
        run(times, leave, costs[first:])
        makespans[first : first + count] = leave.max(axis=1)
        if due is not None:
            late[order] += is_late(leave, due[order]).sum(axis=0)
    return Risk(plan, makespans, costs, None if due is None else late / runs)


def _fast_runner(line: Instance, order: Array) -> _Runner:
    _, cards, delays, charges, first = terms(line).as_type(np.float64)
    if charges is not None and OBJECTIVES[line.objective].counts_from == "due":
        charges.weights[~line.has_due] = 0  # Random times can pass the time that stands in for a missing due date.
    scratch = np.empty_like(first)
    return lambda times, leave, costs: _run_each(times, cards, delays, charges, first, order, scratch, leave, costs)


def _general_runner(line: Instance, order: Array) -> _Runner:
    form = random_event_terms(line)
    record = np.zeros((*line.times.shape, len(events.RECORD_NAMES)))
    means, ticks = remaining_times(line), form.line.times.copy()

    def run(times: Array, leave: Array, costs: Array) -> None:
        drawn = np.where(times == means, ticks, times * form.scale)  # Times that stay fixed keep their ties.
        _simulate_each(form.line, drawn, form.first, order, form.first.copy(), record, leave, costs)
        leave /= form.scale
        costs[: len(times)] /= form.scale

    return run


def quick_runs(line: Instance) -> int:
    """As many runs as take a second or two."""
    return min(10_000, max(200, _QUICK_TIMES // line.times.size // (1 if is_fast(line) else 2)))


def _random_times(rng: np.random.Generator, means: Array, cv: float, count: int) -> Array:
    if cv < _LEAST_CV:
        return np.tile(means, (count, 1, 1))
    times = rng.standard_gamma(cv**-2, (count, *means.shape))
    times *= means * cv**2
    return times


def _add_repairs(rng: np.random.Generator, work: Array, mtbf: float, mttr: float) -> None:
    """Exponential lives have no memory, so each operation draws its own. Most see no failure, and cost one draw."""
    after_first_failure = work / mtbf - rng.standard_exponential(len(work))
    hit = np.flatnonzero(after_first_failure > 0)
    failures = 1 + rng.poisson(after_first_failure[hit])
    work[hit] += mttr * rng.standard_gamma(failures)


@kernel
def _run_each(
    times: Array,
    cards: int,
    delays: Any,
    charges: Any,
    first: Array,
    sequence: Array,
    scratch: Array,
    leave: Array,
    costs: Array,
) -> None:
    for run in range(len(times)):
        costs[run] = sequence_cost(times[run], cards, delays, charges, first, sequence, scratch, leave[run])


@kernel
def _simulate_each(
    line: events.EventLine,
    times: Array,
    first: Array,
    sequence: Array,
    state: Array,
    record: Array,
    leave: Array,
    costs: Array,
) -> None:
    for run in range(len(times)):
        for job in range(len(sequence)):
            copy(times[run, job], line.times[job])
        events.copy_state(line, first, state)
        costs[run] = events.cost_after(line, state, events.run(line, state, sequence, len(sequence), True, record))
        for position in range(len(sequence)):
            leave[run, position] = record[sequence[position], times.shape[2] - 1, events.RECORD.finish]
