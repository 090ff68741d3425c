"""The simplest form of the beam's heuristic evaluation: append the job that loses the least time."""

import math
from typing import Any

import numpy as np
from numba import float64

from baselines.core import Problem, Task
from conwip_gym.kernels import FREE, append, card_back, kernel, move, time_job
from conwip_gym.support import Array


def lost_time(problem: Problem, task: Task) -> Array:
    """Like Centre, it takes the better of two orders: this one, and the one that it builds on the mirrored line."""
    forwards = _forwards(problem)
    return min(forwards, _forwards(problem.mirror())[::-1], key=problem.cost) if problem.has_mirror else forwards


def _forwards(problem: Problem) -> Array:
    sequence, finish = problem.unplaced.copy(), np.empty(problem.times.shape[1], np.int64)
    _build(problem.times, problem.cards, problem.delays, problem.terms.first.copy(), sequence, finish)
    return sequence


@kernel
def _build(times: Array, cards: int, delays: Any, state: Array, sequence: Array, finish: Array) -> None:
    """The loss is the machines' idle time, an early one's counting more, and the job's waiting over the cards."""
    machines = times.shape[1]
    for k in range(len(sequence)):
        best, least = k, math.inf
        for position in range(k, len(sequence)):
            job, idle = sequence[position], 0.0
            wait = time_job(machines, times, delays, state, job, finish) - card_back(state, machines, cards, 0)
            for machine in range(machines):
                idle += (machines - machine) * float64(finish[machine] - times[job, machine] - state[FREE + machine])
                wait -= times[job, machine]
            # This is the loss times cards * machines^2, so that ties are exact.
            loss = idle * cards + float64(wait) * machines * machines
            if loss < least:
                best, least = position, loss
        move(sequence, best, k)
        append(machines, cards, times, delays, None, state, sequence[k])
