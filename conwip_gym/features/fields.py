"""The further fields of some `Lines`, for those whose cost is more than the makespan of times and cards."""

from typing import Any, NamedTuple

import numpy as np

from conwip_gym.features.state import FROM_DUE, FROM_RELEASE, MAKESPAN, Lines, size_of
from conwip_gym.kernels import LONG_WAIT, fill, kernel
from conwip_gym.model import OBJECTIVES, Instance, terms
from conwip_gym.support import Array


class Fields(NamedTuple):
    """As in `Delays` and `Charges`. The last job and the last family stand for "none", and have no set-ups."""

    objective: Array  # (lines,) its position in `OBJECTIVES`
    cost_kind: Array  # (lines,) `MAKESPAN`, `FROM_RELEASE` or `FROM_DUE`
    has_long_wait: Array  # (lines,) whether a release is so late that the line may stand empty for long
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
        by_line = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count, bool)
        return cls._make([*by_line, *by_job, no_family, np.zeros((*pairs, machines)), np.zeros(pairs)])

    def put(self, slot: int, line: Instance, lines: Lines) -> None:
        """`line` must fit, and be in the same slot of `lines` already."""
        _, _, delays, charges = terms(line)
        jobs = line.jobs
        self.objective[slot], self.cost_kind[slot] = objective_codes(line.objective)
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
        derive_fields(lines, self, slot)


def objective_codes(objective: str) -> tuple[int, int]:
    """An objective's entries in `Fields.objective` and `Fields.cost_kind`."""
    kinds = {None: MAKESPAN, "due": FROM_DUE}
    return list(OBJECTIVES).index(objective), kinds.get(OBJECTIVES[objective].counts_from, FROM_RELEASE)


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
def derive_fields(lines: Lines, fields: Fields, line: int) -> None:
    """Bring `mean_setups` and `has_long_wait` in step with the other fields."""
    _, machines, _ = size_of(lines, line)
    fields.has_long_wait[line] = False
    for release in fields.release[line]:
        fields.has_long_wait[line] |= release > LONG_WAIT * lines.unit[line]
    scale = 1 / (machines * lines.unit[line])
    for before in range(fields.setups.shape[1]):
        setups, means = fields.setups[line, before], fields.mean_setups[line, before]
        fill(means, 0.0)
        for machine in range(machines):
            for after in range(len(means)):
                means[after] += setups[after, machine] * scale
