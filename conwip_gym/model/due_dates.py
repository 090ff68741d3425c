"""Due dates as the planner stated them.

The objective reads `Instance.due`, which has a number of 0 or more for every job. What people read must come from here,
because that number cannot tell a Saturday from the Friday before, an overdue job from one that is due at the start, or
a job with no due date from one that is due late.
"""

import datetime
from collections.abc import Iterable
from typing import Any

import numpy as np

from conwip_gym.model.fields import DueDate, InstanceFields
from conwip_gym.model.objectives import OBJECTIVES
from conwip_gym.model.orders import keeps_orders_together, last_pieces
from conwip_gym.model.tables import checked_per_job, frozen
from conwip_gym.model.working_time import Calendar, moment, tidy
from conwip_gym.support import Array


def checked_due(due: Any, jobs: int) -> tuple[Array | None, Array]:
    """The due times with 0 in place of each `None`, and for each job whether it has a due date."""
    if isinstance(due, np.ndarray) and due.dtype == object:
        due = due.tolist()
    if not isinstance(due, list | tuple):
        return checked_per_job("due", due, jobs), frozen(np.full(jobs, due is not None))
    times = checked_per_job("due", [0 if time is None else time for time in due], jobs)
    return times, frozen(np.array([time is not None for time in due]))


def checked_due_dates(
    labels: Iterable[DueDate | None] | None, due: Array | None, has_due: Array
) -> tuple[DueDate | None, ...] | None:
    if labels is None:
        return None
    given = tuple(labels)
    if due is None:
        raise ValueError("due_dates only label the times in `due`, and the line has none")
    if len(given) != len(due):
        raise ValueError(f"due_dates has {len(given)} values for {len(due)} jobs")
    for job, label in enumerate(given):
        if label is None:
            continue
        if not isinstance(label, DueDate):
            raise TypeError(f"due_dates[{job}] must be a DueDate or None, not {label!r}")
        if not has_due[job]:
            raise ValueError(f"due_dates[{job}] is {label.date}, but due[{job}] is None")
        if label.overdue and due[job]:
            raise ValueError(f"due_dates[{job}] is overdue, so due[{job}] must be 0, not {due[job]}")
    return given if any(given) else None


def due_or_none(line: InstanceFields, fill: float | None = None) -> list[Any]:
    """`line.due` as a list, with `None` or else `fill` for each job that has no due date."""
    assert line.due is not None
    return [time if has_due else fill for time, has_due in zip(line.due.tolist(), line.has_due, strict=True)]


def _overdue_times(line: InstanceFields) -> Array:
    """(jobs,) for how long each job has been overdue when the plan starts."""
    if line.due_dates is None:
        return np.zeros(line.jobs, np.int64)
    return np.array([0 if label is None else label.overdue for label in line.due_dates])


def overdue_cost(line: InstanceFields) -> float:
    """The weighted delay before the start, which the tardiness leaves out; 0 under an objective with no due dates."""
    if OBJECTIVES[line.objective].counts_from != "due":
        return 0
    weights = 1.0 if line.weights is None else line.weights.astype(np.float64)
    is_charged = last_pieces(line) if keeps_orders_together(line) else True
    return tidy(float(np.sum(weights * is_charged * _overdue_times(line))))


def true_due_times(line: InstanceFields) -> Array | None:
    """(jobs,) when each job is due: below 0 if it is overdue, and infinite if it has no due date."""
    if line.due is None:
        return None
    times = line.due - _overdue_times(line)
    return times if line.has_due.all() else np.where(line.has_due, times, np.inf)


def stated_due(line: InstanceFields, job: int, calendar: Calendar | None) -> float | datetime.date | None:
    """A job's due date for people: a date if there is a calendar, otherwise a time, and `None` if the job has none."""
    if line.due is None or not line.has_due[job]:
        return None
    label = None if line.due_dates is None else line.due_dates[job]
    if label is None:
        return moment(line.due.item(job), calendar)
    if calendar is None:
        return tidy(line.due.item(job) - label.overdue)
    return label.date.replace(tzinfo=None) if isinstance(label.date, datetime.datetime) else label.date
