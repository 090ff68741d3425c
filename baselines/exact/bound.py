"""Lower bounds, from the machines and from the cards."""

from typing import Any

import numpy as np

from baselines.core import GeneralProblem, Problem, problem_of
from baselines.exact.forwards import bound_charges, least_setups
from baselines.exact.general_bounds import bound_of
from baselines.exact.general_tree import GeneralPath
from conwip_gym import Instance, Schedule
from conwip_gym.kernels import Charges, off_the_clock
from conwip_gym.model import checked_instance
from conwip_gym.support import Array

_MOST_ASSIGNED = 300  # Jobs. The assignment takes cubic time.
_PRICE_ROUNDS, _PRICE_DECAY = 30, 0.88
_MOST_PAIR_CELLS = 10_000_000
_EXACT_IN_FLOATS = 2**52
_MOST_SUM = 2**62  # Of the costs that the bound of a node adds up.


def lower_bound(line: Instance) -> float:
    """A cost that no sequence can beat.

    Args:
        line: The instance.

    Returns:
        A bound on the line's own objective. It is a guarantee, not an estimate.
    """
    problem = problem_of(checked_instance(line))
    return problem.bound_on_line(whole_bound(problem))


def bound_beside(plan: Schedule) -> float:
    """`lower_bound`, or the plan's own cost if the bound proves that the plan is optimal."""
    problem = problem_of(plan.instance)
    return problem.bound_beside(
        whole_bound(problem), problem.unplaced_in(problem.from_jobs(np.array(plan.sequence))), plan.cost
    )


def whole_bound(problem: Problem | GeneralProblem) -> Any:
    """In the problem's own unit."""
    if isinstance(problem, GeneralProblem):
        return _general_bound(problem)
    if problem.charges is None:
        return _makespan_bound(problem)
    charges = Charges(*(array.astype(np.int64) for array in problem.charges))
    alone = _release(problem) + problem.times.sum(axis=1)
    return _sum_bound(_earliest_finishes(problem), alone, charges, problem.largest_cost)


def may_overflow(problem: Problem | GeneralProblem) -> bool:
    """Whether the bounds of the tree's nodes could pass what 64 bits hold."""
    return problem.largest_cost * 4 * len(problem.jobs_of(np.arange(len(problem.times)))) > _MOST_SUM


def _general_bound(problem: GeneralProblem) -> Any:
    line = problem.form.line
    if may_overflow(problem):  # Only what each job needs alone is then safe to add up.
        alone = line.release + line.times.sum(axis=1)
        return ((line.weights * (alone - line.zero_hours).clip(0)).sum() if line.is_sum else alone.max()).item()
    path, jobs = GeneralPath.of(problem, depths=0), problem.jobs_of(problem.unplaced)
    bound = bound_of(line, path.bounding, path.states[0], path.pieces.sequence, path.charged.item(0))
    if not (line.is_sum and len(jobs)):
        return bound
    alone, charges = path.bounding.alone[jobs], Charges(line.zero_hours[jobs], line.weights[jobs])
    leaves = np.maximum(path.bounding.leaves[: len(jobs)], np.sort(alone))
    without_assignment = bound_charges(Charges(line.zero_hours, line.weights), path.bounding, 0)
    return bound + max(_sum_bound(leaves, alone, charges, problem.largest_cost) - without_assignment, 0)


def _release(problem: Problem) -> Array:
    return np.zeros(len(problem.times), np.int64) if problem.delays is None else problem.delays.release.astype(np.int64)


def _ways(problem: Problem) -> tuple[Array, Array, Array]:
    """(jobs, machines) each: the times, the earliest that each job can reach each machine, and its way from there."""
    times = problem.times.astype(np.int64)
    done = times.cumsum(axis=1)
    return times, done - times + _release(problem)[:, None], done[:, -1:] - done


