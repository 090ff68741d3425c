"""How each order fares in a schedule, and the runs in which its pieces are released."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from conwip_gym.model.due_dates import stated_due
from conwip_gym.model.fields import InstanceFields
from conwip_gym.model.orders import pieces_by_order
from conwip_gym.model.schedules import Schedule, delays_of
from conwip_gym.model.work_in_progress import jobs_in_line
from conwip_gym.model.working_time import Calendar, moment, tidy

IN_THE_LINE = "in the line"
_MOST_RANGES = 4  # Of the pieces that one label names.


class OrderOutcome(NamedTuple):
    """An order, or a run of its pieces. It is late if any piece is, and its delay is the longest of any piece."""

    name: str
    jobs: list[int]  # In sequence.
    in_line: int  # How many of them are in the line at time 0.
    enter: float  # When the first piece gets its card.
    finish: float  # When the last piece leaves. With parallel machines, that need not be the last to enter.
    critical_job: int  # The piece with the greatest lateness, whose due date stands for the order's.
    delay: float | None  # `None` if it is not late.


def order_of_jobs(line: InstanceFields) -> tuple[str, ...]:
    """For each job, the name of its order."""
    return line.order_names or line.job_names


def order_outcomes(plan: Schedule) -> list[OrderOutcome]:
    """Each order, in the sequence of their first releases."""
    names, pieces = order_of_jobs(plan.instance), defaultdict(list)
    for job in plan.sequence:
        pieces[names[job]].append(job)
    return _outcomes(plan, list(pieces.values()))


def release_runs(plan: Schedule) -> list[OrderOutcome]:
    """The sequence as runs of pieces of one order. The pieces that are in the line form runs of their own."""
    names, in_line = order_of_jobs(plan.instance), set(jobs_in_line(plan.instance).tolist())
    runs = groupby(plan.sequence, key=lambda job: (names[job], job in in_line))
    return _outcomes(plan, [list(jobs) for _, jobs in runs])


def _outcomes(plan: Schedule, groups: list[list[int]]) -> list[OrderOutcome]:
    names, in_line = order_of_jobs(plan.instance), set(jobs_in_line(plan.instance).tolist())
    finishes, delays = plan.finish[:, -1].tolist(), delays_of(plan)
    lateness = finishes if plan.lateness is None else plan.lateness.tolist()
    outcomes = []
    for jobs in groups:
        critical_job = max(jobs, key=lateness.__getitem__)
        outcome = OrderOutcome(
            name=names[jobs[0]],
            jobs=jobs,
            in_line=len(in_line.intersection(jobs)),
            enter=plan.enter.item(jobs[0]),
            finish=max(finishes[job] for job in jobs),
            critical_job=critical_job,
            delay=delays[critical_job],
        )
        outcomes.append(outcome)
    return outcomes


def late_orders(plan: Schedule) -> list[OrderOutcome]:
    return [order for order in order_outcomes(plan) if order.delay is not None]


def tardiness_by_order(plan: Schedule) -> float:
    """The tardiness if each order is charged once: for its latest piece, and with the weight of its last piece.

    Like the objective, it leaves out any delay before the start.
    """
    line, total = plan.instance, 0
    if line.due is None:
        return 0
    late_jobs = set(plan.late_jobs)
    for pieces in pieces_by_order(line).values():
        delays = [plan.finish.item(job, -1) - line.due.item(job) for job in pieces if job in late_jobs]
        weight = 1 if line.weights is None else line.weights.item(pieces[-1])
        total += weight * max(delays, default=0)
    return tidy(total)


def run_label(line: InstanceFields, jobs: Sequence[int]) -> str:
    """The names of a run's jobs in short. "A#1 to A#9" is written only if those are all there, and in order."""
    groups = groupby(enumerate(jobs), key=lambda entry: entry[1] - entry[0])
    ranges = [[line.job_names[job] for _, job in group] for _, group in groups]
    label = ", ".join(names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}" for names in ranges[:_MOST_RANGES])
    unnamed = sum(map(len, ranges[_MOST_RANGES:]))
    return f"{label} and {unnamed} more" if unnamed else label


def entry_of(order: OrderOutcome, calendar: Calendar | None) -> Any:
    """When an order enters the line, or words that say that it is there already."""
    if not order.in_line:
        return moment(order.enter, calendar, begins=True)
    return IN_THE_LINE if order.in_line == len(order.jobs) else f"{order.in_line} {IN_THE_LINE}"


def with_unit(header: str, calendar: Calendar | None) -> str:
    return f"{header} ({calendar.unit})" if calendar else header


def order_list(plan: Schedule, calendar: Calendar | None) -> list[list[Any]]:
    """A header, and a row for each of `order_outcomes`."""
    line = plan.instance
    header = ["order", "pieces", "enters", "finishes"]
    if line.due is not None:
        header += ["due", with_unit("late by", calendar)]
    rows: list[list[Any]] = [header]
    for order in order_outcomes(plan):
        row = [order.name, len(order.jobs), entry_of(order, calendar), moment(order.finish, calendar)]
        if line.due is not None:
            row += [stated_due(line, order.critical_job, calendar), order.delay]
        rows.append(row)
    return rows
