"""Run any methods on the same instances under the same budget: here, on local cores, or on a Dask cluster."""

import inspect
import os
import platform
import time
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from baselines.core import Budget, Result
from baselines.exact import cp_sat
from baselines.experiments.comparison import Comparison
from baselines.experiments.runs import Run, describe, recording
from baselines.methods import METHODS, solve
from conwip_gym import Instance, benchmark, best_known, makespan
from conwip_gym.model import checked_instance, checked_sequence
from conwip_gym.support import choice, positive, require, whole

Method = str | Callable[..., Any]


class _Task(NamedTuple):
    instance: str
    name: str
    seed: int
    line: Instance
    method: Method
    time_limit: float | None
    iterations: int | None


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
) -> Comparison:
    """Run every method on every instance with every seed, and evaluate each sequence afresh.

    Args:
        instances: The name of a benchmark set, or instances.
        methods: Names from `METHODS` and callables, as a list or by label. A callable takes an instance and returns
            a sequence or a `Result`; it also gets `seed`, `time_limit` and `iterations` if it has such parameters.
        seeds: The seeds, or how many to take from 0.
        time_limit: Seconds a run.
        time_factor: Instead, milliseconds a run for each operation: 1 gives `jobs * machines` ms.
        iterations: Iterations a run. With no time limit, results do not depend on where they are computed.
        out: A file that gets each run as it ends. If it exists, only its missing runs are made.
        workers: Local processes, of one thread each.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        progress: Called with the number of runs done and the number in all.
    """
    lines, solvers = _labelled_lines(instances), _labelled_methods(methods)
    seed_list = [whole("seed", s, 0) for s in (seeds if isinstance(seeds, Iterable) else range(whole("seeds", seeds)))]
    if not seed_list or len(set(seed_list)) < len(seed_list):
        raise ValueError(f"seeds must be distinct, and at least one, not {seed_list}")
    if time_limit is not None and time_factor is not None:
        raise ValueError("give time_limit or time_factor, not both")
    if whole("workers", workers) > 1 and scheduler is not None:
        raise ValueError("give workers or scheduler, not both")
    iterations = Budget(time_limit, iterations).iterations
    factor = None if time_factor is None else positive("time_factor", time_factor)
    plan = {
        "budget": {"time_limit": time_limit and float(time_limit), "time_factor": factor, "iterations": iterations},
        "seeds": seed_list,
        "methods": {name: _identity(method) for name, method in solvers.items()},
        "instances": {label: describe(line) for label, line in lines.items()},
    }
    with recording(None if out is None else Path(out), plan) as (runs, add):
        done = {(run.instance, run.method, run.seed) for run in runs}
        tasks = [
            _Task(
                label, name, seed, line, method, factor * line.times.size / 1000 if factor else time_limit, iterations
            )
            for label, line in lines.items()
            for seed in seed_list
            for name, method in solvers.items()
            if (label, name, seed) not in done
        ]
        with closing(_locally(tasks, workers) if scheduler is None else _on_cluster(tasks, scheduler)) as results:
            for run in results:
                add(run)
                if progress:
                    progress(len(runs), len(done) + len(tasks))
    return Comparison(plan, runs, {label: best_known(line) for label, line in lines.items()})


def _labelled_lines(instances: str | Iterable[Instance]) -> dict[str, Instance]:
    lines = [checked_instance(x) for x in (benchmark(instances) if isinstance(instances, str) else instances)]
    if not lines:
        raise ValueError("there are no instances to compare on")
    uses = Counter(line.name for line in lines)
    return {x.name if x.name and uses[x.name] == 1 else f"{x.name}#{i}": x for i, x in enumerate(lines, 1)}


def _labelled_methods(methods: Iterable[Method] | Mapping[str, Method]) -> dict[str, Method]:
    if isinstance(methods, str):
        raise TypeError(f"methods must be a list, such as [{methods!r}]")
    if isinstance(methods, Mapping):
        pairs = list(methods.items())
    else:
        pairs = [(m if isinstance(m, str) else getattr(m, "__name__", type(m).__name__), m) for m in methods]
    if not pairs:
        raise ValueError("there are no methods to compare")
    for name, method in pairs:
        if not callable(method) and choice("method", method, METHODS) == "exact":
            cp_sat()
        if sum(other == name for other, _ in pairs) > 1:
            raise ValueError(f"two methods are called {name!r}; pass a dict to label them")
    return dict(pairs)


def _identity(method: Method) -> str:
    """What must stay the same for a file to be resumed. An agent's fingerprint covers its weights."""
    if isinstance(method, str):
        return method
    return str(getattr(method, "fingerprint", getattr(method, "__qualname__", type(method).__qualname__)))


@cache
def _versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"python": platform.python_version(), **{name: version(name) for name in ("conwip-gym", "numpy", "numba")}}


def _execute(task: _Task) -> Run:
    method, started = task.method, time.perf_counter()
    offered: dict[str, Any] = {"seed": task.seed, "time_limit": task.time_limit, "iterations": task.iterations}
    try:
        if isinstance(method, str):
            answer = solve(task.line, method, **offered)
        else:
            taken = inspect.signature(method).parameters
            answer = method(task.line, **{key: x for key, x in offered.items() if key in taken and x is not None})
        runtime = time.perf_counter() - started
        if isinstance(answer, Result):
            if answer.interrupted:  # A search cut short is no fair run.
                raise KeyboardInterrupt
            if isinstance(method, str) or hasattr(method, "fingerprint"):  # Ours leave compilation out.
                runtime = answer.runtime
        sequence = checked_sequence(task.line, getattr(answer, "sequence", answer)).tolist()
    except Exception as error:
        return Run(
            *task[:3], None, None, time.perf_counter() - started, _versions(), f"{type(error).__name__}: {error}"
        )
    return Run(*task[:3], sequence, makespan(task.line, sequence), runtime, _versions())


def _locally(tasks: list[_Task], workers: int) -> Generator[Run, None, None]:
    if workers == 1:
        yield from map(_execute, tasks)
        return
    from joblib import Parallel, delayed, parallel_config

    with parallel_config("loky", inner_max_num_threads=1):
        parallel = Parallel(int(workers), return_as="generator_unordered", batch_size=1)
    yield from parallel(delayed(_execute)(task) for task in tasks)


def _on_cluster(tasks: list[_Task], address: str) -> Generator[Run, None, None]:
    distributed = require("distributed", "cluster")
    with distributed.Client(address, set_as_default=False) as client:
        # Wrapped, since Dask would take a tuple apart.
        futures = {client.submit(lambda task=task: _execute(task), pure=False): task for task in tasks}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except distributed.KilledWorker:
                yield Run(
                    *futures[future][:3], None, None, 0.0, _versions(), "it brought down every worker that tried it"
                )
