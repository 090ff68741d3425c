"""What every solver returns."""

import math
from dataclasses import dataclass

from conwip_gym import Instance


@dataclass(frozen=True)
class Result:
    """A sequence and what it costs.

    Attributes:
        sequence: Every job's number once, counted from 0.
        makespan: In the instance's unit of time.
        runtime: Seconds, with the compiling and loading of kernels left out.
        method: The method's name.
        bound: A lower bound on the cost that the method proved.
        interrupted: Whether Ctrl-C ended the search early.
        notes: What else the method has to say, such as a short cut that the time limit forced on it.
        cost: By the line's objective; the makespan by default.
        prefix_length: How many jobs were given to stay first. `bound` holds for the sequences that begin with them.
    """

    sequence: list[int]
    makespan: float
    runtime: float
    method: str = ""
    bound: float | None = None
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    cost: float = math.nan
    prefix_length: int = 0

    def __post_init__(self) -> None:
        if math.isnan(self.cost):
            object.__setattr__(self, "cost", self.makespan)

    @property
    def optimal(self) -> bool:
        """Whether the solver proved that no sequence with the same prefix is better."""
        return self.bound is not None and self.bound >= self.cost


def chosen_prefix_length(line: Instance, fixed: int) -> int:
    """`Result.prefix_length` if so many jobs were fixed. Those in the line begin every sequence anyway."""
    return fixed if fixed > len(line.in_line or ()) else 0
