"""The check that stands between a user's sequence and every kernel."""

import struct
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from conwip_gym.kernels import kernel
from conwip_gym.model.instance import Instance, checked_instance
from conwip_gym.support import Array


def checked_sequence(line: Instance, sequence: Any, label: str = "sequence") -> Array:
    """`sequence` as a new int64 array, if it holds every job of `line` exactly once."""
    jobs = checked_instance(line).jobs
    try:
        order = _as_array(sequence)
    except ValueError:  # Nested and ragged.
        raise sequence_fault(line, list(sequence), label) from None
    if order.ndim == 0:
        raise TypeError(f"{label} must be a list of job numbers, not {sequence!r}")
    if order.shape != (jobs,) or not _holds_whole_numbers(order):
        raise sequence_fault(line, order.tolist(), label)
    copy = order.astype(np.int64)
    if first_bad_row(copy[None], np.zeros(jobs, np.int64)) >= 0:
        raise sequence_fault(line, order.tolist(), label)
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


def checked_rows(line: Instance, sequences: Any) -> Array:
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
def first_bad_row(rows: Array, seen: Array) -> int:
    """The first row that is no permutation, or -1. `seen` is (jobs,) zeros."""
    jobs = len(seen)
    for row in range(len(rows)):
        for k in range(jobs):
            job = rows[row, k]
            if job < 0 or job >= jobs or seen[job] > row:
                return row
            seen[job] = row + 1
    return -1


def _unknown_or_repeated(line: Instance, sequence: list[Any], label: str) -> ValueError | None:
    first_seen: dict[Any, int] = {}
    for position, job in enumerate(sequence):
        if isinstance(job, bool) or not isinstance(job, Real) or job not in range(line.jobs):
            return ValueError(f"{label} has unknown job {job!r} at position {position}; jobs are 0 to {line.jobs - 1}")
        if first_seen.setdefault(job, position) != position:
            return ValueError(f"{label} has job {job} repeated, at positions {first_seen[job]} and {position}")
    return None


def sequence_fault(line: Instance, sequence: list[Any], label: str) -> ValueError:
    if fault := _unknown_or_repeated(line, sequence, label):
        return fault
    missing = sorted(set(range(line.jobs)) - set(sequence))
    if not missing:
        return ValueError(f"{label} must be an array of integers, not of objects")
    return ValueError(f"{label} is missing job {missing[0]}: it has {len(sequence)} of {line.jobs} jobs")


def checked_prefix(line: Instance, prefix: Any) -> Array:
    """`prefix` as a new int64 array, if it holds jobs of `line` and none twice. `None` is the empty one."""
    if prefix is None:
        return np.zeros(0, np.int64)
    if isinstance(prefix, str) or not isinstance(prefix, Iterable):
        raise TypeError(f"prefix must be a list of job numbers, not {prefix!r}")
    jobs = prefix.tolist() if isinstance(prefix, np.ndarray) else list(prefix)
    if fault := _unknown_or_repeated(line, jobs, "prefix"):
        raise fault
    return np.array(jobs, np.int64)
