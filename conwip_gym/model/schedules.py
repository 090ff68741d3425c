"""When each job of a sequence is where."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from conwip_gym import events
from conwip_gym.model.due_dates import true_due_times
from conwip_gym.model.evaluation import cost
from conwip_gym.model.instance import Instance, event_terms, is_fast, terms
from conwip_gym.model.rolling import fields_left
from conwip_gym.model.sequences import checked_sequence
from conwip_gym.model.tables import frozen
from conwip_gym.model.work_in_progress import waiting_release
from conwip_gym.model.working_time import tidy
from conwip_gym.support import Array


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """When every job is where. Get one from `schedule`. Arrays are read-only and indexed by job, not by position.

    Attributes:
        instance: The line.
        sequence: The jobs in their order.
        start: When each job starts at each station, after any set-up; 0 where a job of `in_line` has passed.
        finish: When it finishes there, with any stop in between.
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
        return self.finish[:, -1].max().item()

    @cached_property
    def cost(self) -> float:
        """By the line's objective."""
        return cost(self.instance, self.sequence)

    @cached_property
    def machine(self) -> Array:
        """(jobs, stations) which of the station's machines serves each job, from 0; -1 at a delay or passed station."""
        return frozen(self._details["machine"])

    @cached_property
    def setup(self) -> Array:
        """(jobs, stations) how long each job's machine is set up for it; 0 without set-ups."""
        return frozen(self._details["setup"])

    @cached_property
    def setup_start(self) -> Array:
        """(jobs, stations) when that set-up begins: as soon as the machine has finished the job before."""
        return frozen(self._details["setup_start"])

    @cached_property
    def setup_finish(self) -> Array:
        """(jobs, stations) when it ends, with any stop in between."""
        return frozen(self._details["setup_finish"])

    @cached_property
    def _details(self) -> dict[str, Array]:
        return (_fast_details if is_fast(self.instance) else _simulated)(self.instance, np.array(self.sequence))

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
        """The mean time in the line: from the start on the first machine, where the flow time counts from release."""
        return float(np.mean(self.finish[:, -1] - self.start[:, 0]))

    def left_at(self, time: float) -> Instance:
        """The instance that is left at a moment of this schedule, to plan again. `Instance.with_jobs` adds new orders.

        Its clock starts at that moment, so release times, due dates and stops move, and those that have passed become
        0. Its jobs stand in the order of this schedule, and in that order they finish when they do here. A job that
        has begun is in the line, as is any before it; the others may be ordered anew.

        Args:
            time: From 0 to just before the makespan.

        Returns:
            An instance of the unfinished jobs, with their names, `in_line` and any `machine_states`.

        Raises:
            ValueError: The time is negative, or no job is left by then.
        """
        line = self.instance
        return line.replace(**fields_left(line, event_terms(line), self.sequence, time))

    def __repr__(self) -> str:
        return f"Schedule({self.instance!r}, makespan={self.makespan})"


def _setups_along(line: Instance, order: Array) -> Array:
    """(jobs, machines) the set-ups before each position."""
    times, delays = terms(line).times, terms(line).delays
    if delays is None:
        return np.zeros_like(times)
    families = delays.families[np.append(line.jobs, order)]
    return delays.setups[families[:-1], families[1:]]


def _fast_details(line: Instance, order: Array) -> dict[str, Array]:
    position = np.argsort(order)
    setup, setup_start = _setups_along(line, order)[position], terms(line).heads(order)[position]
    machine = np.zeros(line.times.shape, np.int64)
    for entry in line.in_line or ():
        machine[entry.job, : entry.station] = -1
    return {"machine": machine, "setup": setup, "setup_start": setup_start, "setup_finish": setup_start + setup}


def _simulated(line: Instance, order: Array) -> dict[str, Array]:
    """The columns of the simulator's record. The part of a set-up that lies before time 0 is left out."""
    form = event_terms(line)
    ticks = dict(zip(events.RECORD_NAMES, np.moveaxis(form.record_of(order), -1, 0), strict=True))
    ticks["setup"] = ticks["setup"] + np.minimum(ticks["setup_start"], 0)
    return {name: form.in_time(column.clip(0)) for name, column in ticks.items()} | {"machine": ticks["machine"]}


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
        ValueError: A job is missing, repeated or unknown, or the jobs of `in_line` do not come first.
    """
    order = checked_sequence(line, sequence)
    return _fast_schedule(line, order) if is_fast(line) else _general_schedule(line, order, line.jobs)


def partial_schedule(line: Instance, placed: Sequence[int]) -> Schedule:
    """For a picture of the jobs `placed`, as they would run if no other came. The times of the others mean nothing."""
    order = checked_sequence(line, [*placed, *sorted(set(range(line.jobs)) - set(placed))])
    return _fast_schedule(line, order) if is_fast(line) else _general_schedule(line, order, len(placed))


def _general_schedule(line: Instance, order: Array, placed: int) -> Schedule:
    details = _simulated(line, order[:placed])
    enter, card = _cards(line, order[:placed], details["finish"][:, -1])
    plan = Schedule(line, tuple(order.tolist()), *map(frozen, (details["start"], details["finish"], enter, card)))
    vars(plan)["_details"] = details
    return plan


def _cards(line: Instance, order: Array, leaves: Array) -> tuple[Array, Array]:
    """When each job gets a card, and which. A job takes the card that has been back for longest."""
    enter, card, release = np.zeros_like(leaves), np.zeros(line.jobs, np.int64), waiting_release(line)
    returns, now = [(0, number - line.jobs, number) for number in range(line.effective_cards)], 0
    for position, job in enumerate(order.tolist()):
        back, _, number = returns[0]
        now = max(now, back, 0 if release is None else release.item(job))
        enter[job], card[job] = now, number
        heapq.heapreplace(returns, (leaves.item(job), position, number))
    return enter, card


def _fast_schedule(line: Instance, order: Array) -> Schedule:
    cards, delays, heads = line.effective_cards, terms(line).delays, terms(line).heads(order)
    enter, ready = heads[np.maximum(np.arange(line.jobs) + 1 - cards, 0), -1], heads[:-1] + _setups_along(line, order)
    if delays is not None:
        enter = np.maximum(enter, np.maximum.accumulate(delays.release[order]))
    start = np.maximum(ready, np.column_stack([enter, heads[1:, :-1]]))
    position = np.argsort(order)
    arrays = start[position], heads[1:][position], enter[position], position % cards
    return Schedule(line, tuple(order.tolist()), *map(frozen, arrays))
