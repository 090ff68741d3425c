"""The registry of rewards. Each is the fall of a potential: a kernel that values a state, and ends at its cost."""

from collections.abc import Callable

from conwip_gym.features import Lines, States, size_of
from conwip_gym.kernels import kernel

Potential = Callable[[Lines, States, int], float]


@kernel
def cost_so_far(lines: Lines, states: States, episode: int) -> float:
    _, machines, _ = size_of(lines, episode)
    return states.free[episode, machines - 1]


@kernel
def _cost_at_the_end(lines: Lines, states: States, episode: int) -> float:
    jobs, _, _ = size_of(lines, episode)
    return cost_so_far(lines, states, episode) if states.placed[episode] == jobs else 0.0


@kernel
def _expected_cost(lines: Lines, states: States, episode: int) -> float:
    """A rough makespan: the mean over machines of free time, work left, and a mean time for each later machine."""
    jobs, machines, _ = size_of(lines, episode)
    if states.placed[episode] == jobs:
        return cost_so_far(lines, states, episode)
    total = 0.0
    for machine in range(machines):
        total += states.free[episode, machine] + states.work[episode, machine]
    return total / machines + lines.unit[episode] * (machines - 1) / 2


REWARDS: dict[str, Potential] = {"increment": cost_so_far, "terminal": _cost_at_the_end, "shaped": _expected_cost}
