"""What a sequence costs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conwip_gym.kernels import LANES, lane_makespans, padded, sequence_makespan, spread
from conwip_gym.model.instance import Instance, checked_instance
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
    times = line.times
    free, left = np.empty(line.machines, times.dtype), np.empty(line.jobs, times.dtype)
    return sequence_makespan(times, line.effective_cards, order, free, left)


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
    rows = checked_rows(checked_instance(line), sequences)
    times = np.zeros((line.jobs, padded(line.machines)), narrowest_type(line.times))
    times[:, : line.machines] = line.times
    out = np.empty(len(rows), line.times.dtype)

    def evaluate(first: int, last: int) -> None:
        bad = first_bad_row(rows[first:last], np.zeros(line.jobs, np.int64))
        if bad >= 0:
            raise sequence_fault(line, rows[first + bad].tolist(), f"sequences[{first + bad}]")
        scratch = np.empty((2 * LANES + times.shape[1] + line.effective_cards, LANES), times.dtype)
        lane_makespans(times, line.machines, line.effective_cards, rows[first:last], scratch, out[first:last])

    spread(evaluate, len(rows), line.times.size // LANES + 1)
    return out


def narrowest_type(times: Array) -> Any:
    """int32 where no makespan can overflow it, since twice as many fit a register; else the type of `times`."""
    return np.int32 if times.dtype.kind == "i" and times.sum() < 2**31 - 1 else times.dtype
