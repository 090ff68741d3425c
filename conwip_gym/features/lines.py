"""Many instances in flat arrays, padded to one size: the form in which the environments and the policy take them."""

from typing import Any, NamedTuple

import numpy as np

from conwip_gym.kernels import LONG_WAIT, fill, kernel, padded
from conwip_gym.model import OBJECTIVES, Terms
from conwip_gym.support import Array

JOBS, MACHINES, CARDS = range(3)  # Columns of `Lines.size`.
# What a cost counts from. Kernels know an objective by this alone, so a new one needs no change in them.
MAKESPAN, FROM_RELEASE, FROM_DUE = range(3)


class Lines(NamedTuple):
    """The times and the cards."""

    times: Array  # (lines, jobs, machines) float64
    scaled: Array  # (lines, jobs, machines in whole vectors) float32, in mean processing times
    size: Array  # (lines, 3) jobs, machines, effective cards
    unit: Array  # (lines,) the mean processing time

    @classmethod
    def empty(cls, count: int, jobs: int, machines: int) -> "Lines":
        scaled = np.zeros((count, jobs, padded(machines)), np.float32)
        return cls(np.zeros((count, jobs, machines)), scaled, np.ones((count, 3), np.int64), np.ones(count))

    def put(self, slot: int, line: Terms) -> None:
        jobs, machines = line.times.shape
        self.times[slot] = 0
        self.times[slot, :jobs, :machines] = line.times
        self.size[slot] = jobs, machines, line.cards
        rescale(self, slot)


class Fields(NamedTuple):
    """The `Delays` and `Charges` of some `Lines`, where a cost is more than the makespan of the times and the cards."""

    objective: Array  # (lines,) its position in `OBJECTIVES`
    cost_kind: Array  # (lines,) `MAKESPAN`, `FROM_RELEASE` or `FROM_DUE`
    has_long_wait: Array  # (lines,) whether a release is so late that the line may stand empty for long
    release: Array  # (lines, jobs)
    zero_hours: Array  # (lines, jobs)
    weights: Array  # (lines, jobs)
    families: Array  # (lines, jobs + 1)
    setups: Array  # (lines, families + 1, families + 1, machines) the last family stands for "none"
    mean_setups: Array  # (lines, families + 1, families + 1) over the machines, in mean processing times

    @classmethod
    def empty(cls, count: int, jobs: int, machines: int, families: int) -> "Fields":
        pairs = count, families + 1, families + 1
        by_line = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count, bool)
        by_job = (np.zeros((count, jobs)) for _ in range(3))
        no_family = np.full((count, jobs + 1), families)
        return cls._make([*by_line, *by_job, no_family, np.zeros((*pairs, machines)), np.zeros(pairs)])

    def put(self, slot: int, line: Terms, objective: str, lines: Lines) -> None:
        """`line` must fit, and be in the same slot of `lines` already."""
        (jobs, machines), delays, charges = line.times.shape, line.delays, line.charges
        self.objective[slot], self.cost_kind[slot] = objective_codes(objective)
        self.release[slot], self.zero_hours[slot], self.weights[slot], self.setups[slot] = 0, 0, 0, 0
        self.families[slot] = self.setups.shape[1] - 1
        self.weights[slot, :jobs] = 1 if charges is None else charges.weights
        if charges is not None:
            self.zero_hours[slot, :jobs] = charges.zero_hours
        if delays is not None:
            self.release[slot, :jobs] = delays.release
        if count := family_count(line):
            assert delays is not None
            families, kept = delays.families[:jobs], np.arange(count)
            if count >= self.setups.shape[1]:  # There is room only for the families that have a job.
                kept, families = np.unique(families, return_inverse=True)
            self.families[slot, :jobs] = families
            table = delays.setups[:count, :count] if len(kept) == count else delays.setups[np.ix_(kept, kept)]
            self.setups[slot, : len(kept), : len(kept), :machines] = table
            self.setups[slot, -1, : len(kept), :machines] = delays.setups[-1, kept]
        derive_fields(lines, self, slot)


def cost_kind(objective: str) -> int:
    return {None: MAKESPAN, "due": FROM_DUE}.get(OBJECTIVES[objective].counts_from, FROM_RELEASE)


def objective_codes(objective: str) -> tuple[int, int]:
    """An objective's entries in `Fields.objective` and `Fields.cost_kind`."""
    return list(OBJECTIVES).index(objective), cost_kind(objective)


def family_count(line: Terms) -> int:
    """How many families its set-ups have; 0 if it has none."""
    return len(line.delays.setups) - 1 if line.delays is not None and line.has_setups else 0


@kernel
def size_of(lines: Lines, line: int) -> tuple[int, int, int]:
    """The jobs, machines and effective cards."""
    return lines.size[line, JOBS], lines.size[line, MACHINES], lines.size[line, CARDS]


@kernel
def rescale(lines: Lines, line: int) -> None:
    """Bring `unit` and `scaled` in step with the times."""
    jobs, machines, _ = size_of(lines, line)
    times, scaled = lines.times[line], lines.scaled[line]
    total = 0.0
    for job in range(jobs):
        row = 0.0
        for machine in range(machines):
            row += times[job, machine]
        total += row
    unit = total / (jobs * machines) if total > 0 else 1.0
    lines.unit[line] = unit
    for job in range(jobs):
        for machine in range(machines):
            scaled[job, machine] = times[job, machine] * (1 / unit)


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
