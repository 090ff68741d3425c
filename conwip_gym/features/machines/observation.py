"""The Q-network's inputs for an episode of the environment: what `observation="machines"` shows.

An episode is a frontier of one state, and so its own context. Identical jobs share a column in a search, but here each
job has its own row.
"""

from typing import Any, NamedTuple

import numpy as np

from conwip_gym.features.lines import MAKESPAN, Lines, size_of
from conwip_gym.features.machines.actions import describe_actions, release_horizon
from conwip_gym.features.machines.block import NEAR, Block
from conwip_gym.features.machines.context import SCALAR, Context, describe_mean_state
from conwip_gym.features.machines.inputs import take_lane
from conwip_gym.features.machines.line_windows import REAL, WHOLE, LineWindows, window_of
from conwip_gym.features.machines.names import (
    ACTION_NAMES,
    CONTEXT_MACHINE_NAMES,
    CONTEXT_NAMES,
    JOB_NAMES,
    LAST_JOBS,
    LONGEST_TERM,
    OPERATION,
    OPERATION_NAMES,
    PROFILE_NAMES,
)
from conwip_gym.features.machines.plan import PLAN, earliest_release
from conwip_gym.features.machines.states import describe_states
from conwip_gym.features.machines.summaries import SUMMARY, summarise
from conwip_gym.features.machines.window import Step, Window
from conwip_gym.features.states import States, place_at
from conwip_gym.frontier import LONGEST, RELEASE, ZERO_HOUR, Shape
from conwip_gym.kernels import (
    COST,
    FAMILY,
    FREE,
    LANES,
    NEXT_CARD,
    aligned,
    aligned_floats,
    copy,
    fill,
    kernel,
    load,
    maximum,
    minimum,
    numbered,
    padded,
    splat,
    store,
    transpose,
    vector_at,
)
from conwip_gym.support import Array

_MORE_OF_A_JOB = (
    "planned_charge",  # What it is expected to cost in the plan, in the unit of cost.
    "planned_delay",  # What a delay of the jobs after it would cost, in the same unit.
    "kind_share",  # One over the number of unplaced jobs that are identical to it.
    "is_candidate",  # 0 if another job could leave the line long before this one is released.
    "ending",  # With one or two jobs left: how much cost is still to come if this one is next, in the unit of cost.
)
_MORE_OF_AN_OPERATION = (
    "duration",  # The job's processing time.
    "wait",  # How long the job waits in front of the machine.
    "setup",  # The machine's set-up before the job.
    "is_operation",  # 1, or 0 for a placed job and for padding.
)
_SCALAR_NAMES = (
    "line_kind",  # 0 for a line with a sum, set-ups or releases; else 1 for jobs of like size, and 2 for others.
    "is_sum",
    "cards",  # 0 where they cannot bind.
    "jobs_left",
    "delay",  # What a delay of all unplaced jobs by one unit of time costs by the plan, in the unit of cost.
    "cost_unit",  # The unit of cost, in units of time times the mean weight. It is 1 for the makespan.
    "temperature",  # Differences between Q-values below this hardly matter on the line.
    "cost",  # Of the placed jobs, for a sum, in units of time times the mean weight.
    "clock",  # When the first machine is free, counted from the end of the last long wait that was skipped.
    "card_clock",  # The mean of when the cards can be used again, counted from that moment.
    "open_families",  # How many families still need a set-up.
)
# The columns of each part of the observation.
OBSERVED_NAMES = {
    "line": CONTEXT_NAMES,
    "machines": CONTEXT_MACHINE_NAMES,
    "jobs": (*JOB_NAMES, *ACTION_NAMES, *_MORE_OF_A_JOB),
    "operations": (*OPERATION_NAMES, *PROFILE_NAMES, *_MORE_OF_AN_OPERATION),
    "scalars": _SCALAR_NAMES,
}
OBSERVED_JOB, OBSERVED_OPERATION, OBSERVED_SCALAR = (
    numbered(*OBSERVED_NAMES[part]) for part in ("jobs", "operations", "scalars")
)
assert len(OBSERVED_NAMES["operations"]) == LANES, "an operation's row is written as one vector"
_JOB_COUNT, _OPERATION_COUNT, _PROFILE_COUNT = len(JOB_NAMES), len(OPERATION_NAMES), len(PROFILE_NAMES)


