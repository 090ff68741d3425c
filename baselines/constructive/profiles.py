"""Profile fitting."""

from typing import Any

import numpy as np

from baselines.core import Problem, Task
from conwip_gym.kernels import job_at, kernel, pass_job
from conwip_gym.support import Array


def conwip_pf(problem: Problem, task: Task) -> Array:
    """Profile fitting (McCormick et al. 1989): the shortest job, then always the one that wastes least time.

    Waste is the machines' idle time plus the job's own waiting, which stands for blocking where buffers are unlimited.
    """
    jobs, machines = problem.times.shape
    sequence, fixed = problem.after_prefix(problem.by_work()), max(problem.fixed, 1)
    rows = np.zeros((2, machines), np.int64)
    _fit_profiles(
        problem.times,
        problem.cards,
        problem.delays,
        sequence,
        fixed,
        np.zeros(jobs, bool),
        rows,
        np.zeros(jobs, np.int64),
    )
    return sequence


@kernel
def _fit_profiles(
    times: Array, cards: int, delays: Any, sequence: Array, fixed: int, placed: Array, rows: Array, left: Array
) -> None:
    jobs, machines = times.shape
    free, trial = rows[0], rows[1]
    for k in range(jobs):
        enter, least = max(left[k - cards] if k >= cards else 0, free[0]), np.inf
        previous = job_at(times, sequence, k - 1)
        for job in range(jobs if k >= fixed else 0):
            if placed[job]:
                continue
            pass_job(times, delays, previous, job, free, enter, trial)
            waste = 0.0
            for j in range(1, machines):
                waste += abs(trial[j - 1] - free[j])
            if waste < least:
                least, sequence[k] = waste, job
        placed[sequence[k]] = True
        left[k] = pass_job(times, delays, previous, sequence[k], free, enter, free)
