"""When each job of a sequence is where."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from conwip_gym.model.due_dates import true_due_times
from conwip_gym.model.evaluation import cost
from conwip_gym.model.instance import Instance, terms
from conwip_gym.model.sequences import checked_sequence
from conwip_gym.model.tables import frozen
from conwip_gym.model.working_time import tidy
from conwip_gym.support import Array


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """When every job is where. Get one from `schedule`. Arrays are read-only and indexed by job, not by position.

    Attributes:
        instance: The line.
        sequence: The jobs in their order.
        start: When each job starts on each machine, after any set-up.
        finish: When it finishes there.
        enter: When each job gets its card.
        card: Which card, from 0.
    """

    instance: Instance
    sequence: tuple[int, ...]
    start: Array  # (jobs, machines)
    finish: Array  # (jobs, machines)
    enter: Array  # (jobs,)
    card: Array  # (jobs,)

    @property
    def makespan(self) -> float:
        return self.finish[self.sequence[-1], -1].item()

    @cached_property
    def cost(self) -> float:
        """By the line's objective."""
        return cost(self.instance, self.sequence)

    @cached_property
    def setup(self) -> Array:
        """(jobs, machines) how long each machine is set up for each job; 0 without set-ups."""
        return frozen(_setups_along(self.instance, np.array(self.sequence))[np.argsort(self.sequence)])

    @cached_property
    def setup_start(self) -> Array:
        """(jobs, machines) when that set-up begins: as soon as the machine has finished the job before."""
        starts = np.zeros_like(self.start)
        starts[list(self.sequence[1:])] = self.finish[list(self.sequence[:-1])]
        return frozen(starts)

    @cached_property
    def lateness(self) -> Array | None:
        """(jobs,) by how much each job finishes after its due date, negative if before; `None` without due dates.

        It includes the time for which a job was overdue at the start, and is `-inf` for a job with no due date.
        """
        due = true_due_times(self.instance)
        return None if due is None else frozen(self.finish[:, -1] - due)

    @property
    def late_jobs(self) -> list[int]:
        """The jobs that finish after their due dates, in sequence."""
        due = true_due_times(self.instance)
        late = np.zeros(self.instance.jobs, bool) if due is None else is_late(self.finish[:, -1], due)
        return [job for job in self.sequence if late[job]]

    @property
    def mean_flow_time(self) -> float:
        """The mean time from a job's start on the first machine to its finish on the last."""
        return float(np.mean(self.finish[:, -1] - self.start[:, 0]))

    def __repr__(self) -> str:
        return f"Schedule({self.instance!r}, makespan={self.makespan})"


def _setups_along(line: Instance, order: Array) -> Array:
    """(jobs, machines) the set-ups before each position."""
    times, delays = terms(line).times, terms(line).delays
    if delays is None:
        return np.zeros_like(times)
    families = delays.families[np.append(line.jobs, order)]
    return delays.setups[families[:-1], families[1:]]


def delays_of(plan: Schedule) -> list[float | None]:
    """For each job, by how much it finishes after its due date; `None` if it is not late."""
    delays: list[float | None] = [None] * plan.instance.jobs
    for job in plan.late_jobs:
        assert plan.lateness is not None
        delay = tidy(plan.lateness.item(job))
        delays[job] = int(delay) if plan.finish.dtype.kind == "i" and delay % 1 == 0 else delay
    return delays


def is_late(finish: Array, due: Array) -> Array:
    """Sums of decimals are off in their last digits, and that makes no job late."""
    return finish > due if finish.dtype.kind == "i" else finish * (1 - 1e-13) > due


def schedule(line: Instance, sequence: ArrayLike) -> Schedule:
    """The start and finish of every job on every machine, each as early as `sequence` allows.

    Args:
        line: The instance.
        sequence: Every job's number once, counted from 0.

    Returns:
        The schedule.

    Raises:
        ValueError: A job is missing, repeated or unknown.
    """
    order = checked_sequence(line, sequence)
    cards, delays, heads = line.effective_cards, terms(line).delays, terms(line).heads(order)
    enter, ready = heads[np.maximum(np.arange(line.jobs) + 1 - cards, 0), -1], heads[:-1] + _setups_along(line, order)
    if delays is not None:
        enter = np.maximum(enter, delays.release[order])
    start = np.maximum(ready, np.column_stack([enter, heads[1:, :-1]]))
    position = np.argsort(order)
    arrays = start[position], heads[1:][position], enter[position], position % cards
    return Schedule(line, tuple(order.tolist()), *map(frozen, arrays))
