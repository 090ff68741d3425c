"""Run any methods on the same instances under the same budget."""

import itertools
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from baselines.core import check_limits
from baselines.experiments.comparison import Comparison
from baselines.experiments.execution import Method, Trial, locally, on_cluster
from baselines.experiments.plans import identities, time_limit_on
from baselines.experiments.runs import Stored, as_recorded, recording
from baselines.live import RULES
from baselines.methods import REGISTRY
from conwip_gym import Instance, benchmark
from conwip_gym.datasets import own_conditions
from conwip_gym.kernels import checked_threads
from conwip_gym.live import Conditions, with_live_objective
from conwip_gym.model import checked_instance, describe
from conwip_gym.support import choice, positive, whole

_MOST_SEEDS, _MOST_WORKERS = 100_000, 1024


def compare(
    instances: str | Iterable[Instance],
    methods: Iterable[Method] | Mapping[str, Method],
    *,
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = None,
    time_factor: float | None = None,
    iterations: int | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
    threads: int = 1,
    live: bool | Mapping[str, Any] | None = None,
) -> Comparison:
    """Run every method on every instance with every seed, and evaluate each sequence afresh.

    Args:
        instances: The name of a benchmark set, or instances.
        methods: Names from `METHODS` and callables, as a list or by label. A callable takes an instance and returns
            a sequence or a `Result`; it also gets `seed`, `time_limit` and `iterations` if it has such parameters or
            takes `**kwargs`.
        seeds: The seeds, or how many to take from 0.
        time_limit: Seconds a run.
        time_factor: Instead, milliseconds a run for each operation: 1 gives `jobs * machines` ms.
        iterations: Iterations a run. With no time limit, results do not depend on where they are computed.
        out: A file that gets each run as it ends. If it exists, only its missing runs are made.
        workers: Local processes.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        progress: Called with the number of runs done and the number in all.
        threads: How many a run may use. Above 1, a callable gets it like the limits.
        live: Run the instances as running lines, as is the default for the set `live`. The methods are then rules and
            policies as `operate` takes them, there is no budget, and a seed decides the times and the failures. A
            mapping gives `cv`, `mtbf`, `mttr` and `wip_cost`; a stream of the set `live` has its own by default.

    Returns:
        The runs and their statistics. A method that fails on an instance is reported there, and raises nothing.

    Raises:
        ValueError: An argument is out of range, or `out` holds another comparison.
        FileExistsError: Another process is writing `out`.
    """
    is_live = instances == "live" if live is None else live is not False
    lines, solvers, conditions = _labelled_lines(instances), _labelled_methods(methods, is_live), {}
    if is_live:
        if (time_limit, time_factor, iterations, threads) != (None, None, None, 1):
            raise ValueError("a running line takes no time limit, iterations or threads; each decision runs to its end")
        lines = {label: with_live_objective(line) for label, line in lines.items()}
        conditions = {label: _conditions(line, live) for label, line in lines.items()}
    workers = whole("workers", workers, most=_MOST_WORKERS)
    if workers > 1 and scheduler is not None:
        raise ValueError("give workers or scheduler, not both")
    plan: dict[str, Any] = {"budget": _budget(time_limit, time_factor, iterations), "seeds": _seeds(seeds)}
    if checked_threads(threads) > 1:
        plan["budget"]["threads"] = int(threads)
    path = None if out is None else Path(out)
    if path is not None:
        solvers = as_recorded(path, solvers)
    with identities(solvers, stored=path is not None) as identified:
        described = {label: describe(line) for label, line in lines.items()}
        for label, own in conditions.items():
            described[label]["live"] = own
        plan |= {"methods": identified, "instances": described}
        with recording(path, plan, solvers) as (stored, add):
            trials = _missing_trials(stored, lines, solvers)
            total = len(stored.runs) + len(trials)
            with closing(locally(trials, workers) if scheduler is None else on_cluster(trials, scheduler)) as runs:
                for run in runs:
                    add(run)
                    if progress:
                        progress(len(stored.runs), total)
    return Comparison(plan, stored.runs, stored.references)


def _conditions(line: Instance, live: bool | Mapping[str, Any] | None) -> dict[str, float]:
    given = dict(live) if isinstance(live, Mapping) else {}
    for name in given:
        choice("condition of a running line", name, Conditions._fields)
    conditions = own_conditions(line) | given
    Conditions.of(**conditions)
    return {name: float(value) for name, value in conditions.items() if value is not None}


def _budget(time_limit: float | None, time_factor: float | None, iterations: int | None) -> dict[str, Any]:
    if time_limit is not None and time_factor is not None:
        raise ValueError("give time_limit or time_factor, not both")
    time_limit, iterations = check_limits(time_limit, iterations)
    factor = None if time_factor is None else positive("time_factor", time_factor)
    return {"time_limit": time_limit, "time_factor": factor, "iterations": iterations}


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    given = seeds if isinstance(seeds, Iterable) else range(whole("seeds", seeds))
    checked = [whole("seed", seed, 0) for seed in itertools.islice(given, _MOST_SEEDS + 1)]
    if len(checked) > _MOST_SEEDS:
        raise ValueError(f"there are more seeds than the limit of {_MOST_SEEDS:,}")
    if not checked or len(set(checked)) < len(checked):
        raise ValueError(f"seeds must be distinct, and at least one, not {checked}")
    return checked


def _missing_trials(stored: Stored, lines: dict[str, Instance], methods: dict[str, Method]) -> list[Trial]:
    done, budget = {(run.instance, run.method, run.seed) for run in stored.runs}, stored.plan["budget"]
    trials = []
    for instance, line in lines.items():
        limits = {"time_limit": time_limit_on(budget, line.jobs, line.machines), "iterations": budget["iterations"]}
        limits["threads"], live = budget.get("threads"), stored.plan["instances"][instance].get("live")
        for seed, (label, method) in itertools.product(stored.plan["seeds"], methods.items()):
            if (instance, label, seed) not in done:
                trials.append(Trial(instance, label, seed, line, method, limits, live))
    return trials


def _labelled_lines(instances: str | Iterable[Instance]) -> dict[str, Instance]:
    lines = [checked_instance(x) for x in (benchmark(instances) if isinstance(instances, str) else instances)]
    if not lines:
        raise ValueError("there are no instances to compare on")
    uses = Counter(line.name for line in lines)
    return {x.name if x.name and uses[x.name] == 1 else f"{x.name}#{i}": x for i, x in enumerate(lines, 1)}


def _labelled_methods(methods: Iterable[Method] | Mapping[str, Method], is_live: bool) -> dict[str, Method]:
    if isinstance(methods, str):
        raise TypeError(f"methods must be a list, such as [{methods!r}]")
    if isinstance(methods, Mapping):
        pairs = list(methods.items())
    else:
        pairs = [(m if isinstance(m, str) else getattr(m, "__name__", type(m).__name__), m) for m in methods]
    if not pairs:
        raise ValueError("there are no methods to compare")
    for name, method in pairs:
        if is_live:
            if not (callable(method) or hasattr(method, "predict")):
                choice("rule", method, RULES)
        elif not callable(method):
            REGISTRY[choice("method", method, REGISTRY)].load()
        if sum(other == name for other, _ in pairs) > 1:
            raise ValueError(f"two methods are called {name!r}; pass a dict to label them")
    return dict(pairs)
