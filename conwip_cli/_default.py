"""The method for a user who names none."""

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


def solve_by_default(line: Instance, *, time_limit: float | None = None, **options: Any) -> baselines.Result:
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
