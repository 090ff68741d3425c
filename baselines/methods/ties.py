"""Choosing, among the sequences of equal cost, one that ends soonest."""

from dataclasses import replace

import numpy as np

from baselines.core import Budget, GeneralProblem, Result, Task
from baselines.exact import exact_on_general_line
from baselines.general import iterated_greedy
from conwip_gym import Instance, cost, makespan
from conwip_gym.support import Array, on_interrupt

_PROVABLE_JOBS = 12  # A proof saves the rest of the time, and its first sequence is that of iterated greedy anyway.
_SAME_COST = 1e-12  # Sums of decimals that differ by less than this share are equal.


def ending_soonest(line: Instance, result: Result, prefix: Array, budget: Budget, seed: int, threads: int) -> Result:
    """`result`, or one with a shorter makespan and no higher cost. The objective is a sum, and `prefix` is checked."""
    problem = GeneralProblem.of(line, prefix).ending_soonest()
    if len(problem.unplaced) < 2:
        return result
    first = problem.from_jobs(np.array(result.sequence[len(prefix) :]))
    task = Task(np.random.default_rng(seed), budget, first, threads)
    search = exact_on_general_line if budget.timed and len(first) <= _PROVABLE_JOBS else iterated_greedy
    with on_interrupt(budget.interrupt):
        sequence = problem.jobs_of(np.concatenate([problem.prefix, search(problem, task)]))
        found = better_of(line, result, sequence.tolist())
    return replace(found, runtime=result.runtime + budget.elapsed, interrupted=budget.interrupted)


def better_of(line: Instance, result: Result, sequence: list[int]) -> Result:
    """`result`, with `sequence` in place of its own if that costs less, or as much and ends sooner."""
    value, span = cost(line, sequence), makespan(line, sequence)
    is_equal = value == result.cost or (isinstance(value, float) and abs(value - result.cost) <= _SAME_COST * value)
    if not (span < result.makespan if is_equal else value < result.cost):
        return result
    bound = value if result.optimal else result.bound
    return replace(result, sequence=sequence, cost=value, makespan=span, bound=bound)
