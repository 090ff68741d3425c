"""An instance as the solvers see it: in whole numbers, so that ties are exact in any unit of time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from conwip_gym import Instance
from conwip_gym.kernels import sequence_makespan
from conwip_gym.model import narrowest_type
from conwip_gym.support import Array

_GRID = 2.0**44  # Times that are no short decimals are rounded to this many parts of their sum.


@dataclass(frozen=True)
class Problem:
    times: Array  # (jobs, machines) int32 where that cannot overflow, else int64
    cards: int
    scale: float  # `times` is the instance's times multiplied by this,
    rounded: bool  # and, if this is true, each up to half a unit off.

    @classmethod
    def of(cls, line: Instance) -> "Problem":
        times, scale, rounded = line.times, 1.0, False
        if times.dtype.kind == "f":
            finest = _GRID / max(float(times.sum()), 1e-290)
            powers = (10.0**digits for digits in range(10) if 10.0**digits <= finest)
            decimal = next((p for p in powers if np.allclose(times * p, np.rint(times * p), rtol=1e-14, atol=0)), None)
            scale, rounded = decimal or finest, decimal is None
            times = np.rint(times * scale).astype(np.int64)
        return cls(times.astype(narrowest_type(times)), line.effective_cards, scale, rounded)

    @cached_property
    def _long_times(self) -> Array:
        """In the form of an instance's, so that one compiled kernel evaluates both."""
        times = self.times.astype(np.int64)
        times.flags.writeable = False
        return times

    def makespan(self, sequence: Array) -> int:
        jobs, machines = self.times.shape
        free, left = np.empty(machines, np.int64), np.empty(jobs, np.int64)
        return sequence_makespan(self._long_times, self.cards, np.ascontiguousarray(sequence, np.int64), free, left)

    def mirror(self) -> "Problem":
        return replace(self, times=np.ascontiguousarray(self.times[:, ::-1]))

    def by_work(self, descending: bool = False) -> Array:
        """The jobs by their total time; ties keep the instance's order."""
        work = self.times.sum(axis=1)
        return np.argsort(-work if descending else work, kind="stable")

    def real_bound(self, bound: int) -> float:
        """A lower bound on this problem, as one on the instance."""
        if self.rounded:
            return max(bound - self.times.size, 0) / self.scale
        return bound if self.scale == 1 else bound / self.scale
