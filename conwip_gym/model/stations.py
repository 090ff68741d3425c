"""The checks of a line's stations: how many machines each has, and when it stops."""

from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import Any

from conwip_gym.model.fields import InstanceFields, Stop
from conwip_gym.model.tables import MOST_WHOLE
from conwip_gym.support import MOST_MACHINES, not_negative, whole


def checked_parallel(parallel: Any, stations: int) -> tuple[int | None, ...] | None:
    if parallel is None:
        return None
    given = listed("parallel", parallel, "with the number of machines of each station")
    if len(given) != stations:
        raise ValueError(f"parallel has {len(given)} values for {stations} stations")
    return tuple(
        None if count is None else whole(f"parallel[{station}]", count, most=MOST_MACHINES)
        for station, count in enumerate(given)
    )


def checked_stops(stops: Any, stations: int) -> tuple[Stop, ...] | None:
    checked = []
    for place, (station, begin, end) in entries("stops", stops, ("station", "begin", "end")):
        stop = Stop(
            checked_index(place, "station", station, stations),
            checked_time(f"the begin of {place}", begin),
            checked_time(f"the end of {place}", end),
        )
        if stop.end < stop.begin:
            raise ValueError(f"{place} ends at {stop.end}, before it begins at {stop.begin} (station {stop.station})")
        checked.append(stop)
    return tuple(checked) or None


def machine_counts(line: InstanceFields) -> tuple[int | None, ...]:
    """For each station its number of machines, or `None` for a delay."""
    return line.parallel or (1,) * line.machines


def merged_stops(line: InstanceFields) -> list[Stop]:
    """The stops by station and time, with those that overlap or touch made one, and none of no length."""
    merged: list[Stop] = []
    for stop in sorted(stop for stop in line.stops or () if stop.end > stop.begin):
        if merged and merged[-1].station == stop.station and stop.begin <= merged[-1].end:
            merged[-1] = merged[-1]._replace(end=max(merged[-1].end, stop.end))
        else:
            merged.append(stop)
    return merged


def general_features(line: InstanceFields) -> list[str]:
    """In words, what keeps the line from being a fast line."""
    counts = set(line.parallel or ())
    has = {
        "parallel machines": bool(counts - {1, None}),
        "delays": None in counts,
        "stops": any(stop.end > stop.begin for stop in line.stops or ()),
    }
    return [feature for feature, is_there in has.items() if is_there]


def machine_label(line: InstanceFields, station: int, machine: int) -> str:
    """The station's name, with the machine's number from 1 if the station has several."""
    name = line.machine_names[station]
    return name if machine_counts(line)[station] in (1, None) else f"{name}/{machine + 1}"


def listed(name: str, values: Any, content: str) -> list[Any]:
    if isinstance(values, str | bytes | dict) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a list {content}, not {values!r}")
    return list(values)


def entries(name: str, rows: Any, parts: tuple[str, ...], optional: int = 0) -> Iterator[tuple[str, list[Any]]]:
    """Each row of a list of tuples, with its place for an error message. The last `optional` parts may be missing."""
    form = f"({', '.join(parts)})"
    for number, row in enumerate([] if rows is None else listed(name, rows, f"of {form}")):
        values = list(row) if isinstance(row, Iterable) and not isinstance(row, str | bytes | dict) else []
        if not len(parts) - optional <= len(values) <= len(parts):
            raise ValueError(f"{name}[{number}] = {row!r} is not {form}")
        yield f"{name}[{number}]", values


def checked_index(place: str, kind: str, value: Any, count: int) -> int:
    number = whole(f"the {kind} of {place}", value, least=0)
    if number >= count:
        raise ValueError(f"{place} has the unknown {kind} {number}; they are numbered from 0 to {count - 1}")
    return number


def checked_time(name: str, value: Any) -> float:
    """An int if it is whole, as in the tables."""
    time = not_negative(name, value)
    if isinstance(value, Integral):
        return whole(name, value, least=0, most=MOST_WHOLE)
    return int(time) if time.is_integer() and time <= 2**53 else time
