"""What a user brings to a run beside its settings: an agent to start from, and lines of their own."""

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from agents._agent import Agent, load
from agents._settings import Settings
from conwip_gym import Instance, read
from conwip_gym.model import terms
from conwip_gym.support import whole_range, write_atomically

_START, _LINES = "start-agent", "training-lines.json"
_FINE_TUNING = {"refine": 1.0, "learning_rate": 1e-3}
_HELD_OUT = 0.2
_SPLIT_STREAM = 3


@dataclass(frozen=True)
class Inputs:
    start: Agent | None
    lines: list[Instance]

    @classmethod
    def of(cls, start: Any, sources: Iterable[Any] | None) -> "Inputs":
        if not (start is None or isinstance(start, Agent)):
            raise TypeError(f"start must be an Agent, such as agents.load(), not {start!r}")
        if sources is None:
            return cls(start, [])
        sources = [sources] if isinstance(sources, str | os.PathLike | Instance) else sources
        lines = [line for source in sources for line in _lines_in(source)]
        for line in (line for line in lines if not terms(line).plain):
            raise ValueError(f"training knows only the plain makespan, but the cost of {line!r} depends on more")
        distinct = list(dict.fromkeys(Instance(line.times, line.cards) for line in lines))
        if len(distinct) < 2:
            raise ValueError("training on your own lines needs at least two different ones, since some are held out")
        return cls(start, distinct)

    @property
    def given(self) -> bool:
        return self.start is not None or bool(self.lines)

    def settings(self, given: dict[str, Any]) -> Settings:
        """The given settings, and the defaults that follow from these inputs."""
        defaults: dict[str, Any] = {}
        if self.start is not None:
            if given.get("hidden", self.start.hidden) != self.start.hidden:
                raise ValueError(f"the agent to start from has hidden={self.start.hidden}, not {given['hidden']}")
            defaults |= _FINE_TUNING | {"hidden": self.start.hidden}
        if self.lines:
            for name in given.keys() & {"jobs", "machines", "generator"}:
                raise ValueError(f"{name}= is for generated lines; your own lines have their sizes")
            defaults["jobs"], defaults["machines"] = (
                (min(x), max(x)) for x in zip(*(x.times.shape for x in self.lines), strict=True)
            )
        return Settings(**defaults | given)

    def split(self, settings: Settings) -> tuple[Callable[[np.random.Generator], Instance], list[Instance]]:
        """A source of training backlogs, and the lines that are held out. The settings' cards replace their own."""
        rng = np.random.default_rng([_SPLIT_STREAM, settings.seed])

        def with_cards(line: Instance, rng: np.random.Generator) -> Instance:
            if settings.cards is None:
                return line
            return line.with_cards(int(rng.integers(*whole_range("cards", settings.cards), endpoint=True)))

        shuffled = [self.lines[index] for index in rng.permutation(len(self.lines))]
        count = max(1, round(_HELD_OUT * len(shuffled)))
        training = shuffled[count:]
        pools = {m: np.vstack([x.times for x in training if x.machines == m]) for m in {x.machines for x in training}}

        def draw(rng: np.random.Generator) -> Instance:
            like = training[rng.integers(len(training))]
            return with_cards(Instance(rng.choice(pools[like.machines], like.jobs), like.cards), rng)

        return draw, [with_cards(line, rng) for line in shuffled[:count]]

    def save(self, folder: Path) -> list[str]:
        """Write them into the run's folder, so that it resumes without them. Returns their names there."""
        if self.start is not None:
            self.start.save(folder / _START, overwrite=True)
        if self.lines:
            content = [{"times": line.times.tolist(), "cards": line.cards} for line in self.lines]
            write_atomically(folder / _LINES, json.dumps(content).encode())
        return [name for name, given in ((_START, self.start), (_LINES, self.lines)) if given]

    def resumed_from(self, folder: Path, names: list[str]) -> "Inputs":
        """Those that were saved under these names. Any that are given again must be the same."""
        start = load(folder / _START) if _START in names else None
        lines = read(folder / _LINES) if _LINES in names else []
        if self.lines and self.lines != lines:
            raise ValueError(f"the run in {folder} has other lines, so it cannot resume with these")
        if self.start is not None and (start is None or start.checksum != self.start.checksum):
            raise ValueError(f"the run in {folder} did not start from this agent, so it cannot resume with it")
        return Inputs(start, lines)


def _lines_in(source: Any) -> list[Instance]:
    if isinstance(source, Instance):
        return [source]
    files = sorted(Path(source).glob("[!.]*")) if Path(source).is_dir() else [source]
    return [line for file in files for line in read(file)]
