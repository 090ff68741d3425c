"""The command that trains an agent."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import agents
from conwip_cli._shared import say
from conwip_gym.generators import FAMILIES
from conwip_gym.model import OBJECTIVES


def _size(name: str, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"(\d+)(?:(?:-|:|,|\.\.)(\d+))?", text)):
        raise ValueError(f"--{name} takes a number or a range such as 10-30, not {text!r}")
    return int(match[1]), int(match[2] or match[1])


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
        float | None, Option(help="The share of the policy's budget for the stage after MaskablePPO; 0.5 by default.")
    ] = None,
    guide: Annotated[
        float | None, Option(help="The share of the whole budget for the guide, after the policy; 0 by default.")
    ] = None,
    specialists: Annotated[
        bool, Option("--specialists", help="Give the plain makespan two wider guides of its own.")
    ] = False,
    hidden: Annotated[int | None, Option(help="The width of the policy; 64 by default.")] = None,
    learning_rate: Annotated[float | None, Option(help="0.002 by default.")] = None,
    device: Annotated[str | None, Option(help="Passed on to torch; cpu by default.")] = None,
    threads: Annotated[int | None, Option(help="Threads for torch, and processes for the guide; 1 by default.")] = None,
    start: Annotated[str | None, Option(help="Fine-tune a saved agent, or the one called shipped or first.")] = None,
    lines: Annotated[
        list[Path] | None, Option(help="Train on the instances in this file or folder; repeat it for more.")
    ] = None,
    resume: Annotated[bool, Option("--resume", help="Go on from the folder's checkpoint, with its settings.")] = False,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the run in the folder.")] = False,
) -> None:
    """Train a sequencer with MaskablePPO, and keep the one that does best on held-out instances."""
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
    first = None if start is None else agents.load(start)
    try:
        agent = agents.train(out, resume=resume, overwrite=overwrite, progress=True, start=first, lines=lines, **given)
    except KeyboardInterrupt:
        say(f"Stopped. To go on: conwip train --out {out} --resume")
        raise
    scores = "{vs_conwip_neh:+.2f}% on CONWIP-NEH and {vs_centre:+.2f}% on Centre".format(**agent.info["validation"])
    print(f"The best agent is in {out}. Held out, one pass is {scores}; below zero is better.")
