"""What a sequence costs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conwip_gym import events
from conwip_gym.kernels import LANES, kernel, lane_makespans, padded, sequence_cost, spread
from conwip_gym.model.instance import Instance, checked_instance, event_terms, is_fast, terms
from conwip_gym.model.kernel_form import Terms
from conwip_gym.model.orders import check_together, next_pieces
from conwip_gym.model.sequences import (
    check_in_line_first,
    checked_rows,
    checked_sequence,
    first_bad_row,
    sequence_fault,
)
from conwip_gym.model.work_in_progress import jobs_in_line
from conwip_gym.support import Array

_EVENT_WORK = 10  # An operation of the simulator, in operations of the recurrence.


def makespan(line: Instance, sequence: ArrayLike) -> float:
    """When the last job of `sequence` leaves the line.

    Args:
        line: The instance.
        sequence: Every job's number once, counted from 0.

    Returns:
        A time in the units of `line.times`; an int for whole times.

    Raises:
        ValueError: A job is missing, repeated or unknown, or the jobs of `in_line` do not come first.
    """
    order = checked_sequence(line, sequence)
    if not is_fast(line):
        return _simulated(line, order[None], as_makespan=True).item()
    times, cards, delays, _, first = terms(line)
    scratch, leaves = np.empty(len(first), times.dtype), np.empty(line.jobs, times.dtype)
    return sequence_cost(times, cards, delays, None, first, order, scratch, leaves)


def cost(line: Instance, sequence: ArrayLike) -> float:
    """What a sequence costs by the line's objective.

    Args:
        line: The instance.
        sequence: Every job's number once, counted from 0.

    Returns:
        The makespan, the weighted flow time or the weighted tardiness; an int if all that goes into it is whole.

    Raises:
        ValueError: A job is missing, repeated or unknown, or the jobs of `in_line` do not come first.
    """
    order = checked_sequence(line, sequence)
    return cost_of(terms(line), order) if is_fast(line) else _simulated(line, order[None], as_makespan=False).item()


def cost_of(line: Terms, sequence: Array) -> Any:
    """`cost` of a whole or partial int64 sequence that has been checked."""
    return sequence_cost(*line, sequence, np.empty_like(line.first), np.empty(len(sequence), line.first.dtype))


def makespans(line: Instance, sequences: ArrayLike) -> Array:
    """The makespans of many sequences. A large batch uses all cores.

    Args:
        line: The instance.
        sequences: A (count, jobs) array, one sequence a row.

    Returns:
        A (count,) array.

    Raises:
        ValueError: A row is no sequence of the line's jobs.
    """
    return _evaluate(checked_instance(line), sequences, as_makespan=True)


def costs(line: Instance, sequences: ArrayLike) -> Array:
    """What many sequences cost by the line's objective. A large batch uses all cores.

    Args:
        line: The instance.
        sequences: A (count, jobs) array, one sequence a row.

    Returns:
        A (count,) array.

    Raises:
        ValueError: A row is no sequence of the line's jobs.
    """
    return _evaluate(checked_instance(line), sequences, as_makespan=False)


def _evaluate(line: Instance, sequences: ArrayLike, as_makespan: bool) -> Array:
    rows = checked_rows(line, sequences)
    if not is_fast(line):
        _check_rows(line, rows, 0, len(rows))
        return _simulated(line, np.require(rows, requirements="W"), as_makespan)
    form = terms(line)._replace(charges=None) if as_makespan else terms(line)
    out = np.empty(len(rows), np.result_type(form.times, *(form.charges or ())))

    def evaluate(first: int, last: int) -> None:
        _check_rows(line, rows, first, last)
        (_in_lanes if form.plain else _one_by_one)(form, rows[first:last], out[first:last])

    spread(evaluate, len(rows), line.times.size // (LANES if form.plain else 1) + 1)
    return out


def _check_rows(line: Instance, rows: Array, first: int, last: int) -> None:
    bad = first_bad_row(rows[first:last], np.zeros(line.jobs, np.int64))
    if bad >= 0:
        raise sequence_fault(line, rows[first + bad].tolist(), f"sequences[{first + bad}]")
    if line.in_line is not None:
        differs = (rows[first:last, : len(line.in_line)] != jobs_in_line(line)).any(axis=1)
        for row in (first + np.flatnonzero(differs)).tolist():
            check_in_line_first(line, rows[row], f"sequences[{row}]")
    if line.together:
        following = next_pieces(line)
        for row in range(first, last):
            check_together(line, following, rows[row], f"sequences[{row}]")


def _simulated(line: Instance, rows: Array, as_makespan: bool) -> Array:
    form = event_terms(line)
    spans, sums = np.empty(len(rows), np.int64), np.empty(len(rows), form.line.weights.dtype)

    def evaluate(first: int, last: int) -> None:
        _simulate_each(form.line, form.first, rows[first:last], form.first.copy(), spans[first:], sums[first:])

    spread(evaluate, len(rows), _EVENT_WORK * line.times.size)
    return form.in_time(sums if form.line.is_sum and not as_makespan else spans)


@kernel
def _simulate_each(line: events.EventLine, first: Array, rows: Array, state: Array, spans: Array, sums: Array) -> None:
    for row in range(len(rows)):
        events.copy_state(line, first, state)
        sums[row] = events.run(line, state, rows[row], rows.shape[1], True, None)
        spans[row] = state[events.LATEST]


def _in_lanes(line: Terms, rows: Array, out: Array) -> None:
    jobs, machines = line.times.shape
    times = np.zeros((jobs, padded(machines)), narrowest_type(line.times.sum().item()))
    times[:, :machines] = line.times
    tiles, states = np.zeros((2, LANES, LANES), times.dtype), np.empty((machines + line.cards, LANES), times.dtype)
    lane_makespans(times, machines, line.cards, line.first, rows, tiles, states, out)


def _one_by_one(line: Terms, rows: Array, out: Array) -> None:
    _cost_each(line, rows, np.empty_like(line.first), np.empty(len(line.times), line.first.dtype), out)


@kernel
def _cost_each(line: Terms, rows: Array, scratch: Array, leaves: Array, out: Array) -> None:
    times, cards, delays, charges, first = line
    for row in range(len(rows)):
        out[row] = sequence_cost(times, cards, delays, charges, first, rows[row], scratch, leaves)


def narrowest_type(largest: float) -> Any:
    """The type for numbers up to `largest`: int32 where they fit, since twice as many then fit a register."""
    if isinstance(largest, float):
        return np.float64
    return np.int32 if largest < 2**31 - 1 else np.int64
