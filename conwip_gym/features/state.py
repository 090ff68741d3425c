"""Partial sequences in flat arrays: the state behind the environments, an agent's rollouts and its beam."""

from typing import Any, NamedTuple

import numpy as np

from conwip_gym.kernels import LONG_WAIT, advance, advance_after_setups, fill, kernel, padded
from conwip_gym.model import Instance
from conwip_gym.support import Array

JOBS, MACHINES, CARDS = range(3)  # Columns of `Lines.size`.
# What a cost counts from. Kernels know an objective by this alone, so a new one needs no change in them.
MAKESPAN, FROM_RELEASE, FROM_DUE = range(3)


class Lines(NamedTuple):
    """Instances, padded to one size."""

    times: Array  # (lines, jobs, machines) float64
    scaled: Array  # (lines, jobs, machines in whole vectors) float32, in mean processing times
    size: Array  # (lines, 3) jobs, machines, effective cards
    unit: Array  # (lines,) the mean processing time

    @classmethod
    def empty(cls, count: int, jobs: int, machines: int) -> "Lines":
        scaled = np.zeros((count, jobs, padded(machines)), np.float32)
        return cls(np.zeros((count, jobs, machines)), scaled, np.ones((count, 3), np.int64), np.ones(count))

    @classmethod
    def of(cls, line: Instance) -> "Lines":
        """One line alone."""
        lines = cls.empty(1, line.jobs, line.machines)
        lines.put(0, line.times, line.effective_cards)
        return lines

    def put(self, slot: int, times: Array, cards: int) -> None:
        jobs, machines = times.shape
        self.times[slot] = 0
        self.times[slot, :jobs, :machines] = times
        self.size[slot] = jobs, machines, cards
        rescale(self, slot)


class States(NamedTuple):
    """Partial sequences, each on one of some `Lines`."""

    line: Array  # (states,) which line
    placed: Array  # (states,) how many jobs are in the sequence
    order: Array  # (states, jobs) the sequence so far, then the unplaced jobs in no order
    free: Array  # (states, machines) when each machine is free
    work: Array  # (states, machines) the work each machine has left
    returns: Array  # (states, cards) when each card is back; position k takes card k % cards
    cost: Array  # (states,) that of the placed jobs
    origin: Array  # (states,) the end of the last long wait that was skipped, or 0; float32 moments count from it

    @classmethod
    def empty(cls, count: int, jobs: int, machines: int, cards: int) -> "States":
        line, placed = np.zeros(count, np.int64), np.zeros(count, np.int64)
        free, work = np.zeros((count, machines)), np.zeros((count, machines))
        order, returns = np.zeros((count, jobs), np.int32), np.zeros((count, cards))
        return cls(line, placed, order, free, work, returns, cost=np.zeros(count), origin=np.zeros(count))

    @classmethod
    def start(cls, lines: Lines, fields: Any, count: int, prefix: Array) -> "States":
        """`count` copies of the checked `prefix` on the first of `lines`."""
        states = cls.empty(1, *lines.size[0])
        _begin_with(lines, states, fields, prefix)
        return states.take([0] * count)

    def take(self, which: Array | list[int]) -> "States":
        """Copies of some of the states."""
        return States._make(array.take(which, axis=0) for array in self)


@kernel
def size_of(lines: Lines, line: int) -> tuple[int, int, int]:
    """The jobs, machines and effective cards."""
    return lines.size[line, JOBS], lines.size[line, MACHINES], lines.size[line, CARDS]


@kernel
def rescale(lines: Lines, line: int) -> None:
    """Bring `unit` and `scaled` in step with the times."""
    jobs, machines, _ = size_of(lines, line)
    times, scaled = lines.times[line], lines.scaled[line]
    total = 0.0
    for job in range(jobs):
        row = 0.0
        for machine in range(machines):
            row += times[job, machine]
        total += row
    unit = total / (jobs * machines) if total > 0 else 1.0
    lines.unit[line] = unit
    for job in range(jobs):
        for machine in range(machines):
            scaled[job, machine] = times[job, machine] * (1 / unit)


