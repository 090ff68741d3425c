"""Makespans and schedules of sequences, checked before any kernel sees them."""

import struct
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conwip_gym.kernels import LANES, fill_heads, kernel, lane_makespans, padded, sequence_makespan, spread
from conwip_gym.model.instance import Instance, checked_instance
from conwip_gym.support import Array


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """When every job is where. Arrays are read-only and indexed by job, not by position."""

    instance: Instance
    sequence: tuple[int, ...]
    start: Array  # (jobs, machines)
    finish: Array  # (jobs, machines)
    enter: Array  # (jobs,) when the job gets its card
    card: Array  # (jobs,) which card, from 0

    @property
    def makespan(self) -> float:
        return self.finish[self.sequence[-1], -1].item()

    @property
    def mean_flow_time(self) -> float:
        """The mean time from a job's start on the first machine to its finish on the last."""
        return float(np.mean(self.finish[:, -1] - self.start[:, 0]))

    def __repr__(self) -> str:
        return f"Schedule({self.instance!r}, makespan={self.makespan})"


def makespan(line: Instance, sequence: ArrayLike) -> float:
    """When the last job of `sequence` leaves the line, in the units of `line.times`; an int for whole times."""
    order = checked_sequence(line, sequence)
    times = line.times
    free, left = np.empty(line.machines, times.dtype), np.empty(line.jobs, times.dtype)
    return sequence_makespan(times, line.effective_cards, order, free, left)


def makespans(line: Instance, sequences: ArrayLike) -> Array:
    """The makespan of every row of `sequences`, a (count, jobs) array. A large batch uses all cores."""
    rows = _as_rows(checked_instance(line), sequences)
    times = np.zeros((line.jobs, padded(line.machines)), narrowest_type(line.times))
    times[:, : line.machines] = line.times
    out = np.empty(len(rows), line.times.dtype)

    def evaluate(first: int, last: int) -> None:
        bad = _first_bad_row(rows[first:last], np.zeros(line.jobs, np.int64))
        if bad >= 0:
            raise _fault(line, rows[first + bad].tolist(), f"sequences[{first + bad}]")
        scratch = np.empty((2 * LANES + times.shape[1] + line.effective_cards, LANES), times.dtype)
        lane_makespans(times, line.machines, line.effective_cards, rows[first:last], scratch, out[first:last])

    spread(evaluate, len(rows), line.times.size // LANES + 1)
    return out


def schedule(line: Instance, sequence: ArrayLike) -> Schedule:
    """The start and finish of every job on every machine, each as early as `sequence` and the cards allow."""
    order = checked_sequence(line, sequence)
    cards = line.effective_cards
    heads = np.zeros((line.jobs + 1, line.machines), line.times.dtype)
    fill_heads(line.times, cards, order, heads, 0)
    enter = heads[np.maximum(np.arange(line.jobs) + 1 - cards, 0), -1]
    start = np.maximum(heads[:-1], np.column_stack([enter, heads[1:, :-1]]))
    position = np.argsort(order)
    arrays = start[position], heads[1:][position], enter[position], position % cards
    for array in arrays:
        array.flags.writeable = False
    return Schedule(line, tuple(order.tolist()), *arrays)


def narrowest_type(times: Array) -> Any:
    """int32 where no makespan can overflow it, since twice as many fit a register; else the type of `times`."""
    return np.int32 if times.dtype.kind == "i" and times.sum() < 2**31 - 1 else times.dtype


def checked_sequence(line: Instance, sequence: Any, label: str = "sequence") -> Array:
    """`sequence` as a new int64 array, if it holds every job of `line` exactly once."""
    jobs = checked_instance(line).jobs
    try:
        order = _as_array(sequence)
    except ValueError:  # Nested and ragged.
        raise _fault(line, list(sequence), label) from None
    if order.ndim == 0:
        raise TypeError(f"{label} must be a list of job numbers, not {sequence!r}")
    if order.shape != (jobs,) or not _holds_whole_numbers(order):
        raise _fault(line, order.tolist(), label)
    copy = order.astype(np.int64)
    if _first_bad_row(copy[None], np.zeros(jobs, np.int64)) >= 0:
        raise _fault(line, order.tolist(), label)
    return copy


def _as_array(sequence: Any) -> Array:
    if type(sequence) is list and sequence and type(sequence[0]) is int:
        try:  # Three times as fast as NumPy, which inspects the list before it converts it.
            return np.frombuffer(struct.Struct(f"{len(sequence)}q").pack(*sequence), np.int64)
        except struct.error:
            pass
    return np.asarray(sequence)


def _holds_whole_numbers(array: Array) -> bool:
    kind = array.dtype.kind
    return kind in "iu" or (kind == "f" and bool((np.abs(array) < 2**53).all()) and not (array % 1).any())


def _as_rows(line: Instance, sequences: Any) -> Array:
    try:
        rows = np.asarray(sequences)
    except ValueError:  # Ragged: the loop below names the row.
        pass
    else:
        if rows.ndim != 2 and rows.shape != (0,):
            raise ValueError(f"sequences must be a 2-D array, one sequence a row, not one of shape {rows.shape}")
        if rows.shape[1:] == (line.jobs,) and _holds_whole_numbers(rows):
            return np.ascontiguousarray(rows, np.int64)
    checked = [checked_sequence(line, row, f"sequences[{index}]") for index, row in enumerate(sequences)]
    return np.array(checked, np.int64).reshape(-1, line.jobs)


@kernel
def _first_bad_row(rows: Array, seen: Array) -> int:
    """The first row that is no permutation, or -1. `seen` is (jobs,) zeros."""
    jobs = len(seen)
    for row in range(len(rows)):
        for k in range(jobs):
            job = rows[row, k]
            if job < 0 or job >= jobs or seen[job] > row:
                return row
            seen[job] = row + 1
    return -1


def _fault(line: Instance, sequence: list[Any], label: str) -> ValueError:
    first_seen: dict[Any, int] = {}
    for position, job in enumerate(sequence):
        if isinstance(job, bool) or not isinstance(job, Real) or job not in range(line.jobs):
            return ValueError(f"{label} has unknown job {job!r} at position {position}; jobs are 0 to {line.jobs - 1}")
        if first_seen.setdefault(job, position) != position:
            return ValueError(f"{label} has job {job} repeated, at positions {first_seen[job]} and {position}")
    missing = [job for job in range(line.jobs) if job not in first_seen]
    if not missing:
        return ValueError(f"{label} must be an array of integers, not of objects")
    return ValueError(f"{label} is missing job {missing[0]}: it has {len(sequence)} of {line.jobs} jobs")
