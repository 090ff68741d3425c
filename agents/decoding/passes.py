"""Sequences in single passes: greedy, or sampled."""

from collections.abc import Callable

import numpy as np

from agents.network import Network
from baselines.core import Task
from conwip_gym.features import JOBS, Lines, States
from conwip_gym.kernels import LANES
from conwip_gym.support import Array

_SAMPLED_STATES = 2**15  # At a time, which bounds the memory of sampling.
_FIRST_WINDOW = 256
_WINDOW_OVERHEAD = 4 * LANES  # The fixed work of a step, in jobs scored.
_SCORED_PER_CALL = 20_000  # Some 10 ms; between calls the clock is read.
# On no processor does it take less than the first to score a job, or more than the second.
_LEAST_SECONDS_PER_SCORE, _SURE_SECONDS_PER_SCORE = 5e-8, 5e-6


def surely_too_slow(lines: Lines, task: Task) -> bool:
    """Whether even one full pass cannot end in time."""
    return lines.size.item(0, JOBS) ** 2 / 2 * _LEAST_SECONDS_PER_SCORE > task.budget.grace_left


def greedy(network: Network, lines: Lines, prefix: Array, task: Task) -> Array:
    return finish_greedily(network, lines, States.start(lines, 1).extended(lines, prefix), task)


def finish_greedily(network: Network, lines: Lines, state: States, task: Task) -> Array:
    """Place the rest of one state's jobs, each time the best-scored one.

    Scoring every job at every step takes quadratic time. If that would pass the time limit, each step looks at a
    window of the unplaced jobs, as wide as the time allows.
    """
    budget, left = task.budget, lines.size.item(0, JOBS) - state.placed.item()
    if not budget.timed:
        network.play(lines, state, np.zeros((left, 1, network.shortlist)))
        return state.order[0]
    window = left if not surely_too_slow(lines, task) else min(left, _FIRST_WINDOW)
    while left:
        if window < left:
            task.note("to keep the time limit, the agent chose each job among only some of the unplaced ones")
        steps, started = min(left, 1 + _SCORED_PER_CALL // (window + _WINDOW_OVERHEAD)), budget.elapsed
        network.play(lines, state, np.zeros((steps, 1, network.shortlist)), window)
        left -= steps
        now = budget.elapsed
        if left and budget.overdue:
            task.note("the time ran out before the agent had placed every job; the rest follow as they stood")
            break
        scores_per_second = steps * (window + _WINDOW_OVERHEAD) / (now - started)
        per_step = budget.grace_left * scores_per_second / max(left, 1) - _WINDOW_OVERHEAD
        # A full pass scores half of the jobs left at its mean step.
        window = left if per_step >= left / 2 else min(left, max(LANES, int(per_step) // LANES * LANES))
        if budget.interrupted:
            window = min(window, _FIRST_WINDOW)
    return state.order[0]


def sample(
    network: Network, lines: Lines, prefix: Array, task: Task, cost: Callable[[Array], int], samples: int
) -> Array:
    """The best of sampled passes; as many as the time allows."""
    budget, jobs = task.budget, lines.size.item(0, JOBS)
    if budget.timed and budget.left < _SURE_SECONDS_PER_SCORE * jobs**2 / 2:
        best = [
            greedy(network, lines, prefix, task)
        ]  # It keeps to the limit, and its time tells whether a sample would.
    else:
        best = []
    chunk = 1 if budget.timed else max(1, _SAMPLED_STATES // jobs)
    for done in range(0, samples, chunk):
        if best and (budget.interrupted or budget.left < budget.elapsed / max(done, 1)):
            break
        count = min(chunk, samples - done)
        noise = task.rng.gumbel(size=(count, jobs - len(prefix), network.shortlist)).transpose(1, 0, 2).copy()
        states = States.start(lines, count).extended(lines, prefix)
        network.play(lines, states, noise)
        best = [min([*best, *states.order], key=cost)]
    return best[0]
