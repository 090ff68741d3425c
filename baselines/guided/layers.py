"""The partial sequences of one depth, and the jobs that any of them has still to place.

A sequence may grow at both ends. The back is the front of the mirrored line, so one kernel serves both: arrays that
differ have the end as an axis, and the machines of the back in reverse.
"""

from typing import NamedTuple

import numpy as np

from baselines.core import Problem
from conwip_gym.kernels import aligned, kernel, padded
from conwip_gym.support import Array

RELEASE, ZERO_HOUR, WEIGHT = range(3)  # Rows of `Jobs.fields`.
CHARGED, LOOK_AHEAD, CLOCKS = 0, 1, 3  # Columns of `Layer.numbers`; the second has an entry for each end.
JOB_SET, LAST_JOB, LAST_MARK, PLACED = range(4)  # Columns of `Layer.marks`.


class Jobs(NamedTuple):
    """A column a job, so that one load gives 16 of them. Times are float32, in mean processing times."""

    numbers: Array  # (jobs,) each column's job
    times: Array  # (ends, machines, columns)
    fields: Array  # (3, columns)
    marks: Array  # (jobs,) a random number each, the same for jobs that are alike in every way

    @classmethod
    def of(cls, problem: Problem, order: Array, ends: int) -> "Jobs":
        unit, fields = problem.unit, np.zeros((3, len(order)))
        if problem.delays is not None:
            fields[RELEASE] = problem.delays.release / unit
        if problem.charges is not None:
            fields[ZERO_HOUR] = problem.charges.zero_hours / unit
            fields[WEIGHT] = problem.charges.weights / (problem.mean_weight or 1)
        times = np.array([problem.times.T, problem.times.T[::-1]][:ends]) / unit
        marks = np.random.default_rng(0).integers(2**63, size=len(order))[problem.kinds]
        return cls(np.arange(len(order)), times, fields, marks).only(order)

    def only(self, columns: Array) -> "Jobs":
        return Jobs(
            self.numbers[columns],
            in_vectors(self.times, columns),
            in_vectors(self.fields, columns),
            self.marks[columns],
        )


def in_vectors(table: Array, columns: Array) -> Array:
    """Some columns of `table`, padded with zeros to whole vectors."""
    out = aligned((*table.shape[:-1], padded(len(columns))), np.float32)
    out[..., : len(columns)] = table[..., columns]
    return out


class Layer(NamedTuple):
    """A row a partial sequence, so that a child is made by copying one row of each array."""

    # What it has been charged, and its look-ahead at each end. Then for each end, when the machines and the cards are
    # free; position k takes card k % cards. Last, the work that each machine has left.
    numbers: Array
    # Its jobs' summed marks, its last job and that job's mark, and a bit for each column of `Jobs` it has placed.
    marks: Array


class Shape(NamedTuple):
    machines: int
    cards: int  # 1 where they cannot bind; that card is then always free.
    binding: bool
    ends: int

    def root(self, jobs: Jobs) -> Layer:
        numbers = np.zeros((1, CLOCKS + self.ends * (self.machines + self.cards) + self.machines), np.float32)
        numbers[0, -self.machines :] = jobs.times[0].sum(axis=1)
        marks = np.zeros((1, PLACED + -(-len(jobs.numbers) // 64)), np.int64)
        marks[0, LAST_JOB] = len(jobs.numbers)
        return Layer(numbers, marks)


@kernel
def clocks_at(shape: Shape, end: int) -> int:
    """The column of an end's first machine. Its cards follow its machines; the work left follows the last end."""
    return CLOCKS + end * (shape.machines + shape.cards)


@kernel
def placed_from(marks: Array, column: int) -> int:
    """A state's bits from `column` to the end of its word, which holds whole vectors."""
    return marks[PLACED + (column >> 6)] >> (column & 63)
