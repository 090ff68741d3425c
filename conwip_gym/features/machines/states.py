"""The inputs of 16 states at once, each in a vector lane of its own."""

import math
from typing import Any

from conwip_gym.features.machines.block import FAR, NEAR, Block, put_soft
from conwip_gym.features.machines.names import MACHINE, STATE
from conwip_gym.features.machines.pyramids import describe_pyramids
from conwip_gym.features.machines.summaries import SUMMARY
from conwip_gym.features.machines.window import Step, Window
from conwip_gym.frontier import Shape
from conwip_gym.kernels import FREE, LANES, kernel, maximum, minimum, splat, store, vector_at

_HEADWAYS = 3


@kernel
def _bound_machines(shape: Shape, step: Step, now: Any, block: Block) -> Any:
    """A machine's bound is when it can go on, its work left, and the way from there to the end.

    Leaves the bounds in the slack column. Returns the largest, their mean, and a mean job's way through the line.
    """
    numbers, machines = block.numbers, shape.machines
    quick = (0.6 + 0.4 / step.left) / step.left  # The first and the last job are chosen for short times.
    tail = way = total = largest = splat(numbers, 0)
    for machine in range(machines - 1, -1, -1):
        work = vector_at(numbers, shape.work + machine)
        tail = maximum(tail, vector_at(numbers, shape.far + FREE + machines - 1 - machine))
        store(block.rest, machine * LANES, work + tail)
        tail += work * quick
        way += work * (1 / step.left)
    head = now
    for machine in range(machines):
        head = maximum(head, vector_at(numbers, FREE + machine))
        bound = head + vector_at(block.rest, machine)
        store(block.machines[machine], MACHINE.slack * LANES, bound)
        largest, total = maximum(largest, bound), total + bound
        head += vector_at(numbers, shape.work + machine) * quick
    return largest, total * (1 / machines), way


@kernel
def _describe_machines(shape: Shape, step: Step, now: Any, largest: Any, reach: float, block: Block) -> None:
    numbers, machines = block.numbers, shape.machines
    before = arrival = unhindered = now
    mean = splat(numbers, 0)
    for machine in range(machines):
        out, free = block.machines[machine], vector_at(numbers, FREE + machine)
        slack, far = largest - vector_at(out, MACHINE.slack), shape.far + FREE + machines - 1 - machine
        put_soft(out, MACHINE.gap, free - before - mean, 0.8)
        put_soft(out, MACHINE.queue, free - arrival, 0.8)
        put_soft(out, MACHINE.lead, free - unhindered, 0.5 * math.sqrt(1.0 * machines))
        put_soft(out, MACHINE.slack, slack, reach)
        put_soft(out, MACHINE.close_slack, slack, 0.7)
        mean = vector_at(numbers, shape.work + machine) * (1 / step.left)
        put_soft(out, MACHINE.mean, mean - 1, 0.25)
        put_soft(
            out,
            MACHINE.spread,
            vector_at(numbers, shape.own + SUMMARY.squares + machine) * (1 / step.left) - mean * mean - 0.3,
            0.3,
        )
        put_soft(
            out, MACHINE.far_gap, vector_at(numbers, far) - vector_at(numbers, max(far - 1, shape.far + FREE)), 1.5
        )
        store(block.rest, machine * LANES, vector_at(block.rest, machine) - largest)
        before, arrival, unhindered = free, maximum(arrival, free) + mean, unhindered + mean


@kernel
def _describe_work(shape: Shape, step: Step, now: Any, way: Any, block: Block) -> None:
    numbers, out, machines = block.numbers, block.features, shape.machines
    mean, most = way * (1 / machines), vector_at(numbers, shape.own + SUMMARY.most_work)
    put_soft(out, STATE.last_work, vector_at(numbers, shape.own + SUMMARY.last_work) - mean, 0.4)
    put_soft(out, STATE.most_work, most - mean, 0.5)
    put_soft(out, STATE.least_work, vector_at(numbers, shape.own + SUMMARY.least_work) - mean, 0.4)
    put_soft(
        out,
        STATE.work_spread,
        vector_at(numbers, shape.own + SUMMARY.work_squares) * (1 / step.left) - mean * mean,
        0.15,
    )
    per_work, near, far = most / (maximum(mean, 1e-3) * step.left), now, splat(out, 0)
    for machine in range(machines):
        mirrored, free, far_free = (
            machines - 1 - machine,
            vector_at(numbers, FREE + machine),
            vector_at(numbers, shape.far + FREE + machine),
        )
        put_soft(block.machines[machine], MACHINE.large_queue, free - near, 1.5)
        put_soft(block.machines[mirrored], MACHINE.far_large_queue, far_free - far, 1.5)
        near = maximum(near, free) + vector_at(numbers, shape.work + machine) * per_work
        far = maximum(far, far_free) + vector_at(numbers, shape.work + mirrored) * per_work


