"""The one front door to every method."""

from contextlib import nullcontext

import numpy as np
from numpy.typing import ArrayLike

from baselines.core import Budget, Result, Task, problem_of
from baselines.methods.registry import PROOF, REGISTRY
from baselines.search import checked_width
from conwip_gym import Instance
from conwip_gym.kernels import checked_threads
from conwip_gym.model import checked_instance, checked_prefix, checked_sequence, search_obstacles
from conwip_gym.support import choice, on_interrupt, whole


def needs_fast_line(method: str, line: Instance) -> ValueError:
    return ValueError(
        f"{method} needs single jobs on a line with one machine a station and no stops, but this one has "
        f"{' and '.join(search_obstacles(line))}; use ig, conwip-neh or, for a few jobs, exact"
    )


def solve(
    line: Instance,
    method: str = "conwip-neh",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    start: ArrayLike | None = None,
    width: int | None = None,
    threads: int = 1,
    prefix: ArrayLike | None = None,
) -> Result:
    """Sequence a line. Unless a time limit ends it, a run repeats exactly from its seed.

    On Ctrl-C a search returns its best sequence so far. The one-pass methods ignore both limits.

    Args:
        line: The instance.
        method: One of `METHODS`.
        seed: For all random choices.
        time_limit: Seconds for a search; `exact` and `cp-sat` take 60 by default.
        iterations: Evaluations for `sa`, rounds for `ig`. With no limit at all they run 10,000 and 1,000.
        start: A sequence for a search to begin from.
        width: The most partial sequences that `beam` keeps, up to a million. By default as many as the time limit
            allows, or else `iterations`, or else 256.
        threads: How many `ig`, `beam`, `exact` and `cp-sat` may use.
        prefix: Jobs that stay first and in this order, after those of `line.in_line`. A bound is then one on the
            sequences that begin so.

    Returns:
        The sequence, what it costs, and how long it took.

    Raises:
        ValueError: The method is unknown, cannot serve this line or takes no `start`; or a limit, `start` or `prefix`
            is not valid.
        ImportError: The method needs an extra that is not installed.
    """
    entry = REGISTRY[choice("method", method, REGISTRY)]
    function = entry.general_function if search_obstacles(checked_instance(line)) else entry.function
    if function is None:
        raise needs_fast_line(method, line)
    if start is not None and "start" not in entry.options:
        takers = ", ".join(name for name, other in REGISTRY.items() if "start" in other.options)
        raise ValueError(f"{method} builds its sequence from nothing; only {takers} take start=")
    first = None if start is None else checked_sequence(line, start, "start")
    fixed = checked_prefix(line, prefix)
    if first is not None and not np.array_equal(first[: len(fixed)], fixed):
        raise ValueError("start must begin with the prefix")
    if width is not None:
        if method != "beam":
            raise ValueError(f"only beam takes width=, not {method}")
        iterations = checked_width("width", width)
    rng = np.random.default_rng(whole("seed", seed, 0))
    entry.load()

    budget = Budget(entry.seconds if time_limit is None else time_limit, iterations)
    task = Task(rng, budget, threads=checked_threads(threads))
    searches = "time_limit" in entry.options
    with on_interrupt(task.budget.interrupt) if searches else nullcontext():
        problem = problem_of(line, fixed)
        if first is not None:
            task = task.starting_from(problem.from_jobs(first[len(fixed) :]))
        if len(problem.unplaced):
            sequence = problem.unplaced_in(function(problem, task))  # A rule that only sorts may order all jobs.
        else:
            sequence = problem.unplaced
            task.findings.bound = problem.cost(sequence) if entry.options is PROOF else None
        if not searches and task.budget.spent:
            task.note(f"{method} is one pass, which a time limit does not cut short")
        return task.result(line, problem, sequence, method)
