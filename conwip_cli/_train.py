"""The command that trains an agent."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import agents
from conwip_cli._files import FileOptions, announce, with_file_options
from conwip_cli._shared import say
from conwip_gym import Instance
from conwip_gym.generators import FAMILIES
from conwip_gym.io import accepted
from conwip_gym.model import OBJECTIVES

_NOT_LIVE = ("refine", "guide", "specialists", "release", "tardiness_factor", "due_range", "lines")


def _size(name: str, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"(\d+)(?:(?:-|:|,|\.\.)(\d+))?", text)):
        raise ValueError(f"--{name} takes a number or a range such as 10-30, not {text!r}")
    return int(match[1]), int(match[2] or match[1])


def _own_lines(paths: list[Path] | None, files: FileOptions, objective: str | None) -> list[Instance] | None:
    """The instances in these files and folders, each with the objective that its file states.

    A run stores its lines in that form, and compares them when it resumes.
    """
    if not paths:
        if files != FileOptions():
            raise ValueError("the options for reading files need --lines, which names the files")
        return None
    lines: list[Instance] = []
    for path in paths:
        for file in map(str, sorted(path.glob("[!.]*")) if path.is_dir() else [path]):
            if objective in OBJECTIVES:  # This reading refuses a file that does not suit the objective, and says why.
                announce(file, replace(files, objective=objective).explain(file, None))
                lines += map(accepted, files.explain(file, None))
            else:
                lines += announce(file, files.explain(file, None))
    return lines


def _start_agent(name: str | None) -> Any:
    if name is None:
        return None
    if re.match(r"\d{4}-\d\d-\d\d", name) and not Path(name).exists():
        raise ValueError(
            f"--start names the agent to fine-tune, and there is none at {name}; for a date, pass --start-date"
        )
    return agents.load(name)


def _train_live(out: Path, given: dict[str, Any], start: Any, resume: bool, overwrite: bool) -> None:
    for name in given.keys() & set(_NOT_LIVE):
        raise ValueError(f"--{name.replace('_', '-')} is not for the running line")
    options = {{"jobs": "orders", "generator": "family"}.get(name, name): value for name, value in given.items()}
    try:
        agent = agents.train_live(out, resume=resume, overwrite=overwrite, progress=True, start=start, **options)
    except KeyboardInterrupt:
        say(f"Stopped. To go on: conwip train --out {out} --resume")
        raise
    score = agent.info["validation"]["vs_atcs"]
    print(f"The agent is in {out}. On held-out streams it is {score:+.1f}% on atcs; below zero is better.")
    print(f"Its learning curve is in {out / 'learning-curve.png'}.")


@with_file_options
def train(
    out: Annotated[Path, Option(help="The folder for the run and its best agent.")],
    jobs: Annotated[str | None, Option(help="A number, or a range such as 10-30; 20 by default.")] = None,
    machines: Annotated[str | None, Option(help="A number or a range; 10 by default.")] = None,
    cards: Annotated[str | None, Option(help="A number or a range; no limit by default.")] = None,
    generator: Annotated[
        str | None, Option(help=f"One of {', '.join(FAMILIES)}, mix, plants or plants-and-lots; uniform by default.")
    ] = None,
    objective: Annotated[
        str | None, Option(help=f"One of {', '.join(OBJECTIVES)}, or mix; makespan by default.")
    ] = None,
    setups: Annotated[int | None, Option(help="Draw set-ups from 1 to this.")] = None,
    families: Annotated[
        int | None, Option(help="So many families share the set-ups; by default each job is one.")
    ] = None,
    weights: Annotated[int | None, Option(help="Draw weights from 1 to this.")] = None,
    release: Annotated[float | None, Option(help="Draw release times up to this share of a rough makespan.")] = None,
    tardiness_factor: Annotated[
        float | None, Option(help="How early due dates are; from 0.2 to 0.6 by default.")
    ] = None,
    due_range: Annotated[float | None, Option(help="How widely they spread; from 0.2 to 1 by default.")] = None,
    seed: Annotated[int | None, Option(help="0 by default.")] = None,
    steps: Annotated[
        int | None, Option(help="Stop after this many steps; 2 million if there is no time limit.")
    ] = None,
    time_limit: Annotated[float | None, Option(help="Stop after this many seconds.")] = None,
    refine: Annotated[
        float | None, Option(help="The share of the policy's budget for REINFORCE, after MaskablePPO; 0.5 by default.")
    ] = None,
    guide: Annotated[
        float | None,
        Option(help="The Q-network's share of the budget; 0.97 unless --refine or --start is given."),
    ] = None,
    specialists: Annotated[
        bool, Option("--specialists", help="Give the plain makespan two wider Q-networks of its own.")
    ] = False,
    hidden: Annotated[int | None, Option(help="The width of the policy; 64 by default.")] = None,
    learning_rate: Annotated[float | None, Option(help="0.002 by default.")] = None,
    device: Annotated[str | None, Option(help="Passed on to torch; cpu by default.")] = None,
    threads: Annotated[
        int | None, Option(help="Threads for torch, and processes for the Q-network; 1 by default.")
    ] = None,
    start: Annotated[
        str | None, Option(help="Fine-tune a saved agent, or the one called shipped, first or live.")
    ] = None,
    lines: Annotated[
        list[Path] | None, Option(help="Train on the instances in this file or folder; repeat it for more.")
    ] = None,
    live: Annotated[bool, Option("--live", help="Train a release policy for the running line.")] = False,
    utilization: Annotated[float | None, Option(help="With --live, the share of the capacity that arrives.")] = None,
    cv: Annotated[float | None, Option(help="With --live, times vary by this share of their mean.")] = None,
    resume: Annotated[bool, Option("--resume", help="Go on from the folder's checkpoint, with its settings.")] = False,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the run in the folder.")] = False,
    *,
    files: FileOptions,
) -> None:
    """Train an agent: a policy briefly, and then a Q-network by soft Q-learning. The best on held-out lines is kept."""
    settings: dict[str, Any] = {
        "jobs": _size("jobs", jobs),
        "machines": _size("machines", machines),
        "cards": _size("cards", cards),
    }
    settings |= {"generator": generator, "seed": seed, "steps": steps, "time_limit": time_limit, "refine": refine}
    settings |= {"hidden": hidden, "learning_rate": learning_rate, "device": device, "threads": threads}
    settings |= {"guide": guide, "objective": objective, "tardiness_factor": tardiness_factor, "due_range": due_range}
    settings |= {"setups": setups, "families": families, "weights": weights, "release": release}
    settings |= {"specialists": specialists or None}
    given = {name: value for name, value in settings.items() if value is not None}
    first, own = _start_agent(start), _own_lines(lines, files, objective)
    chance = {name: value for name, value in (("utilization", utilization), ("cv", cv)) if value is not None}
    if live or (resume and (out / "live-settings.json").exists()):
        _train_live(out, given | chance | ({"lines": own} if own else {}), first, resume, overwrite)
        return
    if chance:
        raise ValueError("--utilization and --cv are for the running line, so they need --live")
    try:
        agent = agents.train(out, resume=resume, overwrite=overwrite, progress=True, start=first, lines=own, **given)
    except KeyboardInterrupt:
        say(f"Stopped. To go on: conwip train --out {out} --resume")
        raise
    scores = "{vs_conwip_neh:+.2f}% on CONWIP-NEH and {vs_centre:+.2f}% on Centre".format(**agent.info["validation"])
    print(f"The best agent is in {out}. Held out, one pass is {scores}; below zero is better.")
    print(f"Its learning curve is in {out / 'learning-curve.png'}.")
