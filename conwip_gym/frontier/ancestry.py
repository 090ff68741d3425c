"""How each state of a frontier came about. A state does not store its sequence, which would take long to copy."""

import numpy as np

from conwip_gym.support import Array


class Ancestry:
    """For each depth, each state's parent and the job that it added."""

    def __init__(self) -> None:
        self._depths: list[tuple[Array, Array]] = []

    def __len__(self) -> int:
        return len(self._depths)

    def record(self, parents: Array, added: Array) -> None:
        self._depths.append((np.ascontiguousarray(parents, np.int32), np.ascontiguousarray(added, np.int32)))

    def keep(self, states: Array | list[int]) -> None:
        """Go on with these states of the last frontier, numbered anew in this order."""
        if self._depths:
            parents, added = self._depths[-1]
            self._depths[-1] = parents[states], added[states]

    def added(self, states: Array | int) -> Array:
        """What a state of the last frontier added at each depth; for several states, a row for each."""
        jobs = np.empty((len(self), *np.shape(states)), np.int64)
        for depth in reversed(range(len(self))):
            parents, added = self._depths[depth]
            jobs[depth], states = added[states], parents[states]
        return jobs.T
