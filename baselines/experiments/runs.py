"""The results file of a comparison: JSON Lines, with the plan on the first line and then a run a line."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from conwip_gym.datasets import best_known_for
from conwip_gym.legacy import vouch_for_methods
from conwip_gym.support import check_format, exclusive, write_atomically

FORMAT = 2


@dataclass(frozen=True)
class Run:
    """One method on one instance with one seed.

    Attributes:
        instance: The instance's label.
        method: The method's label.
        seed: The seed.
        sequence: `None` if the run failed, as is `makespan`.
        makespan: Evaluated afresh from the sequence.
        runtime: Seconds, with the compiling and loading of kernels left out.
        versions: Those of Python and the packages where it ran.
        error: Why it failed, if it did.
        cost: By the instance's objective, evaluated afresh; the makespan by default.
        bound: A lower bound on the cost, if one of our provers made the run.
    """

    instance: str
    method: str
    seed: int
    sequence: list[int] | None
    makespan: float | None
    runtime: float
    versions: dict[str, str]
    error: str | None = None
    cost: float | None = None
    bound: float | None = None

    def __post_init__(self) -> None:
        if self.cost is None:
            object.__setattr__(self, "cost", self.makespan)


@dataclass
class Stored:
    """What a results file holds."""

    plan: dict[str, Any]
    references: dict[str, float | None]  # The best known value of each instance when the comparison began.
    runs: list[Run]
    version: int = FORMAT


def read_runs(path: Path) -> Stored:
    """A last line with no line end was cut short by a kill, and does not count."""
    first, *lines = path.read_bytes().split(b"\n")
    head, runs = _head(path, first), []
    for number, line in enumerate(lines[:-1], 2):
        try:
            runs.append(Run(**json.loads(line)))
        except (ValueError, TypeError):
            message = f"line {number} of {path} is damaged; delete that line, and its run is made again"
            raise ValueError(message) from None
    return Stored(head["plan"], head.get("references") or references_for(head["plan"]), runs, head["format"])


def _head(path: Path, first_line: bytes) -> dict[str, Any]:
    try:
        head = json.loads(first_line)
        version, plan = head["format"], dict(head["plan"])
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{path} is not the results file of a comparison") from None
    check_format(path, version, FORMAT)
    return {**head, "plan": plan}


def references_for(plan: dict[str, Any]) -> dict[str, float | None]:
    return {label: best_known_for(description) for label, description in plan["instances"].items()}


def _line(content: dict[str, Any]) -> bytes:
    return json.dumps(content).encode() + b"\n"


def as_recorded(path: Path, methods: Mapping[str, Any]) -> dict[str, Any]:
    """A method whose meaning changes between releases may offer the one that the file began with."""
    chosen = dict(methods)
    offering = [label for label, method in methods.items() if hasattr(method, "as_recorded")]
    if not (offering and path.is_file() and path.stat().st_size):
        return chosen
    with path.open("rb") as file:
        saved = _head(path, file.readline())["plan"].get("methods", {})
    for label in offering:
        if label in saved:
            chosen[label] = methods[label].as_recorded(saved[label])
    return chosen


def _check_resumable(path: Path, saved: Stored, plan: dict[str, Any], methods: Mapping[str, Any]) -> None:
    changed = [key for key in plan if saved.plan.get(key) != plan[key]]
    if changed == ["methods"] and saved.version == 1 and vouch_for_methods(path, saved.plan["methods"], methods):
        return
    if changed:
        raise ValueError(f"{path} holds a comparison with other {' and '.join(changed)}; write to a new file")


@contextmanager
def recording(
    path: Path | None, plan: dict[str, Any], methods: Mapping[str, Any]
) -> Iterator[tuple[Stored, Callable[[Run], None]]]:
    """Yields what is already in the file, and a function that adds a run to both."""
    stored = Stored(plan, references_for(plan), [])
    if path is None:
        yield stored, stored.runs.append
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with exclusive(path):
        whole_lines = b""
        if path.exists() and path.stat().st_size:
            saved = read_runs(path)
            _check_resumable(path, saved, plan, methods)
            stored.references, stored.runs = saved.references, saved.runs
            body = path.read_bytes().partition(b"\n")[2]
            whole_lines = body[: body.rfind(b"\n") + 1]
        write_atomically(path, _line({"format": FORMAT, "plan": plan, "references": stored.references}) + whole_lines)
        with path.open("ab") as file:

            def add(run: Run) -> None:
                file.write(_line(asdict(run)))
                file.flush()
                stored.runs.append(run)

            yield stored, add