def _makespan_bound(problem: Problem) -> int:
    (times, heads, tails), cards, release = _ways(problem), problem.cards, _release(problem)
    work, setups = times.sum(axis=1), least_setups(problem)
    if len(times) == 1:
        return int(release[0] + work[0])

    # A machine does all its work, after one job's way to it and before another job's way from it (Taillard 1993).
    starts = heads - setups  # The first job needs no set-up.
    (start, next_start), (tail, next_tail) = np.sort(starts, axis=0)[:2], np.sort(tails, axis=0)[:2]
    same_job = starts.argmin(axis=0) == tails.argmin(axis=0)
    ways = np.where(same_job, np.minimum(start + next_tail, next_start + tail), start + tail)
    by_machine = (times + setups).sum(axis=0) + ways

    # The jobs that are released from some moment on pass every machine after it.
    late_first = np.argsort(-release)
    by_release = release[late_first] + (times[late_first].cumsum(axis=0) + tails.min(axis=0)).max(axis=1)

    # Every other job passes the first machine before a given job, or the last machine after it.
    ends = np.minimum(times[:, 0], times[:, -1])
    by_job = np.maximum(work + (ends.sum() - ends), work + release)

    # A card carries its jobs one after the other, and the cards share all the work. The k-th card cannot start until
    # k - 1 jobs have passed the first machine; the mirror image holds at the last one.
    lost = sum(sum(np.sort(times[:, end])[: cards - 1].cumsum().tolist()) for end in (0, -1))
    by_card = int(release.min()) - (-(int(work.sum()) + lost) // cards)
    return max(int(by_machine.max()), int(by_release.max()), int(by_job.max()), by_card, _by_pairs(problem))


def _by_pairs(problem: Problem) -> int:
    """Two neighbours take their own makespan from the first one's start, and the second then hands on its card.

    So the neighbouring pairs form `cards + 1` chains, which share the sum of all such makespans. Each job is the first
    of one pair and the second of another, which bounds that sum as in an assignment problem.
    """
    (times, heads, tails), jobs = _ways(problem), len(problem.times)
    if (
        problem.cards >= jobs - 1
        or times.size * jobs > _MOST_PAIR_CELLS
        or problem.largest_cost * jobs > _EXACT_IN_FLOATS
    ):
        return 0
    reached, onward = heads + times - _release(problem)[:, None], tails + times
    pairs = np.zeros((jobs + 1, jobs + 1), np.int64)  # The last job stands for the two ends.
    for machine in range(times.shape[1]):
        np.maximum(pairs[:-1, :-1], reached[:, machine, None] + onward[:, machine], out=pairs[:-1, :-1])
    np.fill_diagonal(pairs, 2 * pairs.max())
    least_sum = _assignment_bound(pairs)
    lost = sum(sum(np.sort(times[:, end])[: problem.cards].cumsum().tolist()) for end in (0, -1))
    return -(-(least_sum + lost) // (problem.cards + 1))


def _assignment_bound(costs: Array) -> int:
    """Any prices of the columns give a bound. They are moved by a few subgradient steps, which is quicker than
    importing a solver."""
    prices, best = np.median(costs, axis=0).astype(np.int64), 0
    step = float(np.median(np.abs(costs - prices))) / 2
    for _ in range(_PRICE_ROUNDS):
        reduced = costs - prices
        best = max(best, int(reduced.min(axis=1).sum() + prices.sum()))
        wanted = np.bincount(reduced.argmin(axis=1), minlength=len(costs))
        prices += np.rint(step * np.sign(1 - wanted)).astype(np.int64)
        step *= _PRICE_DECAY
    return best


def _earliest_finishes(problem: Problem) -> Array:
    """(jobs,) a bound on when the job at each position leaves the line."""
    (times, heads, tails), setups = _ways(problem), least_setups(problem)
    jobs, work = len(times), times.sum(axis=1)
    occupied = np.sort(times + setups, axis=0).cumsum(axis=0)
    by_machine = ((heads - setups).min(axis=0) + occupied + tails.min(axis=0)).max(axis=1)
    shortest = np.sort(work).cumsum() + _release(problem).min()
    by_chain = shortest[np.arange(jobs) // problem.cards]  # So many jobs have held this card before.
    by_share = -(-np.sort(work).cumsum() // problem.cards)
    by_release = np.sort(heads[:, -1] + times[:, -1])
    return np.maximum.reduce([by_machine, by_chain, by_share, by_release])


def _sum_bound(positions: Array, own: Array, charges: Charges, largest_cost: int) -> Any:
    """Each job must take some position, and can finish neither before that position's bound nor before its own."""
    zero_hours, weights = charges
    if len(own) <= _MOST_ASSIGNED and largest_cost < _EXACT_IN_FLOATS:
        with off_the_clock():
            from scipy.optimize import linear_sum_assignment

        costs = weights[:, None] * (np.maximum(positions, own[:, None]) - zero_hours[:, None]).clip(0)
        return costs[linear_sum_assignment(costs)].sum().item()
    alone = (weights * (own - zero_hours).clip(0)).sum()
    at_least_weight = weights.min() * (positions - np.sort(zero_hours)).clip(0).sum()
    heavy_first = (np.sort(weights)[::-1] * positions).sum() - (weights * zero_hours).sum()
    return max(alone, at_least_weight, heavy_first).item()
