"""Best-known values: the published ones, those that ship with the package, and the user's own."""

import json
import os
from functools import lru_cache
from pathlib import Path
from typing import Any

from conwip_gym.datasets.sets import DATA, Entry, bundled, has_size, known_as
from conwip_gym.model import Instance, checked_instance, cost, describe, makespan
from conwip_gym.support import check_format, write_atomically

SHIPPED_RECORDS = DATA / "best_known.json"
_FORMAT = 2

# By instance name: the makespan, the cost if it is another, the method, the sequence, a bound, and whether they meet.
Records = dict[str, dict[str, Any]]


def own_records() -> Path:
    """Where `conwip best-known` keeps the user's improvements. An upgrade does not touch it."""
    from platformdirs import user_data_path

    return Path(os.environ.get("CONWIP_RECORDS") or user_data_path("conwip-gym", appauthor=False) / "best_known.json")


def read_records(path: Path) -> Records:
    try:
        content = json.loads(path.read_bytes())
        version, records = content["format"], dict(content["instances"])
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{path} is not a file of best-known sequences") from None
    check_format(path, version, _FORMAT)
    return records


def write_records(path: Path, records: Records) -> None:
    """A record a line, so that a change shows plainly under version control."""
    entries = ",\n".join(f'"{name}":{json.dumps(records[name], separators=(",", ":"))}' for name in sorted(records))
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, f'{{"format": {_FORMAT}, "instances": {{\n{entries}\n}}}}\n'.encode())


@lru_cache(maxsize=4)
def _read_once(path: Path, _changed: tuple[int, int]) -> Records:
    return read_records(path)


def _stored(path: Path) -> Records:
    if not path.is_file():
        return {}
    status = path.stat()
    return _read_once(path, (status.st_mtime_ns, status.st_size))


def record_of(line: Instance, sequence: list[int]) -> dict[str, Any]:
    record = {"makespan": makespan(line, sequence), "sequence": sequence}
    return record if line.objective == "makespan" else {"cost": cost(line, sequence), **record}


def cost_in(record: dict[str, Any]) -> int:
    return record.get("cost", record["makespan"])


def best_record(name: str) -> dict[str, Any] | None:
    """The better of the shipped record and the user's, whose sequence is evaluated afresh."""
    shipped, own = _stored(SHIPPED_RECORDS).get(name), _stored(own_records()).get(name)
    line = None if own is None else bundled(name)
    if own is None or line is None:
        return shipped
    try:
        own = own | record_of(line, own["sequence"])
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"the record of {name} in {own_records()} is damaged: {error}") from None
    return own if shipped is None or cost_in(own) < cost_in(shipped) else shipped


def best_known_for(description: dict[str, Any]) -> int | None:
    """`best_known` of the instance that `model.describe` gave this description."""
    names = known_as(description)
    recorded = [cost_in(record) for record in map(best_record, names) if record]
    return min([*(entry.published for entry in names.values() if entry.published), *recorded], default=None)


def best_known(line: Instance) -> int | None:
    """The best cost known for a benchmark instance.

    Args:
        line: Any instance. Its name does not matter.

    Returns:
        The value, or `None` unless all its fields and its effective card count are those of a benchmark.
    """
    return best_known_for(describe(line)) if has_size(checked_instance(line).jobs, line.machines) else None


def best_known_bound(line: Instance) -> int | None:
    """The best lower bound on record for a benchmark instance. Where it equals `best_known`, that is the optimum.

    Args:
        line: Any instance. Its name does not matter.

    Returns:
        The bound, or `None` if there is none on record.
    """
    names = _known_as(line)
    recorded = (_stored(path).get(name, {}).get("bound") for name in names for path in (SHIPPED_RECORDS, own_records()))
    bounds = [*(entry.bound for entry in names.values()), *recorded]
    return max((bound for bound in bounds if bound is not None), default=None)


def _known_as(line: Instance) -> dict[str, Entry]:
    return known_as(describe(line)) if has_size(checked_instance(line).jobs, line.machines) else {}


def best_known_sequence(line: Instance) -> list[int] | None:
    """The best sequence on record for an instance of a benchmark set with cards.

    Args:
        line: Any instance. Its name does not matter.

    Returns:
        The sequence, or `None` if there is no record.
    """
    return next((list(record["sequence"]) for record in map(best_record, _known_as(line)) if record), None)
