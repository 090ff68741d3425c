"""The method for a user who names none."""

from collections import defaultdict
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


def _search(line: Instance, *, time_limit: float | None = None, **options: Any) -> baselines.Result:
    """`exact` for a small backlog. Then `agent-ig` for the plain makespan, which the agent knows, or `ig`."""
    plain = terms(line).plain
    search = agents.method("agent-ig") if plain else partial(baselines.solve, method="ig")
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
