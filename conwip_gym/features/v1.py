"""Look-ahead features: what would happen were each unplaced job appended now.

Times are in mean processing times, and whatever runs along the line is reduced to five segments, so a row has the
same width and scale on every instance. Saved agents depend on every detail here: a change needs a new
`FEATURE_VERSION` beside this one, and a new environment id.
"""

import math
from typing import Any

import numpy as np

from conwip_gym.features.state import Lines, States
from conwip_gym.kernels import LANES, kernel, load, maximum, minimum, splat, store, transpose
from conwip_gym.support import Array

FEATURE_VERSION = 1
LIMIT = 10.0  # Every feature lies within plus and minus this.
_SEGMENTS = 5


def _along_line(*names: str) -> tuple[str, ...]:
    return tuple(f"{name}_{segment}" for name in names for segment in range(_SEGMENTS))


FEATURE_NAMES = (
    *_along_line("idle", "wait", "time", "next_queue"),
    *("idle_critical", "idle_loaded", "time_critical", "time_loaded", "tail_critical", "tail_loaded"),
    *("bound_growth", "time_spread", "most_behind", "most_ahead", "first_time", "last_time", "makespan_growth"),
    *("work", "starving", "starving_loaded", "next_wait", "next_idle", "next_card_wait", "wait"),
    *("unplaced", "jobs_left", "few_left", "share_left", "left_per_card", "left_per_machine", "placed_per_card"),
    *("cards_per_machine", "machines", "hands_on_card", "card_pressure", "imbalance", "critical_place"),
    *("card_slack", "headway_1", "headway_2", "headway_3", "headway_spread", "line_fill"),
    *_along_line("slack"),
)
FEATURES = len(FEATURE_NAMES)
JOB_FEATURES = FEATURE_NAMES.index("unplaced")  # The columns before this differ by job; the others describe the state.
STATE_FEATURES = FEATURES - JOB_FEATURES
BOUNDS = 4

# Columns of the flat table that `describe_state` leaves for `describe_jobs`: 8 a machine, then 8 for the line.
_FREE, _MEAN, _AHEAD, _SLACK, _CRITICAL, _LOADED, _CRITICAL_BEFORE, _LOADED_BEFORE = range(8)
_NEXT_CARD = 0
TABLE_COLUMNS = 8


@kernel
def _soft(x: float, scale: float) -> float:
    """About `x / scale` near zero, and never beyond 3 either way."""
    return 3 * x / (3 * scale + abs(x))


