"""Tables of shops that are no flow line. Each is refused by the name of its feature, rather than misread."""

import itertools
import re

from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.decisions import Decision, role_option
from conwip_gym.io.tables.vocabulary import fold, spelling

ONE_MACHINE_EACH = "each job has one operation on a machine of its own, and separate machines are no flow line"
ALTERNATIVES = (
    "alternative machines are outside the model; keep one of them or, if they are identical, name their station and "
    "give its number of machines in a column Machines"
)
_LIST_MARKS = re.compile(r"\s*(?:[,;|+]|->|>|\u2192)\s*")


def check_features(decisions: list[Decision], is_long: bool) -> None:
    """Refuse a table whose columns show such a feature. A column with a given role shows none."""
    free = [
        each.column for each in decisions if not each.given and each.role != "at" and any(map(fold, each.column.texts))
    ]
    names = [each.column for each in decisions if each.role == "name"]
    machines = [each.column for each in decisions if each.role == "machine"]
    for column in free:
        heading = column.heading
        if heading.says("precedence", ("filler", "name", "step")) and _links_jobs(column, names, is_long):
            raise _refusal(column, "makes jobs wait for others, and assembly or precedence is outside the model")
        if heading.says("alternative", ("filler", "station")) and not column.has_amounts:
            raise _refusal(column, f"offers a choice, but {ALTERNATIVES}")
        if not is_long and heading.says("route", ("filler", "station", "step", "order")):
            _check_routes(column, machines)
    if not is_long:
        _check_named_machines(free, names, machines)


def _refusal(column: Column, fault: str) -> ValueError:
    return ValueError(f"the column {column.key!r} {fault}. To plan without it, pass {role_option(column.key, 'skip')}")


def _links_jobs(column: Column, names: list[Column], is_long: bool) -> bool:
    """In a routing, one operation before each is only the route itself."""
    if is_long and any(len(_LIST_MARKS.split(text)) > 1 for text in column.texts):
        return True
    for name in names:
        known = set(name.texts)
        if is_long and (column.has_amounts or len(known) == len(name.texts)):  # These number the operations.
            continue
        for own, text in zip(name.texts, column.texts, strict=True):
            if known & set(_LIST_MARKS.split(text)) - {own, ""}:
                return True
    return False


def _check_routes(column: Column, machines: list[Column]) -> None:
    positions = {spelling(machine.heading.text): position for position, machine in enumerate(machines)}
    positions = {str(position + 1): position for position in range(len(machines))} | positions
    for index, text in enumerate(column.texts):
        stops = _LIST_MARKS.split(spelling(text))
        stops = stops if len(stops) > 1 else re.split(r"[-/ ]+", stops[0])
        route = [positions[stop] for stop in stops if stop in positions]
        if len(route) == len(stops) and route != sorted(set(route)):
            fault = f"has the route {text[:40]!r} in row {column.rows[index]}, against the order of the machines"
            raise _refusal(column, f"{fault}; jobs with other routes are no flow shop")


def _check_named_machines(free: list[Column], names: list[Column], machines: list[Column]) -> None:
    """A row a job, in which a cell names the machine for the time beside it."""
    stations = [x for x in free if x.heading.says("station", ("filler", "name", "step")) and len(set(x.texts)) > 1]
    stations = [x for x in stations if not x.heading.counts_machines]
    times = [x for x in machines if x not in stations]
    plain = [x for x in times if x.heading.says("time", ("filler", "step"))]
    if not (stations and plain) or any(x.heading.names_times for x in times if x not in plain):
        return
    pairs = [(a, b) for a, b in itertools.pairwise(free) if a in stations and b in plain]
    if len(pairs) > 1:
        raise ValueError(
            f"{pairs[0][0].key!r} and {pairs[1][0].key!r} give each job its own route, as in a job shop; if all "
            "routes keep one order, write a row an operation, with the columns Job, Machine and Time"
        )
    if not stations[0].heading.is_numbered_machine and any(name not in stations for name in names):
        raise _refusal(stations[0], f"shows that {ONE_MACHINE_EACH}")
