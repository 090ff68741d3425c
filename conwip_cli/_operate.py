"""A planner's question about the long run: what would a better release rule or fewer cards bring."""

import re
import textwrap
from pathlib import Path
from typing import Annotated

from typer import Option

import baselines
from baselines.studies import DEFAULT_LENGTH, DEFAULT_STREAMS
from conwip_cli import _shared
from conwip_cli._files import FileOptions, Source, Which, announce, pick, with_file_options
from conwip_cli._shared import Seed, printable, say
from conwip_gym.model import keeps_orders_together
from conwip_gym.plots import IMAGES

_WIDTH = 100


def _card_counts(text: str | None) -> list[int | None] | None:
    if text is None:
        return None
    words = [word.strip().lower() for word in text.split(",")]
    if not all(word == "none" or (word.isdecimal() and int(word)) for word in words):
        raise ValueError(f"--card-counts takes counts from 1, or none for no limit, such as 4,6,none; not {text!r}")
    return [None if word == "none" else int(word) for word in words]


def _due_range(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    ends = re.fullmatch(r"(\d*\.?\d+)(?:-(\d*\.?\d+))?", text.replace(" ", ""))
    if not ends or float(ends[1]) > float(ends[2] or ends[1]):
        raise ValueError(f"--due-after takes a time in the file's unit, or a range such as 960-2400; not {text!r}")
    return float(ends[1]), float(ends[2] or ends[1])


@with_file_options
def operate(
    source: Source,
    cards: Annotated[
        int | None, Option(min=1, help="Today's number of cards. Without it: the instance's own, or no limit.")
    ] = None,
    card_counts: Annotated[
        str | None, Option(help="The counts to try beside today's, such as 4,6,none; by default some around it.")
    ] = None,
    rules: Annotated[
        str, Option(help="The release rules to try beside fcfs, with commas between; agent takes :PATH.")
    ] = ",".join(_shared.RULES),
    utilization: Annotated[
        float | None,
        Option(help="The arrivals as a share of today's capacity; by default as in the release dates, or 0.9."),
    ] = None,
    gap: Annotated[float | None, Option(help="In its place, the mean working time between two arrivals.")] = None,
    due_after: Annotated[
        str | None,
        Option(help="The working time from arrival to due date, such as 960-2400; by default the file's, or a guess."),
    ] = None,
    cv: Annotated[float, Option(help="Times vary by this share of their mean.")] = 0.0,
    mtbf: Annotated[float | None, Option(help="Machines fail after so much work on average,")] = None,
    mttr: Annotated[float | None, Option(help="and take so long to repair.")] = None,
    streams: Annotated[int, Option(help="Independent streams of orders; more narrow the intervals.")] = DEFAULT_STREAMS,
    length: Annotated[int, Option(help="The orders of each stream that count.")] = DEFAULT_LENGTH,
    seed: Seed = 0,
    out: Annotated[Path | None, Option(help="Write all figures as .csv.")] = None,
    plot: Annotated[Path | None, Option(help="Draw the curves as .png, .svg or .pdf.")] = None,
    which: Which = None,
    *,
    files: FileOptions,
) -> None:
    """Show what fewer cards or a better release rule would bring, as orders keep arriving."""
    for target, suffixes in ((out, (".csv",)), (plot, IMAGES)):
        _shared.check_target(target, suffixes, source, *files.inputs)
    _shared.check_live_objective(files.objective)
    counts, due = _card_counts(card_counts), _due_range(due_after)
    policies = {name: _shared.release_rule(name) for name in map(str.strip, rules.split(","))}
    reading = pick(source, files.explain(source, cards), which)
    (line,) = announce(source, [reading])
    if keeps_orders_together(line):
        raise ValueError("a running line cannot keep an order's pieces together; make each a lot with --quantity lot")
    with _shared.progress_bar("Running the line") as progress:
        study = baselines.study_operation(
            line,
            policies,
            counts,
            utilization=utilization,
            gap=gap,
            due=due,
            cv=cv,
            mtbf=mtbf,
            mttr=mttr,
            streams=streams,
            length=length,
            seed=seed,
            unit=reading.unit,
            progress=progress,
        )
    notes = list(study.notes)
    if reading.calendar:
        notes.append("All times are working time, without nights and days off.")
    if line.cards is None:
        notes.append("The file gives no card limit; if the line has one, give it with --cards.")
    say("\n  ".join(["Assumed:", *notes]))
    conclusion = (textwrap.fill(sentence, _WIDTH) for sentence in study.conclusion().splitlines())
    print(printable("\n\n".join([str(study.table()), *conclusion])))
    if out:
        out.write_text(study.data().csv(), "utf-8")
    if plot:
        study.plot().savefig(plot, dpi=130)
