"""The partial sequences of one depth.

A sequence grows at its near end. After a turn that is the other end, on the mirrored line, and what was built so far is
the far end. The far end's machines are in its own order, which is the reverse of the near end's.
"""

from typing import NamedTuple

import numpy as np

from agents.network.guide.backlog import FIELD, LONGEST, Backlog, Columns
from agents.network.guide.specialists import EVEN, GENERAL, UNEVEN, speciality
from baselines.core import Problem
from conwip_gym.features import MAKESPAN, numbered, objective_codes
from conwip_gym.kernels import (
    LANES,
    copy,
    fill_heads,
    kernel,
    lane_min,
    load,
    maximum,
    minimum,
    splat,
    store,
    where_less,
)
from conwip_gym.support import Array

# Columns of `Layer.numbers`. The clocks of the near end follow, and then the parts that `Shape` places.
NUMBER = numbered(
    "charged", "family", "families_left", "family_left", "last_work", "most_work", "least_work", "work_squares", "near"
)
MARK = numbered("jobs", "last", "before_last")  # Columns of `Layer.marks`.
_PYRAMIDS_FROM = {GENERAL: 0, EVEN: 32, UNEVEN: 128}  # Among more jobs they take time, and say little.


class Shape(NamedTuple):
    jobs: int
    machines: int
    cards: int  # 1 where they cannot bind; that card is then always free.
    binding: bool
    is_sum: bool
    has_releases: bool
    pyramids_from: int  # States with no more jobs left than this are described by pyramids too.
    # Where these start in a row. An end has when each machine and each card is free; position k takes card k % cards.
    far: int
    work: int  # What each machine has left,
    squares: int  # and the sum of the squares of those times.

    @classmethod
    def of(cls, problem: Problem) -> "Shape":
        jobs, machines = problem.times.shape
        binding = problem.cards < jobs
        cards = problem.cards if binding else 1
        far = NUMBER.near + machines + cards
        work = far + machines + cards
        is_sum = objective_codes(problem.objective)[1] != MAKESPAN
        has_releases = bool(problem.delays and problem.delays.release.any())
        pyramids_from = _PYRAMIDS_FROM[speciality(problem)]
        return cls(jobs, machines, cards, binding, is_sum, has_releases, pyramids_from, far, work, work + machines)


class Step(NamedTuple):
    near: int  # How many jobs the near end has,
    left: int  # and how many are unplaced.


class Layer(NamedTuple):
    numbers: Array  # (states, ...) float32
    unplaced: Array  # (states, columns) float32 how many jobs of each
    marks: Array  # (states, 3) the summed marks of its jobs, and those of the last two


def first_layer(problem: Problem, shape: Shape, backlog: Backlog) -> Layer:
    """The prefix alone, with no columns yet."""
    row, fixed = np.zeros(shape.squares + shape.machines), problem.fixed
    if fixed:
        heads = np.zeros((fixed + 1, shape.machines), np.int64)
        fill_heads(problem.times, problem.cards, problem.delays, problem.prefix, heads, 0)
        clocks, holding = row[NUMBER.near : shape.far], np.arange(max(fixed - shape.cards, 0), fixed)
        clocks[: shape.machines] = heads[-1]
        clocks[shape.machines + holding % shape.cards] = heads[holding + 1, -1] * shape.binding
        clocks[:] = np.minimum(clocks / backlog.unit, LONGEST)
    if problem.delays is not None:
        row[NUMBER.family] = problem.delays.families[problem.prefix[-1] if fixed else -1]
    row[NUMBER.families_left], works = backlog.families, backlog.times.mean(axis=0)
    row[NUMBER.last_work] = problem.times[problem.prefix[-1]].mean() / backlog.unit if fixed else 0
    row[NUMBER.most_work], row[NUMBER.least_work] = works.max(), works.min()
    row[NUMBER.work_squares] = (works**2 * backlog.counts).sum()
    row[shape.work :] = (np.vstack([backlog.times, backlog.times**2]) * backlog.counts).sum(axis=1)
    return Layer(row[None].astype(np.float32), np.zeros((1, 0), np.float32), np.zeros((1, 3), np.int64))


