"""Partial sequences on some `Lines`: what an episode of the environment and a rollout of the policy consist of."""

from typing import Any, NamedTuple

import numpy as np

from conwip_gym.features.lines import MAKESPAN, Lines, size_of
from conwip_gym.kernels import FAMILY, FREE, LONG_WAIT, Charges, Delays, append, card_back, fill, kernel, state_size
from conwip_gym.support import Array


class States(NamedTuple):
    """Each has the state of its schedule, and beside it which jobs are placed."""

    line: Array  # (states,) which line
    schedule: Array  # (states, state size) float64, as `kernels/state.py` defines it for the line's own size
    placed: Array  # (states,) how many jobs are in the sequence
    order: Array  # (states, jobs) the sequence so far, then the unplaced jobs in no order
    work: Array  # (states, machines) the work each machine has left
    origin: Array  # (states,) the end of the last long wait that was skipped, or 0; float32 moments count from it

    @classmethod
    def empty(cls, count: int, jobs: int, machines: int, cards: int) -> "States":
        return cls(
            line=np.zeros(count, np.int64),
            schedule=np.zeros((count, state_size(machines, cards))),
            placed=np.zeros(count, np.int64),
            order=np.zeros((count, jobs), np.int32),
            work=np.zeros((count, machines)),
            origin=np.zeros(count),
        )

    @classmethod
    def start(cls, lines: Lines, fields: Any, count: int, prefix: Array) -> "States":
        """`count` copies of the checked `prefix` on the first of `lines`."""
        states = cls.empty(1, *lines.size[0])
        begin_with(lines, states, fields, 0, prefix)
        return states.take([0] * count)

    def take(self, which: Array | list[int]) -> "States":
        """Copies of some of the states."""
        return States._make(array.take(which, axis=0) for array in self)


@kernel
def restart(lines: Lines, states: States, fields: Any, state: int) -> None:
    """Empty the line. `fields` are the lines' `Fields`, or `None`; so they are in the kernels below."""
    line = states.line[state]
    jobs, machines, _ = size_of(lines, line)
    work = states.work[state]
    states.placed[state], states.origin[state] = 0, 0.0
    fill(states.schedule[state], 0.0)
    fill(work, 0.0)
    for job in range(jobs):
        states.order[state, job] = job
        for machine in range(machines):
            work[machine] += lines.times[line, job, machine]
    if fields is not None:
        states.schedule[state, FAMILY] = fields.setups.shape[1] - 1
        _skip_long_wait(lines, states, fields, state)


@kernel
def place_at(lines: Lines, states: States, fields: Any, state: int, position: int) -> None:
    """Append the unplaced job at `position` of the state's order."""
    line, placed, order = states.line[state], states.placed[state], states.order[state]
    _, machines, cards = size_of(lines, line)
    job, times, schedule = order[position], lines.times[line], states.schedule[state]
    order[position], order[placed] = order[placed], job
    states.placed[state] = placed + 1
    for machine in range(machines):
        states.work[state, machine] -= times[job, machine]
    if fields is not None:
        delays = Delays(fields.release[line], fields.families[line], fields.setups[line])
        if fields.cost_kind[line] == MAKESPAN:
            append(machines, cards, times, delays, None, schedule, job)
        else:
            append(
                machines, cards, times, delays, Charges(fields.zero_hours[line], fields.weights[line]), schedule, job
            )
        _skip_long_wait(lines, states, fields, state)
    else:
        append(machines, cards, times, None, None, schedule, job)


@kernel
def place(lines: Lines, states: States, fields: Any, state: int, job: int) -> None:
    """Append an unplaced job, given by its number."""
    position = states.placed[state]
    while states.order[state, position] != job:
        position += 1
    place_at(lines, states, fields, state, position)


@kernel
def next_start(lines: Lines, states: States, state: int) -> float:
    """When a card and the first machine are free for the next job."""
    _, machines, cards = size_of(lines, states.line[state])
    return max(card_back(states.schedule[state], machines, cards, 0), states.schedule[state, FREE])


@kernel
def _skip_long_wait(lines: Lines, states: States, fields: Any, state: int) -> None:
    """If the line must stand empty for long before the next release, set its clocks forward. No finish time changes.

    Features are float32 differences between moments, which lose their digits across such a wait.
    """
    line, free = states.line[state], states.schedule[state][FREE:]
    jobs, machines, cards = size_of(lines, line)
    if not fields.has_long_wait[line] or states.placed[state] == jobs:
        return
    opening, long_after = np.inf, free[machines - 1] + LONG_WAIT * lines.unit[line]
    for job in states.order[state, states.placed[state] : jobs]:
        opening = min(opening, fields.release[line, job])
        if opening <= long_after:
            return
    setups = fields.setups[line, int(states.schedule[state, FAMILY])]
    states.origin[state] = opening
    for machine in range(machines):
        longest_setup = 0.0
        for family in range(len(setups)):
            longest_setup = max(longest_setup, setups[family, machine])
        free[machine] = max(free[machine], opening - longest_setup)
        states.origin[state] = min(states.origin[state], free[machine])
    fill(free[machines : machines + cards], opening)


@kernel
def begin_with(lines: Lines, states: States, fields: Any, state: int, prefix: Array) -> None:
    restart(lines, states, fields, state)
    for job in prefix:
        place(lines, states, fields, state, job)