@kernel
def _describe_cards(shape: Shape, step: Step, now: Any, largest: Any, way: Any, reach: float, block: Block) -> None:
    """A card's bound is when it is back, the ways of the jobs that will take it, and its part in the far end."""
    numbers, out, cards = block.numbers, block.features, shape.cards
    near, far = FREE + shape.machines, shape.far + FREE + shape.machines
    zero = near_clock = far_clock = waits = early_waits = lag = squares = bounds = most = splat(out, 0)
    card, usable, previous, pace = step.near % cards, min(cards, step.left), now, way * (1 / cards)
    put_soft(out, STATE.card_slack, vector_at(numbers, near + card) - vector_at(numbers, FREE), 1.0)
    for ahead in range(cards):
        back, beyond = vector_at(numbers, near + card), vector_at(numbers, far + (shape.jobs - 1 - card) % cards)
        near_clock += maximum(back, vector_at(numbers, FREE))
        far_clock += maximum(beyond, vector_at(numbers, shape.far + FREE))
        back = maximum(back, now)
        if 0 < ahead <= _HEADWAYS:
            put_soft(out, STATE.headway_1 + ahead - 1, back - previous, 1.0)
        if ahead < usable:
            wait = back - now - pace * ahead
            waits, lag, squares = waits + wait, maximum(lag, wait), squares + (back - previous) * (back - previous)
            early_waits += wait if 2 * ahead < usable else zero
            bound = back + way * ((step.left - ahead + cards - 1) // cards) + beyond
            bounds, most = bounds + bound, maximum(most, bound)
        previous, card = back, card + 1 if card + 1 < cards else 0
    store(block.card_clocks, NEAR * LANES, near_clock * (1 / cards))
    store(block.card_clocks, FAR * LANES, far_clock * (1 / cards))
    put_soft(out, STATE.headway_spread, squares, 2.0 * usable)
    put_soft(out, STATE.card_wait, waits, 1.0 * usable)
    put_soft(out, STATE.early_card_wait, early_waits, 0.5 * usable)
    put_soft(out, STATE.card_lag, lag, 1.0)
    put_soft(out, STATE.card_pressure, bounds * (1 / usable) - largest, reach + 0.1 * step.left)
    put_soft(out, STATE.card_excess, most - largest, 2 * reach)


@kernel
def describe_states(
    shape: Shape, step: Step, window: Window, opening: float, families_left: float, block: Block, one_state: bool | None
) -> None:
    """Fill `block` from its numbers. No job is released before `opening`; `families_left` is the frontier's mean.

    `one_state` is `True` if all lanes have the same state, and otherwise `None`.
    """
    numbers, out = block.numbers, block.features
    card_back = vector_at(numbers, FREE + shape.machines + step.near % shape.cards)
    now = maximum(maximum(vector_at(numbers, FREE), card_back), opening)
    reach = 0.5 + 0.4 * math.sqrt(1.0 * step.left)  # How much slack the jobs left could still use up by chance.
    largest, mean, way = _bound_machines(shape, step, now, block)
    _describe_machines(shape, step, now, largest, reach, block)
    _describe_work(shape, step, now, way, block)
    if shape.binding:
        _describe_cards(shape, step, now, largest, way, reach, block)
    if step.left <= window.pyramids_from:
        describe_pyramids(shape, step, window, largest, block, one_state)
    goes_on = minimum(vector_at(numbers, shape.own + SUMMARY.family_left), 1)
    put_soft(out, STATE.imbalance, largest - mean, reach)
    put_soft(out, STATE.line_fill, vector_at(numbers, FREE + shape.machines - 1) - now - way, 0.3 * shape.machines)
    put_soft(
        out, STATE.families_left, vector_at(numbers, shape.own + SUMMARY.families_left) - goes_on - families_left, 0.5
    )
    store(out, STATE.family_goes_on * LANES, goes_on)
