"""Long tables with a row an operation, as ERP systems export routings."""

import graphlib
import itertools
from dataclasses import dataclass

from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.roles import Decision
from conwip_gym.io.tables.words import unit_of

_BESIDE = ("filler", "name", "other")


def has_stations(decisions: list[Decision]) -> bool:
    return _station(decisions) is not None


def recognise(decisions: list[Decision]) -> bool:
    """Whether a row is an operation. If so, give the columns the roles of such a table."""
    station = _station(decisions)
    if station is None:
        return False
    if not station.given:
        station.become("station", "it names the machine of each row", None)
    for decision in (each for each in decisions if not each.given and each is not station):
        heading, column = decision.column.heading, decision.column
        if heading.says("step", (*_BESIDE, "station")) and column.has_amounts:
            decision.become("step", "it numbers each job's operations")
        elif heading.says("unit", ("filler", "time")) and not column.has_amounts:
            is_time = any(map(unit_of, set(column.texts)))
            decision.become("unit" if is_time else "skip", "it gives each row's unit")
    if not any(each.role == "name" for each in decisions):
        decisions[0 if decisions[0] is not station else 1].become("name", "its values repeat, once an operation")
    times = [each for each in decisions if each.role == "machine"]
    named = [each for each in times if each.given or each.column.heading.says("time") or each.column.heading.unit]
    if len(named) != 1 and len(times) != 1:
        found = f"{' and '.join(repr(each.column.key) for each in named or times)} may each" if times else "none can"
        raise ValueError(f"it has a row an operation, but of its columns {found} hold the time; name it with --columns")
    for decision in times:
        if named and decision is not named[0]:
            decision.become("skip", "another column holds the time of each operation", "machine")
    return True


def _repeats(column: Column) -> bool:
    return len(set(column.texts)) < len(column.texts)


def _station(decisions: list[Decision]) -> Decision | None:
    if given := [each for each in decisions if each.role == "station"]:
        return given[0]
    free = [each for each in decisions if not each.given and each.column.label]
    names = [each for each in decisions if each.role == "name" and _repeats(each.column)]
    by_word = [each for each in free if each.column.heading.says("station", _BESIDE) and each not in names]
    by_word += [each for each in free if each.column.heading.says("step", _BESIDE) and not each.column.has_amounts]
    by_word += [each for each in free if each.column.heading.says("step", _BESIDE)]
    by_word = [each for each in by_word if not each.column.heading.is_numbered_machine]
    if by_word and any(each is not by_word[0] for each in names) and _repeats(by_word[0].column):
        return by_word[0]
    if by_word and len(decisions) == 3 and all(_repeats(each.column) for each in decisions[:2]):
        return by_word[0]
    # In any language: two columns of texts that repeat, but never together, and one column of times.
    texts = [each for each in free if each.role == "skip" and each.reason == "it holds text" and _repeats(each.column)]
    if names and texts and sum(each.role == "machine" for each in decisions) == 1:
        pairs = list(zip(names[0].column.texts, texts[0].column.texts, strict=True))
        if len(set(pairs)) == len(pairs):
            return texts[0]
    return None


@dataclass(frozen=True)
class Routes:
    jobs: list[str]
    machines: list[str]  # In the order of the line.
    rows: list[dict[str, int]]  # For each job, the index of its row on each machine that it visits.


def routes_of(names: list[Column], stations: Column, steps: Column | None, mark: str, remarks: Remarks) -> Routes:
    """Jobs are told apart by as few of the `names` as it takes."""
    if "" in stations.texts:
        raise ValueError(f"{stations.place(stations.texts.index(''))} is blank, so that operation has no machine")
    labels = _job_labels(names, stations)
    for count in range(1, len(labels) + 1):
        jobs = [" ".join(parts) for parts in zip(*labels[:count], strict=True)]
        rows: dict[str, dict[str, int]] = {job: {} for job in jobs}
        for index, (job, machine) in enumerate(zip(jobs, stations.texts, strict=True)):
            rows[job].setdefault(machine, index)
        if sum(map(len, rows.values())) == len(jobs):
            break
    else:
        index = next(i for i, job in enumerate(jobs) if rows[job][stations.texts[i]] != i)
        raise ValueError(
            f"{stations.place(index)}: {jobs[index]} visits {stations.texts[index]} twice, so this is no flow shop"
        )
    order = (
        range(len(jobs)) if steps is None else [steps.value(i, mark, "number that operation") for i in range(len(jobs))]
    )
    routes = {
        job: tuple(stations.texts[i] for i in sorted(visits.values(), key=order.__getitem__))
        for job, visits in rows.items()
    }
    return Routes(list(rows), _line_order(routes, stations, remarks), list(rows.values()))


def _job_labels(names: list[Column], stations: Column) -> list[list[str]]:
    """The columns that can name a job, the finest first: not the row numbers, and not the machines' codes."""
    machines = len(set(stations.texts))
    labels = [_filled_down(column) for column in names if column.texts[0] or column is names[0]]
    fitting = [x for x in labels if len(set(x)) < len(x) and len(set(zip(x, stations.texts, strict=True))) > machines]
    return sorted(fitting, key=lambda texts: -len(set(texts))) or labels[:1]


def _filled_down(column: Column) -> list[str]:
    """Reports print an order's name on its first row alone."""
    if not column.texts[0]:
        raise ValueError(f"{column.place(0)} is blank, so that operation has no job")
    names = list(column.texts)
    for index in range(1, len(names)):
        names[index] = names[index] or names[index - 1]
    return names


def _line_order(routes: dict[str, tuple[str, ...]], stations: Column, remarks: Remarks) -> list[str]:
    """The one order of the machines that every route keeps."""
    distinct = {route: job for job, route in reversed(routes.items())}
    witness: dict[tuple[str, str], str] = {}
    sorter: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter(dict.fromkeys(stations.texts, ()))
    for route, job in reversed(distinct.items()):
        for before, after in itertools.pairwise(route):
            witness.setdefault((before, after), job)
            sorter.add(after, before)
    try:
        machines = list(sorter.static_order())
    except graphlib.CycleError as error:
        steps = [f"{witness[pair]} goes from {pair[0]} to {pair[1]}" for pair in itertools.pairwise(error.args[1])]
        raise ValueError(f"the routes contradict each other, so this is no flow shop: {', but '.join(steps)}") from None
    for pair in (pair for pair in itertools.pairwise(machines) if pair not in witness):
        remarks.doubt(
            f"no route tells whether {pair[0]} comes before {pair[1]}, as is assumed; add a row of no time that does"
        )
    return machines
