"""The results file of a comparison: JSON Lines, with the plan on the first line and then a run a line."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from conwip_gym import Instance
from conwip_gym.support import check_format, exclusive, write_atomically

FORMAT = 1


@dataclass(frozen=True)
class Run:
    """One method on one instance with one seed. If it failed, `error` says why and there is no sequence."""

    instance: str
    method: str
    seed: int
    sequence: list[int] | None
    makespan: float | None
    runtime: float
    versions: dict[str, str]
    error: str | None = None


def describe(line: Instance) -> dict[str, Any]:
    """What the plan keeps of an instance."""
    matrix = hashlib.sha256(repr(line.times.tolist()).encode()).hexdigest()[:16]
    return {"jobs": line.jobs, "machines": line.machines, "cards": line.cards, "matrix": matrix}


def read_runs(path: Path) -> tuple[dict[str, Any], list[Run]]:
    """The plan and the runs. A last line with no line end was cut short by a kill, and does not count."""
    first, *lines = path.read_bytes().split(b"\n")
    try:
        head = json.loads(first)
        version, plan = head["format"], dict(head["plan"])
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{path} is not the results file of a comparison") from None
    check_format(path, version, FORMAT)
    runs = []
    for number, line in enumerate(lines[:-1], 2):
        try:
            runs.append(Run(**json.loads(line)))
        except (ValueError, TypeError):
            raise ValueError(
                f"line {number} of {path} is damaged; delete that line, and its run is made again"
            ) from None
    return plan, runs


@contextmanager
def recording(path: Path | None, plan: dict[str, Any]) -> Iterator[tuple[list[Run], Callable[[Run], None]]]:
    """Yields the runs that are already in the file, and a function that adds one to both."""
    runs: list[Run] = []
    if path is None:
        yield runs, runs.append
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with exclusive(path):
        if path.exists() and path.stat().st_size:
            saved, runs = read_runs(path)
            if changed := [key for key in plan if saved.get(key) != plan[key]]:
                raise ValueError(f"{path} holds a comparison with other {' and '.join(changed)}; write to a new file")
        if runs:
            os.truncate(path, path.read_bytes().rindex(b"\n") + 1)
        else:
            write_atomically(path, json.dumps({"format": FORMAT, "plan": plan}).encode() + b"\n")
        with path.open("ab") as file:

            def add(run: Run) -> None:
                file.write(json.dumps(asdict(run)).encode() + b"\n")
                file.flush()
                runs.append(run)

            yield runs, add
