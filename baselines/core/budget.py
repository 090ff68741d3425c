"""The clock that searches run against."""

import copy
import math
import threading

from conwip_gym.kernels import thread_clock
from conwip_gym.support import positive, whole

_ENDLESS = 2**62
_GRACE, _GRACE_SECONDS = 0.05, 0.01  # A share of the limit, and seconds on top.


def check_limits(time_limit: float | None, iterations: int | None) -> tuple[float | None, int | None]:
    seconds = None if time_limit is None else positive("time_limit", time_limit)
    return seconds, None if iterations is None else whole("iterations", iterations, 0)


class Budget:
    """A time limit, a number of iterations, or both; whichever ends first. The clock starts here."""

    def __init__(self, time_limit: float | None = None, iterations: int | None = None) -> None:
        seconds, self.iterations = check_limits(time_limit, iterations)
        self.seconds = math.inf if seconds is None else seconds
        self._interruption = threading.Event()
        self._clock = thread_clock()
        self._started = self._clock()

    def interrupt(self) -> None:
        """End this budget, the one it is part of, and all their parts."""
        self._interruption.set()

    @property
    def interrupted(self) -> bool:
        return self._interruption.is_set()

    @property
    def timed(self) -> bool:
        return self.seconds < math.inf

    @property
    def elapsed(self) -> float:
        return self._clock() - self._started

    @property
    def left(self) -> float:
        return self.seconds - self.elapsed

    @property
    def spent(self) -> bool:
        return self.interrupted or self.left <= 0

    @property
    def grace_left(self) -> float:
        """Rather than cut corners, a pass may run a little over its time."""
        return self.left + _GRACE * self.seconds + _GRACE_SECONDS

    @property
    def overdue(self) -> bool:
        return self.grace_left <= 0

    def part(self, seconds: float, iterations: int | None = None) -> "Budget":
        """A budget for one phase, from now."""
        part = copy.copy(self)
        part.seconds, part.iterations, part._started = seconds, iterations, self._clock()
        return part

    def allowed(self, default: int) -> int:
        """How many iterations may run: `default` if there is no limit of either kind."""
        if self.iterations is not None:
            return min(self.iterations, _ENDLESS)
        return _ENDLESS if self.timed else default
