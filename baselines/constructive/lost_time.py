"""The simplest rule that the beam's guide leaves: append the job that loses the least time."""

import math
from typing import Any

import numpy as np
from numba import float64

from baselines.core import Problem, Task
from conwip_gym.kernels import job_at, kernel, move, pass_job
from conwip_gym.support import Array


def lost_time(problem: Problem, task: Task) -> Array:
    """Like Centre, it takes the better of two orders: this one, and the one that it builds on the mirrored line."""
    forwards = _forwards(problem)
    return min(forwards, _forwards(problem.mirror())[::-1], key=problem.cost) if problem.has_mirror else forwards


def _forwards(problem: Problem) -> Array:
    jobs, machines = problem.times.shape
    sequence = problem.after_prefix(np.arange(jobs))
    rows, left = np.zeros((2, machines), np.int64), np.zeros(jobs, np.int64)
    _append_all(problem.times, problem.cards, problem.delays, sequence, problem.fixed, rows, left)
    return sequence


@kernel
def _append_all(times: Array, cards: int, delays: Any, sequence: Array, fixed: int, rows: Array, left: Array) -> None:
    """The loss is the machines' idle time, an early one's counting more, and the job's waiting over the cards."""
    jobs, machines = times.shape
    free, finish = rows[0], rows[1]
    for k in range(jobs):
        previous, card_back = job_at(times, sequence, k - 1), left[k - cards] if k >= cards else 0
        best, least = k, math.inf
        for position in range(k, jobs if k >= fixed else k):
            own = times[sequence[position]]
            idle, wait = 0.0, pass_job(times, delays, previous, sequence[position], free, card_back, finish) - card_back
            for machine in range(machines):
                idle += (machines - machine) * float64(finish[machine] - own[machine] - free[machine])
                wait -= own[machine]
            loss = (
                idle * cards + float64(wait) * machines * machines
            )  # Times cards * machines^2, so that ties are exact.
            if loss < least:
                best, least = position, loss
        move(sequence, best, k)
        left[k] = pass_job(times, delays, previous, sequence[k], free, card_back, free)
