"""A researcher's commands: comparisons, and the best-known sequences."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import agents
import baselines
import conwip_gym
from baselines.experiments import update_records
from conwip_cli import _shared
from conwip_cli._files import FileOptions, announce, with_file_options
from conwip_cli._own_methods import own_method, own_policy
from conwip_cli._shared import Cards, Iterations, Threads, printable, say
from conwip_gym.datasets import own_records
from conwip_gym.support import choice

_METHODS, _LIVE_METHODS = "conwip-neh,centre,sa,agent", "atcs,fcfs,edd,replan,agent"


def _live_policy(name: str) -> Any:
    kind, _, path = name.partition(":")
    if kind == "agent":
        return agents.load(path or "live")
    return own_policy(name) or choice("rule", name, (*baselines.RULES, "agent"))


@with_file_options
def compare(
    sources: Annotated[
        list[str] | None, Argument(metavar="[NAME_OR_FILE]...", help="Instances, beside or instead of a set.")
    ] = None,
    benchmark: Annotated[
        str | None, Option("--set", help=f"One of {', '.join(conwip_gym.SETS)}; paper if nothing is given.")
    ] = None,
    methods: Annotated[
        str | None,
        Option(
            help="Methods, with commas between. Agents take :PATH. A Stable-Baselines3 .zip or a module:function "
            "is a method of your own, and naming one runs its code. "
            f"By default {_METHODS}; on running lines {_LIVE_METHODS}."
        ),
    ] = None,
    cards: Cards = None,
    seeds: Annotated[int, Option(min=1, help="How many seeds each method runs with.")] = 1,
    seed: Annotated[int, Option(min=0, help="The first seed.")] = 0,
    time_limit: Annotated[float | None, Option(help="Seconds a run.")] = None,
    time_factor: Annotated[float | None, Option(help="Instead: this many times jobs * machines milliseconds.")] = None,
    iterations: Iterations = None,
    threads: Threads = 1,
    against: Annotated[str | None, Option(help="The method for the paired test; the first by default.")] = None,
    out: Annotated[Path | None, Option(help="A file that gets each run as it ends. Run again to resume it.")] = None,
    export: Annotated[Path | None, Option(help="A folder for the tables (CSV, Markdown, LaTeX) and the plot.")] = None,
    workers: Annotated[int, Option(min=1, help="Local processes.")] = 1,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.")] = None,
    live: Annotated[bool, Option("--live", help="Run the instances as running lines, as --set live does.")] = False,
    cv: Annotated[float | None, Option(help="On running lines, times vary by this share of their mean.")] = None,
    mtbf: Annotated[float | None, Option(help="On running lines, machines fail after so much work on average,")] = None,
    mttr: Annotated[float | None, Option(help="and take so long to repair.")] = None,
    *,
    files: FileOptions,
) -> None:
    """Compare methods on the same instances under the same budget. Exits with 1 if any run failed."""
    live = live or benchmark == "live"
    conditions = {name: value for name, value in (("cv", cv), ("mtbf", mtbf), ("mttr", mttr)) if value is not None}
    if conditions and not live:
        raise ValueError("--cv, --mtbf and --mttr are for running lines, so they need --live")
    if methods is None:
        methods = _LIVE_METHODS if live else _METHODS
    names = [name.strip() for name in methods.split(",") if name.strip()]
    solvers = [(x, _live_policy(x) if live else own_method(x) or _shared.named_method(x)) for x in names]
    if len(set(names)) < len(names):
        raise ValueError(f"two methods have the same name in {methods}")
    if against is not None:
        choice("method for --against", against, names)
    lines = conwip_gym.benchmark(benchmark or ("live" if live else "paper")) if benchmark or not sources else []
    changes = {name: value for name, value in (("cards", cards), ("objective", files.objective)) if value}
    lines = [line.replace(**changes) for line in lines] if changes else lines
    for source in sources or ():
        lines += announce(source, files.explain(source, cards))
    if export:
        export.mkdir(parents=True, exist_ok=True)
    with _shared.progress_bar("Comparing") as progress:
        comparison = baselines.compare(
            lines,
            dict(solvers),
            seeds=range(seed, seed + seeds),
            time_limit=time_limit,
            time_factor=time_factor,
            iterations=iterations,
            out=out,
            workers=workers,
            threads=threads,
            scheduler=scheduler,
            progress=progress,
            live=conditions if live else False,
        )
    print(printable("\n\n".join(map(str, comparison.tables(against)))))
    if export:
        comparison.export(export, against)
    for run in comparison.failures:
        say(f"{run.method} failed on {run.instance} with seed {run.seed}: {run.error}")
    if comparison.failures:
        raise Exit(1)


def best_known(
    results: Annotated[list[Path], Argument(help="Results files of `conwip compare --out`.")],
    file: Annotated[
        Path | None, Option(help="The records to update; by default your own, which conwip reads beside its own.")
    ] = None,
) -> None:
    """Update the best-known sequences of the benchmark sets with cards from comparisons."""
    file = file or own_records()
    improved = update_records(results, file)
    for name, (old, new) in improved.items():
        print(f"{name}: {'none' if old is None else old} -> {new}")
    print(f"{len(improved)} records improved in {file}")
