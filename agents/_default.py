"""The best way that the packages have to sequence a line, for a user who names no method."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import baselines
from agents._methods import method
from baselines.core import Budget, check_limits
from baselines.methods import better_of, ending_soonest
from conwip_gym import Instance
from conwip_gym.model import (
    blocks_of,
    checked_instance,
    checked_prefix,
    first_equal_rows,
    search_obstacles,
    terms,
    true_due_times,
)
from conwip_gym.support import Array

_DEFAULT_SECONDS = 1.0
# A proof is tried first where one often ends within a second: up to so many jobs, and with this share of the time.
_PROVABLE_JOBS = {"general": 9, "further fields": 12, "plain": 16, "plain, with no fewer cards than machines": 30}
_PROOF_SHARE = 0.6
_TIES_SHARE = 0.1  # Of the time or the rounds, kept for choosing among the sequences of equal tardiness.
_SHORTEST_SHARE = 0.4  # Of the time that is left once no job is late, for the makespan alone.
# From benchmarks/tune_agent.py. Up to so many jobs without set-ups `ig` is as good as the agent, and compiles sooner.
_IG_JOBS = 20
# The most jobs that the agent gets for each second of search. With more, its Q-network runs out of time, and `beam`
# is as good or better.
_AGENT_JOBS_WITH_SETUPS = {"flow-time": 1000, "tardiness": 1000}
_AGENT_JOBS_WITHOUT_SETUPS = {"tardiness": 4000}


def solve(
    line: Instance,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    prefix: ArrayLike | None = None,
) -> baselines.Result:
    """Sequence a line with the method that suits it best, as `conwip solve` does.

    A small backlog goes to `exact` first. Unless that ends in a proof, `agent-ig`, `ig` or `beam` gets the time left;
    on a line with parallel machines, delays or stops, or with orders that stay together, that is always `ig`.
    Among sequences of equal tardiness it then looks for the one that ends soonest.
    Jobs that are alike in every way keep the order that they have in the instance.

    Args:
        line: The instance.
        seed: For all random choices.
        time_limit: Seconds; 1 if there is no limit of either kind.
        iterations: Rounds of iterated greedy. With no time limit, no proof is tried and the result repeats exactly.
        threads: How many the search may use.
        prefix: Jobs that stay first and in this order, after those of `line.in_line`.

    Returns:
        The sequence and what it costs. `method` names the method that found it.

    Raises:
        ValueError: A limit or the prefix is not valid.
    """
    fixed = checked_prefix(checked_instance(line), prefix)
    if time_limit is None and iterations is None:
        time_limit = _DEFAULT_SECONDS
    check_limits(time_limit, iterations)
    options: dict[str, Any] = {"seed": seed, "iterations": iterations, "threads": threads, "prefix": prefix}
    if line.objective == "tardiness":
        result = _least_tardiness_then_makespan(line, time_limit, options)
    else:
        result = _search(line, time_limit, **options)
    if line.together:
        return result
    return replace(result, sequence=fixed.tolist() + _pieces_in_order(line, result.sequence[len(fixed) :]))


def _least_tardiness_then_makespan(
    line: Instance, time_limit: float | None, options: dict[str, Any]
) -> baselines.Result:
    """Many sequences have the same tardiness, above all if that is 0. The time left goes to their makespan."""
    result = _search(line, time_limit and (1 - _TIES_SHARE) * time_limit, **options)

    def is_over() -> bool:
        return result.interrupted or (time_limit is not None and result.runtime >= time_limit)

    if result.cost == 0 and not is_over():  # Where due dates are loose, a short plan meets them by itself.
        seconds = time_limit and _SHORTEST_SHARE * (time_limit - result.runtime)
        shortest = _search(line.replace(objective="makespan"), seconds, **options)
        result = better_of(line, result, shortest.sequence)
        result = replace(result, runtime=result.runtime + shortest.runtime, interrupted=shortest.interrupted)
        if shortest.optimal and result.makespan <= shortest.makespan:
            return result
    if is_over():
        return result
    rounds = options["iterations"] and math.ceil(_TIES_SHARE * options["iterations"])
    budget = Budget(time_limit and time_limit - result.runtime, rounds)
    fixed = checked_prefix(line, options["prefix"])
    return ending_soonest(line, result, fixed, budget, options["seed"], options["threads"])


def _pieces_in_order(line: Instance, sequence: list[int]) -> list[int]:
    """Jobs that are alike in every way trade places, so that `Desk#1` is released before `Desk#2`.

    Here the fields that the cost ignores count too, since a report shows them.
    """
    if line.setups is not None and line.families is None:
        return sequence
    fields = (line.due, line.weights, line.release, line.families, true_due_times(line), _order_numbers(line))
    kinds = first_equal_rows(line.times, *(values for values in fields if values is not None)).tolist()
    waiting = defaultdict(list)
    for job in sorted(sequence, reverse=True):
        waiting[kinds[job]].append(job)
    return [waiting[kinds[job]].pop() for job in sequence]


def _order_numbers(line: Instance) -> Array | None:
    return None if line.order_names is None else np.unique(line.order_names, return_inverse=True)[1]


def _best_method(line: Instance, time_limit: float | None, iterations: int | None) -> Callable[..., baselines.Result]:
    if search_obstacles(line) or (line.jobs <= _IG_JOBS and line.setups is None):
        return partial(baselines.solve, method="ig")
    agent_jobs = _AGENT_JOBS_WITHOUT_SETUPS if line.setups is None else _AGENT_JOBS_WITH_SETUPS
    too_long = time_limit is not None and line.jobs > agent_jobs.get(line.objective, math.inf) * time_limit
    if too_long and iterations is None:  # `beam` would take the iterations for its width.
        return partial(baselines.solve, method="beam")
    return method("agent-ig")


def _kind_of(line: Instance) -> str:
    if search_obstacles(line):
        return "general"
    if not terms(line).plain:
        return "further fields"
    return "plain, with no fewer cards than machines" if line.effective_cards >= line.machines else "plain"


def _search(line: Instance, time_limit: float | None, **options: Any) -> baselines.Result:
    """`exact` for a small backlog. Then, unless that ends in a proof, the best search for the line."""
    search = _best_method(line, time_limit, options.get("iterations"))
    fixed = set(checked_prefix(line, options["prefix"]).tolist())
    unplaced = sum(block[0] not in fixed for block in blocks_of(line)) if line.together else line.jobs - len(fixed)
    if time_limit is None or unplaced > _PROVABLE_JOBS[_kind_of(line)]:
        return search(line, time_limit=time_limit, **options)
    proof = baselines.solve(line, "exact", time_limit=_PROOF_SHARE * time_limit, **options)
    if proof.optimal or proof.interrupted or proof.runtime >= time_limit:
        return proof
    found = search(line, time_limit=time_limit - proof.runtime, **options)
    best = min(found, proof, key=lambda result: result.cost)
    return replace(best, runtime=proof.runtime + found.runtime, bound=proof.bound, interrupted=found.interrupted)
