"""The jobs of a line as a product mix, from which streams of any length are drawn."""

from typing import Any

import numpy as np

from conwip_gym import Instance
from conwip_gym.live import with_live_objective
from conwip_gym.model import counted, has_pieces
from conwip_gym.support import Array


class Products:
    """Each job of the line is an equally likely product. The stops and the state at time 0 are left out."""

    def __init__(self, line: Instance) -> None:
        with_live_objective(line)  # It refuses what is no instance, and orders that stay together.
        self.line = line
        self.work = line.times.sum(axis=1)  # (jobs,)
        self.weights = np.ones(line.jobs) if line.weights is None else line.weights
        self.objective = "flow-time" if line.objective == "flow-time" else "tardiness"
        if not self.work.any():
            raise ValueError("every time of this line is 0, so there is nothing to run")
        if not self.weights.any():
            raise ValueError("every weight of this line is 0, so no rule can be better than another")

    def instance(self, jobs: Array, cards: int | None, **fields: Any) -> Instance:
        """The line with these products as its jobs. `fields` are further arguments of `Instance`."""
        line = self.line
        if line.setups is not None:
            fields |= {"setups": line.setups, "families": jobs if line.families is None else line.families[jobs]}
        return Instance(line.times[jobs], cards, weights=self.weights[jobs], parallel=line.parallel, **fields)

    def notes(self) -> list[str]:
        line = self.line
        notes = [f"Orders are drawn at random from the {counted(line.jobs, 'job')}, and arrive one by one."]
        if has_pieces(line):
            notes.append("Each piece counts as an order of its own; for whole orders, read them with --quantity lot.")
        if line.stops:
            notes.append("The planned stops are left out; --mtbf and --mttr describe downtime that recurs.")
        if line.in_line:
            notes.append("The work in progress counts only as products, with its full times; the line starts empty.")
        return notes
