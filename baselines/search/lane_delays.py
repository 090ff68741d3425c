"""The set-ups and release times that each lane of `moves.best_moves` meets, gathered before it runs."""

from typing import Any, NamedTuple

import numpy as np

from baselines.core import Problem
from conwip_gym.kernels import (
    LANES,
    aligned,
    family_at,
    kernel,
    load,
    maximum,
    padded,
    store,
    transpose,
    where_less,
)
from conwip_gym.support import Array

# At position k of the sequence without the lane's own job: the set-up that stands there, the one into the own job if
# it goes there, and the one out of it. Behind the last machine: the release of the job there, that of the own job, and
# the longest path that begins at a release from there on.
STANDING, INTO, OUT_OF = range(3)


class LaneDelays(NamedTuple):
    table: Array  # (jobs + 1, machines + 1, 3, 16)
    # (2, families + 1, (families + 1) * machines in whole vectors) all set-ups into a family, and all out of it
    rows: Array
    own: Array  # (2, the same width, 16) those rows of each lane's own job

    @classmethod
    def of(cls, problem: Problem) -> "LaneDelays | None":
        if problem.delays is None:
            return None
        (jobs, machines), setups = problem.times.shape, problem.delays.setups
        families, width = len(setups), len(setups) * machines
        rows = np.zeros((2, families, padded(width)), setups.dtype)
        rows[0, :, :width] = setups.transpose(1, 0, 2).reshape(families, width)
        rows[1, :, :width] = setups.reshape(families, width)
        table = aligned((jobs + 1, machines + 1, 3, LANES), setups.dtype)
        return cls(table, rows, aligned((2, padded(width), LANES), setups.dtype))


@kernel
def offset_of(gathered: LaneDelays, position: int, machine: int, kind: int) -> int:
    return ((position * gathered.table.shape[1] + machine) * 3 + kind) * LANES


@kernel
def plus_setup(time: Any, gathered: Any, position: int, machine: int, kind: int) -> Any:
    if gathered is not None:
        time += load(gathered.table, offset_of(gathered, position, machine, kind))
    return time


@kernel
def not_before(time: Any, gathered: Any, position: int, kind: int) -> Any:
    if gathered is not None:
        time = maximum(time, load(gathered.table, offset_of(gathered, position, gathered.table.shape[1] - 1, kind)))
    return time


@kernel
def _gather_own(delays: Any, sequence: Array, removed: Array, out: LaneDelays) -> None:
    for side in range(2):
        rows, own = out.rows[side], out.own[side]
        for column in range(0, len(own), LANES):
            for lane in range(LANES):
                family = delays.families[sequence[removed[lane]]]
                store(own, (column + lane) * LANES, load(rows[family], column))
            transpose(own, column * LANES, own, column * LANES)


@kernel
def gather_delays(times: Array, delays: Any, first: Array, sequence: Array, removed: Array, out: LaneDelays) -> None:
    """`removed` (16,) is the position that each lane takes out of `sequence`."""
    size, machines, table, lanes = len(sequence) - 1, times.shape[1], out.table, load(removed, 0)
    into, out_of = out.own[0], out.own[1]
    _gather_own(delays, sequence, removed, out)
    for lane in range(LANES):
        table[0, machines, INTO, lane] = delays.release[sequence[removed[lane]]]
    for k in range(size + 1):
        before, after = family_at(delays, first, sequence, k - 1), family_at(delays, first, sequence, k + 1)
        here = delays.families[sequence[k]]
        kept, skipping, shifted = delays.setups[before, here], delays.setups[before, after], delays.setups[here, after]
        at_before, at_here, at_after = before * machines, here * machines, after * machines
        for machine in range(machines):
            at = offset_of(out, k, machine, STANDING)
            setup = where_less(k, lanes, kept[machine], where_less(lanes, k, shifted[machine], skipping[machine]))
            store(table, at, setup)
            early, late = load(into, (at_before + machine) * LANES), load(into, (at_here + machine) * LANES)
            store(table, at + INTO * LANES, where_less(lanes, k, late, early))
            early, late = load(out_of, (at_here + machine) * LANES), load(out_of, (at_after + machine) * LANES)
            store(table, at + OUT_OF * LANES, where_less(k, lanes, early, late))
        release = where_less(k, lanes, delays.release[sequence[k]], delays.release[sequence[k + 1]] if k < size else 0)
        store(table, offset_of(out, k, machines, STANDING), release)
