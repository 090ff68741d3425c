"""What the makespan of 16 states would be if their unplaced jobs rose in size and then fell.

Where jobs differ much in size, good sequences have about that shape, and a few large jobs decide the cost. Means over
the unplaced jobs hide how those few meet. The networks only read these makespans; no sequence is taken from them.
"""

import math
from typing import Any

from conwip_gym.features.machines.block import Block, put_soft
from conwip_gym.features.machines.names import MACHINE, PYRAMIDS, STATE
from conwip_gym.features.machines.summaries import SUMMARY
from conwip_gym.features.machines.window import WORK, Step, Window
from conwip_gym.frontier import LONGEST, Shape
from conwip_gym.kernels import (
    FREE,
    LANES,
    Lanes,
    kernel,
    lane_bits,
    maximum,
    minimum,
    operate,
    splat,
    store,
    vector_at,
    where_less,
)
from conwip_gym.support import Array

_STILL_RISING = 0.7  # A job that is smaller than this share of the last one waits for the fall.


@kernel
def _append(shape: Shape, times: Array, counts: Any, clocks: Array) -> None:
    """In each lane, append as many jobs with these times as `counts` says.

    `clocks` has a row for each machine, then one for each card with the next card first, and then a spare row.
    """
    machines, spare, free = shape.machines, shape.machines + shape.cards, Lanes(clocks, 0, LANES)
    while lane_bits(0.5, counts):
        clock = vector_at(clocks, machines)
        for machine in range(machines):
            clock = operate(clock, free, None, times, machine)[1]
            store(clocks, machine * LANES, where_less(counts, 0.5, vector_at(clocks, machine), clock))
        store(clocks, spare * LANES, clock * (1.0 * shape.binding))
        for row in range(machines, spare):  # In the lanes that took the job, the cards move up.
            store(clocks, row * LANES, where_less(counts, 0.5, vector_at(clocks, row), vector_at(clocks, row + 1)))
        counts = counts - 1


@kernel
def _makespan(shape: Shape, step: Step, window: Window, pyramid: int | None, block: Block) -> Any:
    """Of one pyramid in every lane or, with `None`, of the pyramid with each lane's number."""
    numbers, clocks, machines, cards = block.numbers, block.pyramid, shape.machines, shape.cards
    for machine in range(machines):
        store(clocks, machine * LANES, vector_at(numbers, FREE + machine))
    for ahead in range(cards):
        store(clocks, (machines + ahead) * LANES, vector_at(numbers, FREE + machines + (step.near + ahead) % cards))
    least, kinds = vector_at(numbers, shape.own + SUMMARY.last_work) * _STILL_RISING, len(window.by_size)
    for place in range(2 * kinds):
        rank = min(place, 2 * kinds - 1 - place)
        column = window.by_size[rank]
        unplaced, work = vector_at(block.unplaced, column), splat(numbers, window.jobs[WORK, column])
        rule = vector_at(window.rising, rank) if pyramid is None else splat(numbers, window.rising[rank, pyramid])
        rising = where_less(work, least, 0, unplaced * rule)
        _append(shape, window.columns.job_times[column], rising if place < kinds else unplaced - rising, clocks)
    makespan = splat(numbers, 0)
    for machine in range(machines):
        makespan = maximum(
            makespan, vector_at(clocks, machine) + vector_at(numbers, shape.far + FREE + machines - 1 - machine)
        )
    for ahead in range(cards):
        partner = (shape.jobs - 1 - step.near - step.left - ahead) % cards
        makespan = maximum(
            makespan, vector_at(clocks, machines + ahead) + vector_at(numbers, shape.far + FREE + machines + partner)
        )
    return makespan


@kernel
def _result(clocks: Array, row: int, pyramid: int, one_state: bool | None) -> Any:
    if one_state is not None:
        return splat(clocks, clocks[row, pyramid])
    return vector_at(clocks, row)


@kernel
def describe_pyramids(
    shape: Shape, step: Step, window: Window, largest: Any, block: Block, one_state: bool | None
) -> None:
    """Write each pyramid's makespan, and each machine's slack in it. `largest` is the machines' largest bound.

    Where all lanes have `one_state`, the eight pyramids are timed side by side.
    """
    numbers, out, machines, spare = block.numbers, block.features, shape.machines, shape.machines + shape.cards
    if one_state is not None:
        store(block.pyramid, spare * LANES, _makespan(shape, step, window, None, block))
    load = total = splat(numbers, 0)
    for machine in range(machines):
        load += vector_at(numbers, FREE + machine) + vector_at(numbers, shape.work + machine)
        load += vector_at(numbers, shape.far + FREE + machine)
    load, least = load * (1 / machines), splat(numbers, LONGEST * shape.jobs)
    scale = math.sqrt(1.0 * machines) + 0.03 * step.left
    for pyramid in range(PYRAMIDS):
        if one_state is None:
            store(block.pyramid, spare * LANES, _makespan(shape, step, window, pyramid, block))
        makespan = _result(block.pyramid, spare, pyramid, one_state)
        for machine in range(machines):
            slack = (
                makespan
                - _result(block.pyramid, machine, pyramid, one_state)
                - vector_at(numbers, shape.far + FREE + machines - 1 - machine)
            )
            put_soft(block.machines[machine], MACHINE.pyramid_0 + pyramid, slack, 3.0)
        put_soft(out, STATE.pyramid_0 + pyramid, makespan - load - 3 * scale, scale)
        least, total = minimum(least, makespan), total + makespan
    mean = total * (1 / PYRAMIDS)
    put_soft(out, STATE.best_pyramid, least - load - 2 * scale, scale)
    put_soft(out, STATE.mean_pyramid, mean - load - 3 * scale, scale)
    put_soft(out, STATE.pyramid_above_bound, least - largest - scale, scale)
    put_soft(out, STATE.pyramid_spread, mean - least, 2.0)
