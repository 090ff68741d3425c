"""The inputs that all states of a frontier share. They describe the mean of 16 states that are spread over it."""

import math
from typing import NamedTuple

from conwip_gym.features.lines import FROM_DUE, FROM_RELEASE
from conwip_gym.features.machines.backlog import WINDOW
from conwip_gym.features.machines.block import Block, gather, soft
from conwip_gym.features.machines.names import CONTEXT, CONTEXT_MACHINE, CONTEXT_MACHINE_NAMES, CONTEXT_NAMES
from conwip_gym.features.machines.plan import PLAN, Plan, describe_jobs, earliest_release
from conwip_gym.features.machines.states import describe_states
from conwip_gym.features.machines.summaries import SUMMARY
from conwip_gym.features.machines.window import SKIPPED, USUAL_SETUP, Step, Window
from conwip_gym.features.v1 import soft as softer
from conwip_gym.frontier import Frontier, Shape
from conwip_gym.kernels import LANES, aligned_floats, fill, kernel, lane_sum, load, minimum, numbered, store, vector_at
from conwip_gym.support import Array

_SCALAR_NAMES = (
    "cost_unit",  # Costs are divided by this, so that Q-values have a like size at every depth.
    "delay",  # What a delay of all unplaced jobs by one unit of time costs by the plan, in that unit of cost.
    "opening",  # The earliest release of an unplaced job.
    "families_left",  # The mean of how many families still need a set-up.
    *("near_cards", "far_cards"),  # The means of `Block.card_clocks`.
)
SCALAR = numbered(*_SCALAR_NAMES)


class Context(NamedTuple):
    means: Array  # The mean row of `Frontier.numbers`.
    scalars: Array  # (SCALAR...,)
    features: Array  # (CONTEXT_NAMES,)
    machines: Array  # (machines, CONTEXT_MACHINE_NAMES)
    plan: Plan

    @classmethod
    def empty(cls, shape: Shape, width: int) -> "Context":
        row, machines = (shape.own + SUMMARY.squares + shape.machines,), (shape.machines, len(CONTEXT_MACHINE_NAMES))
        return cls._make(
            [*aligned_floats(row, (len(_SCALAR_NAMES),), (len(CONTEXT_NAMES),), machines), Plan.empty(width)]
        )


@kernel
def describe_context(shape: Shape, step: Step, window: Window, frontier: Frontier, block: Block, out: Context) -> None:
    """Fill `out` for a frontier. `block` is scratch."""
    unplaced = out.plan.rows[PLAN.unplaced]
    fill(unplaced, 0.0)
    for lane in range(LANES):
        state = lane * len(frontier.numbers) // LANES
        gather(step, window, frontier, state, lane, block)
        for first in range(0, len(unplaced), LANES):
            store(unplaced, first, load(unplaced, first) + load(frontier.jobs[state], first) * (1 / LANES))
    _average(block.numbers, out.means)
    going_on = lane_sum(minimum(vector_at(block.numbers, shape.own + SUMMARY.family_left), 1)) / LANES
    out.scalars[SCALAR.families_left] = out.means[shape.own + SUMMARY.families_left] - going_on
    out.scalars[SCALAR.opening] = earliest_release(window, out.plan)
    describe_states(shape, step, window, out.scalars[SCALAR.opening], out.scalars[SCALAR.families_left], block, None)
    _average(block.features, out.features)
    _average(block.card_clocks, out.scalars[SCALAR.near_cards :])
    for machine in range(shape.machines):
        _average(block.machines[machine], out.machines[machine])
    describe_mean_state(shape, step, window, out)


@kernel
def describe_mean_state(shape: Shape, step: Step, window: Window, out: Context) -> None:
    """Add the inputs that are no means over the states, once `out` has those that are."""
    _describe_machines(shape, step, window, out)
    _describe_stage(shape, step, window, out.features)
    opening = out.scalars[SCALAR.opening]
    cost_unit, delay = describe_jobs(shape, step, window, opening, out.means, out.plan, out.features)
    out.scalars[SCALAR.cost_unit], out.scalars[SCALAR.delay] = cost_unit, delay


@kernel
def _average(lanes: Array, out: Array) -> None:
    for index in range(len(lanes)):
        out[index] = lane_sum(vector_at(lanes, index)) * (1 / LANES)


@kernel
def _describe_machines(shape: Shape, step: Step, window: Window, context: Context) -> None:
    machines, work, most = shape.machines, context.means[shape.work :], 1e-6
    for machine in range(machines):
        most = max(most, work[machine])
    for machine in range(machines):
        out = context.machines[machine]
        out[CONTEXT_MACHINE.place] = (3 * machine + 1.5) / machines - 1.5
        out[CONTEXT_MACHINE.from_first] = 4 / (2 + machine)
        out[CONTEXT_MACHINE.from_last] = 4 / (1 + machines - machine)
        out[CONTEXT_MACHINE.load] = soft(work[machine] / most - 1, 0.2)
        out[CONTEXT_MACHINE.close_load] = soft(work[machine] - most, math.sqrt(1.0 * step.left))
        out[CONTEXT_MACHINE.load_step] = soft(work[machine] - work[max(machine - 1, 0)], 0.3 * step.left)
        out[CONTEXT_MACHINE.setup] = soft(window.machines[USUAL_SETUP, machine], 0.7)
        out[CONTEXT_MACHINE.skipped] = 3 * window.machines[SKIPPED, machine]
        out[CONTEXT_MACHINE.is_first], out[CONTEXT_MACHINE.is_last] = machine == 0, machine == machines - 1


@kernel
def _describe_stage(shape: Shape, step: Step, window: Window, out: Array) -> None:
    machines, cards = 1.0 * shape.machines, 1.0 * (shape.cards if shape.binding else shape.jobs)
    near, left, in_window = 1.0 * step.near, 1.0 * step.left, 1.0 * min(step.left, WINDOW)
    out[CONTEXT.is_flow_time] = window.cost_kind == FROM_RELEASE
    out[CONTEXT.is_tardiness] = window.cost_kind == FROM_DUE
    out[CONTEXT.has_setups] = len(window.columns.setups) > 0
    out[CONTEXT.has_releases] = window.has_releases
    out[CONTEXT.jobs_left] = softer(math.sqrt(in_window), 6.0) - 1
    out[CONTEXT.few_left] = 4 / (1 + left)
    out[CONTEXT.left_per_machine] = softer(in_window, 2 * machines)
    out[CONTEXT.left_per_card] = softer(left, cards)
    out[CONTEXT.hands_on_card] = min(max((left - cards) / 3, -1.0), 1.0)
    out[CONTEXT.placed_per_card] = min(near / cards, 1.5)
    out[CONTEXT.placed_per_machine] = softer(near, machines)
    out[CONTEXT.few_placed] = 3 / (1 + near)
    out[CONTEXT.far_per_machine] = softer(1.0 * step.far, machines)
    out[CONTEXT.has_far_end] = step.far > 0
    out[CONTEXT.will_turn] = step.to_turn > 0
    out[CONTEXT.turns_soon] = 4 / (1 + step.to_turn) if step.to_turn else 0.0
    out[CONTEXT.to_turn_per_machine] = softer(1.0 * step.to_turn, machines)
    out[CONTEXT.machines] = softer(machines, 12.0) - 1
    out[CONTEXT.cards_per_machine] = softer(2 * math.log(cards / machines) if shape.binding else 9.0, 1.0)
    out[CONTEXT.cards_bind] = shape.binding
