"""Making the runs of a comparison: here, on local cores, or on a Dask cluster."""

import inspect
import platform
from collections.abc import Callable, Generator
from functools import cache, partial
from typing import Any, NamedTuple

from baselines.experiments.runs import Run
from baselines.live import operate
from baselines.methods import REGISTRY, solve
from conwip_gym import Instance, cost, makespan
from conwip_gym.kernels import clock
from conwip_gym.model import checked_sequence, describe
from conwip_gym.support import digest, require

Method = str | Callable[..., Any]


class Trial(NamedTuple):
    """A run that is still to be made."""

    instance: str
    label: str
    seed: int
    line: Instance
    method: Method
    limits: dict[str, Any]  # Keyword arguments of `solve`; `None` for no limit.
    live: dict[str, Any] | None = None  # On a running line, the keyword arguments of `operate`.

    def failed(self, runtime: float, error: str) -> Run:
        return Run(self.instance, self.label, self.seed, None, None, runtime, _versions(), error)


@cache
def _versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"python": platform.python_version(), **{name: version(name) for name in ("conwip-gym", "numpy", "numba")}}


def _accepted(method: Callable[..., Any], offered: dict[str, Any]) -> dict[str, Any]:
    """The arguments that `method` has a parameter for; all, if it takes any keyword."""
    try:
        parameters = inspect.signature(method).parameters
    except ValueError:  # Written in C, with no signature.
        return {}
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    return {name: value for name, value in offered.items() if value is not None and (takes_any or name in parameters)}


def _operate(trial: Trial, conditions: dict[str, Any]) -> Run:
    started = clock()
    try:
        result = operate(trial.line, trial.method, seed=_seed_of(trial), **conditions)
    except Exception as error:
        return trial.failed(clock() - started, f"{type(error).__name__}: {error}")
    found = result.sequence, result.makespan, result.runtime
    return Run(trial.instance, trial.label, trial.seed, *found, _versions(), cost=result.cost)


def _seed_of(trial: Trial) -> int:
    """Streams that shared a seed would share their random times too, and so be no independent observations."""
    return int(digest(f"{trial.seed} {describe(trial.line)['matrix']}"), 16)


def _execute(trial: Trial) -> Run:
    """Every method, ours or a user's, is called and timed in this one way."""
    if trial.live is not None:
        return _operate(trial, trial.live)
    method = trial.method
    if isinstance(method, str):
        REGISTRY[method].load()
        method = partial(solve, method=method)
    arguments = _accepted(method, {"seed": trial.seed, **trial.limits})
    started = clock()
    try:
        answer = method(trial.line, **arguments)
        runtime = clock() - started
        sequence = checked_sequence(trial.line, getattr(answer, "sequence", answer))
    except Exception as error:
        return trial.failed(clock() - started, f"{type(error).__name__}: {error}")
    if getattr(answer, "interrupted", False):  # A search cut short is no fair run.
        raise KeyboardInterrupt
    bound = answer.bound if isinstance(trial.method, str) else None  # A callable's claim cannot be checked.
    span, value = makespan(trial.line, sequence), cost(trial.line, sequence)
    return Run(
        trial.instance, trial.label, trial.seed, sequence.tolist(), span, runtime, _versions(), cost=value, bound=bound
    )


def locally(trials: list[Trial], workers: int) -> Generator[Run, None, None]:
    if workers == 1:
        yield from map(_execute, trials)
        return
    from joblib import Parallel, delayed, parallel_config

    with parallel_config("loky", inner_max_num_threads=1):
        parallel = Parallel(workers, return_as="generator_unordered", batch_size=1)
    yield from parallel(delayed(_execute)(trial) for trial in trials)


def on_cluster(trials: list[Trial], address: str) -> Generator[Run, None, None]:
    distributed = require("distributed", "cluster")
    with distributed.Client(address, set_as_default=False) as client:
        # Wrapped, since Dask would take a tuple apart.
        futures = {client.submit(lambda trial=trial: _execute(trial), pure=False): trial for trial in trials}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except distributed.KilledWorker:
                yield futures[future].failed(0.0, "it brought down every worker that tried it")
