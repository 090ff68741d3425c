"""The checks of an instance's fields, with errors that point at the place."""

from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from conwip_gym.support import Array

# No path through a schedule is longer than the sum of all times, so below these sums nothing overflows.
MOST_WHOLE = 2**63 - 1
MOST_DECIMAL = 1e300
_EXACT_IN_FLOATS = 2**53


def frozen(array: Array) -> Array:
    """A copy that is backed by bytes, so that not even `setflags` can make it writable."""
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


def checked_times(times: Any) -> Array:
    table = _checked_numbers("times", times, ("job", "machine"))
    if not table.size:
        raise ValueError("times is empty; an instance needs at least one job and one machine")
    return table


def checked_per_job(name: str, values: Any, jobs: int) -> Array | None:
    if values is None:
        return None
    checked = _checked_numbers(name, values, ("job",))
    if len(checked) != jobs:
        raise ValueError(f"{name} has {len(checked)} values for {jobs} jobs")
    return checked


def checked_families(families: Any, jobs: int) -> Array | None:
    numbers = checked_per_job("families", families, jobs)
    if numbers is not None and numbers.dtype.kind == "f":
        job = int(np.argmax(numbers % 1 != 0))
        raise ValueError(f"families[{job}] = {numbers[job]} is no family's number (job {job})")
    return numbers


def checked_setups(setups: Any, jobs: int, machines: int, families: Array | None) -> Array | None:
    """(machines, families, families), also from one matrix for all machines."""
    if setups is None:
        return None
    shared = _depth(setups) < 3
    axes = ("from family", "to family") if shared else ("machine", "from family", "to family")
    table = _checked_numbers("setups", setups, axes)
    count, columns = table.shape[-2:]
    if count != columns or not count:
        raise ValueError(f"setups has {count} rows of {columns} times; it needs a row and a column for each family")
    if not shared and len(table) != machines:
        raise ValueError(f"setups has {len(table)} matrices for {machines} machines")
    if families is None and count != jobs:
        raise ValueError(
            f"setups is for {count} families, but there are {jobs} jobs; say which is which with families="
        )
    if families is not None and families.max() >= count:
        job = int(np.argmax(families >= count))
        raise ValueError(f"families[{job}] = {families[job]} is unknown: setups has the families 0 to {count - 1}")
    return frozen(np.broadcast_to(table, (machines, count, count)))


def checked_names(kind: str, names: Iterable[str] | None, count: int, prefix: str) -> tuple[str, ...]:
    if names is None:
        return tuple([f"{prefix}{number}" for number in range(1, count + 1)])
    given = tuple(map(str, names))
    if len(given) != count:
        raise ValueError(f"{len(given)} {kind} names were given for {count} {kind}s")
    if len(set(given)) != count:
        raise ValueError(f"the {kind} name {Counter(given).most_common(1)[0][0]!r} is used more than once")
    return given


def _checked_numbers(name: str, values: Any, axes: tuple[str, ...]) -> Array:
    """Finite numbers of 0 or more, with one dimension for each of `axes`: int64 if all are whole, else float64."""
    table = _as_array(name, values, axes)
    for bad, fault in ((~np.isfinite(table), "is not finite"), (table < 0, "is negative")):
        if bad.any():
            index = tuple(np.argwhere(bad)[0])
            place = ", ".join(f"{axis} {number}" for axis, number in zip(axes, index, strict=True))
            raise ValueError(f"{_cell(name, index)} = {table[index]} {fault} ({place})")
    with np.errstate(over="ignore"):
        total = float(table.sum(dtype=np.float64))
    if table.dtype.kind == "f" and (total > _EXACT_IN_FLOATS or (table % 1).any()):
        if total > MOST_DECIMAL:
            raise ValueError(f"the {name} add up to more than {MOST_DECIMAL}; use a larger unit")
        return frozen(table.astype(np.float64) + 0.0)  # Adding zero turns -0.0 into 0.0.
    if total > MOST_WHOLE / 2 and sum(map(int, table.flat)) > MOST_WHOLE:
        raise ValueError(f"the {name} add up to {total:.4g}, more than 64-bit integers hold; use a larger unit")
    return frozen(table.astype(np.int64))


def _is_row(value: Any) -> bool:
    return (
        np.ndim(value) > 0
        if isinstance(value, np.ndarray)
        else isinstance(value, Sequence) and not isinstance(value, str | bytes)
    )


def _depth(values: Any) -> int:
    if not isinstance(values, Sequence):
        return np.ndim(values)
    return 1 + _depth(values[0]) if _is_row(values) and len(values) else 0


def _cell(name: str, index: tuple[int, ...]) -> str:
    return name + "".join(f"[{number}]" for number in index)


def _as_array(name: str, values: Any, axes: tuple[str, ...]) -> Array:
    """A numeric array, or an error that points at the first row or cell in the way."""
    form = name + "".join(f"[{axis}]" for axis in axes)
    if not isinstance(values, Sequence):
        values = np.asarray(values)
        if values.dtype.kind in "iuf" and values.ndim == len(axes):
            return values
        values = values.tolist()
    if not _is_row(values):
        raise TypeError(f"{name} must be a {'list' if len(axes) == 1 else 'table'}, {form}, not {values!r}")
    lengths: dict[int, int] = {}

    def check(row: Any, index: tuple[int, ...]) -> None:
        if not _is_row(row):
            raise ValueError(f"{_cell(name, index)} = {row!r} is not a row; {name} must be a table, {form}")
        if lengths.setdefault(len(index), len(row)) != len(row):
            axis, usual = axes[len(index) - 1], lengths[len(index)]
            raise ValueError(f"{name} is ragged: {axis} {index[-1]} has {len(row)} {name}, but {axis} 0 has {usual}")
        for position, entry in enumerate(row):
            if len(index) + 1 < len(axes):
                check(entry, (*index, position))
            elif not isinstance(entry, Number) or isinstance(entry, bool | complex):
                raise ValueError(f"{_cell(name, (*index, position))} = {entry!r} is not a number")
            elif isinstance(entry, int) and abs(entry) > MOST_WHOLE:
                raise ValueError(f"{_cell(name, (*index, position))} = {entry} is more than 64-bit integers hold")

    check(values, ())
    table = np.array(values).reshape([lengths.get(axis, 0) for axis in range(len(axes))])
    return table.astype(np.float64) if table.dtype == object else table
