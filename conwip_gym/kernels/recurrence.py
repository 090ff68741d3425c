"""The CONWIP recurrence, as kernels that trust their indices."""

from typing import Any, NamedTuple

from conwip_gym.kernels.jit import kernel
from conwip_gym.kernels.loops import fill
from conwip_gym.kernels.simd import LANES, load, maximum, splat, store, transpose
from conwip_gym.support import Array

LONG_WAIT = 100  # In mean processing times. Where a line stands empty for longer, its clocks skip the wait.


class Delays(NamedTuple):
    """What can hold a job up beside the machines and the cards.

    The last job and the last family stand for "none": before the first job and after the last there is no set-up.
    """

    release: Array  # (jobs,)
    families: Array  # (jobs + 1,)
    setups: Array  # (families + 1, families + 1, machines) from, to


class Charges(NamedTuple):
    """A cost that is the sum of `weight * max(0, finish - zero_hour)`."""

    zero_hours: Array  # (jobs,)
    weights: Array  # (jobs,)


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
def advance_after_setups(before: Array, setups: Array, enter: Any, times: Array, after: Array) -> Any:
    """`advance`, where each machine is set up first. It need not wait for the job to do so."""
    clock = enter
    for machine in range(len(times)):
        clock = max(clock, before[machine] + setups[machine]) + times[machine]
        after[machine] = clock
    return clock


@kernel
def job_at(times: Array, sequence: Array, position: int) -> int:
    """The job at `position`, or the one that stands for "none" outside the sequence."""
    return sequence[position] if 0 <= position < len(sequence) else len(times)


@kernel
def changeover(delays: Delays, previous: int, job: int) -> tuple[int, int]:
    """Where in `delays.setups` those between two jobs are."""
    return delays.families[previous], delays.families[job]


@kernel
def pass_job(times: Array, delays: Any, previous: int, job: int, before: Array, card_back: Any, after: Array) -> Any:
    """`advance` for `job`, which follows `previous` and whose card is back at `card_back`. `delays` may be `None`."""
    if delays is not None:
        enter = max(card_back, delays.release[job])
        return advance_after_setups(before, delays.setups[changeover(delays, previous, job)], enter, times[job], after)
    return advance(before, card_back, times[job], after)


@kernel
def charge(charges: Charges, job: int, leaves: Any) -> Any:
    return charges.weights[job] * max(leaves - charges.zero_hours[job], 0)


@kernel
def sequence_cost(
    times: Array, cards: int, delays: Any, charges: Any, sequence: Array, free: Array, left: Array
) -> Any:
    """The cost of a whole or partial sequence: the makespan if `charges` is `None`.

    `free` (machines,) is scratch. `left` (jobs,) gets the time at which each position leaves the line.
    """
    if delays is not None:
        fill(free, 0)
        for k in range(len(sequence)):
            card_back = left[k - cards] if k >= cards else 0
            left[k] = pass_job(times, delays, job_at(times, sequence, k - 1), sequence[k], free, card_back, free)
    else:
        _plain_schedule(times, cards, sequence, free, left)
    total = free[times.shape[1] - 1]
    if charges is not None:
        total = 0
        for k in range(len(sequence)):
            total += charge(charges, sequence[k], left[k])
    return total


@kernel
def _plain_schedule(times: Array, cards: int, sequence: Array, free: Array, left: Array) -> None:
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


@kernel
def fill_heads(times: Array, cards: int, delays: Any, sequence: Array, heads: Array, first: int) -> None:
    """Set `heads[k + 1]` to the finish times at position `k`, from position `first` on. `heads[0]` holds zeros."""
    last = times.shape[1] - 1
    for k in range(first, len(sequence)):
        card_back = heads[max(k + 1 - cards, 0), last]
        pass_job(times, delays, job_at(times, sequence, k - 1), sequence[k], heads[k], card_back, heads[k + 1])


@kernel
def lane_makespans(times: Array, machines: int, cards: int, sequences: Array, scratch: Array, out: Array) -> None:
    """The plain makespan of every row of `sequences`, 16 at a time.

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
