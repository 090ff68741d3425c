"""The problem: a table of processing times and a number of cards."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conwip_gym.support import Array, whole

# No path through a schedule is longer than the sum of all times, so below these sums nothing overflows.
_MAX_WHOLE_TOTAL = 2**63 - 1
_MAX_DECIMAL_TOTAL = 1e300


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """A CONWIP line and its backlog. Immutable, and checked once, here.

    Args:
        times: `times[job][machine]`, none negative. Whole times are kept as int64, others as float64.
        cards: How many jobs may be in the line at once. `None` means no limit.
        name: A label for tables and charts.
        job_names: One distinct name a job. Numbers from 1 by default.
        machine_names: One distinct name a machine. `M1`, `M2`, ... by default.
    """

    times: Array  # (jobs, machines)
    cards: int | None
    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]

    def __init__(
        self,
        times: ArrayLike,
        cards: int | None = None,
        name: str = "",
        job_names: Iterable[str] | None = None,
        machine_names: Iterable[str] | None = None,
    ) -> None:
        table = _checked_times(times)
        self.__dict__.update(
            # Backed by bytes, so that not even `setflags` can make it writable.
            times=np.frombuffer(table.tobytes(), table.dtype).reshape(table.shape),
            cards=None if cards is None else whole("cards", cards),
            name=str(name),
            job_names=_checked_names("job", job_names, table.shape[0], ""),
            machine_names=_checked_names("machine", machine_names, table.shape[1], "M"),
        )

    @property
    def jobs(self) -> int:
        return self.times.shape[0]

    @property
    def machines(self) -> int:
        return self.times.shape[1]

    @property
    def effective_cards(self) -> int:
        """The cards that can be in use at once: `jobs` if there is no limit, or one that cannot bind."""
        return self.jobs if self.cards is None else min(self.cards, self.jobs)

    def with_cards(self, cards: int | None) -> "Instance":
        """The same line with another number of cards."""
        return Instance(self.times, cards, self.name, self.job_names, self.machine_names)

    def mirror(self) -> "Instance":
        """The line run backwards. A sequence has the same makespan here as its reverse has there."""
        return Instance(self.times[:, ::-1], self.cards, self.name, self.job_names, self.machine_names[::-1])

    def __eq__(self, other: object) -> bool:
        """Equal times and cards; names are only labels."""
        return isinstance(other, Instance) and self.cards == other.cards and np.array_equal(self.times, other.times)

    def __hash__(self) -> int:
        return hash((self.times.shape, self.times.tobytes(), self.cards))

    def __reduce__(self) -> tuple[Any, ...]:
        return Instance, (self.times, self.cards, self.name, self.job_names, self.machine_names)

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"Instance({name}jobs={self.jobs}, machines={self.machines}, cards={self.cards})"


def checked_instance(line: Any) -> Instance:
    if not isinstance(line, Instance):
        raise TypeError(f"expected an Instance, not {type(line).__name__}; wrap a table as Instance(times, cards=...)")
    return line


def _checked_times(times: Any) -> Array:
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


def _checked_names(kind: str, names: Iterable[str] | None, count: int, prefix: str) -> tuple[str, ...]:
    if names is None:
        return tuple([f"{prefix}{number}" for number in range(1, count + 1)])
    given = tuple(map(str, names))
    if len(given) != count:
        raise ValueError(f"{len(given)} {kind} names were given for {count} {kind}s")
    if len(set(given)) != count:
        raise ValueError(f"the {kind} name {Counter(given).most_common(1)[0][0]!r} is used more than once")
    return given
