"""The check that stands between a user's sequence and every kernel."""

import struct
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from conwip_gym.kernels import kernel
from conwip_gym.model.instance import Instance, checked_instance
from conwip_gym.model.orders import blocks_of, check_together, next_pieces
from conwip_gym.model.work_in_progress import jobs_in_line
from conwip_gym.support import Array


def checked_sequence(line: Instance, sequence: Any, label: str = "sequence") -> Array:
    """`sequence` as a new int64 array, if it holds every job of `line` exactly once, and those in the line first."""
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
    if line.in_line is not None:
        check_in_line_first(line, copy, label)
    if line.together:
        check_together(line, next_pieces(line), copy, label)
    return copy


def check_in_line_first(line: Instance, jobs: Array, label: str) -> None:
    for position, (job, entry) in enumerate(zip(jobs.tolist(), line.in_line or (), strict=False)):
        if job != entry.job:
            raise ValueError(
                f"{label} has job {job} at position {position}, but job {entry.job} of in_line belongs there; every "
                "sequence begins with the jobs that are in the line, in the order of their release"
            )


def given_order(line: Instance) -> Array:
    """The jobs as the instance lists them, after those that are in the line, and with no order parted."""
    first = checked_prefix(line, None)
    listed = np.concatenate(blocks_of(line)) if line.together else np.arange(line.jobs)
    return np.concatenate([first, listed[~np.isin(listed, first)]])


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
    """The jobs that stay first, as a new int64 array: those in the line, and then those of `prefix`.

    `prefix` may be `None`, and may itself begin with the jobs that are in the line. If orders stay together, the rest
    of the order with which it ends follows.
    """
    fixed = jobs_in_line(line) if prefix is None else _after_jobs_in_line(line, prefix)
    if not (line.together and len(fixed)):
        return fixed
    following, jobs = next_pieces(line), fixed.tolist()
    check_together(line, following, fixed, "prefix")
    while following[jobs[-1]] >= 0:
        jobs.append(following.item(jobs[-1]))
    return np.array(jobs, np.int64)


def _after_jobs_in_line(line: Instance, prefix: Any) -> Array:
    first = jobs_in_line(line)
    if isinstance(prefix, str) or not isinstance(prefix, Iterable):
        raise TypeError(f"prefix must be a list of job numbers, not {prefix!r}")
    jobs = prefix.tolist() if isinstance(prefix, np.ndarray) else list(prefix)
    if fault := _unknown_or_repeated(line, jobs, "prefix"):
        raise fault
    given = np.array(jobs, np.int64)
    if np.isin(given, first).any():
        check_in_line_first(line, given, "prefix")
        given = given[len(first) :]
    return np.concatenate([first, given])
