"""What makes two instances the same problem. Equality, best-known values and results files all ask here."""

from typing import Any

from conwip_gym.model.fields import InstanceFields
from conwip_gym.model.orders import keeps_orders_together, pieces_by_order
from conwip_gym.model.stations import merged_stops
from conwip_gym.support import Array, digest

OPTIONAL_FIELDS = ("due", "weights", "release", "setups", "families")
STATION_FIELDS = ("parallel", "stops", "in_line", "machine_states")


def _content(array: Array | None) -> tuple[Any, ...] | None:
    return None if array is None else (array.dtype.kind, array.shape, array.tobytes())


def identity(line: InstanceFields) -> tuple[Any, ...]:
    """All that an instance holds but its names, in a form that compares and hashes."""
    tables = (_content(getattr(line, name)) for name in ("times", *OPTIONAL_FIELDS))
    return line.cards, line.objective, *tables, *_stations(line).items()


def _stations(line: InstanceFields) -> dict[str, tuple[Any, ...]]:
    """`STATION_FIELDS` and `together` where they make a difference, in one form for all ways to write them."""
    parallel = line.parallel if set(line.parallel or ()) - {1} else None
    states = sorted(line.machine_states or (), key=lambda state: state[:2])
    fields = {"stops": merged_stops(line), "in_line": line.in_line or (), "machine_states": states}
    rows = {name: tuple(map(tuple, entries)) for name, entries in fields.items()}
    together = tuple(map(tuple, sorted(pieces_by_order(line).values()))) if keeps_orders_together(line) else None
    return {name: values for name, values in {"parallel": parallel, **rows, "together": together}.items() if values}


def describe(line: InstanceFields) -> dict[str, Any]:
    """The same as JSON, with digests for the tables, and without the fields that have their defaults.

    Results files store this, so an entry never changes.
    """
    matrix = digest(repr(line.times.tolist()))
    description = {"jobs": line.jobs, "machines": line.machines, "cards": line.cards, "matrix": matrix}
    if line.objective != "makespan":
        description["objective"] = line.objective
    fields = given_fields(line) | _stations(line)
    return description | {name: digest(repr(values)) for name, values in fields.items()}


def given_fields(line: InstanceFields) -> dict[str, list[Any]]:
    """Those of the optional fields that the line has, as lists."""
    return {name: getattr(line, name).tolist() for name in OPTIONAL_FIELDS if getattr(line, name) is not None}


def given_station_fields(line: InstanceFields) -> dict[str, tuple[Any, ...]]:
    """Those of `STATION_FIELDS` that the line has, as it has them."""
    return {name: getattr(line, name) for name in STATION_FIELDS if getattr(line, name) is not None}


def without_spare_cards(description: dict[str, Any]) -> dict[str, Any]:
    """Descriptions that are equal in this form give every sequence the same cost."""
    jobs = description["jobs"]
    return description | {"cards": min(description["cards"] or jobs, jobs)}