@kernel
def restart(lines: Lines, states: States, fields: Any, state: int) -> None:
    line = states.line[state]
    jobs, machines, _ = size_of(lines, line)
    work = states.work[state]
    states.placed[state], states.cost[state], states.origin[state] = 0, 0.0, 0.0
    fill(states.free[state], 0.0)
    fill(states.returns[state], 0.0)
    fill(work, 0.0)
    for job in range(jobs):
        states.order[state, job] = job
        for machine in range(machines):
            work[machine] += lines.times[line, job, machine]
    if fields is not None:
        _skip_long_wait(lines, states, fields, state)


@kernel
def _skip_long_wait(lines: Lines, states: States, fields: Any, state: int) -> None:
    """If the line must stand empty for long before the next release, set its clocks forward. No finish time changes.

    Features are float32 differences between moments, which lose their digits across such a wait.
    """
    line, free = states.line[state], states.free[state]
    jobs, machines, cards = size_of(lines, line)
    if not fields.has_long_wait[line] or states.placed[state] == jobs:
        return
    opening, long_after = np.inf, free[machines - 1] + LONG_WAIT * lines.unit[line]
    for job in states.order[state, states.placed[state] : jobs]:
        opening = min(opening, fields.release[line, job])
        if opening <= long_after:
            return
    setups = fields.setups[line, fields.families[line, last_job(states, state)]]
    states.origin[state] = opening
    for machine in range(machines):
        longest_setup = 0.0
        for family in range(len(setups)):
            longest_setup = max(longest_setup, setups[family, machine])
        free[machine] = max(free[machine], opening - longest_setup)
        states.origin[state] = min(states.origin[state], free[machine])
    fill(states.returns[state, :cards], opening)


@kernel
def last_job(states: States, state: int) -> int:
    """The job that was placed last, or the one that stands for "none"."""
    placed = states.placed[state]
    return states.order[state, placed - 1] if placed else states.order.shape[1]


@kernel
def next_start(lines: Lines, states: States, state: int) -> float:
    """When a card and the first machine are free for the next job."""
    card = states.placed[state] % lines.size[states.line[state], CARDS]
    return max(states.returns[state, card], states.free[state, 0])


@kernel
def append(lines: Lines, states: States, fields: Any, state: int, position: int) -> None:
    """Append the unplaced job at `position` of the state's order. `fields` are the lines' `Fields`, or `None`."""
    line, placed, order = states.line[state], states.placed[state], states.order[state]
    _, machines, cards = size_of(lines, line)
    job, card = order[position], placed % cards
    times, free, returns = lines.times[line, job, :machines], states.free[state], states.returns[state]
    if fields is not None:
        families = fields.families[line]
        setups = fields.setups[line, families[last_job(states, state)], families[job]]
        returns[card] = advance_after_setups(free, setups, max(returns[card], fields.release[line, job]), times, free)
        charge = fields.weights[line, job] * max(returns[card] - fields.zero_hours[line, job], 0.0)
        states.cost[state] = returns[card] if fields.cost_kind[line] == MAKESPAN else states.cost[state] + charge
    else:
        states.cost[state] = returns[card] = advance(free, returns[card], times, free)
    for machine in range(machines):
        states.work[state, machine] -= times[machine]
    order[position], order[placed] = order[placed], job
    states.placed[state] = placed + 1
    if fields is not None:
        _skip_long_wait(lines, states, fields, state)


@kernel
def append_job(lines: Lines, states: States, fields: Any, state: int, job: int) -> None:
    """`append` by the number of an unplaced job."""
    position = states.placed[state]
    while states.order[state, position] != job:
        position += 1
    append(lines, states, fields, state, position)


@kernel
def _begin_with(lines: Lines, states: States, fields: Any, prefix: Array) -> None:
    restart(lines, states, fields, 0)
    for job in prefix:
        append_job(lines, states, fields, 0, job)
