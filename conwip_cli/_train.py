"""The command that trains an agent."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import agents
from conwip_cli._shared import say
from conwip_gym.generators import FAMILIES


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
    generator: Annotated[str | None, Option(help=f"One of {', '.join(FAMILIES)}, or mix; uniform by default.")] = None,
    seed: Annotated[int | None, Option(help="0 by default.")] = None,
    steps: Annotated[
        int | None, Option(help="Stop after this many steps; 2 million if there is no time limit.")
    ] = None,
    time_limit: Annotated[float | None, Option(help="Stop after this many seconds.")] = None,
    refine: Annotated[
        float | None, Option(help="The share of the budget for the stage after MaskablePPO; 0.5 by default.")
    ] = None,
    hidden: Annotated[int | None, Option(help="The width of the network; 64 by default.")] = None,
    learning_rate: Annotated[float | None, Option(help="0.002 by default.")] = None,
    device: Annotated[str | None, Option(help="Passed on to torch; cpu by default.")] = None,
    threads: Annotated[int | None, Option(help="Threads for torch; 1 by default.")] = None,
    start: Annotated[str | None, Option(help="Fine-tune a saved agent, or the one called shipped.")] = None,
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
    given = {name: value for name, value in settings.items() if value is not None}
    first = None if start is None else agents.load(None if start == "shipped" else start)
    try:
        agent = agents.train(out, resume=resume, overwrite=overwrite, progress=True, start=first, lines=lines, **given)
    except KeyboardInterrupt:
        say(f"Stopped. To go on: conwip train --out {out} --resume")
        raise
    scores = "{vs_conwip_neh:+.2f}% on CONWIP-NEH and {vs_centre:+.2f}% on Centre".format(**agent.info["validation"])
    print(f"The best agent is in {out}. Held out, its greedy pass is {scores}; below zero is better.")
