"""The schedule and the cost of whole sequences, from a first state. The kernels here trust their indices."""

from typing import Any

from conwip_gym.kernels.jit import kernel
from conwip_gym.kernels.loops import copy
from conwip_gym.kernels.operands import Lanes
from conwip_gym.kernels.simd import LANES, load, splat, store, transpose
from conwip_gym.kernels.state import COST, FAMILY, FREE, advance, append, card_back, charge
from conwip_gym.support import Array


@kernel
def append_all(times: Array, cards: int, delays: Any, charges: Any, state: Array, jobs: Array) -> None:
    for job in jobs:
        append(times.shape[1], cards, times, delays, charges, state, job)


@kernel
def sequence_cost(
    times: Array, cards: int, delays: Any, charges: Any, first: Array, sequence: Array, scratch: Array, leaves: Array
) -> Any:
    """The cost of a whole or partial sequence that follows the state `first`: the makespan if `charges` is `None`.

    `scratch` has the size of a state. `leaves` (jobs,) gets the time at which each position leaves the line. A sum is
    added up outside the state, because its weights may be floats where the times are integers.
    """
    if delays is not None:
        copy(first, scratch)
        for k in range(len(sequence)):
            leaves[k] = append(times.shape[1], cards, times, delays, None, scratch, sequence[k])
    else:
        _time_in_pairs(times, cards, first, sequence, scratch[FREE:], leaves)
    total = scratch[FREE + times.shape[1] - 1]
    if charges is not None:
        total = first[COST]
        for k in range(len(sequence)):
            total += charge(charges.weights[sequence[k]], charges.zero_hours[sequence[k]], leaves[k])
    return total


@kernel
def _time_in_pairs(times: Array, cards: int, first: Array, sequence: Array, free: Array, leaves: Array) -> None:
    """A copy of the recurrence that takes two jobs at a time, which halves the loads and the stores."""
    machines = times.shape[1]
    copy(first[FREE : FREE + machines], free)
    paired = len(sequence) // 2 * 2 if cards > 1 else 0
    for k in range(0, paired, 2):
        leader, follower = times[sequence[k]], times[sequence[k + 1]]
        ahead = leaves[k - cards] if k >= cards else card_back(first, machines, cards, k)
        behind = leaves[k + 1 - cards] if k + 1 >= cards else card_back(first, machines, cards, k + 1)
        for machine in range(machines):
            ahead = max(ahead, free[machine]) + leader[machine]
            behind = max(behind, ahead) + follower[machine]
            free[machine] = behind
        leaves[k], leaves[k + 1] = ahead, behind
    for k in range(paired, len(sequence)):
        enter = leaves[k - cards] if k >= cards else card_back(first, machines, cards, k)
        leaves[k] = advance(machines, enter, free, None, times[sequence[k]], free)


@kernel
def family_at(delays: Any, first: Array, sequence: Array, position: int) -> int:
    """The family at a position. Before the sequence it is that of the first state, and after it "none"."""
    if position < 0:
        return int(first[FAMILY])
    return delays.families[sequence[position]] if position < len(sequence) else len(delays.setups) - 1


@kernel
def card_back_at(cards: int, first: Array, heads: Array, position: int) -> Any:
    """When the card for a position is back, given the heads of the positions before it."""
    machines = heads.shape[1]
    if position >= cards:
        return heads[position + 1 - cards, machines - 1]
    return card_back(first, machines, cards, position)


@kernel
def fill_heads(times: Array, cards: int, delays: Any, first: Array, sequence: Array, heads: Array, known: int) -> None:
    """Set `heads[k + 1]` to the finish times at position `k`, for all but the `known` first positions.

    `heads[0]` gets the times at which the machines are free in the state `first`.
    """
    machines = times.shape[1]
    copy(first[FREE : FREE + machines], heads[0])
    for k in range(known, len(sequence)):
        job, enter = sequence[k], card_back_at(cards, first, heads, k)
        if delays is not None:
            setups = delays.setups[family_at(delays, first, sequence, k - 1), delays.families[job]]
            advance(machines, max(enter, delays.release[job]), heads[k], setups, times[job], heads[k + 1])
        else:
            advance(machines, enter, heads[k], None, times[job], heads[k + 1])


@kernel
def lane_makespans(
    times: Array, machines: int, cards: int, first: Array, sequences: Array, tiles: Array, states: Array, out: Array
) -> None:
    """The plain makespan of every row of `sequences` after the state `first`, with one sequence in each lane.

    `times` is (jobs, width), with the machines padded to whole vectors. `tiles` (2, 16, 16) and `states`
    (machines + cards, 16) are scratch.
    """
    count, jobs = sequences.shape
    width, by_job, by_machine = times.shape[1], tiles[0], tiles[1]
    for low in range(0, count, LANES):
        lanes = min(LANES, count - low)
        for machine in range(machines):
            store(states, machine * LANES, first[FREE + machine])
        for card in range(cards):
            store(states, (machines + card) * LANES, card_back(first, machines, cards, card))
        clock, card = splat(states, 0), 0
        for k in range(jobs):
            clock = load(states, (machines + card) * LANES)
            for machine in range(0, machines, LANES):
                for lane in range(lanes):
                    store(by_job, lane * LANES, load(times, sequences[low + lane, k] * width + machine))
                transpose(by_job, 0, by_machine, 0)
                free, own = Lanes(states, machine * LANES, LANES), Lanes(by_machine, 0, LANES)
                clock = advance(min(LANES, machines - machine), clock, free, None, own, free)
            store(states, (machines + card) * LANES, clock)
            card = card + 1 if card + 1 < cards else 0
        store(by_machine, 0, clock)
        copy(by_machine[0, :lanes], out[low:])
