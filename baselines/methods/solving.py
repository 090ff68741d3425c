"""The one front door to every method."""

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from baselines.constructive import insertion, rules
from baselines.core import Budget, Problem, Result
from baselines.exact import positions
from baselines.search import anneal, iterated_greedy
from conwip_gym import Instance
from conwip_gym.model import checked_instance, checked_sequence
from conwip_gym.support import choice, whole

_RULES = {
    "palmer": rules.palmer,
    "gupta": rules.gupta,
    "conwip-cds": rules.conwip_cds,
    "conwip-ra": rules.conwip_ra,
    "conwip-pf": rules.conwip_pf,
    "conwip-neh": insertion.conwip_neh,
    "neh": insertion.neh,
    "random-neh": insertion.random_neh,
    "centre": rules.centre,
    "spt": rules.spt,
    "lpt": rules.lpt,
    "siro": rules.siro,
}
_SEARCHES = {"sa": anneal, "ig": iterated_greedy}
METHODS = (*_RULES, *_SEARCHES, "exact")


def solve(
    line: Instance,
    method: str = "conwip-neh",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    start: ArrayLike | None = None,
) -> Result:
    """Sequence `line` with one of `METHODS`, on one thread.

    The searches `sa`, `ig` and `exact` stop at `time_limit` seconds, begin from the sequence `start`, and on Ctrl-C
    return their best so far. `iterations` counts evaluations for `sa` and rounds for `ig`. With no limit they run
    10,000 evaluations, 1,000 rounds and 60 seconds. The other methods ignore both limits. Unless a time limit ends it,
    a run repeats exactly from its seed.
    """
    choice("method", method, METHODS)
    rng = np.random.default_rng(whole("seed", seed, 0))
    if start is not None and method in _RULES:
        raise ValueError(f"{method} builds its sequence from nothing; only sa, ig and exact take start=")
    first = None if start is None else checked_sequence(line, start, "start")
    problem = Problem.of(checked_instance(line))
    compile_method(method, problem.times.dtype.name)
    budget = Budget(positions.DEFAULT_SECONDS if method == "exact" and time_limit is None else time_limit, iterations)
    if method in _RULES:
        return budget.result(line, _RULES[method](problem, rng), method)
    if method in _SEARCHES:
        return budget.result(line, _SEARCHES[method](problem, rng, budget, first), method)
    sequence, bound = positions.exact(problem, rng, budget, first)
    result = budget.result(line, sequence, method, problem.real_bound(bound))
    return replace(result, bound=result.makespan) if bound >= problem.makespan(sequence) else result


@cache
def compile_method(method: str, dtype: str) -> None:
    """Load or compile a method's kernels on a toy problem, so that no clock counts it."""
    toy, rng = Problem(np.array([[1, 2], [4, 3], [2, 5]], dtype), 2, 1.0, False), np.random.default_rng(0)
    if method in _RULES:
        _RULES[method](toy, rng)
        return
    budget = Budget(iterations=1)
    _SEARCHES.get(method, iterated_greedy)(toy, rng, budget, None)
    if budget.interrupted:
        raise KeyboardInterrupt
    if method == "exact":
        positions.cp_sat()
