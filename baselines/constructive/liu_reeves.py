"""Liu and Reeves's (2001) LR(1) for the flow time, on the line's own schedule with its cards, set-ups and releases."""

import math
from typing import Any

import numpy as np

from baselines.core import Problem, Task
from conwip_gym.kernels import kernel, move, pass_job
from conwip_gym.support import Array


def lr(problem: Problem, task: Task) -> Array:
    """Always append the job with the least index; ties go to the least idle time.

    The index is the idle time that the job causes, weighted toward early machines and by the jobs still to come, plus
    its finish and that of an average remaining job after it. Weights and due dates play no part.
    """
    jobs, machines = problem.times.shape
    sequence, rows = problem.after_prefix(np.arange(jobs)), np.zeros((2, machines), np.int64)
    work, weights = problem.times.sum(axis=0).astype(float), np.empty(machines)
    _build(
        problem.times,
        problem.cards,
        problem.delays,
        sequence,
        problem.fixed,
        rows,
        work,
        weights,
        np.zeros(jobs, np.int64),
    )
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
    times: Array,
    cards: int,
    delays: Any,
    sequence: Array,
    fixed: int,
    rows: Array,
    work: Array,
    weights: Array,
    left: Array,
) -> None:
    jobs, machines = times.shape
    free, trial, previous = rows[0], rows[1], jobs
    for k in range(jobs - 1):
        for machine in range(machines):
            weights[machine] = machines / (machine + 1 + k * (machines - machine - 1) / max(jobs - 2, 1))
        card_back, best, least, least_idle = left[k - cards] if k >= cards else 0, k, math.inf, math.inf
        for position in range(k, jobs if k >= fixed else k):
            job = sequence[position]
            left[k] = pass_job(times, delays, previous, job, free, card_back, trial)
            next_card = left[k + 1 - cards] if k + 1 >= cards else 0
            index, idle = _index(times[job], free, trial, work, weights, jobs - k - 1, next_card)
            if index < least or (index == least and idle < least_idle):
                best, least, least_idle = position, index, idle
        move(sequence, best, k)
        left[k] = pass_job(times, delays, previous, sequence[k], free, card_back, free)
        previous = sequence[k]
        for machine in range(machines):
            work[machine] -= times[previous, machine]
