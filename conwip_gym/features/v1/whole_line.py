"""The features that are equal for all jobs: how the machines and the cards stand."""

import math

from numba import float64

from conwip_gym.features.lines import Lines, size_of
from conwip_gym.features.states import States, next_start
from conwip_gym.features.v1.names import BOUND, HEADWAYS, LINE, MACHINE, SEGMENTS, STATE
from conwip_gym.features.v1.scratch import RowScratch
from conwip_gym.kernels import FREE, NEXT_CARD, kernel
from conwip_gym.support import Array


@kernel
def soft(x: float, scale: float) -> float:
    """About `x / scale` near zero, and never beyond 3 either way."""
    return 3 * x / (3 * scale + abs(x))


@kernel
def segment_end(segment: int, machines: int) -> int:
    return ((segment + 1) * machines + SEGMENTS - 1) // SEGMENTS


@kernel
def _bound_machines(
    free: Array, work: Array, machines: int, left: int, now: float, scale: float, scratch: RowScratch
) -> tuple[float, float, float]:
    """A machine's bound is when it is free, its work left, and the mean job's way from there to the end of the line.

    Returns that job's whole way, and the largest and the mean bound less that way. The slack column holds each bound.
    """
    per_job, per_machine = scale / left, 1 / machines
    ahead, largest, mean = 0.0, -math.inf, 0.0
    for machine in range(machines):
        row = scratch.table[machine]
        free_in, mean_time = (free[machine] - now) * scale, work[machine] * per_job
        scratch.free[machine], row[MACHINE.mean], row[MACHINE.ahead] = free_in, mean_time, ahead
        done = max(free_in, ahead * 0.5) + work[machine] * scale
        ahead += mean_time
        row[MACHINE.slack] = done - ahead
        largest = max(largest, float64(row[MACHINE.slack]))
        mean += (done - ahead) * per_machine
    return ahead, largest, mean


@kernel
def _weigh_machines(machines: int, largest: float, reach: float, table: Array) -> tuple[float, float]:
    """Turn bounds into slack and weights. Returns the loaded machines' slack, and the critical ones' place, -1 to 1."""
    critical, loaded, loaded_slack, place = 0.0, 0.0, 0.0, 0.0
    for machine in range(machines):
        row = table[machine]
        slack = largest - row[MACHINE.slack]
        near = reach / (reach + slack)
        broad = near * near
        sharp = (broad * broad) * (broad * broad)
        row[MACHINE.slack], row[MACHINE.critical], row[MACHINE.loaded] = slack, sharp, broad
        row[MACHINE.critical_before], row[MACHINE.loaded_before] = critical, loaded
        critical += sharp
        loaded += broad
        loaded_slack += broad * slack
        place += sharp * (machine + 0.5)
    row = table[machines]
    row[LINE.per_critical], row[LINE.per_loaded] = 1 / critical, 1 / loaded
    return loaded_slack / loaded, 2 * place * (1 / machines) / critical - 1


@kernel
def _follow_cards(
    returns: Array, cards: int, card: int, count: int, now: float, scale: float, out: Array
) -> tuple[float, float]:
    """Follow `count` cards after `card` in the order they come back, and write the first gaps between them.

    Returns their summed wait, and the sum of the squared gaps.
    """
    for gap in range(HEADWAYS):
        out[STATE.headway_1 + gap] = 0
    waits, squares, previous = 0.0, 0.0, now
    for gap in range(count):
        card = card + 1 if card + 1 < cards else 0
        back = max(returns[card], now)
        headway = (back - previous) * scale
        waits += (back - now) * scale
        squares += headway * headway
        previous = back
        if gap < HEADWAYS:
            out[STATE.headway_1 + gap] = soft(headway, 1.5)
    return waits, squares


@kernel
def _describe_size(jobs: float, machines: float, cards: float, placed: float, out: Array) -> None:
    left = jobs - placed
    out[STATE.unplaced] = 1
    out[STATE.jobs_left] = soft(math.sqrt(left), 6.0)
    out[STATE.few_left] = 3 / (1 + left)
    out[STATE.share_left] = left / jobs
    out[STATE.left_per_card] = soft(left, cards)
    out[STATE.left_per_machine] = soft(left, 2 * machines)
    out[STATE.placed_per_card] = min(placed / cards, 1.5)
    out[STATE.cards_per_machine] = min(cards * (1 / machines), 3.0) - 1 if cards < jobs else 2.5
    out[STATE.machines] = soft(machines, 12.0) - 1
    out[STATE.hands_on_card] = min(max((left - cards) / 3, -1.0), 1.0)


@kernel
def _describe_slack(machines: int, reach: float, table: Array, out: Array) -> None:
    first, least = 0, 0.0
    for segment in range(SEGMENTS):
        end = segment_end(segment, machines)
        if first < end:  # With fewer machines than segments, an empty segment repeats the one before.
            least = math.inf
        for machine in range(first, end):
            least = min(least, float64(table[machine, MACHINE.slack]))
        out[STATE.slack_0 + segment] = soft(least, reach)
        first = end


@kernel
def describe_state(lines: Lines, states: States, state: int, scratch: RowScratch, out: Array, bounds: Array) -> None:
    """Fill `scratch.table`, `scratch.free`, `out` (STATE_FEATURES,) and `bounds`, while a job is left."""
    line, placed = states.line[state], states.placed[state]
    jobs, machines, cards = size_of(lines, line)
    schedule, table = states.schedule[state], scratch.table
    free, returns = schedule[FREE:], schedule[FREE + machines :]
    left, scale, card = jobs - placed, 1 / lines.unit[line], int(schedule[NEXT_CARD])
    now = next_start(lines, states, state)
    reach = 0.5 + 0.5 * math.sqrt(left)  # How much slack the jobs left could still use up by chance.

    way, largest, mean = _bound_machines(free, states.work[state], machines, left, now, scale, scratch)
    loaded_slack, critical_place = _weigh_machines(machines, largest, reach, table)
    usable = min(cards, left)
    waits, squares = _follow_cards(returns, cards, card, usable - 1 if cards < jobs else 0, now, scale, out)
    card_bound = (waits + way * left) / usable
    following = returns[card + 1 if card + 1 < cards else 0]
    table[machines, LINE.next_card] = max(following - now, 0.0) * scale if left > 1 else 0.0

    elapsed = (now - states.origin[state]) * scale
    bounds[BOUND.mean] = elapsed + way + mean
    bounds[BOUND.loaded] = elapsed + way + largest - loaded_slack
    bounds[BOUND.largest] = elapsed + way + largest
    bounds[BOUND.cards] = elapsed + card_bound

    _describe_size(float64(jobs), float64(machines), float64(cards), float64(placed), out)
    _describe_slack(machines, reach, table, out)
    out[STATE.card_pressure] = soft(card_bound - way - largest, 1 + 0.2 * left)
    out[STATE.imbalance] = soft(largest - mean, reach)
    out[STATE.critical_place] = critical_place
    out[STATE.card_slack] = soft((now - returns[card]) * scale, 1.5) if cards < jobs else 3.0
    out[STATE.headway_spread] = soft(math.sqrt(squares / usable), 1.0)
    out[STATE.line_fill] = soft((free[machines - 1] - now) * scale * (1 / machines), 1.0)
