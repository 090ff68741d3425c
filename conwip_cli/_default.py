"""The method for a user who names none."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import agents
import baselines
from conwip_gym import Instance
from conwip_gym.model import terms

# A proof is tried first where one often ends within a second: up to so many jobs,
_PROVABLE_JOBS = {"further fields": 12, "plain": 16, "plain, with a card a machine": 30}
_PROOF_SHARE = 0.6  # and with this share of the time.
# From benchmarks/tune_agent.py. Up to so many jobs without set-ups `ig` is as good as the agent, and compiles sooner.
_IG_JOBS = 20
_FLOW_TIME_JOBS = 1000  # For each second. With more, the agent's guide runs out of time and `beam` is ahead.


def solve_by_default(line: Instance, *, prefix: list[int] | None = None, **options: Any) -> baselines.Result:
    result = _search(line, prefix=prefix, **options)
    fixed = len(prefix or ())
    return replace(result, sequence=result.sequence[:fixed] + _pieces_in_order(line, result.sequence[fixed:]))


def _pieces_in_order(line: Instance, sequence: list[int]) -> list[int]:
    """Jobs that are alike in every way trade places, so that `Desk#1` is released before `Desk#2`."""
    if line.setups is not None and line.families is None:
        return sequence
    fields = [values for values in (line.due, line.weights, line.release, line.families) if values is not None]
    kinds = {job: (line.times[job].tobytes(), *(values.item(job) for values in fields)) for job in sequence}
    waiting = defaultdict(list)
    for job in sorted(sequence, reverse=True):
        waiting[kinds[job]].append(job)
    return [waiting[kinds[job]].pop() for job in sequence]


def _best_method(line: Instance, time_limit: float | None, iterations: int | None) -> Callable[..., baselines.Result]:
    if line.jobs <= _IG_JOBS and line.setups is None:
        return partial(baselines.solve, method="ig")
    long = time_limit is not None and line.jobs > _FLOW_TIME_JOBS * time_limit
    if line.objective == "flow-time" and long and iterations is None:  # `beam` would take them for its width.
        return partial(baselines.solve, method="beam")
    return agents.method("agent-ig")


def _search(line: Instance, *, time_limit: float | None = None, **options: Any) -> baselines.Result:
    """`exact` for a small backlog. Then, unless that ends in a proof, the best search for the line."""
    plain = terms(line).plain
    search = _best_method(line, time_limit, options.get("iterations"))
    kind = "plain" if plain else "further fields"
    if plain and line.effective_cards >= line.machines:
        kind = "plain, with a card a machine"
    if time_limit is None or line.jobs > _PROVABLE_JOBS[kind]:
        return search(line, time_limit=time_limit, **options)
    proof = baselines.solve(line, "exact", time_limit=_PROOF_SHARE * time_limit, **options)
    if proof.optimal or proof.interrupted or proof.runtime >= time_limit:
        return proof
    found = search(line, time_limit=time_limit - proof.runtime, **options)
    best = min(found, proof, key=lambda result: result.cost)
    return replace(best, runtime=proof.runtime + found.runtime, bound=proof.bound, interrupted=found.interrupted)
