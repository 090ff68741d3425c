"""A pass that learns nothing and uses only the Q-network's eight pyramids, to show how much of one pass is learned."""

import numba
import numpy as np
from numpy.typing import NDArray
from references import Array, plain_makespans

from conwip_gym import Instance
from conwip_gym.features.machines.backlog import _pyramids
from conwip_gym.features.machines.names import PYRAMIDS
from conwip_gym.features.machines.pyramids import _STILL_RISING


@numba.njit
def _completions(front: Array, unplaced: Array, work: Array, rises: NDArray[np.bool_]) -> Array:
    """(unplaced, pyramids, jobs): `front`, then one of the unplaced jobs, then a pyramid of the others.

    `unplaced` goes from the smallest job up. `rises[job, pyramid]` says whether the job belongs before the peak.
    """
    sequences = np.empty((len(unplaced), PYRAMIDS, len(work)), np.int64)
    for choice, chosen in enumerate(unplaced):
        for pyramid in range(PYRAMIDS):
            sequence, rising, falling = sequences[choice, pyramid], len(front) + 1, len(work) - 1
            sequence[: len(front)], sequence[len(front)] = front, chosen
            for job in unplaced[unplaced != chosen]:
                if rises[job, pyramid] and work[job] >= _STILL_RISING * work[chosen]:
                    sequence[rising], rising = job, rising + 1
                else:
                    sequence[falling], falling = job, falling - 1
    return sequences


def pyramid_pass(line: Instance) -> Array:
    """At each step, append the job that has the shortest pyramid after it. Returns the shortest sequence seen.

    This is the rollout algorithm of Bertsekas, Tsitsiklis and Wu (1997). It tries every job at every step, so it
    evaluates more pyramids than the agent does.
    """
    (by_size,), (rising,) = _pyramids(line.times[None])
    rises, work = rising[np.argsort(by_size)] > 0, line.times.sum(axis=1)
    front, unplaced, shortest, best = by_size[:0], by_size, np.inf, by_size
    while len(unplaced):
        sequences = _completions(front, unplaced, work, rises).reshape(-1, line.jobs)
        makespans = plain_makespans(line.times, line.effective_cards, sequences)
        chosen = sequences[makespans.argmin()]
        if makespans.min() < shortest:
            shortest, best = makespans.min(), chosen
        front, unplaced = chosen[: len(front) + 1], unplaced[unplaced != chosen[len(front)]]
    return best