@kernel
def describe_state(lines: Lines, states: States, state: int, table: Array, out: Array, bounds: Array) -> None:
    """Fill `table` (machines + 1, 8), `out` (STATE_FEATURES,) and `bounds` (BOUNDS,) for a state with a job left.

    The bounds are estimates of the makespan, in mean times: the mean, the load-weighted mean and the largest of the
    machine bounds, and the card bound.
    """
    line, placed = states.line[state], states.placed[state]
    jobs, machines, cards = lines.size[line]
    free, work, returns = states.free[state], states.work[state], states.returns[state]
    left, scale, card = jobs - placed, 1 / lines.unit[line], placed % cards
    now = max(returns[card], free[0])  # When the next job starts.
    per_job, per_machine, root = scale / left, 1 / machines, math.sqrt(left)

    # A machine's bound: when it is free, its work left, and the mean job's way from there to the end of the line.
    ahead, largest, mean = 0.0, -math.inf, 0.0
    for j in range(machines):
        table[j * 8 + _FREE] = (free[j] - now) * scale
        table[j * 8 + _MEAN] = work[j] * per_job
        table[j * 8 + _AHEAD] = ahead
        bound = max((free[j] - now) * scale, ahead * 0.5) + work[j] * scale
        ahead += work[j] * per_job
        table[j * 8 + _SLACK] = bound - ahead
        largest, mean = max(largest, table[j * 8 + _SLACK]), mean + (bound - ahead) * per_machine

    # Two weightings of the machines: a sharp one for the critical ones, and a broad one for the loaded ones.
    critical, loaded, slack_loaded, place = 0.0, 0.0, 0.0, 0.0
    reach = 0.5 + 0.5 * root
    for j in range(machines):
        slack = largest - table[j * 8 + _SLACK]
        near = reach / (reach + slack)
        broad = near * near
        sharp = (broad * broad) * (broad * broad)
        table[j * 8 + _SLACK], table[j * 8 + _CRITICAL], table[j * 8 + _LOADED] = slack, sharp, broad
        table[j * 8 + _CRITICAL_BEFORE], table[j * 8 + _LOADED_BEFORE] = critical, loaded
        critical, loaded = critical + sharp, loaded + broad
        slack_loaded, place = slack_loaded + broad * slack, place + sharp * (j + 0.5)
    table[machines * 8 + _CRITICAL], table[machines * 8 + _LOADED] = 1 / critical, 1 / loaded

    # The cards that the remaining jobs will take, in the order they come back.
    usable = min(cards, left)
    out[14:17] = 0
    later, previous, uneven, index = 0.0, now, 0.0, card
    for i in range(1, usable if cards < jobs else 0):
        index = index + 1 if index + 1 < cards else 0
        back = max(returns[index], now)
        headway = (back - previous) * scale
        later, uneven, previous = later + (back - now) * scale, uneven + headway * headway, back
        if i <= 3:
            out[13 + i] = _soft(headway, 1.5)
    card_bound = (later + ahead * left) / usable
    following = returns[card + 1 if card + 1 < cards else 0]
    table[machines * 8 + _NEXT_CARD] = max(following - now, 0.0) * scale if left > 1 else 0.0

    bounds[0] = now * scale + ahead + mean
    bounds[1] = now * scale + ahead + largest - slack_loaded / loaded
    bounds[2] = now * scale + ahead + largest
    bounds[3] = now * scale + card_bound

    out[0] = 1
    out[1] = _soft(root, 6.0)
    out[2] = 3 / (1 + left)
    out[3] = left / jobs
    out[4] = _soft(left, cards)
    out[5] = _soft(left, 2.0 * machines)
    out[6] = min(placed / cards, 1.5)
    out[7] = min(cards * per_machine, 3.0) - 1 if cards < jobs else 2.5
    out[8] = _soft(machines, 12.0) - 1
    out[9] = min(max((left - cards) / 3, -1.0), 1.0)
    out[10] = _soft(card_bound - ahead - largest, 1 + 0.2 * left)
    out[11] = _soft(largest - mean, reach)
    out[12] = 2 * place * per_machine / critical - 1
    out[13] = _soft((now - returns[card]) * scale, 1.5) if cards < jobs else 3.0
    out[17] = _soft(math.sqrt(uneven / usable), 1.0)
    out[18] = _soft((free[machines - 1] - now) * scale * per_machine, 1.0)
    j, least = 0, 0.0
    for segment in range(_SEGMENTS):
        end = ((segment + 1) * machines + _SEGMENTS - 1) // _SEGMENTS
        if j < end:
            least = math.inf
        while j < end:
            least = min(least, table[j * 8 + _SLACK])
            j += 1
        out[19 + segment] = _soft(least, reach)


@kernel
def _clip(x: Any) -> Any:
    return minimum(maximum(x, -LIMIT), LIMIT)


@kernel
def _squash(x: Any) -> Any:
    """Keeps small values, and long queues within the limit."""
    return x * 6 / (maximum(x, 0 - x) + 6)


