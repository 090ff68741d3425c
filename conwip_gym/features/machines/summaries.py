"""The Q-network's frontier: beside its schedule, each state keeps a summary of the jobs that it has left.

`Frontier.jobs` counts the unplaced jobs of each column. The state at 0 of a row is the near end, which grows.
"""

import numpy as np

from conwip_gym.features.machines.backlog import Backlog
from conwip_gym.features.machines.window import WORK, Window
from conwip_gym.frontier import LONGEST, Frontier, Shape, make_child
from conwip_gym.kernels import (
    FAMILY,
    LANES,
    kernel,
    lane_min,
    lane_sum,
    load,
    maximum,
    minimum,
    numbered,
    splat,
    where_less,
)
from conwip_gym.model import Terms
from conwip_gym.support import Array

# A state's own numbers, from `Shape.own` on. A job's work is its mean time over the machines.
SUMMARY = numbered(
    "families_left",  # How many families have unplaced jobs.
    "family_left",  # How many jobs of the last job's family are unplaced.
    *("last_work", "most_work", "least_work", "work_squares"),  # Of the last job; then over the unplaced jobs.
    "squares",  # From here on, for each machine, the sum of the squares of the unplaced jobs' times.
)


def root_of(shape: Shape, line: Terms, prefix: Array, backlog: Backlog) -> Frontier:
    """The first state of the backlog's only line, with no columns yet. `prefix` has the jobs that led to it."""
    times, counts, unit = backlog.kinds.times[0], backlog.counts[0], backlog.unit.item()
    own, works = np.zeros(SUMMARY.squares + shape.machines), times.mean(axis=1)
    own[SUMMARY.families_left] = len(np.unique(backlog.kinds.families))
    own[SUMMARY.last_work] = line.times[prefix[-1]].mean() / unit if len(prefix) else 0
    own[SUMMARY.most_work], own[SUMMARY.least_work] = works.max(), works.min()
    own[SUMMARY.work_squares] = (works**2 * counts).sum()
    own[SUMMARY.squares :] = (times**2 * counts[:, None]).sum(axis=0)
    return Frontier.root(shape, line, unit, (times * counts[:, None]).sum(axis=0), own, np.zeros(0, np.float32))


def turned(shape: Shape, frontier: Frontier) -> Frontier:
    """The same sequences on the mirrored line, where the far end is the near one."""
    edges = [shape.far, shape.work, shape.own, shape.own + SUMMARY.squares]
    near, far, work, summary, squares = np.split(frontier.numbers, edges, axis=1)
    return frontier._replace(numbers=np.hstack([far, near, work[:, ::-1], summary, squares[:, ::-1]]))


@kernel
def jobs_of_family(window: Window, unplaced: Array, family: int) -> float:
    count = 0.0
    for column in range(len(window.columns.families)):
        if window.columns.families[column] == family:
            count += unplaced[column]
    return count


@kernel
def find_work_range(window: Window, unplaced: Array, summary: Array) -> None:
    works = window.jobs[WORK]
    most, least = splat(works, 0), splat(works, LONGEST)
    for first in range(0, len(works), LANES):
        most = maximum(most, where_less(load(unplaced, first), 0.5, 0, load(works, first)))
        least = minimum(least, where_less(load(unplaced, first), 0.5, LONGEST, load(works, first)))
    summary[SUMMARY.most_work], summary[SUMMARY.least_work] = -lane_min(0 - most), lane_min(least)


@kernel
def summarise(shape: Shape, window: Window, unplaced: Array, last: int, row: Array) -> None:
    """Fill the work left and the summary of a row in which both are 0. `last` is the last job's column, or -1."""
    columns, summary, works = window.columns, row[shape.own :], window.jobs[WORK]
    for machine in range(shape.machines):
        total = squares = splat(row, 0)
        for first in range(0, len(unplaced), LANES):
            times = load(columns.times[machine], first)
            total, squares = total + load(unplaced, first) * times, squares + load(unplaced, first) * times * times
        row[shape.work + machine], summary[SUMMARY.squares + machine] = lane_sum(total), lane_sum(squares)
    for column in range(len(columns.families)):
        summary[SUMMARY.work_squares] += unplaced[column] * works[column] * works[column]
    summary[SUMMARY.last_work] = works[last] if last >= 0 else 0.0
    find_work_range(window, unplaced, summary)
    summary[SUMMARY.families_left] = not len(columns.setups)  # A line without set-ups has one family.
    for family in range(len(columns.setups)):
        count = jobs_of_family(window, unplaced, family)
        summary[SUMMARY.families_left] += count > 0
        if family == row[FAMILY]:
            summary[SUMMARY.family_left] = count


@kernel
def make_children(shape: Shape, window: Window, frontier: Frontier, moves: Array, out: Frontier) -> None:
    """A move is a parent and a column, as `parent * width + column`."""
    columns, width = window.columns, frontier.jobs.shape[1]
    for child in range(len(moves)):
        column = moves[child] % width
        make_child(shape, columns, 0, frontier, moves[child] // width, column, out, child)
        row, unplaced, work = out.numbers[child], out.jobs[child], window.jobs[WORK, column]
        summary = row[shape.own :]
        unplaced[column] -= 1
        summary[SUMMARY.last_work] = work
        summary[SUMMARY.work_squares] -= work * work
        for machine in range(shape.machines):
            summary[SUMMARY.squares + machine] -= (
                columns.job_times[column, machine] * columns.job_times[column, machine]
            )
        if not summary[SUMMARY.least_work] < work < summary[SUMMARY.most_work]:
            find_work_range(window, unplaced, summary)
        if len(columns.setups):
            summary[SUMMARY.family_left] = jobs_of_family(window, unplaced, int(row[FAMILY]))
            summary[SUMMARY.families_left] -= summary[SUMMARY.family_left] == 0
