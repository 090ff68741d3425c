"""The options and the output that several commands share."""

import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import agents
import baselines
from agents.decoding import DECODINGS
from baselines.methods import REGISTRY
from conwip_gym.support import choice

METHODS = {name: entry.summary for registry in (REGISTRY, DECODINGS) for name, entry in registry.items()}
# The mark \b keeps the lines of a paragraph as they are.
METHODS_HELP = "\b\nMethods:\n" + "\n".join(f"  {name:<12}{summary}" for name, summary in METHODS.items())
RULES = (*baselines.RULES, "agent")

Cards = Annotated[int | None, Option(min=1, help="The number of cards. Without it: the instance's own, or no limit.")]
Seed = Annotated[int, Option(min=0, help="The seed of all random choices.")]
Iterations = Annotated[
    int | None, Option(min=0, help="Evaluations for sa; rounds for ig and agent-ig; the width for beam.")
]
Threads = Annotated[int, Option(min=1, help="How many threads a search may use.")]


def say(text: str) -> None:
    """A remark beside the output."""
    print(printable(text), file=sys.stderr)


def printable(text: str) -> str:
    """Names come from files, and must not steer the terminal."""
    return "".join(x if x.isprintable() or x == "\n" else " " for x in text)


def named_method(name: str) -> str | Callable[..., baselines.Result]:
    """A baseline's name as it is, or an agent's as a callable."""
    if name.partition(":")[0] in agents.METHODS:
        return agents.method(name)
    return choice("method", name, METHODS)


def solver(name: str | None) -> Callable[..., baselines.Result]:
    if name is None:
        return agents.solve
    method = named_method(name)
    return partial(baselines.solve, method=method) if isinstance(method, str) else method


def release_rule(name: str) -> Any:
    """A rule's name as it is, or an agent for the running line."""
    kind, colon, path = name.partition(":")
    if kind != "agent":
        return choice("rule", name, RULES)
    if colon and not path:
        raise ValueError("agent: needs a folder after the colon; plain agent is the one that comes with the package")
    agent = agents.load(Path(path).expanduser() if path else "live")
    if not isinstance(agent, agents.LiveAgent):
        raise ValueError(f"the agent at {path} sequences a known backlog; this needs one for the running line")
    return agent


def check_live_objective(objective: str | None) -> None:
    if objective == "makespan":
        raise ValueError(
            "a release rule does not aim at the makespan, since a running line has no end; "
            "choose the objective tardiness or flow-time"
        )


def check_target(path: Path | None, suffixes: Collection[str], *inputs: str | Path | None) -> None:
    """Refuse an output that cannot or must not be written, before any work is done."""
    if path is None:
        return
    choice("file type", path.suffix.lower(), suffixes)
    if not path.parent.is_dir() or path.is_dir():
        raise ValueError(
            f"cannot write {path}: " + ("it is a folder" if path.is_dir() else "its folder does not exist")
        )
    if path.exists() and any(each and Path(each).exists() and path.samefile(each) for each in inputs):
        raise ValueError(f"{path} is the input file; write to another name")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