@kernel
def describe_jobs(
    lines: Lines, states: States, state: int, position: int, table: Array, tile: Array, out: Array
) -> None:
    """Fill `out` (JOB_FEATURES, 16) for the 16 jobs from `position` of the state's order, one job a lane.

    Lanes past the last job repeat it. `table` comes from `describe_state`; `tile` is (16, 16) float32 scratch.
    """
    line = states.line[state]
    jobs, machines, _ = lines.size[line]
    scaled, order = lines.scaled[line], states.order[state]
    next_card = table[machines * 8 + _NEXT_CARD]
    clock = follower = next_start = first = time = idle = zero = splat(out, 0)
    idle_critical = idle_loaded = time_critical = time_loaded = tail_critical = tail_loaded = zero
    growth = spread = behind = most_behind = most_ahead = starving = starving_loaded = next_idle = waits = zero
    idles = waiting = own = queue = zero
    j, share = 0, np.float32(1)
    for segment in range(_SEGMENTS):
        end = ((segment + 1) * machines + _SEGMENTS - 1) // _SEGMENTS
        if j < end:  # With fewer machines than segments, an empty segment repeats the one before.
            idles = waiting = own = queue = zero
            share = np.float32(1) / np.float32(end - j)
        while j < end:
            if j % LANES == 0:
                for lane in range(LANES):
                    store(tile, lane * LANES, load(scaled, order[min(position + lane, jobs - 1)] * scaled.shape[1] + j))
                transpose(tile, 0, tile, 0)
            time = load(tile, j % LANES * LANES)
            start = maximum(clock, table[j * 8 + _FREE])
            idle, wait = start - table[j * 8 + _FREE], start - clock
            clock = start + time
            if j == 0:
                first = time
                follower = next_start = maximum(clock, next_card)
            else:
                risk = maximum(table[(j - 1) * 8 + _MEAN] * np.float32(1.5) - wait - time, 0)
                starving += risk * risk
                starving_loaded += risk * risk * table[j * 8 + _LOADED]
            # The follower is a job of mean times, appended after this one.
            next_idle += maximum(follower - clock, 0)
            follower = maximum(follower, clock) + table[j * 8 + _MEAN]
            excess = time - table[j * 8 + _MEAN]
            idles, waiting, own, waits = idles + idle, waiting + wait, own + excess, waits + wait
            queue += clock - table[j * 8 + _AHEAD]
            idle_critical += idle * table[j * 8 + _CRITICAL]
            idle_loaded += idle * table[j * 8 + _LOADED]
            time_critical += excess * table[j * 8 + _CRITICAL]
            time_loaded += excess * table[j * 8 + _LOADED]
            tail_critical += excess * table[j * 8 + _CRITICAL_BEFORE]
            tail_loaded += excess * table[j * 8 + _LOADED_BEFORE]
            growth = maximum(growth, idle - table[j * 8 + _SLACK])
            spread += excess * excess
            behind += excess
            most_behind, most_ahead = maximum(most_behind, behind), minimum(most_ahead, behind)
            j += 1
        store(out, segment * LANES, _clip(idles * share))
        store(out, (_SEGMENTS + segment) * LANES, _squash(waiting))
        store(out, (2 * _SEGMENTS + segment) * LANES, _clip(own * np.sqrt(share)))
        store(out, (3 * _SEGMENTS + segment) * LANES, _squash(queue * share - next_start) * 0.5)

    critical, loaded = table[machines * 8 + _CRITICAL], table[machines * 8 + _LOADED]
    per_machine = np.float32(1) / np.float32(machines)
    per_root = np.sqrt(per_machine)
    mean_work = table[(machines - 1) * 8 + _AHEAD] + table[(machines - 1) * 8 + _MEAN]
    totals = (
        idle_critical * critical * 2,
        idle_loaded * loaded * 2,
        time_critical * critical * 2,
        time_loaded * loaded * 3,
        tail_critical * critical * per_root * 2,
        tail_loaded * loaded * per_root * 2,
        growth,
        spread * per_machine * 2,
        most_behind * per_root * 2,
        most_ahead * per_root * 2,
        first - table[_MEAN],
        time - table[(machines - 1) * 8 + _MEAN],
        (idle + time) * 0.5,
        behind * per_root * 1.5,
        starving * per_machine * 3,
        starving_loaded * loaded * 3,
        _squash(follower - next_start - mean_work) * 0.5,
        next_idle * per_machine * 2,
        next_start - first,
        _squash(waits),
    )
    for index in range(len(totals)):
        store(out, (4 * _SEGMENTS + index) * LANES, _clip(totals[index]))
