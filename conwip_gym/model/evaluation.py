"""What a sequence costs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conwip_gym.kernels import LANES, kernel, lane_makespans, padded, sequence_cost, spread
from conwip_gym.model.instance import Instance, checked_instance, terms
from conwip_gym.model.kernel_form import Terms
from conwip_gym.model.sequences import checked_rows, checked_sequence, first_bad_row, sequence_fault
from conwip_gym.support import Array


def makespan(line: Instance, sequence: ArrayLike) -> float:
    """When the last job of `sequence` leaves the line.

    Args:
        line: The instance.
        sequence: Every job's number once, counted from 0.

    Returns:
        A time in the units of `line.times`; an int for whole times.

    Raises:
        ValueError: A job is missing, repeated or unknown.
    """
    order = checked_sequence(line, sequence)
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
        ValueError: A job is missing, repeated or unknown.
    """
    return cost_of(terms(checked_instance(line)), checked_sequence(line, sequence))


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
    return _evaluate(line, terms(checked_instance(line))._replace(charges=None), sequences)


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
    return _evaluate(line, terms(checked_instance(line)), sequences)


def _evaluate(line: Instance, form: Terms, sequences: ArrayLike) -> Array:
    rows = checked_rows(line, sequences)
    out = np.empty(len(rows), np.result_type(form.times, *(form.charges or ())))

    def evaluate(first: int, last: int) -> None:
        bad = first_bad_row(rows[first:last], np.zeros(line.jobs, np.int64))
        if bad >= 0:
            raise sequence_fault(line, rows[first + bad].tolist(), f"sequences[{first + bad}]")
        (_in_lanes if form.plain else _one_by_one)(form, rows[first:last], out[first:last])

    spread(evaluate, len(rows), line.times.size // (LANES if form.plain else 1) + 1)
    return out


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
