"""A lower bound on the makespan, from the machines and from the cards."""

import numpy as np

from baselines.core import Problem
from conwip_gym import Instance
from conwip_gym.model import checked_instance


def lower_bound(line: Instance) -> float:
    """A makespan that no sequence can beat, in O(nm log n).

    Args:
        line: The instance.

    Returns:
        The largest of a machine bound, a job bound and a card bound.
    """
    problem = Problem.of(checked_instance(line))
    bound = problem.real_bound(whole_bound(problem))
    # Sums of decimals round, so an evaluated makespan may lie a hair below the true one.
    return bound if line.times.dtype.kind == "i" else bound * (1 - 1e-12)


def whole_bound(problem: Problem) -> int:
    times, cards = problem.times.astype(np.int64), problem.cards
    work, load = times.sum(axis=1), times.sum(axis=0)
    if len(times) == 1:
        return int(work[0])

    # A machine does all its work, after one job's way to it and before another job's way from it (Taillard 1993).
    heads = times.cumsum(axis=1) - times
    tails = work[:, None] - heads - times
    (head, next_head), (tail, next_tail) = np.sort(heads, axis=0)[:2], np.sort(tails, axis=0)[:2]
    same_job = heads.argmin(axis=0) == tails.argmin(axis=0)
    by_machine = load + np.where(same_job, np.minimum(head + next_tail, next_head + tail), head + tail)

    # Every other job passes the first machine before a given job, or the last machine after it.
    ends = np.minimum(times[:, 0], times[:, -1])
    by_job = work + (ends.sum() - ends)

    # A card carries its jobs one after the other, and the cards share all the work. The k-th card cannot start until
    # k - 1 jobs have passed the first machine; the mirror image holds at the last one.
    lost = sum(sum(np.sort(times[:, end])[: cards - 1].cumsum().tolist()) for end in (0, -1))
    by_card = -(-(int(work.sum()) + lost) // cards)
    return max(int(by_machine.max()), int(by_job.max()), by_card)
