"""Liu and Reeves's (2001) LR(1) for the flow time, on the line's own schedule with its cards, set-ups and releases."""

import math
from typing import Any

import numpy as np

from baselines.core import Problem, Task
from conwip_gym.kernels import FREE, append, card_back, kernel, move, time_job
from conwip_gym.support import Array


def lr(problem: Problem, task: Task) -> Array:
    """Always append the job with the least index; ties go to the least idle time.

    The index is the idle time that the job causes, weighted toward early machines and by the jobs still to come, plus
    its finish and that of an average remaining job after it. Weights and due dates play no part.
    """
    machines, sequence = problem.times.shape[1], problem.unplaced.copy()
    work = problem.times[sequence].sum(axis=0).astype(float)
    scratch = np.empty(machines, np.int64), np.empty(machines)
    _build(problem.times, problem.cards, problem.delays, problem.terms.first.copy(), sequence, work, *scratch)
    return sequence


@kernel
def _index(own: Array, free: Array, finish: Array, work: Array, weights: Array, others: int, card: int) -> Any:
    """The index and the idle time of a job with times `own` that would `finish` so. `card` is the average job's."""
    idle, average, share = 0.0, 1.0 * card, 1 / others
    for machine in range(len(own)):
        if machine:
            idle += weights[machine] * (finish[machine] - own[machine] - free[machine])
        average = max(average, 1.0 * finish[machine]) + (work[machine] - own[machine]) * share
    return (others - 1) * idle + finish[len(own) - 1] + average, idle


@kernel
def _build(
    times: Array, cards: int, delays: Any, state: Array, sequence: Array, work: Array, finish: Array, weights: Array
) -> None:
    """Sort `sequence` in place. `work` is what its jobs need of each machine; `finish` and `weights` are scratch."""
    jobs, machines = times.shape
    for k in range(len(sequence) - 1):
        others = len(sequence) - k - 1
        placed = jobs - others - 1
        for machine in range(machines):
            weights[machine] = machines / (machine + 1 + placed * (machines - machine - 1) / max(jobs - 2, 1))
        best, least, least_idle = k, math.inf, math.inf
        for position in range(k, len(sequence)):
            job = sequence[position]
            leaves = time_job(machines, times, delays, state, job, finish)
            next_card = card_back(state, machines, cards, 1) if cards > 1 else leaves
            index, idle = _index(times[job], state[FREE:], finish, work, weights, others, next_card)
            if index < least or (index == least and idle < least_idle):
                best, least, least_idle = position, index, idle
        move(sequence, best, k)
        append(machines, cards, times, delays, None, state, sequence[k])
        for machine in range(machines):
            work[machine] -= times[sequence[k], machine]
