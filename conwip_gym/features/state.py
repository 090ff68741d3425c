"""Partial sequences in flat arrays: the state behind the environments, an agent's rollouts and its beam."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from conwip_gym.kernels import advance, kernel, padded
from conwip_gym.model import Instance
from conwip_gym.support import Array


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
    def of(cls, instances: Sequence[Instance]) -> "Lines":
        lines = cls.empty(len(instances), max(x.jobs for x in instances), max(x.machines for x in instances))
        for slot, instance in enumerate(instances):
            lines.put(slot, instance)
        return lines

    def put(self, slot: int, instance: Instance) -> None:
        self.times[slot] = 0
        self.times[slot, : instance.jobs, : instance.machines] = instance.times
        self.size[slot] = instance.jobs, instance.machines, instance.effective_cards
        rescale(self, slot)


class States(NamedTuple):
    """Partial sequences, each on one of some `Lines`."""

    line: Array  # (states,) which line
    placed: Array  # (states,) how many jobs are in the sequence
    order: Array  # (states, jobs) the sequence so far, then the unplaced jobs in no order
    free: Array  # (states, machines) when each machine is free
    work: Array  # (states, machines) the work each machine has left
    returns: Array  # (states, cards) when each card is back; position k takes card k % cards

    @classmethod
    def empty(cls, count: int, jobs: int, machines: int, cards: int) -> "States":
        line, placed = np.zeros(count, np.int64), np.zeros(count, np.int64)
        free, work = np.zeros((count, machines)), np.zeros((count, machines))
        return cls(line, placed, np.zeros((count, jobs), np.int32), free, work, np.zeros((count, cards)))

    @classmethod
    def start(cls, lines: Lines, which: Array) -> "States":
        """An empty sequence on each of the lines numbered in `which`."""
        states = cls.empty(len(which), *lines.size.max(axis=0))
        states.line[:] = np.arange(len(lines.unit))[which]
        _restart_all(lines, states)
        return states


@kernel
def rescale(lines: Lines, line: int) -> None:
    jobs, machines, _ = lines.size[line]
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
def restart(lines: Lines, states: States, state: int) -> None:
    line = states.line[state]
    jobs, machines, _ = lines.size[line]
    states.placed[state] = 0
    states.free[state] = 0
    states.work[state] = 0
    states.returns[state] = 0
    for job in range(jobs):
        states.order[state, job] = job
        for machine in range(machines):
            states.work[state, machine] += lines.times[line, job, machine]


@kernel
def _restart_all(lines: Lines, states: States) -> None:
    for state in range(len(states.line)):
        restart(lines, states, state)


@kernel
def append(lines: Lines, states: States, state: int, position: int) -> float:
    """Append the unplaced job at `position` of the state's order, and return the new partial makespan."""
    line, placed, order = states.line[state], states.placed[state], states.order[state]
    _, machines, cards = lines.size[line]
    job = order[position]
    order[position], order[placed] = order[placed], job
    times, free, card = lines.times[line, job, :machines], states.free[state], placed % cards
    leaves = advance(free, states.returns[state, card], times, free)
    states.returns[state, card] = leaves
    for machine in range(machines):
        states.work[state, machine] -= times[machine]
    states.placed[state] = placed + 1
    return leaves


@kernel
def potential(lines: Lines, states: States, state: int) -> float:
    """A rough makespan: the mean over machines of free time, work left, and a mean time for each later machine.

    Once every job is placed, it is the makespan.
    """
    line = states.line[state]
    jobs, machines, _ = lines.size[line]
    if states.placed[state] == jobs:
        return states.free[state, machines - 1]
    total = 0.0
    for machine in range(machines):
        total += states.free[state, machine] + states.work[state, machine]
    return total / machines + lines.unit[line] * (machines - 1) / 2
