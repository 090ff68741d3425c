"""The children of a frontier's states: timing 16 of them to evaluate them, and making the chosen ones."""

from typing import Any

from conwip_gym.frontier.columns import RELEASE, WEIGHT, ZERO_HOUR, Columns
from conwip_gym.frontier.states import JOB_BEFORE, JOB_SET, LAST_JOB, Frontier, Shape
from conwip_gym.kernels import (
    COST,
    FAMILY,
    FREE,
    Charges,
    Delays,
    Lanes,
    append,
    charge,
    copy,
    kernel,
    lanes_from,
    load,
    maximum,
)
from conwip_gym.support import Array


@kernel
def child_entries(columns: Columns, first: int, card_is_back: float) -> Any:
    """When each of the 16 columns from `first` would enter the line with a card that is back at that moment."""
    return maximum(load(columns.fields[RELEASE], first), card_is_back)


@kernel
def child_setups(columns: Columns, state: Array, first: int) -> Lanes:
    """The set-ups of those jobs after the state's last one, as `operate` takes them. The line must have set-ups."""
    return lanes_from(columns.setups[int(state[FAMILY])], first)


@kernel
def child_charges(columns: Columns, first: int, leaves: Any) -> Any:
    """What each of the 16 columns from `first` adds to a sum if it leaves then; 0 for the makespan."""
    return charge(load(columns.fields[WEIGHT], first), load(columns.fields[ZERO_HOUR], first), leaves)


def child_hashes(frontier: Any, parents: Any, job_hashes: Any, last_jobs: int) -> Any:
    """Numbers that are equal for duplicates: children with the same jobs, and the same last 2 or 3 of them in order.

    It takes arrays of parents and of their new jobs' hashes, or one of each.
    """
    hashes = frontier.hashes
    before = 8 * hashes[parents, JOB_BEFORE] if last_jobs > 2 else 0
    return hashes[parents, JOB_SET] + 3 * job_hashes + 4 * hashes[parents, LAST_JOB] + before


child_hash = kernel(child_hashes)


@kernel
def make_child(
    shape: Shape, columns: Columns, end: int, frontier: Frontier, parent: int, column: int, out: Frontier, child: int
) -> None:
    """Append a column to one end of `parent`. The caller then brings `out.jobs` and its own numbers up to date."""
    row, machines, fields = out.numbers[child], shape.machines, columns.fields
    copy(frontier.numbers[parent], row)
    copy(frontier.jobs[parent], out.jobs[child])
    row[COST] -= frontier.numbers[0, COST]  # Only differences count, and small ones keep their digits.
    state = row[end * shape.far :]
    delays = Delays(fields[RELEASE], columns.families, columns.family_setups)
    append(machines, shape.cards, columns.job_times, delays, Charges(fields[ZERO_HOUR], fields[WEIGHT]), state, column)
    if not shape.binding:
        state[FREE + machines] = 0
    for machine in range(machines):
        row[shape.work + machine] -= columns.job_times[column, machines - 1 - machine if end else machine]
    hashes, job_hash = frontier.hashes[parent], columns.hashes[column]
    out.hashes[child, JOB_SET] = hashes[JOB_SET] + job_hash
    out.hashes[child, LAST_JOB], out.hashes[child, JOB_BEFORE] = job_hash, hashes[LAST_JOB]
