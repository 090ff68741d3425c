"""The checks of an instance's tables, with errors that point at the cell."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from conwip_gym.support import Array

# No path through a schedule is longer than the sum of all times, so below these sums nothing overflows.
_MAX_WHOLE_TOTAL = 2**63 - 1
_MAX_DECIMAL_TOTAL = 1e300


def checked_times(times: Any) -> Array:
    table = _as_table(times)
    for bad, fault in ((~np.isfinite(table), "is not finite"), (table < 0, "is negative")):
        if bad.any():
            job, machine = np.argwhere(bad)[0]
            raise ValueError(f"times[{job}][{machine}] = {table[job, machine]} {fault} (job {job}, machine {machine})")
    with np.errstate(over="ignore"):
        total = float(table.sum(dtype=np.float64))
    if table.dtype.kind == "f" and (total > 2**53 or (table % 1).any()):
        if total > _MAX_DECIMAL_TOTAL:
            raise ValueError(f"the times add up to more than {_MAX_DECIMAL_TOTAL}; use a larger unit of time")
        return table.astype(np.float64) + 0.0  # Adding zero turns -0.0 into 0.0.
    if total > _MAX_WHOLE_TOTAL / 2 and sum(map(int, table.flat)) > _MAX_WHOLE_TOTAL:
        raise ValueError(f"the times add up to {total:.4g}, more than 64-bit integers hold; use a larger unit of time")
    return table.astype(np.int64)


def _as_table(times: Any) -> Array:
    """A numeric 2-D array, or an error that points at the first row or cell in the way."""
    if not isinstance(times, Sequence):
        times = np.asarray(times)
        if times.dtype.kind in "iuf" and times.ndim == 2 and times.size:
            return times
        times = times.tolist()
    if not isinstance(times, Sequence) or isinstance(times, str | bytes):
        raise TypeError(f"times must be a table, times[job][machine], not {times!r}")
    for job, row in enumerate(times):
        if not isinstance(row, Sequence | np.ndarray) or isinstance(row, str | bytes):
            raise ValueError(f"times[{job}] = {row!r} is not a row; times must be a table, times[job][machine]")
        if len(row) != len(times[0]):
            raise ValueError(f"times is ragged: job {job} has {len(row)} times, but job 0 has {len(times[0])}")
        for machine, time in enumerate(row):
            if not isinstance(time, Number) or isinstance(time, bool | complex):
                raise ValueError(f"times[{job}][{machine}] = {time!r} is not a number")
            if isinstance(time, int) and abs(time) > _MAX_WHOLE_TOTAL:
                raise ValueError(f"times[{job}][{machine}] = {time} is more than 64-bit integers hold")
    table = np.array(times)
    if not math.prod(table.shape):
        raise ValueError("times is empty; an instance needs at least one job and one machine")
    return table.astype(np.float64) if table.dtype == object else table


def checked_names(kind: str, names: Iterable[str] | None, count: int, prefix: str) -> tuple[str, ...]:
    if names is None:
        return tuple([f"{prefix}{number}" for number in range(1, count + 1)])
    given = tuple(map(str, names))
    if len(given) != count:
        raise ValueError(f"{len(given)} {kind} names were given for {count} {kind}s")
    if len(set(given)) != count:
        raise ValueError(f"the {kind} name {Counter(given).most_common(1)[0][0]!r} is used more than once")
    return given
