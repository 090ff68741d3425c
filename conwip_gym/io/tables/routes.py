"""The route of each job in a table with a row an operation, and the one line that all routes follow."""

import graphlib
import itertools
import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from conwip_gym.io.remarks import Remarks, some_of
from conwip_gym.io.tables.columns import Column, follows_from
from conwip_gym.io.tables.outside import ALTERNATIVES, ONE_MACHINE_EACH
from conwip_gym.io.tables.routings import BESIDE
from conwip_gym.io.tables.vocabulary import spelling

_CHOICE = re.compile(r"\s*[|/,;]\s*|\s+or\s+")


@dataclass(frozen=True)
class Routes:
    jobs: list[str]
    machines: list[str]  # In the order of the line.
    rows: list[dict[str, list[int]]]  # For each job, the indices of its rows on each machine, in the route's order.
    machine_of_row: list[str]

    def totals(self, values: list[float], skipped: set[int]) -> list[list[float]]:
        """By job and machine, the sum of the values of those rows that are not skipped."""

        def total(visit: list[int]) -> float:
            parts = [values[row] for row in visit if row not in skipped]
            return parts[0] if len(parts) == 1 else round(sum(parts), 12)

        return [[total(route.get(machine, [])) for machine in self.machines] for route in self.rows]


def job_of_each_row(names: list[Column], stations: Column, steps: list[Column]) -> list[str]:
    """Jobs are told apart by as few of the `names` as it takes."""
    labels = _job_labels(names, stations)
    if len(labels) == 1:
        return labels[0]
    operations = list(zip(stations.texts, *(step.texts for step in steps), strict=True))
    candidates = [[" ".join(parts) for parts in zip(*labels[: n + 1], strict=True)] for n in range(len(labels))]
    return max(candidates, key=lambda jobs: len(set(zip(jobs, operations, strict=True))))


def _job_labels(names: list[Column], stations: Column) -> list[list[str]]:
    """The columns that can name a job, the finest first: not the row numbers, and not the operations' names."""
    labels = {column: _filled_down(column) for column in names if column.texts[0] or column is names[0]}
    repeating = {column: texts for column, texts in labels.items() if len(set(texts)) < len(texts)}
    fitting = [x for x, texts in repeating.items() if not follows_from(texts, stations.texts)]
    specific = [x for x in repeating if x.heading.says("order") or x.heading.says("product")]
    if specific:  # Beside these, a bare `name` or `code` is the operation's.
        fitting = [x for x in fitting if x in specific or x.heading.says("batch")] or specific
    chosen = [labels[column] for column in fitting or names[:1]]
    return sorted(chosen, key=lambda texts: -len(set(texts)))


def _filled_down(column: Column) -> list[str]:
    """Reports print an order's name on its first row alone."""
    if not column.texts[0]:
        raise ValueError(f"{column.place(0)} is blank, so that operation has no job")
    names = list(column.texts)
    for index in range(1, len(names)):
        names[index] = names[index] or names[index - 1]
    return names


