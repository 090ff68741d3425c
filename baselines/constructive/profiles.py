"""Profile fitting."""

from typing import Any

import numpy as np

from baselines.core import Problem, Task
from conwip_gym.kernels import FREE, append, kernel, move, time_job
from conwip_gym.support import Array


def conwip_pf(problem: Problem, task: Task) -> Array:
    """Profile fitting (McCormick et al. 1989): the shortest job, then always the one that wastes least time.

    Waste is the machines' idle time plus the job's own waiting, which stands for blocking where buffers are unlimited.
    """
    opening = problem.by_work()[: 0 if len(problem.prefix) else 1]
    line, others = problem.terms.after(opening), np.setdiff1d(problem.unplaced, opening)
    _fit_profiles(
        line.times, line.cards, line.delays, line.first.copy(), others, np.empty(line.times.shape[1], np.int64)
    )
    return np.concatenate([opening, others])


@kernel
def _fit_profiles(times: Array, cards: int, delays: Any, state: Array, sequence: Array, finish: Array) -> None:
    """Sort `sequence` in place. `finish` is scratch."""
    machines = times.shape[1]
    for k in range(len(sequence)):
        best, least = k, np.inf
        for position in range(k, len(sequence)):
            time_job(machines, times, delays, state, sequence[position], finish)
            waste = 0.0
            for machine in range(1, machines):
                waste += abs(finish[machine - 1] - state[FREE + machine])
            if waste < least:
                best, least = position, waste
        move(sequence, best, k)
        append(machines, cards, times, delays, None, state, sequence[k])
