"""The state of a partial schedule, and the transition that appends a job to it.

On a line with one machine a station no job overtakes another, so a state is a few numbers in one array:

    state[COST]                    the cost of the jobs so far
    state[FAMILY]                  the family of the last job, which decides the next set-ups
    state[NEXT_CARD]               the card that the next job takes; the cards are used in turn
    state[FREE + machine]          when the machine is free
    state[FREE + machines + card]  when the card is back

The array may hold integers or floats. Every schedule begins from an explicit first state: that of the empty line, or
the one that a prefix leaves. The kernels here trust their indices.
"""

from typing import Any, NamedTuple

import numpy as np

from conwip_gym.kernels.jit import kernel
from conwip_gym.kernels.operands import entry, set_entry
from conwip_gym.kernels.simd import maximum
from conwip_gym.support import Array

COST, FAMILY, NEXT_CARD, FREE = range(4)
LONG_WAIT = 100  # In mean processing times. Where a line stands empty for longer, float32 clocks skip the wait.


class Delays(NamedTuple):
    """What can hold a job up beside the machines and the cards.

    The last job and the last family stand for "none". After the last job there is no set-up, and before the first there
    is one only if the instance says what its machines are set up for.
    """

    release: Array  # (jobs,)
    families: Array  # (jobs + 1,)
    setups: Array  # (families + 1, families + 1, machines) from, to


class Charges(NamedTuple):
    """A cost that is the sum of `weight * max(0, finish - zero_hour)`. A zero hour is a due date or a release."""

    zero_hours: Array  # (jobs,)
    weights: Array  # (jobs,)


def state_size(machines: int, cards: int) -> int:
    return FREE + machines + cards


def empty_state(machines: int, cards: int, delays: Delays | None, dtype: Any) -> Array:
    """The state of a line that no job has entered yet."""
    state = np.zeros(state_size(machines, cards), dtype)
    state[FAMILY] = 0 if delays is None else len(delays.setups) - 1
    return state


@kernel
def card_back(state: Array, machines: int, cards: int, ahead: int) -> Any:
    """When the card is back that the next job takes or, for `ahead` up to `cards - 1`, a job so many places later."""
    card = int(state[NEXT_CARD]) + ahead
    return state[FREE + machines + (card if card < cards else card - cards)]


@kernel
def charge(weight: Any, zero_hour: Any, leaves: Any) -> Any:
    """What a job that leaves the line at `leaves` adds to a cost that is a sum; for one job, or for 16."""
    return weight * (maximum(leaves, zero_hour) - zero_hour)


@kernel
def operate(arrival: Any, free: Any, setups: Any, times: Any, machine: int) -> tuple[Any, Any]:
    """The recurrence: when a job that reaches `machine` at `arrival` starts there, and when it finishes.

    A machine is set up as soon as it is free, without waiting for the job. The three tables are operands, so each has
    numbers for one job or vectors for 16; `arrival` is a vector if any of them has vectors. `setups` may be `None`.
    """
    start = maximum(arrival, entry(free, machine))
    if setups is not None:
        start = maximum(arrival, entry(free, machine) + entry(setups, machine))
    return start, start + entry(times, machine)


@kernel
def advance(machines: int, enter: Any, free: Any, setups: Any, times: Any, finishes: Any) -> Any:
    """Pass one job, or 16, down the line from `enter`, and return when it leaves. `finishes` may be `free` itself.

    A kernel that also sums something over the machines calls `operate` in a loop of its own.
    """
    clock = enter
    for machine in range(machines):
        clock = operate(clock, free, setups, times, machine)[1]
        set_entry(finishes, machine, clock)
    return clock


@kernel
def time_job(machines: int, times: Array, delays: Any, state: Array, job: int, finishes: Array) -> Any:
    """Write the finish times that `job` would have if it came next, and return the last. `delays` may be `None`."""
    enter, free = state[FREE + machines + int(state[NEXT_CARD])], state[FREE:]
    if delays is not None:
        setups = delays.setups[int(state[FAMILY]), delays.families[job]]
        return advance(machines, maximum(enter, delays.release[job]), free, setups, times[job], finishes)
    return advance(machines, enter, free, None, times[job], finishes)


@kernel
def append(machines: int, cards: int, times: Array, delays: Any, charges: Any, state: Array, job: int) -> Any:
    """The transition: change `state` in place to the state after `job`, and return when that job leaves.

    `delays` is `None` for a line without releases and set-ups, and `charges` is `None` for the makespan.
    """
    card = int(state[NEXT_CARD])
    leaves = time_job(machines, times, delays, state, job, state[FREE:])
    state[FREE + machines + card] = leaves
    state[NEXT_CARD] = card + 1 if card + 1 < cards else 0
    if delays is not None:
        state[FAMILY] = delays.families[job]
    if charges is not None:
        state[COST] += charge(charges.weights[job], charges.zero_hours[job], leaves)
    else:
        state[COST] = leaves
    return leaves
