"""One run of a line on a stream of orders: the arrays that the kernels work on, and what they say afterwards."""

from typing import NamedTuple

import numpy as np

from conwip_gym import events
from conwip_gym.kernels import numbered
from conwip_gym.live.chance import Conditions
from conwip_gym.model import (
    OBJECTIVES,
    Instance,
    checked_instance,
    jobs_in_line,
    keeps_orders_together,
    random_event_terms,
)
from conwip_gym.support import Array, choice

_COUNT_NAMES = (
    "arrived",  # How many of `Run.arrivals` have come.
    "first_waiting",  # Where the backlog begins in `Run.arrivals`; it ends at `arrived`.
    "active",  # How many jobs are in the line.
    "cards",  # A very large number if there is no limit.
    "is_over",
    "is_flow_time",
    "has_waited",  # Whether the policy or the line has waited since the last release.
)
_NUMBER_NAMES = (
    "now",
    "settled",  # The cost of the orders that have left.
    "last_release",
    "last_arrival",
    *("orders", "weight", "allowance"),  # Sums over the orders that have come: 1, the weight, the time until it is due.
    *("gaps", "gap_count"),  # The times between arrivals, and their number; older ones fade.
    *("slots", "slot_count"),  # The same between releases while orders wait.
)
COUNT, NUMBER = numbered(*_COUNT_NAMES), numbered(*_NUMBER_NAMES)
# The columns of `Run.jobs`. `station` is where a released job is, and `due` is infinite if it has no due date.
_JOB_NAMES = ("arrival", "due", "released", "station")
JOB = numbered(*_JOB_NAMES)
NO_LIMIT = 2**40
_LIVE_OBJECTIVES = [name for name, objective in OBJECTIVES.items() if objective.counts_from]


class Run(NamedTuple):
    """Times are in the simulator's ticks, as floats. A policy may read `line.times`, `state` and `record` only through
    `expectation.py`, since these hold times that have not passed."""

    line: events.EventLine  # With the true times.
    state: Array  # Of the simulator, which runs ahead of the clock.
    record: Array
    guesses: events.Guesses  # It has the expected times.
    conditions: Conditions
    counts: Array  # (COUNT,)
    numbers: Array  # (NUMBER,)
    jobs: Array  # (jobs, JOB)
    arrivals: Array  # (jobs,) the jobs in the order of their release, then the backlog by age, then those to come
    active: Array  # (jobs,) the positions in `arrivals` of the jobs in the line
    machine_counts: Array  # (stations,) infinite for a delay
    arrived_work: Array  # (stations,) the expected times of the orders so far
    mean_setups: Array  # (families, families) over the stations; empty without set-ups
    past: Array  # A simulator's state with each machine's last finish that has passed, and its family then.
    expected_state: Array  # A simulator's state in which the jobs in the line have left, as expected.
    expected_record: Array
    cards_back: Array  # (jobs,) when they are expected to leave, in rising order


def with_live_objective(line: Instance, objective: str | None = None) -> Instance:
    """A running line has no makespan, so an instance with that objective gets the tardiness, or else the flow time."""
    if keeps_orders_together(checked_instance(line)):
        raise ValueError('a running line releases single jobs; read orders of several pieces with quantity="lot"')
    if objective is None and line.objective not in _LIVE_OBJECTIVES:
        objective = "flow-time" if line.due is None else "tardiness"
    if objective in (None, line.objective):
        return line
    return line.replace(objective=choice("objective of a running line", objective, _LIVE_OBJECTIVES))


class Stream:
    """An instance with the true times of one seed. Every run on it meets the same orders, times and failures.

    Without a seed, every operation takes its expected time.
    """

    def __init__(self, instance: Instance, conditions: Conditions, seed: int | None) -> None:
        self.instance, self.conditions, self.seed = instance, conditions, seed
        form = random_event_terms(instance)
        self.scale, self._first, self._in_ticks = form.scale, form.first, conditions.in_ticks(form.scale)
        self._means = self._in_ticks.expected(form.line.times)
        self._jobs = np.zeros((instance.jobs, len(_JOB_NAMES)))
        self._jobs[:, JOB.arrival] = form.line.release
        self._jobs[:, JOB.due] = np.inf
        if instance.due is not None:
            self._jobs[instance.has_due, JOB.due] = instance.due[instance.has_due] * float(form.scale)
        true_times = self._means.copy() if seed is None else self._in_ticks.drawn(form.line.times, seed)
        line = form.line._replace(times=true_times)
        self._line = line
        first = jobs_in_line(instance)
        by_arrival = np.argsort(line.release, kind="stable")
        self._arrivals = np.concatenate([first, by_arrival[~np.isin(by_arrival, first)] if len(first) else by_arrival])

    def __reduce__(self) -> tuple[object, ...]:
        return Stream, (self.instance, self.conditions, self.seed)

    def new_run(self) -> Run:
        """Before its first event; `go_on` takes it to the first decision."""
        line, instance, in_line = self._line, self.instance, len(self.instance.in_line or ())
        counts, machines = np.zeros(len(_COUNT_NAMES), np.int64), np.diff(line.first_machine)
        counts[COUNT.first_waiting] = counts[COUNT.active] = in_line
        counts[COUNT.cards], counts[COUNT.has_waited] = min(instance.cards or NO_LIMIT, NO_LIMIT), 1
        counts[COUNT.is_flow_time] = OBJECTIVES[instance.objective].counts_from != "due"
        record, expected_record = np.zeros((2, *line.times.shape, len(events.RECORD_NAMES)))
        jobs = self._jobs.copy()
        for job, station, _ in instance.in_line or ():
            jobs[job, JOB.station] = station
        past = self._first[: events.event_state_size(len(line.prepared_for), 0)].copy()
        return Run(
            line=line,
            state=self._first.copy(),
            record=record,
            guesses=events.Guesses(self._means, np.zeros(len(line.prepared_for))),
            conditions=self._in_ticks,
            counts=counts,
            numbers=np.zeros(len(_NUMBER_NAMES)),
            jobs=jobs,
            arrivals=self._arrivals.copy(),
            active=np.arange(instance.jobs),
            machine_counts=np.where(machines > 0, machines, np.inf),
            arrived_work=np.zeros(instance.machines),
            mean_setups=line.setups[:, :-1].sum(axis=0) / instance.machines,
            past=past,
            expected_state=np.zeros_like(self._first),
            expected_record=expected_record,
            cards_back=np.zeros(instance.jobs),
        )

    def sequence_of(self, run: Run) -> list[int]:
        """The jobs that have been released, in that order."""
        return run.arrivals[: run.counts[COUNT.first_waiting]].tolist()

    def times_of(self, run: Run) -> tuple[Array, Array]:
        """(jobs,) each: when the orders of a finished run were released, and when they left."""
        return run.jobs[:, JOB.released] / self.scale, run.record[:, -1, events.RECORD.finish] / self.scale