class Observed(NamedTuple):
    """The observations of some episodes, which are the first axis. Placed jobs and padding are 0."""

    line: Array
    machines: Array
    jobs: Array
    operations: Array
    scalars: Array
    machine_free: Array
    mask: Array
    machine_mask: Array

    @staticmethod
    def shapes(jobs: int, machines: int) -> dict[str, tuple[int, ...]]:
        """Of one episode."""
        rows = {"line": (), "machines": (machines,), "jobs": (jobs,), "operations": (jobs, machines), "scalars": ()}
        shapes = {part: (*rows[part], len(names)) for part, names in OBSERVED_NAMES.items()}
        return shapes | {"machine_free": (machines,), "mask": (jobs,), "machine_mask": (machines,)}

    @classmethod
    def empty(cls, count: int, shapes: dict[str, tuple[int, ...]]) -> "Observed":
        return cls._make(aligned((count, *shape), np.float32, np.empty) for shape in shapes.values())


class EpisodeScratch(NamedTuple):
    largest: Shape  # Its offsets serve every line that fits.
    block: Block
    context: Context
    fields: Array  # (3, width) `Columns.fields`, with moments that count from the episode's origin
    tiles: Array  # (2, 16, 16) the operations of 16 jobs on one machine: by input, and by job
    job_of: Array  # (width,) an unplaced job of each column
    ending: States  # One state, to finish a sequence in.

    @classmethod
    def empty(cls, jobs: int, machines: int) -> "EpisodeScratch":
        largest, width = Shape.of(jobs, machines, max(jobs - 1, 1), ends=2), padded(jobs)
        fields, tiles = aligned_floats((3, width), (2, LANES, LANES))
        job_of = aligned((width,), np.int64)
        return cls(
            largest,
            Block.empty(largest, width),
            Context.empty(largest, width),
            fields,
            tiles,
            job_of,
            States.empty(1, jobs, machines, jobs),
        )


@kernel
def _clear(table: Array) -> None:
    """`table` has whole vectors."""
    for index in range(0, table.size, LANES):
        store(table, index, 0)


@kernel
def _take_state(
    shape: Shape, windows: LineWindows, states: States, fields: Any, episode: int, scratch: EpisodeScratch
) -> None:
    """Write the episode's state to the context's mean row, and the counts of its unplaced jobs to the plan."""
    line, schedule, origin = states.line[episode], states.schedule[episode], states.origin[episode]
    row, plan, per_unit = scratch.context.means, scratch.context.plan, 1 / windows.real[line, REAL.unit]
    fill(row, 0.0)
    _clear(plan.rows)
    for clock in range(FREE, FREE + shape.machines + shape.cards * shape.binding):
        row[clock] = min(max(schedule[clock] - origin, 0.0) * per_unit, LONGEST)
    row[FAMILY] = min(schedule[FAMILY], windows.whole[line, WHOLE.families])
    row[NEXT_CARD] = schedule[NEXT_CARD] * shape.binding
    for table in range(len(scratch.fields)):
        copy(windows.fields[line, table], scratch.fields[table])
    for job in states.order[episode, states.placed[episode] : shape.jobs]:
        column = windows.kind_of[line, job]
        plan.rows[PLAN.unplaced, column] += 1
        scratch.job_of[column] = job
        if fields is not None:
            scratch.fields[RELEASE, column] = min(max(fields.release[line, job] - origin, 0.0) * per_unit, LONGEST)
            scratch.fields[ZERO_HOUR, column] = min(max(fields.zero_hours[line, job] - origin, 0.0) * per_unit, LONGEST)


@kernel
def _describe_state(shape: Shape, step: Step, window: Window, block: Block, context: Context) -> None:
    """From the mean row, fill every lane of `block`, and `context`."""
    row, unplaced, scalars = context.means, context.plan.rows[PLAN.unplaced], context.scalars
    for index in range(len(row)):
        store(block.numbers, index * LANES, row[index])
    for column in range(len(window.by_size) if step.left <= window.pyramids_from else 0):
        store(block.unplaced, column * LANES, unplaced[column])
    for table in (block.features, block.card_clocks):  # Cards that cannot bind and absent pyramids are not written.
        _clear(table)
    _clear(block.machines)
    summary = row[shape.own :]
    scalars[SCALAR.families_left] = summary[SUMMARY.families_left] - min(summary[SUMMARY.family_left], 1.0)
    scalars[SCALAR.opening] = earliest_release(window, context.plan)
    describe_states(shape, step, window, scalars[SCALAR.opening], scalars[SCALAR.families_left], block, True)
    take_lane(block.features, 0, context.features)
    for machine in range(shape.machines):
        take_lane(block.machines[machine], 0, context.machines[machine])
    describe_mean_state(shape, step, window, context)


