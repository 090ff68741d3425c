"""What the guide expects of the rest of the sequence. It is worked out once a depth, for all states alike."""

import math
from typing import NamedTuple

import numpy as np

from baselines.guided.layers import RELEASE, WEIGHT, ZERO_HOUR, Jobs, Layer, Shape, clocks_at, placed_from
from baselines.guided.weights import Weights
from conwip_gym.kernels import aligned, fill, kernel
from conwip_gym.support import Array

SHARE, MEAN_TIME, GAP, TAIL = range(4)  # Of each machine at each end.
_SAMPLED_STATES = 8


class Outlook(NamedTuple):
    machines: Array  # (ends, 4, machines) its share in the weighting, the mean time, the usual gap, the way to the end
    prices: Array  # (columns,) what it costs to leave each job for later
    unplaced: Array  # (columns,) the share of the states that have not placed it
    means: Array  # the mean row of the layer

    @classmethod
    def empty(cls, shape: Shape, jobs: Jobs, layer: Layer) -> "Outlook":
        prices, unplaced = (aligned(jobs.fields.shape[1:], np.float32) for _ in range(2))
        return cls(
            np.zeros((shape.ends, 4, shape.machines), np.float32), prices, unplaced, np.zeros(layer.numbers.shape[1])
        )


class Factors(NamedTuple):
    """The `Weights` as they stand at one depth."""

    delay: float  # What a unit of time costs.
    cards: float
    bound: float
    idle_next: float
    wait_next: float
    starving: float
    uneven: float


@kernel
def _sample(layer: Layer, jobs: Jobs, out: Outlook) -> None:
    count = min(len(layer.numbers), _SAMPLED_STATES)
    fill(out.means, 0.0)
    fill(out.unplaced, 0.0)
    for sample in range(count):
        state = sample * len(layer.numbers) // count
        for column in range(len(out.means)):
            out.means[column] += layer.numbers[state, column] / count
        for column in range(len(jobs.numbers)):
            out.unplaced[column] += (~placed_from(layer.marks[state], column) & 1) / count


@kernel
def _weigh_machines(shape: Shape, weights: Weights, left: int, end: int, out: Outlook) -> None:
    machines, table = shape.machines, out.machines[end]
    clocks, work, far = (
        out.means[clocks_at(shape, end) :],
        out.means[clocks_at(shape, shape.ends) :],
        out.means[clocks_at(shape, 1 - end) :],
    )
    tail, largest = 0.0, 0.0
    for machine in range(machines - 1, -1, -1):
        mirrored = machines - 1 - machine
        load = work[mirrored if end else machine]
        table[MEAN_TIME, machine], table[GAP, machine] = load / left, weights.gap * load / left
        table[TAIL, machine] = 0.5 * tail if shape.ends == 1 and left > 1 else 0.0
        table[SHARE, machine] = clocks[machine] + load + (far[mirrored] if shape.ends == 2 else 0.5 * tail)
        largest, tail = max(largest, 1.0 * table[SHARE, machine]), tail + load / left
    total = 0.0
    for machine in range(machines):
        slack = (largest - table[SHARE, machine]) / (1 + math.sqrt(1.0 * left))
        table[SHARE, machine] = math.exp(weights.tilt * machine / machines - min(weights.focus * slack, 30.0))
        total += table[SHARE, machine]
    on_last = min(max(weights.last * machines / (machines + left), 0.0), 1.0)
    for machine in range(machines):
        table[SHARE, machine] *= (1 - on_last) / total
    table[SHARE, machines - 1] += on_last


@kernel
def _price_work(shape: Shape, jobs: Jobs, extras: Array, fade: float, card_share: float, out: Outlook) -> None:
    """The time by which each job will put off the end: its work on the machines and the cards, and its `extras`."""
    prices = out.prices
    for column in range(len(jobs.numbers)):
        prices[column] = fade * extras[jobs.numbers[column]]
    for end in range(shape.ends):
        for machine in range(shape.machines):
            factor = ((1 - card_share) * out.machines[end, SHARE, machine] + card_share / shape.cards) / shape.ends
            times = jobs.times[end, machine]
            for column in range(len(prices)):
                prices[column] += factor * times[column]


@kernel
def _price_charges(jobs: Jobs, weights: Weights, now: float, pace: float, left: int, out: Outlook) -> float:
    """Turn times into costs, as if the jobs went on in the order of their columns, one every `pace`.

    A job then costs its own expected charge, and the delay that it causes to the late jobs after it. Returns what a
    delay of them all costs.
    """
    prices, unplaced, fields, count = out.prices, out.unplaced, jobs.fields, len(jobs.numbers)
    mean = 0.0
    for column in range(count):
        mean += unplaced[column] * prices[column] / left
    pace *= weights.stretch
    finish, ahead, late_after = now + left * pace, 1.0 * left, 0.0
    for column in range(count - 1, -1, -1):
        time = pace + prices[column] - mean
        finish, ahead = finish - unplaced[column] * time, ahead - unplaced[column]
        blur = max(weights.blur, 0.01) * pace * math.sqrt(1 + max(ahead, 0.0)) + 1e-6
        lateness = max(finish, 1.0 * fields[RELEASE, column]) + time - fields[ZERO_HOUR, column]
        soft = math.sqrt(lateness * lateness + blur * blur)
        prices[column] = fields[WEIGHT, column] * (lateness + soft) / 2 + weights.urgency * time * late_after
        late_after += unplaced[column] * fields[WEIGHT, column] * (1 + lateness / soft) / 2
    return weights.urgency * late_after


@kernel
def look_out(
    shape: Shape,
    weights: Weights,
    layer: Layer,
    jobs: Jobs,
    extras: Array,
    left: int,
    start: float,
    pace: float,
    out: Outlook,
) -> Factors:
    """Fill `out` for a layer with `left` jobs to place. For a sum, the reference sequence's jobs leave from `start` on,
    one every `pace`; for the makespan `pace` is 0."""
    _sample(layer, jobs, out)
    for end in range(shape.ends):
        _weigh_machines(shape, weights, left, end, out)
    fade, near_end = (left - 1) / (left + 1), shape.machines / (shape.machines + left)
    card_share = min(max(weights.cards, 0.0), 1.0) * min(1.0, left / shape.cards) if shape.binding else 0.0
    _price_work(shape, jobs, extras, fade, card_share, out)
    delay, bound = 1.0, weights.bound + weights.end_bound * near_end
    if pace > 0:
        now = max(out.means[clocks_at(shape, 0) + shape.machines - 1], start)
        delay, bound = _price_charges(jobs, weights, now, pace, left, out), 0.0
    per_machine = fade / shape.machines
    starving, uneven = per_machine * weights.starving, per_machine * weights.uneven
    return Factors(
        delay, card_share, bound, fade * weights.idle_next, per_machine * weights.wait_next, starving, uneven
    )