def routes_of(jobs: list[str], by_role: dict[str, list[Column]], mark: str, remarks: Remarks) -> Routes:
    stations, others = by_role["station"][0], by_role.get("skip", [])
    machines = _one_spelling(stations, remarks)
    steps = _step_numbers(by_role.get("step", []), jobs, mark)
    by_job: dict[str, list[int]] = {job: [] for job in jobs}
    for row in sorted(range(len(jobs)), key=steps.__getitem__):
        by_job[jobs[row]].append(row)
    if len(by_job) == len(jobs) > 1 and len(set(machines)) > 1:
        raise ValueError(ONE_MACHINE_EACH)
    spellings = Counter(map(spelling, by_job))
    if twins := some_of(job for job in by_job if spellings[spelling(job)] > 1):
        remarks.doubt(f"{twins} are taken for different jobs; if they are one, spell it alike in each row")
    _check_choices(stations, machines, others, remarks)

    step_names = [column.texts for column in others if column.heading.says("step", ("filler", "name"))]
    members = [column.texts for column in others if column.heading.says("station", ("filler", "name"))]

    def is_one_step(first: int, second: int) -> bool:
        """Whether two rows have one number, or name one operation on two machines, or two machines of one station."""
        if steps[first] == steps[second]:
            return True
        if machines[first] == machines[second]:
            return any(texts[first] != texts[second] for texts in members)
        return any(texts[first] == texts[second] != "" for texts in step_names)

    routes: dict[str, dict[str, list[int]]] = {}
    for job, rows in by_job.items():
        for pair in itertools.pairwise(rows):
            if is_one_step(*pair):
                raise ValueError(f"{stations.place(pair[1])}: {_repeated_step(job, pair, machines)}")
        route = routes[job] = {}
        for machine, run in itertools.groupby(rows, machines.__getitem__):
            visit = list(run)
            if route.setdefault(machine, visit) is not visit:
                raise ValueError(
                    f"{stations.place(visit[0])}: {job} visits {machine} twice, with another machine between, "
                    "and a re-entrant route is no flow shop"
                )
    merged = (f"{job} on {name}" for job, route in routes.items() for name, rows in route.items() if len(rows) > 1)
    if listed := some_of(merged):
        remarks.note(f"steps in a row on one station are added up: {listed}")
    line = _line_order({job: tuple(route) for job, route in routes.items()}, machines, remarks)
    return Routes(list(routes), line, list(routes.values()), machines)


def _one_spelling(stations: Column, remarks: Remarks) -> list[str]:
    """Each row's machine, as its first row spells it."""
    if "" in stations.texts:
        raise ValueError(f"{stations.place(stations.texts.index(''))} is blank, so that operation has no machine")
    first: dict[str, str] = {}
    names = {text: first.setdefault(spelling(text), text) for text in dict.fromkeys(stations.texts)}
    if others := some_of(f"{text} is {name}" for text, name in names.items() if text != name):
        remarks.note(f"one machine in several spellings: {others}")
    return [names[text] for text in stations.texts]


def _step_numbers(columns: list[Column], jobs: list[str], mark: str) -> list[float]:
    """By the column that tells most operations apart, or else by the order of the rows."""
    counts = {column: len(set(zip(jobs, column.texts, strict=True))) for column in columns}
    column = max(counts, key=counts.__getitem__, default=None)
    if column is None or (counts[column] == len(set(jobs)) and len(set(column.texts)) > 1):  # It numbers the jobs.
        return list(range(len(jobs)))
    return column.map(lambda row: column.value(row, mark, "number that operation"))


def _repeated_step(job: str, pair: tuple[int, int], machines: list[str]) -> str:
    first, second = (machines[row] for row in pair)
    if first == second:
        return f"{job} has the same step on {first} twice; delete a repeated row. If it is a choice, {ALTERNATIVES}"
    return f"{job} has one step on {first} and on {second}, but {ALTERNATIVES}"


def _check_choices(stations: Column, machines: list[str], others: list[Column], remarks: Remarks) -> None:
    known = {spelling(machine) for machine in machines}
    for machine in dict.fromkeys(machines):
        parts = _CHOICE.split(spelling(machine))
        are_alike = len({part.rstrip("0123456789") for part in parts}) == 1 and not parts[0].isdecimal()
        if len(parts) > 1 and (known & set(parts) or are_alike or " or " in machine):
            raise ValueError(f"{stations.place(machines.index(machine))}: {machine!r} is a choice, but {ALTERNATIVES}")
    for column in (x for x in others if x.heading.says("station", BESIDE) and all(x.texts)):
        members = defaultdict(set)
        for machine, text in zip(machines, column.texts, strict=True):
            members[machine].add(spelling(text))
        if several := some_of(machine for machine, own in members.items() if len(own) > 1):
            remarks.doubt(
                f"{column.key!r} names several machines for {several}, but each station is planned with one, "
                "unless a column Machines gives their number"
            )


def _line_order(routes: dict[str, tuple[str, ...]], stations: list[str], remarks: Remarks) -> list[str]:
    """The one order of the machines that every route keeps."""
    distinct = {route: job for job, route in reversed(routes.items())}
    witness: dict[tuple[str, str], str] = {}
    sorter: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter(dict.fromkeys(stations, ()))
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
