"""A line as the scorer's kernels take it."""

from typing import NamedTuple

import numpy as np

from conwip_gym.features import MAKESPAN, Fields, Lines, States, family_count
from conwip_gym.kernels import COST
from conwip_gym.model import Terms
from conwip_gym.support import Array


class Subject(NamedTuple):
    lines: Lines
    fields: Fields | None  # `None` for the plain makespan, and where the scorer knows no other cost.

    @classmethod
    def of(cls, line: Terms, objective: str, with_fields: bool) -> "Subject":
        jobs, machines = line.times.shape
        lines = Lines.empty(1, jobs, machines)
        lines.put(0, line)
        if not with_fields:
            return cls(lines, None)
        fields = Fields.empty(1, jobs, machines, family_count(line))
        fields.put(0, line, objective, lines)
        return cls(lines, fields)

    @property
    def jobs(self) -> int:
        return self.lines.times.shape[1]

    @property
    def is_sum(self) -> bool:
        return self.fields is not None and self.fields.cost_kind[0] != MAKESPAN

    def start(self, count: int, prefix: Array | None = None) -> States:
        return States.start(self.lines, self.fields, count, np.zeros(0, np.int64) if prefix is None else prefix)

    def costs(self, states: States) -> Array:
        """Of whole sequences, in the unit of the normalised reward."""
        if self.fields is None or not self.is_sum:
            return states.schedule[:, COST] / self.lines.unit[0]
        return states.schedule[:, COST] / (self.lines.unit[0] * (self.fields.weights.mean() or 1))

    def stakes(self, placed: Array | int) -> Array:
        """What the network's value is multiplied by. A delay costs a sum once for each job that is left."""
        return np.asarray(1 + self.is_sum * (self.jobs - placed))
