"""The rule `replan`: at each decision, plan the waiting orders from the expected state, and release the first.

A plan that only minimises the known orders' cost wastes capacity that later orders need. So its cost also has a price
on time: a multiple of the mean of when the machines and the cards are free at its end.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from baselines.live.rules import mean_setup_of, tuned
from conwip_gym import events
from conwip_gym.kernels import charge, copy, kernel, move
from conwip_gym.live import COUNT, NUMBER, Run, expected_line, look_ahead, mean_weight
from conwip_gym.support import Array

MOST_PLANNED = 40  # Orders. The search takes cubic time, so of a longer backlog the most urgent are planned.
_MOST_PASSES = 3


class Plan(NamedTuple):
    """It is kept from one decision to the next."""

    size: Array  # (1,) how many orders it has
    jobs: Array  # (MOST_PLANNED,)
    states: Array  # (MOST_PLANNED + 2, ...) the machines before each position; the last row is scratch
    charged: Array  # (MOST_PLANNED + 1,) before each position
    cards: Array  # (2, orders + MOST_PLANNED) when the cards are back, in the order of their use; and scratch
    is_planned: Array  # (orders,)

    @classmethod
    def of(cls, run: Run) -> "Plan":
        orders, states = len(run.arrivals), np.zeros((MOST_PLANNED + 2, len(run.past)))
        cards = np.zeros((2, orders + 2 * MOST_PLANNED))
        by_order = np.zeros(MOST_PLANNED, np.int64), states, np.zeros(MOST_PLANNED + 1), cards, np.zeros(orders, bool)
        return cls._make([np.zeros(1, np.int64), *by_order])


@kernel
def _append(line: Any, state: Array, cards: Array, cards_used: int, position: int, job: int) -> float:
    """Let a job pass the line with the card for its position; `cards_used` take turns. Returns its charge.

    Jobs take the machines in the order of the plan, so on parallel machines this is an estimate.
    """
    clock = state[events.ENTRY] = max(state[events.ENTRY], cards[position])
    for station in range(line.times.shape[1]):
        machine, _, _, clock = events.offer(line, state, station, job, clock)
        if machine >= 0:
            events.occupy(line, state, machine, job, clock)
    cards[position + cards_used] = clock
    return charge(line.weights[job], line.zero_hours[job], clock)


@kernel
def _cost_from(
    line: Any, plan: Plan, cards_used: int, changed: int, size: int, price: float, most: float, keep: bool
) -> float:
    """The cost of the first `size` jobs, which differ from the kept ones from the position `changed`."""
    state, cards, cost = plan.states[MOST_PLANNED + 1], plan.cards[0 if keep else 1], plan.charged[changed]
    copy(plan.states[changed], state)
    if not keep:
        copy(plan.cards[0, changed : changed + cards_used], cards[changed:])
    for position in range(changed, size):
        cost += _append(line, state, cards, cards_used, position, plan.jobs[position])
        if keep:
            copy(state, plan.states[position + 1])
            plan.charged[position + 1] = cost
        elif cost > most:
            return math.inf
    machines, now, ends = len(line.prepared_for), plan.states[0, events.ENTRY], 0.0
    for machine in range(machines):
        ends += max(state[events.MACHINES + machine], now)
    for card in range(size, size + cards_used):
        ends += cards[card]
    return cost + price * (ends / (machines + cards_used) - now)


@kernel
def _reinsert(line: Any, plan: Plan, cards_used: int, position: int, size: int, price: float) -> bool:
    """Move the job at `position` to its best place among the first `size`. Returns whether it moved."""
    least, best = _cost_from(line, plan, cards_used, 0, size, price, math.inf, False), position
    move(plan.jobs, position, size - 1)
    _cost_from(line, plan, cards_used, 0, size - 1, price, math.inf, True)
    for place in range(size - 1, -1, -1):
        cost = _cost_from(line, plan, cards_used, place, size, price, least, False) if place != position else math.inf
        if cost < least:
            least, best = cost, place
        if place:
            move(plan.jobs, place, place - 1)
    move(plan.jobs, 0, best)
    return best != position


@kernel
def _begin(run: Run, plan: Plan) -> int:
    """Start the plan from the expected state. Returns how many cards take turns in it."""
    look_ahead(run)
    now, active = run.numbers[NUMBER.now], run.counts[COUNT.active]
    copy(run.expected_state[: len(run.past)], plan.states[0])
    plan.states[0, events.ENTRY] = now
    free = min(run.counts[COUNT.cards] - active, MOST_PLANNED)
    for card in range(free):
        plan.cards[0, card] = now
    copy(run.cards_back[:active], plan.cards[0, free:])
    return free + active


@kernel
def _most_urgent_outside(run: Run, plan: Plan) -> int:
    """Of the waiting orders that are not in the plan, by weighted modified due date; -1 if there is none."""
    best, least, now = -1, math.inf, run.numbers[NUMBER.now]
    for job in run.arrivals[run.counts[COUNT.first_waiting] : run.counts[COUNT.arrived]]:
        if not plan.is_planned[job]:
            work = 0.0
            for time in run.guesses.means[job]:
                work += time
            urgency = max(run.line.zero_hours[job] - now, work) / max(run.line.weights[job], 1e-300)
            if best < 0 or urgency < least:
                best, least = job, urgency
    return best


@kernel
def replan(run: Run, own: Any) -> int:
    line, plan, cards_used = expected_line(run), own.plan, _begin(run, own.plan)
    price, size = tuned(run, own.coefficients[0], mean_setup_of(run, own.seen)) * mean_weight(run), plan.size[0]
    while size < MOST_PLANNED:
        job = _most_urgent_outside(run, plan)
        if job < 0:
            break
        plan.jobs[size], plan.is_planned[job] = job, True
        size += 1
        _reinsert(line, plan, cards_used, size - 1, size, price)
    unmoved = 0
    for step in range(_MOST_PASSES * size):
        unmoved = 0 if _reinsert(line, plan, cards_used, step % size, size, price) else unmoved + 1
        if unmoved == size:
            break
    job, place = plan.jobs[0], 0
    move(plan.jobs, 0, size - 1)
    plan.size[0] = size - 1
    while run.arrivals[run.counts[COUNT.first_waiting] + place] != job:
        place += 1
    return place
