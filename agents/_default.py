"""The best way that the packages have to sequence a line, for a user who names no method."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

import baselines
from agents._methods import method
from baselines.core import check_limits
from conwip_gym import Instance
from conwip_gym.model import checked_instance, checked_prefix, first_equal_rows, search_obstacles, terms, true_due_times

_DEFAULT_SECONDS = 1.0
# A proof is tried first where one often ends within a second: up to so many jobs, and with this share of the time.
_PROVABLE_JOBS = {"general": 9, "further fields": 12, "plain": 16, "plain, with no fewer cards than machines": 30}
_PROOF_SHARE = 0.6
# From benchmarks/tune_agent.py. Up to so many jobs without set-ups `ig` is as good as the agent, and compiles sooner.
_IG_JOBS = 20
_FLOW_TIME_JOBS = 1000  # For each second. With more, the agent's Q-network runs out of time and `beam` is ahead.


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
    on a line with parallel machines, delays or stops that is always `ig`.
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
    fixed = len(checked_prefix(checked_instance(line), prefix))
    if time_limit is None and iterations is None:
        time_limit = _DEFAULT_SECONDS
    check_limits(time_limit, iterations)
    result = _search(
        line, line.jobs - fixed, time_limit, seed=seed, iterations=iterations, threads=threads, prefix=prefix
    )
    return replace(result, sequence=result.sequence[:fixed] + _pieces_in_order(line, result.sequence[fixed:]))


def _pieces_in_order(line: Instance, sequence: list[int]) -> list[int]:
    """Jobs that are alike in every way trade places, so that `Desk#1` is released before `Desk#2`.

    Here the fields that the cost ignores count too, since a report shows them.
    """
    if line.setups is not None and line.families is None:
        return sequence
    fields = (line.due, line.weights, line.release, line.families, true_due_times(line))
    kinds = first_equal_rows(line.times, *(values for values in fields if values is not None)).tolist()
    waiting = defaultdict(list)
    for job in sorted(sequence, reverse=True):
        waiting[kinds[job]].append(job)
    return [waiting[kinds[job]].pop() for job in sequence]


def _best_method(line: Instance, time_limit: float | None, iterations: int | None) -> Callable[..., baselines.Result]:
    if search_obstacles(line) or (line.jobs <= _IG_JOBS and line.setups is None):
        return partial(baselines.solve, method="ig")
    long = time_limit is not None and line.jobs > _FLOW_TIME_JOBS * time_limit
    if line.objective == "flow-time" and long and iterations is None:  # `beam` would take them for its width.
        return partial(baselines.solve, method="beam")
    return method("agent-ig")


def _kind_of(line: Instance) -> str:
    if search_obstacles(line):
        return "general"
    if not terms(line).plain:
        return "further fields"
    return "plain, with no fewer cards than machines" if line.effective_cards >= line.machines else "plain"


def _search(line: Instance, unplaced: int, time_limit: float | None, **options: Any) -> baselines.Result:
    """`exact` for a small backlog. Then, unless that ends in a proof, the best search for the line."""
    search = _best_method(line, time_limit, options.get("iterations"))
    if time_limit is None or unplaced > _PROVABLE_JOBS[_kind_of(line)]:
        return search(line, time_limit=time_limit, **options)
    proof = baselines.solve(line, "exact", time_limit=_PROOF_SHARE * time_limit, **options)
    if proof.optimal or proof.interrupted or proof.runtime >= time_limit:
        return proof
    found = search(line, time_limit=time_limit - proof.runtime, **options)
    best = min(found, proof, key=lambda result: result.cost)
    return replace(best, runtime=proof.runtime + found.runtime, bound=proof.bound, interrupted=found.interrupted)
