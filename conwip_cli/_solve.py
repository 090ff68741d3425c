"""A planner's questions: how is my sheet read, which order is best, and how many cards does the line need."""

import csv
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import baselines
import conwip_gym
from baselines.core import check_limits
from baselines.live import plan_by_policy
from conwip_cli import _shared
from conwip_cli._files import FileOptions, Source, Which, announce, pick, with_file_options
from conwip_cli._shared import Cards, Iterations, Seed, Threads, printable
from conwip_gym.io import WRITERS, accepted
from conwip_gym.live import Conditions, with_live_objective
from conwip_gym.model import jobs_in_line, pieces_by_order
from conwip_gym.plots import CHARTS, IMAGES
from conwip_gym.risk import quick_runs
from conwip_gym.support import check_randomness, choice

Method = Annotated[str | None, Option(help="A method's name; agents take :PATH. By default, the best for the line.")]
_CARDS_SECONDS = 0.25


def _job_numbers(line: conwip_gym.Instance, names: str | None) -> list[int] | None:
    if names is None:
        return None
    jobs = pieces_by_order(line) | {name: [job] for job, name in enumerate(line.job_names)}
    given = next(csv.reader([names], skipinitialspace=True))
    in_line = jobs_in_line(line).tolist()
    named = [job for name in given for job in jobs[choice("job", name.strip(), jobs)]]
    return in_line + [job for job in named if job not in in_line]


@with_file_options
def check(source: Source, which: Which = None, *, files: FileOptions) -> None:
    """Show how a file is read: the role of each column, the first jobs, and any doubts."""
    readings = files.explain(source, None)
    readings = readings if which is None else [pick(source, readings, which)]
    print(printable("\n\n".join(map(str, readings))))
    for reading in readings:
        accepted(reading)


@with_file_options
def solve(
    source: Source,
    cards: Cards = None,
    method: Method = None,
    rule: Annotated[
        str | None, Option(help="In place of a method, follow a release rule of conwip operate, such as replan.")
    ] = None,
    time_limit: Annotated[float | None, Option(help="Seconds for a search; 1 for the default method.")] = None,
    iterations: Iterations = None,
    threads: Threads = 1,
    seed: Seed = 0,
    prefix: Annotated[
        str | None, Option(help="The jobs or orders that stay first, by name and with commas between.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, with jobs numbered from 0.")] = False,
    in_full: Annotated[bool, Option("--all", help="Print all of a long release list.")] = False,
    out: Annotated[
        Path | None, Option("--out", "--schedule", help="Write the schedule as .csv, .xlsx or .json.")
    ] = None,
    gantt: Annotated[Path | None, Option(help="Draw the schedule as .html, .png, .svg or .pdf.")] = None,
    cv: Annotated[float | None, Option(help="Show the risk if times vary by this share of their mean.")] = None,
    mtbf: Annotated[float | None, Option(help="Show the risk if machines fail after so much work on average,")] = None,
    mttr: Annotated[float | None, Option(help="and take so long to repair.")] = None,
    runs: Annotated[
        int | None, Option(min=1, help="Simulated runs for the risk; 10,000, or fewer on a long line.")
    ] = None,
    risk_plot: Annotated[Path | None, Option(help="Draw the spread of those runs as .png, .svg or .pdf.")] = None,
    which: Which = None,
    *,
    files: FileOptions,
) -> None:
    """Find a good order for the backlog. Ctrl-C gives the best one so far."""
    for target, suffixes in ((out, WRITERS), (gantt, CHARTS), (risk_plot, IMAGES)):
        _shared.check_target(target, suffixes, source, *files.inputs)
    check_limits(time_limit, iterations)
    check_randomness(cv or 0, mtbf, mttr)
    is_random = cv is not None or mtbf is not None
    if (risk_plot or runs) and not is_random:
        raise ValueError("--runs and --risk-plot need --cv, or --mtbf and --mttr")
    if rule is not None:
        _shared.check_live_objective(files.objective)
        if (method, prefix, time_limit, iterations) != (None, None, None, None):
            raise ValueError("--rule makes no search, so it takes no --method, --prefix, --time-limit or --iterations")
    if method in baselines.RULES and method not in _shared.METHODS:
        raise ValueError(f"{method} is a release rule; pass --rule {method}")
    solver, policy = _shared.solver(method), None if rule is None else _shared.release_rule(rule)
    reading = pick(source, files.explain(source, cards), which)
    (line,) = announce(source, [reading])
    if rule is None:
        limits = {"time_limit": time_limit, "iterations": iterations, "threads": threads}
        result = solver(line, prefix=_job_numbers(line, prefix), seed=seed, **limits)
    else:
        line = with_live_objective(line)
        result = plan_by_policy(line, policy, rule, Conditions.of(cv or 0, mtbf, mttr))
    risk = None
    if is_random:
        risk = conwip_gym.simulate(line, result.sequence, cv or 0, mtbf, mttr, runs or quick_runs(line), seed)
    report = baselines.report(line, result, calendar=reading.calendar, risk=risk)
    print(report.json() if as_json else printable(report.text(in_full)))
    if out:
        conwip_gym.write_schedule(report.plan, out, reading.calendar, family_names=reading.family_names)
    if gantt:
        conwip_gym.write_gantt(report.plan, gantt, reading.calendar)
    if risk and risk_plot:
        risk.plot().savefig(risk_plot, dpi=130)


@with_file_options
def cards(
    source: Source,
    tolerance: Annotated[float, Option(min=0, help="How many % above the unlimited line's cost will do.")] = 1.0,
    method: Method = None,
    time_limit: Annotated[
        float | None, Option(help="Seconds for each card count; 0.25 if there is no other limit.")
    ] = None,
    iterations: Iterations = None,
    threads: Threads = 1,
    seed: Seed = 0,
    out: Annotated[Path | None, Option(help="Write the table as .csv.")] = None,
    plot: Annotated[Path | None, Option(help="Draw the curves as .png, .svg or .pdf.")] = None,
    which: Which = None,
    *,
    files: FileOptions,
) -> None:
    """Find how many cards the line needs."""
    for target, suffixes in ((out, (".csv",)), (plot, IMAGES)):
        _shared.check_target(target, suffixes, source, *files.inputs)
    check_limits(time_limit, iterations)
    seconds = _CARDS_SECONDS if time_limit is None and iterations is None else time_limit
    solver = partial(_shared.solver(method), seed=seed, time_limit=seconds, iterations=iterations, threads=threads)
    (line,) = announce(source, [pick(source, files.explain(source, None), which)])
    with _shared.progress_bar("Sequencing"):
        study = baselines.study_cards(line, solver, tolerance=tolerance)
    print(f"{study.table()}\n\nFewest cards within {tolerance:g}% of the unlimited line: {study.fewest}")
    if line.due is not None and line.objective != "tardiness":
        _shared.say("note: this answer ignores the due dates; to heed them, pass --objective tardiness")
    if len(line.in_line or ()) > 1:
        print(f"Fewer than {min(study.schedules)} were not tried, since so many jobs are in the line.")
    if out:
        out.write_text(study.table().csv(), "utf-8")
    if plot:
        study.plot().savefig(plot, dpi=130)
