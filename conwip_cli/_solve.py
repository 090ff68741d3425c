"""A planner's two questions: which order, and how many cards."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import baselines
import conwip_gym
from baselines.core import check_limits
from conwip_cli import _shared
from conwip_cli._shared import Cards, Columns, Decimal, Encoding, Iterations, Layout, Seed, Sheet, printable, say
from conwip_gym.io import WRITERS

Source = Annotated[str, Argument(metavar="NAME_OR_FILE", help="A bundled name such as ta001, or a file.")]
Which = Annotated[str | None, Option("--instance", help="The name or number of one instance in a file of several.")]
_METHOD_HELP = "One of the methods below; agents take :PATH."
_DEFAULT_METHOD = "agent-ig"


def _one_instance(source: str, which: str | None, **options: Any) -> conwip_gym.Instance:
    lines, remarks = _shared.read_source(source, **options)
    known = {str(number): line for number, line in enumerate(lines, 1)} | {line.name: line for line in lines}
    if which not in known and (which or len(lines) > 1):
        raise ValueError(
            f"{source} holds {len(lines)} instances; pick one with --instance, such as 1 or {lines[0].name}"
        )
    say(remarks)
    return known[which or "1"]


def solve(
    source: Source,
    cards: Cards = None,
    method: Annotated[str | None, Option(help=f"{_METHOD_HELP} Without it: {_DEFAULT_METHOD} for a second.")] = None,
    time_limit: Annotated[float | None, Option(help="Seconds for a search.")] = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    as_json: Annotated[bool, Option("--json", help="Print JSON, with jobs numbered from 0.")] = False,
    out: Annotated[
        Path | None, Option("--out", "--schedule", help="Write the schedule as .csv, .xlsx or .json.")
    ] = None,
    gantt: Annotated[Path | None, Option(help="Draw the schedule as .png, .svg or .pdf.")] = None,
    which: Which = None,
    layout: Layout = None,
    columns: Columns = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Find a good order for the backlog. Ctrl-C gives the best one so far."""
    _shared.check_target(out, WRITERS, source)
    _shared.check_target(gantt, _shared.IMAGES, source)
    check_limits(time_limit, iterations)
    solver = _shared.solver(method or _DEFAULT_METHOD)
    line = _one_instance(
        source, which, cards=cards, layout=layout, columns=columns, sheet=sheet, decimal=decimal, encoding=encoding
    )
    if method is None and time_limit is None and iterations is None:
        time_limit = 1.0
    result = solver(line, seed=seed, time_limit=time_limit, iterations=iterations)
    report = baselines.report(line, result)
    print(report.json() if as_json else printable(str(report)))
    plan = conwip_gym.schedule(line, result.sequence)
    if out:
        conwip_gym.write_schedule(plan, out)
    if gantt:
        conwip_gym.gantt(plan).savefig(gantt, dpi=130)


def cards(
    source: Source,
    tolerance: Annotated[float, Option(min=0, help="How many % above the unlimited line's makespan will do.")] = 1.0,
    method: Annotated[str, Option(help=_METHOD_HELP)] = _DEFAULT_METHOD,
    time_limit: Annotated[
        float | None, Option(help="Seconds for each card count; 0.25 if there is no other limit.")
    ] = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    out: Annotated[Path | None, Option(help="Write the table as .csv.")] = None,
    plot: Annotated[Path | None, Option(help="Draw the curves as .png, .svg or .pdf.")] = None,
    which: Which = None,
    layout: Layout = None,
    columns: Columns = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Find how many cards the line needs."""
    _shared.check_target(out, (".csv",), source)
    _shared.check_target(plot, _shared.IMAGES, source)
    check_limits(time_limit, iterations)
    seconds = 0.25 if time_limit is None and iterations is None else time_limit
    solver = partial(_shared.solver(method), seed=seed, time_limit=seconds, iterations=iterations)
    line = _one_instance(
        source, which, cards=None, layout=layout, columns=columns, sheet=sheet, decimal=decimal, encoding=encoding
    )
    with _shared.progress_bar("Sequencing"):
        study = baselines.study_cards(line, solver, tolerance=tolerance)
    print(f"{study.table()}\n\nFewest cards within {tolerance:g}% of the unlimited line: {study.fewest}")
    if out:
        out.write_text(study.table().csv(), "utf-8")
    if plot:
        study.plot().savefig(plot, dpi=130)
