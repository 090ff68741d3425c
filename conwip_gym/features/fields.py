"""The further fields of some `Lines`, for those whose cost is more than the makespan of times and cards."""

from typing import Any, NamedTuple

import numpy as np

from conwip_gym.features.state import Lines, size_of
from conwip_gym.kernels import fill, kernel
from conwip_gym.model import OBJECTIVES, Instance, terms
from conwip_gym.support import Array

OBJECTIVE_NUMBERS = {name: number for number, name in enumerate(OBJECTIVES)}
MAKESPAN = OBJECTIVE_NUMBERS["makespan"]


class Fields(NamedTuple):
    """As in `Delays` and `Charges`. The last job and the last family stand for "none", and have no set-ups."""

    objective: Array  # (lines,) its number
    release: Array  # (lines, jobs)
    zero_hours: Array  # (lines, jobs)
    weights: Array  # (lines, jobs)
    families: Array  # (lines, jobs + 1)
    setups: Array  # (lines, families + 1, families + 1, machines)
    mean_setups: Array  # (lines, families + 1, families + 1) over the machines, in mean processing times

    @classmethod
    def empty(cls, count: int, jobs: int, machines: int, families: int) -> "Fields":
        pairs = count, families + 1, families + 1
        by_job = (np.zeros((count, jobs)) for _ in range(3))
        no_family = np.full((count, jobs + 1), families)
        return cls._make([np.zeros(count, np.int64), *by_job, no_family, np.zeros((*pairs, machines)), np.zeros(pairs)])

    def put(self, slot: int, line: Instance, lines: Lines) -> None:
        """`line` must fit, and be in the same slot of `lines` already."""
        _, _, delays, charges = terms(line)
        jobs = line.jobs
        self.objective[slot] = OBJECTIVE_NUMBERS[line.objective]
        self.release[slot], self.zero_hours[slot], self.weights[slot], self.setups[slot] = 0, 0, 0, 0
        self.families[slot] = self.setups.shape[1] - 1
        self.weights[slot, :jobs] = 1 if charges is None else charges.weights
        if charges is not None:
            self.zero_hours[slot, :jobs] = charges.zero_hours
        if delays is not None:
            self.release[slot, :jobs] = delays.release
        if count := family_count(line):
            assert delays is not None
            families, table = delays.families[:jobs], delays.setups[:count, :count]
            if count >= self.setups.shape[1]:  # There is room only for the families that have a job.
                used, families = np.unique(families, return_inverse=True)
                table = table[np.ix_(used, used)]
            self.families[slot, :jobs] = families
            self.setups[slot, : len(table), : len(table), : line.machines] = table
        average_setups(lines, self, slot)


def family_count(line: Instance) -> int:
    """How many families its set-ups have; 0 if it has none."""
    return line.setups.shape[1] if line.setups is not None and line.setups.any() else 0


@kernel
def cost_unit(lines: Lines, fields: Any, line: int) -> float:
    """The mean processing time, times the mean weight if the cost has weights. `fields` may be `None`."""
    jobs, total = size_of(lines, line)[0], 0.0
    if fields is not None:
        for job in range(jobs):
            total += fields.weights[line, job]
    return lines.unit[line] * (total / jobs) if total > 0 else lines.unit[line]


@kernel
def average_setups(lines: Lines, fields: Fields, line: int) -> None:
    _, machines, _ = size_of(lines, line)
    scale = 1 / (machines * lines.unit[line])
    for before in range(fields.setups.shape[1]):
        setups, means = fields.setups[line, before], fields.mean_setups[line, before]
        fill(means, 0.0)
        for machine in range(machines):
            for after in range(len(means)):
                means[after] += setups[after, machine] * scale
