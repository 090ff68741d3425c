"""The arrays in which the features of one state are worked out."""

from typing import NamedTuple

from conwip_gym.features.v1.names import BOUNDS, JOB_FEATURES, STATE_FEATURES, TABLE_COLUMNS
from conwip_gym.kernels import LANES, aligned_floats, padded
from conwip_gym.support import Array

BLOCK_FEATURES = padded(JOB_FEATURES)  # The first state features share a vector with the job's last.


class RowScratch(NamedTuple):
    table: Array  # (machines + 1, TABLE_COLUMNS)
    free: Array  # (machines,) how long after the next job's start each machine is free
    times: Array  # (machines in whole vectors, 16) of 16 jobs that could come next
    leaves: Array  # (16,) how long after the next job's start they would leave
    block: Array  # (2, BLOCK_FEATURES, 16) a feature a vector; then, 16 features at a time, a job a vector
    shared: Array  # (STATE_FEATURES + BOUNDS,)

    @classmethod
    def of(cls, machines: int) -> "RowScratch":
        by_machine = (machines + 1, TABLE_COLUMNS), (machines,), (padded(machines), LANES), (LANES,)
        return cls._make(aligned_floats(*by_machine, (2, BLOCK_FEATURES, LANES), (STATE_FEATURES + BOUNDS,)))