def turned(shape: Shape, layer: Layer) -> Layer:
    head, near, far, work, squares = np.split(
        layer.numbers, [NUMBER.near, shape.far, shape.work, shape.squares], axis=1
    )
    return layer._replace(numbers=np.hstack([head, far, near, work[:, ::-1], squares[:, ::-1]]))


def costs(shape: Shape, layer: Layer) -> Array:
    """Of whole sequences, in mean times and mean weights. A sum lacks a constant.

    The longest path passes from one end to the other once, by a machine or by a card.
    """
    if shape.is_sum:
        return layer.numbers[:, NUMBER.charged]
    machines, cards = np.arange(shape.machines), np.arange(shape.cards)
    partners = np.concatenate([machines[::-1], shape.machines + (shape.jobs - 1 - cards) % shape.cards])
    return (layer.numbers[:, NUMBER.near : shape.far] + layer.numbers[:, shape.far + partners]).max(axis=1)


@kernel
def _count_family(columns: Columns, unplaced: Array, family: float, row: Array) -> None:
    left = 0.0
    for column in range(len(columns.kinds)):
        if columns.fields[FIELD.family, column] == family:
            left += unplaced[column]
    row[NUMBER.family], row[NUMBER.family_left] = family, left
    row[NUMBER.families_left] -= left == 0


@kernel
def _count_work(works: Array, unplaced: Array, placed: int, row: Array) -> None:
    row[NUMBER.last_work] = work = works[placed]
    row[NUMBER.work_squares] -= work * work
    if row[NUMBER.least_work] < work < row[NUMBER.most_work]:
        return
    most, least = splat(works, 0), splat(works, LONGEST)
    for first in range(0, len(works), LANES):
        most = maximum(most, where_less(load(unplaced, first), 0.5, 0, load(works, first)))
        least = minimum(least, where_less(load(unplaced, first), 0.5, LONGEST, load(works, first)))
    row[NUMBER.most_work], row[NUMBER.least_work] = -lane_min(0 - most), lane_min(least)


@kernel
def make_children(shape: Shape, step: Step, columns: Columns, layer: Layer, moves: Array, out: Layer) -> None:
    """A move is a parent and a column, as `parent * columns + column`."""
    machines, fields, width = shape.machines, columns.fields, layer.unplaced.shape[1]
    card, has_setups = machines + step.near % shape.cards, len(columns.setups) > 0
    least = layer.numbers[0, NUMBER.charged]  # Only differences count, and small ones stay exact.
    for child in range(len(moves)):
        parent, column = moves[child] // width, moves[child] % width
        row, unplaced, marks = out.numbers[child], out.unplaced[child], out.marks[child]
        copy(layer.numbers[parent], row)
        for first in range(0, width, LANES):
            store(unplaced, first, load(layer.unplaced[parent], first))
        unplaced[column] -= 1
        _count_work(fields[FIELD.work], unplaced, column, row)
        clocks, family = row[NUMBER.near :], int(row[NUMBER.family])
        clock = max(clocks[card], fields[FIELD.release, column])
        for machine in range(machines):
            ready, time = clocks[machine], columns.times[machine, column]
            if has_setups:
                ready += columns.setups[family, machine, column]
            clock = max(clock, ready) + time
            clocks[machine] = clock
            row[shape.work + machine] -= time
            row[shape.squares + machine] -= time * time
        clocks[card] = clock * shape.binding
        row[NUMBER.charged] += fields[FIELD.weight, column] * max(clock - fields[FIELD.zero_hour, column], 0.0) - least
        if has_setups:
            _count_family(columns, unplaced, fields[FIELD.family, column], row)
        marks[MARK.jobs] = layer.marks[parent, MARK.jobs] + columns.marks[column]
        marks[MARK.last], marks[MARK.before_last] = columns.marks[column], layer.marks[parent, MARK.last]
