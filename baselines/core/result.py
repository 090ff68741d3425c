"""What every solver returns, and the clock that searches run against."""

import math
import time
from dataclasses import dataclass

from numpy.typing import ArrayLike

from conwip_gym import Instance, makespan
from conwip_gym.model import checked_sequence
from conwip_gym.support import positive, whole


@dataclass(frozen=True)
class Result:
    """A sequence and its makespan.

    `runtime` is in seconds, compilation left out. `bound` is the lower bound that `exact` proved. `interrupted` says
    that Ctrl-C ended the search early.
    """

    sequence: list[int]
    makespan: float
    runtime: float
    method: str = ""
    bound: float | None = None
    interrupted: bool = False

    @property
    def optimal(self) -> bool:
        """Whether the solver proved that no sequence is shorter."""
        return self.bound is not None and self.bound >= self.makespan


class Budget:
    """A time limit, a number of iterations, or both; whichever ends first. The clock starts here."""

    def __init__(self, time_limit: float | None = None, iterations: int | None = None) -> None:
        self.seconds = math.inf if time_limit is None else positive("time_limit", time_limit)
        self.iterations = None if iterations is None else whole("iterations", iterations, 0)
        self.interrupted = False
        self._started = time.perf_counter()

    @property
    def timed(self) -> bool:
        return self.seconds < math.inf

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def left(self) -> float:
        return self.seconds - self.elapsed

    def part(self, seconds: float) -> "Budget":
        """A budget of its own for one phase, from now."""
        return Budget(None if seconds == math.inf else max(seconds, 1e-9))

    def allowed(self, default: int) -> int:
        """How many iterations may run: `default` if there is no limit of either kind."""
        if self.iterations is not None:
            return min(self.iterations, 2**62)
        return 2**62 if self.timed else default

    def result(self, line: Instance, sequence: ArrayLike, method: str, bound: float | None = None) -> Result:
        order = checked_sequence(line, sequence)
        runtime = self.elapsed
        return Result(order.tolist(), makespan(line, order), runtime, method, bound, self.interrupted)
