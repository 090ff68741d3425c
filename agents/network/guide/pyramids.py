"""What the makespan of 16 states would be if their unplaced jobs rose in size and then fell.

Where jobs differ much in size, good sequences have about that shape, and a few large jobs decide the cost. Means over
the unplaced jobs hide how those few meet. The networks only read these makespans; no sequence is taken from them.
"""

import math
from typing import Any

from agents.network.guide.backlog import FIELD, LONGEST, Columns
from agents.network.guide.block import Block, put_soft, row
from agents.network.guide.layers import NUMBER, Shape, Step
from agents.network.guide.names import MACHINE, PYRAMIDS, STATE
from conwip_gym.kernels import LANES, kernel, lane_sum, maximum, minimum, splat, store, where_less

_STILL_RISING = 0.7  # A job that is smaller than this share of the last one waits for the fall.


@kernel
def _append(shape: Shape, columns: Columns, column: int, counts: Any, block: Block) -> None:
    """So many jobs of a column in each lane. In `block.trial` the cards follow the machines, the next one first."""
    trial, machines, last = block.trial, shape.machines, shape.machines + shape.cards
    while lane_sum(counts) > 0:
        clock = row(trial, machines)
        for machine in range(machines):
            free = row(trial, machine)
            clock = maximum(clock, free) + columns.times[machine, column]
            store(trial, machine * LANES, where_less(counts, 0.5, free, clock))
        store(trial, last * LANES, clock * (1.0 * shape.binding))
        for place in range(machines, last):
            store(trial, place * LANES, where_less(counts, 0.5, row(trial, place), row(trial, place + 1)))
        counts = maximum(counts - 1, 0)


@kernel
def _makespan(shape: Shape, step: Step, columns: Columns, pyramid: int, block: Block) -> Any:
    numbers, trial, machines, cards = block.numbers, block.trial, shape.machines, shape.cards
    for machine in range(machines):
        store(trial, machine * LANES, row(numbers, NUMBER.near + machine))
    for ahead in range(cards):
        store(trial, (machines + ahead) * LANES, row(numbers, NUMBER.near + machines + (step.near + ahead) % cards))
    least, kinds = row(numbers, NUMBER.last_work) * _STILL_RISING, len(columns.by_size)
    for place in range(2 * kinds):
        rank = min(place, 2 * kinds - 1 - place)
        column = columns.by_size[rank]
        unplaced, work = row(block.unplaced, column), splat(numbers, columns.fields[FIELD.work, column])
        rising = where_less(work, least, 0, unplaced * columns.rising[pyramid, rank])
        _append(shape, columns, column, rising if place < kinds else unplaced - rising, block)
    makespan = splat(numbers, 0)
    for machine in range(machines):
        makespan = maximum(makespan, row(trial, machine) + row(numbers, shape.far + machines - 1 - machine))
    for ahead in range(cards):
        partner = (shape.jobs - 1 - step.near - step.left - ahead) % cards
        makespan = maximum(makespan, row(trial, machines + ahead) + row(numbers, shape.far + machines + partner))
    return makespan


@kernel
def describe_pyramids(shape: Shape, step: Step, columns: Columns, largest: Any, block: Block) -> None:
    """Each one's makespan against the machines' mean load, and their slack in it. `largest` is their largest bound."""
    numbers, out, machines = block.numbers, block.whole, shape.machines
    load = total = splat(numbers, 0)
    for machine in range(machines):
        load += row(numbers, NUMBER.near + machine) + row(numbers, shape.work + machine)
        load += row(numbers, shape.far + machine)
    load, least = load * (1 / machines), splat(numbers, LONGEST * shape.jobs)
    scale = math.sqrt(1.0 * machines) + 0.03 * step.left
    for pyramid in range(PYRAMIDS):
        makespan = _makespan(shape, step, columns, pyramid, block)
        for machine in range(machines):
            slack = makespan - row(block.trial, machine) - row(numbers, shape.far + machines - 1 - machine)
            put_soft(block.machines[machine], MACHINE.pyramid_0 + pyramid, slack, 3.0)
        put_soft(out, STATE.pyramid_0 + pyramid, makespan - load - 3 * scale, scale)
        least, total = minimum(least, makespan), total + makespan
    mean = total * (1 / PYRAMIDS)
    put_soft(out, STATE.best_pyramid, least - load - 2 * scale, scale)
    put_soft(out, STATE.mean_pyramid, mean - load - 3 * scale, scale)
    put_soft(out, STATE.pyramid_above_bound, least - largest - scale, scale)
    put_soft(out, STATE.pyramid_spread, mean - least, 2.0)
