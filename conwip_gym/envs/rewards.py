"""The registry of rewards. Each is the fall of a potential: a kernel that values a state, and ends at its cost."""

from collections.abc import Callable
from typing import Any

from conwip_gym.features import JOBS, MAKESPAN, Lines, States, size_of
from conwip_gym.kernels import COST, FREE, kernel

# Takes the lines, the states, the lines' `Fields` or `None`, and the episode.
Potential = Callable[[Lines, States, Any, int], float]


@kernel
def _cost_so_far(lines: Lines, states: States, fields: Any, episode: int) -> float:
    return states.schedule[episode, COST]


@kernel
def _cost_at_the_end(lines: Lines, states: States, fields: Any, episode: int) -> float:
    has_ended = states.placed[episode] == lines.size[states.line[episode], JOBS]
    return _cost_so_far(lines, states, fields, episode) if has_ended else 0.0


@kernel
def expected_charge(weight: float, zero_hour: float, earliest: float, latest: float) -> float:
    """Of a job that is as likely to finish at any time from `earliest` to `latest`."""
    least = earliest - zero_hour
    most = max(latest - zero_hour, least)
    if least >= 0:
        return weight * (least + most) / 2
    return weight * most * most / (2 * (most - least)) if most > 0 else 0.0


@kernel
def _expected_charges(lines: Lines, states: States, fields: Any, episode: int, makespan: float) -> float:
    """What the unplaced jobs cost if each is as likely to finish at any time from the last finish to `makespan`."""
    line = states.line[episode]
    jobs, machines, _ = size_of(lines, line)
    total = 0.0
    for position in range(states.placed[episode], jobs):
        job = states.order[episode, position]
        earliest = max(states.schedule[episode, FREE + machines - 1], fields.release[line, job])
        total += expected_charge(fields.weights[line, job], fields.zero_hours[line, job], earliest, makespan)
    return total


@kernel
def expected_cost(lines: Lines, states: States, fields: Any, episode: int) -> float:
    """From a rough makespan: the mean over machines of free time, work left, and a mean time for each later machine."""
    line = states.line[episode]
    jobs, machines, _ = size_of(lines, line)
    if states.placed[episode] == jobs:
        return _cost_so_far(lines, states, fields, episode)
    total = 0.0
    for machine in range(machines):
        total += states.schedule[episode, FREE + machine] + states.work[episode, machine]
    makespan = total / machines + lines.unit[line] * (machines - 1) / 2
    if fields is not None:  # noqa: SIM102 (numba drops only a test that stands alone)
        if fields.cost_kind[line] != MAKESPAN:
            return states.schedule[episode, COST] + _expected_charges(lines, states, fields, episode, makespan)
    return makespan


REWARDS: dict[str, Potential] = {"increment": _cost_so_far, "terminal": _cost_at_the_end, "shaped": expected_cost}