@kernel
def _write_operations(shape: Shape, window: Window, first: int, scratch: EpisodeScratch, out: Array) -> None:
    """Of the 16 columns from `first`, once `scratch.block` has their actions."""
    columns, state, unplaced = window.columns, scratch.context.means, scratch.context.plan.rows[PLAN.unplaced]
    by_input, by_job, arrival = scratch.tiles[0], scratch.tiles[1], splat(state, LONGEST)
    for machine in range(shape.machines):
        operation, duration = scratch.block.operations[machine], load(columns.times[machine], first)
        for name in range(_OPERATION_COUNT):
            store(by_input, name * LANES, vector_at(operation, name))
        for name in range(_PROFILE_COUNT):
            store(by_input, (OBSERVED_OPERATION.excess + name) * LANES, load(window.profiles[name, machine], first))
        finish = vector_at(operation, OPERATION.finish) + state[FREE + machine]
        wait = minimum(maximum(finish - duration - arrival, 0), LONGEST_TERM)
        setup = load(columns.setups[int(state[FAMILY]), machine], first) if len(columns.setups) else splat(state, 0)
        store(by_input, OBSERVED_OPERATION.duration * LANES, duration)
        store(by_input, OBSERVED_OPERATION.wait * LANES, wait)
        store(by_input, OBSERVED_OPERATION.setup * LANES, minimum(setup, LONGEST_TERM))
        store(by_input, OBSERVED_OPERATION.is_operation * LANES, 1)
        transpose(by_input, 0, by_job, 0)
        for lane in range(LANES):
            if unplaced[first + lane]:
                store(out[scratch.job_of[first + lane]], machine * LANES, vector_at(by_job, lane))
        arrival = finish


