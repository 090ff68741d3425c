"""What the evaluation expects of the rest of the sequence. It is worked out once a depth, for all states alike."""

import math
from typing import NamedTuple

import numpy as np

from baselines.beam.coefficients import Coefficients
from baselines.beam.placed import placed_from
from conwip_gym.frontier import RELEASE, WEIGHT, ZERO_HOUR, Columns, Frontier, Shape
from conwip_gym.kernels import FREE, aligned, fill, kernel
from conwip_gym.support import Array

SHARE, MEAN_TIME, GAP, TAIL = range(4)  # Of each machine at each end.
_SAMPLED_STATES = 8


class Context(NamedTuple):
    machines: Array  # (ends, 4, machines) its share in the weighting, the mean time, the usual gap, the way to the end
    job_costs: Array  # (columns,) what it costs to leave each job for later
    unplaced: Array  # (columns,) the share of the states that have not placed it
    means: Array  # the mean row of the frontier

    @classmethod
    def empty(cls, shape: Shape, columns: Columns, frontier: Frontier) -> "Context":
        job_costs, unplaced = (aligned(columns.fields.shape[1:], np.float32) for _ in range(2))
        return cls(
            np.zeros((shape.ends, 4, shape.machines), np.float32),
            job_costs,
            unplaced,
            np.zeros(frontier.numbers.shape[1]),
        )


class Factors(NamedTuple):
    """The `Coefficients` as they stand at one depth."""

    delay: float  # What a unit of time costs.
    cards: float
    bound: float
    idle_next: float
    wait_next: float
    starving: float
    uneven: float


@kernel
def _sample(frontier: Frontier, columns: Columns, out: Context) -> None:
    count = min(len(frontier.numbers), _SAMPLED_STATES)
    fill(out.means, 0.0)
    fill(out.unplaced, 0.0)
    for sample in range(count):
        state = sample * len(frontier.numbers) // count
        for column in range(len(out.means)):
            out.means[column] += frontier.numbers[state, column] / count
        for column in range(len(columns.numbers)):
            out.unplaced[column] += (~placed_from(frontier.jobs[state], column) & 1) / count


@kernel
def _weigh_machines(shape: Shape, coefficients: Coefficients, left: int, end: int, out: Context) -> None:
    machines, table = shape.machines, out.machines[end]
    clocks, far = out.means[end * shape.far + FREE :], out.means[(1 - end) * shape.far + FREE :]
    work = out.means[shape.work :]
    tail, largest = 0.0, 0.0
    for machine in range(machines - 1, -1, -1):
        mirrored = machines - 1 - machine
        load = work[mirrored if end else machine]
        table[MEAN_TIME, machine], table[GAP, machine] = load / left, coefficients.gap * load / left
        table[TAIL, machine] = 0.5 * tail if shape.ends == 1 and left > 1 else 0.0
        table[SHARE, machine] = clocks[machine] + load + (far[mirrored] if shape.ends == 2 else 0.5 * tail)
        largest, tail = max(largest, 1.0 * table[SHARE, machine]), tail + load / left
    total = 0.0
    for machine in range(machines):
        slack = (largest - table[SHARE, machine]) / (1 + math.sqrt(1.0 * left))
        table[SHARE, machine] = math.exp(coefficients.tilt * machine / machines - min(coefficients.focus * slack, 30.0))
        total += table[SHARE, machine]
    on_last = min(max(coefficients.last * machines / (machines + left), 0.0), 1.0)
    for machine in range(machines):
        table[SHARE, machine] *= (1 - on_last) / total
    table[SHARE, machines - 1] += on_last


@kernel
def _job_delays(
    shape: Shape, columns: Columns, extra_costs: Array, fade: float, card_share: float, out: Context
) -> None:
    """The time by which each job will put off the end: its work on the machines and cards, and its extra cost."""
    job_costs = out.job_costs
    for column in range(len(columns.numbers)):
        job_costs[column] = fade * extra_costs[columns.numbers[column]]
    for end in range(shape.ends):
        for machine in range(shape.machines):
            factor = ((1 - card_share) * out.machines[end, SHARE, machine] + card_share / shape.cards) / shape.ends
            times = columns.times[shape.machines - 1 - machine if end else machine]
            for column in range(len(job_costs)):
                job_costs[column] += factor * times[column]


@kernel
def _job_charges(
    columns: Columns, coefficients: Coefficients, now: float, pace: float, left: int, out: Context
) -> float:
    """Turn times into costs, as if the jobs went on in the order of their columns, one every `pace`.

    A job then costs its own expected charge, and the delay that it causes to the late jobs after it. Returns what a
    delay of them all costs.
    """
    job_costs, unplaced, fields, count = out.job_costs, out.unplaced, columns.fields, len(columns.numbers)
    mean = 0.0
    for column in range(count):
        mean += unplaced[column] * job_costs[column] / left
    pace *= coefficients.stretch
    finish, ahead, late_after = now + left * pace, 1.0 * left, 0.0
    for column in range(count - 1, -1, -1):
        time = pace + job_costs[column] - mean
        finish, ahead = finish - unplaced[column] * time, ahead - unplaced[column]
        blur = max(coefficients.blur, 0.01) * pace * math.sqrt(1 + max(ahead, 0.0)) + 1e-6
        lateness = max(finish, 1.0 * fields[RELEASE, column]) + time - fields[ZERO_HOUR, column]
        soft = math.sqrt(lateness * lateness + blur * blur)
        job_costs[column] = fields[WEIGHT, column] * (lateness + soft) / 2 + coefficients.urgency * time * late_after
        late_after += unplaced[column] * fields[WEIGHT, column] * (1 + lateness / soft) / 2
    return coefficients.urgency * late_after


@kernel
def fill_context(
    shape: Shape,
    coefficients: Coefficients,
    frontier: Frontier,
    columns: Columns,
    extra_costs: Array,
    left: int,
    start: float,
    pace: float,
    out: Context,
) -> Factors:
    """Fill `out` for a frontier with `left` jobs to place. `columns` are those of the first end.

    For a sum, the reference sequence's jobs leave from `start` on, one every `pace`. For the makespan `pace` is 0.
    """
    _sample(frontier, columns, out)
    for end in range(shape.ends):
        _weigh_machines(shape, coefficients, left, end, out)
    fade, near_end = (left - 1) / (left + 1), shape.machines / (shape.machines + left)
    card_share = min(max(coefficients.cards, 0.0), 1.0) * min(1.0, left / shape.cards) if shape.binding else 0.0
    _job_delays(shape, columns, extra_costs, fade, card_share, out)
    delay, bound = 1.0, coefficients.bound + coefficients.end_bound * near_end
    if pace > 0:
        now = max(out.means[FREE + shape.machines - 1], start)
        delay, bound = _job_charges(columns, coefficients, now, pace, left, out), 0.0
    per_machine = fade / shape.machines
    starving, uneven = per_machine * coefficients.starving, per_machine * coefficients.uneven
    return Factors(
        delay, card_share, bound, fade * coefficients.idle_next, per_machine * coefficients.wait_next, starving, uneven
    )
