"""The features as an observation: one row a job."""

from typing import Any

from conwip_gym.features.lines import Lines, size_of
from conwip_gym.features.states import States
from conwip_gym.features.v1.jobs import describe_jobs
from conwip_gym.features.v1.names import FEATURES, JOB_FEATURES, STATE_FEATURES
from conwip_gym.features.v1.scratch import BLOCK_FEATURES, RowScratch
from conwip_gym.features.v1.whole_line import describe_state
from conwip_gym.kernels import LANES, kernel, load, store, transpose
from conwip_gym.support import Array


@kernel
def begin_rows(lines: Lines, states: States, state: int, scratch: RowScratch, width: int, out: Array) -> bool:
    """Clear the rows of placed jobs and of padding, and describe the state. Returns whether any job is left."""
    jobs, placed = size_of(lines, states.line[state])[0], states.placed[state]
    for position in range(placed):
        for column in range(0, width, LANES):
            store(out, states.order[state, position] * width + column, 0)
    for offset in range(jobs * width, len(out), LANES):
        store(out, offset, 0)
    if placed < jobs:
        describe_state(lines, states, state, scratch, scratch.shared, scratch.shared[STATE_FEATURES:])
        for feature in range(JOB_FEATURES, BLOCK_FEATURES):
            store(scratch.block, feature * LANES, scratch.shared[feature - JOB_FEATURES])
    return placed < jobs


@kernel
def write_block(
    lines: Lines, states: States, state: int, position: int, holdups: Any, scratch: RowScratch, width: int, out: Array
) -> None:
    """Write the rows of the 16 jobs from `position` of the state's order."""
    jobs, block, turned = size_of(lines, states.line[state])[0], scratch.block[0], scratch.block[1]
    describe_jobs(lines, states, state, position, holdups, scratch, block)
    for feature in range(0, BLOCK_FEATURES, LANES):
        transpose(block, feature * LANES, turned, feature * LANES)
    last_features = load(scratch.shared, STATE_FEATURES - LANES)
    for lane in range(min(LANES, jobs - position)):
        row = states.order[state, position + lane] * width
        for feature in range(0, BLOCK_FEATURES, LANES):
            store(out, row + feature, load(turned, (feature + lane) * LANES))
        store(out, row + BLOCK_FEATURES, last_features)


@kernel
def write_rows(lines: Lines, states: States, state: int, scratch: RowScratch, out: Array) -> None:
    """Write the rows of one state into the flat `out`. Those of placed jobs and of padding are zero."""
    begin_rows(lines, states, state, scratch, FEATURES, out)
    for position in range(states.placed[state], size_of(lines, states.line[state])[0], LANES):
        write_block(lines, states, state, position, None, scratch, FEATURES, out)