@kernel
def _write_jobs(window: Window, first: int, horizon: float, scratch: EpisodeScratch, out: Array) -> None:
    plan = scratch.context.plan
    for column in range(first, first + LANES):
        if plan.rows[PLAN.unplaced, column]:
            row = out[scratch.job_of[column]]
            take_lane(plan.jobs[first // LANES], column - first, row)
            take_lane(scratch.block.actions, column - first, row[_JOB_COUNT:])
            row[OBSERVED_JOB.planned_charge] = plan.rows[PLAN.charge, column]
            row[OBSERVED_JOB.planned_delay] = plan.rows[PLAN.delay, column]
            row[OBSERVED_JOB.kind_share] = 1 / plan.rows[PLAN.unplaced, column]
            row[OBSERVED_JOB.is_candidate] = window.columns.fields[RELEASE, column] < horizon
            row[OBSERVED_JOB.ending] = 0


@kernel
def _write_other_rows(shape: Shape, kind_of: Array, job_of: Array, mask: Array, jobs: Array, operations: Array) -> None:
    """Jobs take the rows of the identical job that stands for their column, and all else is 0."""
    for job in range(len(mask)):
        source = job_of[kind_of[job]] if mask[job] else -1
        if source < 0:
            fill(jobs[job], 0.0)
        elif source != job:
            copy(jobs[source], jobs[job])
            for machine in range(shape.machines):
                store(operations[job], machine * LANES, vector_at(operations[source], machine))
        for machine in range(0 if source < 0 else shape.machines, operations.shape[1]):
            store(operations[job], machine * LANES, 0)


@kernel
def _final_cost(lines: Lines, states: States, fields: Any, episode: int, position: int, copied: States) -> float:
    """If the job at this position of the episode's order comes next, and then the only other one."""
    copy(states.schedule[episode], copied.schedule[0])
    copy(states.order[episode], copied.order[0])
    line, placed = states.line[episode], states.placed[episode]
    copied.line[0], copied.placed[0] = line, placed
    for step in range(placed, size_of(lines, line)[0]):
        place_at(lines, copied, fields, 0, max(position, step))
    return copied.schedule[0, COST]


@kernel
def _write_endings(
    lines: Lines, states: States, fields: Any, windows: LineWindows, episode: int, scratch: EpisodeScratch, out: Array
) -> None:
    """The makespan counts from when the first machine is free, and a sum from its cost so far."""
    line, schedule = states.line[episode], states.schedule[episode]
    so_far = schedule[FREE if windows.whole[line, WHOLE.cost_kind] == MAKESPAN else COST]
    unit = windows.real[line, REAL.unit] * windows.real[line, REAL.mean_weight]
    unit *= scratch.context.scalars[SCALAR.cost_unit]
    for position in range(states.placed[episode], size_of(lines, line)[0] if unit else 0):
        to_come = _final_cost(lines, states, fields, episode, position, scratch.ending) - so_far
        out[states.order[episode, position], OBSERVED_JOB.ending] = min(to_come / unit, LONGEST**2)


@kernel
def _write_state(shape: Shape, block: Block, context: Context, slot: int, out: Observed) -> None:
    row, scalars = context.means, out.scalars[slot]
    copy(context.features, out.line[slot])
    for machine in range(shape.machines):
        copy(context.machines[machine], out.machines[slot, machine])
        out.machine_free[slot, machine] = row[FREE + machine] - row[FREE]
    scalars[OBSERVED_SCALAR.delay] = context.scalars[SCALAR.delay]
    scalars[OBSERVED_SCALAR.cost_unit] = context.scalars[SCALAR.cost_unit]
    scalars[OBSERVED_SCALAR.clock] = row[FREE]
    scalars[OBSERVED_SCALAR.card_clock] = (block.card_clocks[NEAR, 0] - row[FREE]) * shape.binding
    scalars[OBSERVED_SCALAR.open_families] = context.scalars[SCALAR.families_left]


@kernel
def _write_masks_and_totals(
    shape: Shape, windows: LineWindows, states: States, episode: int, slot: int, out: Observed
) -> None:
    """All that an ended episode shows too, and zeros for all else of the line and the machines."""
    line, placed, scalars = states.line[episode], states.placed[episode], out.scalars[slot]
    whole, real = windows.whole[line], windows.real[line]
    for part in (out.line[slot], scalars, out.machine_free[slot], out.mask[slot]):
        fill(part, 0.0)
    for machine in range(0 if placed == shape.jobs else shape.machines, out.machines.shape[1]):
        fill(out.machines[slot, machine], 0.0)
    for job in states.order[episode, placed : shape.jobs]:
        out.mask[slot, job] = 1
    for machine in range(out.machine_mask.shape[1]):
        out.machine_mask[slot, machine] = machine < shape.machines
    scalars[OBSERVED_SCALAR.line_kind] = whole[WHOLE.line_kind]
    scalars[OBSERVED_SCALAR.cards] = shape.cards * shape.binding
    scalars[OBSERVED_SCALAR.jobs_left] = shape.jobs - placed
    scalars[OBSERVED_SCALAR.temperature] = real[REAL.temperature]
    if whole[WHOLE.cost_kind] != MAKESPAN:
        scalars[OBSERVED_SCALAR.is_sum] = 1
        unit = real[REAL.unit] * real[REAL.mean_weight]
        scalars[OBSERVED_SCALAR.cost] = min(states.schedule[episode, COST] / unit, LONGEST**3) if unit else 0.0


@kernel
def observe(
    first: int,
    last: int,
    offset: int,
    lines: Lines,
    states: States,
    fields: Any,
    windows: LineWindows,
    scratch: EpisodeScratch,
    out: Observed,
) -> None:
    """Write the observations of episodes `first` to `last`. Row 0 of `out` is for the episode `offset`."""
    largest, block, context = scratch.largest, scratch.block, scratch.context
    for episode in range(first, last):
        line, placed, slot = states.line[episode], states.placed[episode], episode - offset
        jobs, machines, cards = size_of(lines, line)
        binding, kind_of = cards < jobs, windows.kind_of[line]
        shape = Shape(jobs, machines, cards if binding else 1, binding, 2, largest.far, largest.work, largest.own)
        _write_masks_and_totals(shape, windows, states, episode, slot, out)
        if placed < jobs:
            step, window = Step(placed, jobs - placed, 0, 0), window_of(windows, line, scratch.fields)
            _take_state(shape, windows, states, fields, episode, scratch)
            unplaced = context.plan.rows[PLAN.unplaced]
            summarise(
                shape, window, unplaced, kind_of[states.order[episode, placed - 1]] if placed else -1, context.means
            )
            _describe_state(shape, step, window, block, context)
            _write_state(shape, block, context, slot, out)
            horizon = release_horizon(shape, window, context.means, unplaced)
            for column in range(0, len(window.by_size), LANES):
                describe_actions(shape, step, window, context, block, 0, context.means, column)
                _write_operations(shape, window, column, scratch, out.operations[slot])
                _write_jobs(window, column, horizon, scratch, out.jobs[slot])
        _write_other_rows(shape, kind_of, scratch.job_of, out.mask[slot], out.jobs[slot], out.operations[slot])
        if 0 < jobs - placed <= LAST_JOBS:
            _write_endings(lines, states, fields, windows, episode, scratch, out.jobs[slot])
