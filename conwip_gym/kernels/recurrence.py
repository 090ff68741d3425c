"""The CONWIP recurrence, as kernels that trust their indices."""

from typing import Any

from conwip_gym.kernels.jit import kernel
from conwip_gym.kernels.loops import fill
from conwip_gym.kernels.simd import LANES, load, maximum, splat, store, transpose
from conwip_gym.support import Array


@kernel
def advance(before: Array, enter: Any, times: Array, after: Array) -> Any:
    """Pass one job down the line, and return when it leaves.

    The job enters at `enter` and finds machine `j` free at `before[j]`. Its finish times go to `after`, which may be
    `before` itself. All three arrays are (machines,).
    """
    clock = enter
    for machine in range(len(times)):
        clock = max(clock, before[machine]) + times[machine]
        after[machine] = clock
    return clock


@kernel
def sequence_makespan(times: Array, cards: int, sequence: Array, free: Array, left: Array) -> Any:
    """The makespan of a whole or partial sequence. `free` (machines,) and `left` (jobs,) are scratch."""
    fill(free, 0)
    paired = len(sequence) // 2 * 2 if cards > 1 else 0
    for k in range(0, paired, 2):  # `advance` for two jobs at a time, which halves the loads and stores.
        first, second = times[sequence[k]], times[sequence[k + 1]]
        ahead = left[k - cards] if k >= cards else 0
        behind = left[k + 1 - cards] if k + 1 >= cards else 0
        for machine in range(len(first)):
            ahead = max(ahead, free[machine]) + first[machine]
            behind = max(behind, ahead) + second[machine]
            free[machine] = behind
        left[k], left[k + 1] = ahead, behind
    for k in range(paired, len(sequence)):
        left[k] = advance(free, left[k - cards] if k >= cards else 0, times[sequence[k]], free)
    return free[times.shape[1] - 1]


@kernel
def fill_heads(times: Array, cards: int, sequence: Array, heads: Array, first: int) -> None:
    """Set `heads[k + 1]` to the finish times at position `k`, from position `first` on. `heads[0]` holds zeros."""
    last = times.shape[1] - 1
    for k in range(first, len(sequence)):
        advance(heads[k], heads[max(k + 1 - cards, 0), last], times[sequence[k]], heads[k + 1])


@kernel
def lane_makespans(times: Array, machines: int, cards: int, sequences: Array, scratch: Array, out: Array) -> None:
    """`sequence_makespan` of every row of `sequences`, 16 at a time.

    `times` is (jobs, width), with the machines padded to whole vectors. `scratch` is (32 + width + cards, 16).
    """
    count, jobs = sequences.shape
    width = times.shape[1]
    tile, free, returns = LANES * LANES, 2 * LANES * LANES, (2 * LANES + width) * LANES  # Offsets into `scratch`.
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        scratch[:] = 0
        clock, card = splat(scratch, 0), 0
        for k in range(jobs):
            clock = load(scratch, returns + card * LANES)
            for low in range(0, machines, LANES):
                for lane in range(lanes):
                    store(scratch, lane * LANES, load(times, sequences[first + lane, k] * width + low))
                transpose(scratch, 0, scratch, tile)
                for j in range(min(LANES, machines - low)):
                    at = free + (low + j) * LANES
                    clock = maximum(clock, load(scratch, at)) + load(scratch, tile + j * LANES)
                    store(scratch, at, clock)
            store(scratch, returns + card * LANES, clock)
            card = card + 1 if card + 1 < cards else 0
        store(scratch, 0, clock)
        for lane in range(lanes):
            out[first + lane] = scratch[0, lane]
