"""The inputs of the guide's networks for 16 children at some depths, for the networks' twins in torch."""

from typing import NamedTuple

import numpy as np

from agents.network.guide.block import gather
from agents.network.guide.layers import NUMBER, Layer, Step
from agents.network.guide.names import (
    JOB_FEATURES,
    LAYER_FEATURES,
    MACHINE_FEATURES,
    PLACE_FEATURES,
    STATE_FEATURES,
    TERMS,
)
from agents.network.guide.outlook import SCALAR
from agents.network.guide.plan import ROW
from agents.network.guide.ranking import Workspace
from agents.network.guide.scoring import child_keys
from agents.network.guide.states import FAR, NEAR, describe
from conwip_gym.kernels import LANES, aligned_floats, copy, kernel
from conwip_gym.support import Array


class Examples(NamedTuple):
    """From one line in one direction. Clocks, counts and charges are less the layer's mean."""

    slots: Array  # (depths,) which example each depth gives, or -1
    trace: Array  # Scratch.
    # Of each layer:
    layer: Array  # (examples, LAYER_FEATURES)
    places: Array  # (machines, examples, PLACE_FEATURES)
    delay: Array  # (examples,) as planned
    jobs: Array  # (examples, columns, JOB_FEATURES)
    plan: Array  # (3, examples, columns) the mean count, and the planned charge and delay
    # Of each child's parent:
    machines: Array  # (machines, examples, 16, MACHINE_FEATURES)
    whole: Array  # (examples, 16, STATE_FEATURES)
    clocks: Array  # (machines + 3, examples, 16) of the far end's machines and cards and the near cards; its charges
    unplaced: Array  # (examples, 16, columns)
    # And of each child:
    terms: Array  # (machines + 1, examples, 16, TERMS) as `child_keys` traces them
    columns: Array  # (examples, 16)

    @classmethod
    def empty(cls, workspace: Workspace, wanted: Array) -> "Examples":
        """`wanted` is a mask of the depths."""
        (machines, width), count = workspace.columns.times.shape, int(wanted.sum())
        floats = aligned_floats(
            (machines + 1, TERMS, LANES),
            (count, LAYER_FEATURES),
            (machines, count, PLACE_FEATURES),
            (count,),
            (count, width, JOB_FEATURES),
            (3, count, width),
            (machines, count, LANES, MACHINE_FEATURES),
            (count, LANES, STATE_FEATURES),
            (machines + 3, count, LANES),
            (count, LANES, width),
            (machines + 1, count, LANES, TERMS),
        )
        return cls._make([np.where(wanted, wanted.cumsum() - 1, -1), *floats, np.zeros((count, LANES), np.int64)])


@kernel
def _take_lane(lanes: Array, lane: int, out: Array) -> None:
    for index in range(len(out)):
        out[index] = lanes[index, lane]


@kernel
def _record_layer(workspace: Workspace, slot: int, out: Examples) -> None:
    plan, outlook = workspace.plan, workspace.outlook
    copy(outlook.features, out.layer[slot])
    out.delay[slot] = outlook.scalars[SCALAR.planned_delay]
    for machine in range(len(out.places)):
        copy(outlook.up[machine + 1][:PLACE_FEATURES], out.places[machine, slot])
    for column in range(out.jobs.shape[1]):
        _take_lane(plan.jobs[column // LANES], column % LANES, out.jobs[slot, column])
    for index, name in enumerate((ROW.unplaced, ROW.charge, ROW.delay)):
        copy(plan.rows[name], out.plan[index, slot])


@kernel
def _record_parent(workspace: Workspace, unplaced: Array, slot: int, lane: int, out: Examples) -> None:
    shape, block, scalars, means = workspace.shape, workspace.block, workspace.outlook.scalars, workspace.outlook.means
    machines = shape.machines
    _take_lane(block.whole, lane, out.whole[slot, lane])
    for machine in range(machines):
        far = shape.far + machines - 1 - machine
        _take_lane(block.machines[machine], lane, out.machines[machine, slot, lane])
        out.clocks[machine, slot, lane] = block.numbers[far, lane] - means[far]
    out.clocks[machines, slot, lane] = block.card_clocks[FAR, lane] - scalars[SCALAR.far_cards]
    out.clocks[machines + 1, slot, lane] = block.card_clocks[NEAR, lane] - scalars[SCALAR.near_cards]
    charged = block.numbers[NUMBER.charged, lane] - means[NUMBER.charged]
    out.clocks[machines + 2, slot, lane] = charged / scalars[SCALAR.unit]
    for column in range(len(unplaced)):
        out.unplaced[slot, lane, column] = unplaced[column] - out.plan[0, slot, column]


@kernel
def record(step: Step, workspace: Workspace, layer: Layer, moves: Array, depth: int, out: Examples) -> None:
    """`layer` must have just been ranked."""
    slot, width = out.slots[depth], layer.unplaced.shape[1]
    if slot < 0:
        return
    shape, columns, block, outlook = workspace.shape, workspace.columns, workspace.block, workspace.outlook
    _record_layer(workspace, slot, out)
    for lane in range(LANES):
        gather(shape, step, layer, moves[lane] // width, lane, block)
    describe(shape, step, columns, outlook.scalars[SCALAR.opening], outlook.scalars[SCALAR.families_left], block)
    for lane in range(LANES):
        parent, column = moves[lane] // width, moves[lane] % width
        first, terms = column - column % LANES, workspace.judgement.terms
        _record_parent(workspace, layer.unplaced[parent], slot, lane, out)
        child_keys(shape, step, columns, outlook, block, terms, layer.numbers[parent], lane, first, out.trace)
        for machine in range(shape.machines + 1):
            _take_lane(out.trace[machine], column - first, out.terms[machine, slot, lane])
        out.columns[slot, lane] = column
