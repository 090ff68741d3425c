"""What a user brings to a run beside its settings: an agent to start from, and lines of their own."""

import json
import os
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from agents._agent import Agent, load
from agents._lines import FIELDS, between, draw_line
from agents._settings import Settings
from conwip_gym import Instance, read
from conwip_gym.model import OBJECTIVES, given_fields, search_obstacles, terms
from conwip_gym.support import write_atomically

Draw = Callable[[np.random.Generator, int | None], Instance]  # Also takes the number of machines, if that is settled.
_START, _LINES = "start-agent", "training-lines.json"
_BEST_RECIPE = {"guide": 0.97}  # The rest gives the policy enough to stand in where the time is short.
_FINE_TUNING = {"refine": 1.0, "learning_rate": 1e-3}
_Q_FINE_TUNING = {"guide": 1.0, "learning_rate": 3e-4}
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
        if general := next((line for line in lines if search_obstacles(line)), None):
            raise ValueError(
                f"an agent needs single jobs, one machine a station and no stops, but {general!r} has "
                f"{' and '.join(search_obstacles(general))}; train a SequencerPolicy on such lines with MaskablePPO"
            )
        distinct = list(dict.fromkeys(Instance(**_content(line)) for line in lines))
        if len(distinct) < 2:
            raise ValueError("training on your own lines needs at least two different ones, since some are held out")
        return cls(start, distinct)

    @property
    def given(self) -> bool:
        return self.start is not None or bool(self.lines)

    def settings(self, given: dict[str, Any]) -> Settings:
        """The given settings, and the defaults that follow from these inputs."""
        defaults: dict[str, Any] = {}
        if self.start is None and not given.keys() & {"guide", "refine"}:
            defaults |= _BEST_RECIPE
        if self.start is not None:
            if given.get("hidden", self.start.hidden) != self.start.hidden:
                raise ValueError(f"the agent to start from has hidden={self.start.hidden}, not {given['hidden']}")
            defaults |= _FINE_TUNING | {"hidden": self.start.hidden}
            if self.start._model.q_networks:
                defaults |= _Q_FINE_TUNING
        if self.lines:
            for name in given.keys() & {"jobs", "machines", "generator", *FIELDS}:
                raise ValueError(f"{name}= is for generated lines; your own lines have their sizes and fields")
            objectives = {line.objective for line in self.lines}
            defaults["objective"] = objectives.pop() if len(objectives) == 1 else "mix"
            defaults["jobs"], defaults["machines"] = (
                (min(x), max(x)) for x in zip(*(x.times.shape for x in self.lines), strict=True)
            )
        settings = Settings(**defaults | given)
        needs_due_dates = settings.objective != "mix" and OBJECTIVES[settings.objective].needs_field
        if needs_due_dates and any(line.due is None for line in self.lines):
            raise ValueError(
                f"the objective {settings.objective} needs due dates, but one of your lines has none; for a sheet with "
                "calendar dates, pass the instances that read(path, start=..., unit=...) returns"
            )
        if settings.specialists and not (self.start and self.start._model.q_networks):
            raise ValueError("specialists begin as a trained Q-network, so start from an agent that has one")
        if settings.specialists and not settings.guide:
            raise ValueError("specialists are Q-networks, so they need a share of the budget; set guide")
        return settings

    def are_plain(self, settings: Settings) -> bool:
        """Whether the policy can do with version 1 of the features."""
        knows_fields = self.start is not None and self.start._model.knows_fields
        return settings.is_plain and not knows_fields and all(terms(line).delays is None for line in self.lines)

    def split(self, settings: Settings) -> tuple[Draw, list[Instance]]:
        """A source of training lines, and those of the user's that are held out.

        The settings' cards and objective replace those of the user's lines. A training backlog is like one of them, but
        each job has the times of any job of its family on a line of so many machines.
        """
        if not self.lines:
            return partial(draw_line, settings), []
        rng = np.random.default_rng([_SPLIT_STREAM, settings.seed])
        objective = {} if settings.objective == "mix" else {"objective": settings.objective}

        def with_cards(line: Instance, rng: np.random.Generator) -> Instance:
            return line if settings.cards is None else line.with_cards(between(rng, settings.cards))

        shuffled = [self.lines[index].replace(**objective) for index in rng.permutation(len(self.lines))]
        count = max(1, round(_HELD_OUT * len(shuffled)))
        training, pools = shuffled[count:], defaultdict(list)
        for line in training:
            for family, times in zip(_families(line), line.times, strict=True):
                pools[line.machines, family].append(times)

        def draw(rng: np.random.Generator, machines: int | None = None) -> Instance:
            fitting = [line for line in training if machines in (None, line.machines)]
            like = fitting[rng.integers(len(fitting))]
            choices = [pools[like.machines, family] for family in _families(like)]
            picks = rng.integers(list(map(len, choices)))
            return with_cards(
                like.replace(times=np.array([x[pick] for x, pick in zip(choices, picks, strict=True)])), rng
            )

        return draw, [with_cards(line, rng) for line in shuffled[:count]]

    def save(self, folder: Path) -> list[str]:
        """Write them into the run's folder, so that it resumes without them. Returns their names there."""
        if self.start is not None:
            self.start.save(folder / _START, overwrite=True)
        if self.lines:
            content = [_content(line) for line in self.lines]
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


def _content(line: Instance) -> dict[str, Any]:
    """All but its names and its work in progress, since training draws whole backlogs that are like it."""
    objective = {} if line.objective == "makespan" else {"objective": line.objective}
    return {"times": line.times.tolist(), "cards": line.cards, **objective, **given_fields(line)}


def _families(line: Instance) -> list[int]:
    return [0] * line.jobs if line.families is None else line.families.tolist()


def _lines_in(source: Any) -> list[Instance]:
    if isinstance(source, Instance):
        return [source]
    files = sorted(Path(source).glob("[!.]*")) if Path(source).is_dir() else [source]
    return [line for file in files for line in read(file)]
