"""When each job of a sequence is where."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from conwip_gym.kernels import fill_heads
from conwip_gym.model.instance import Instance
from conwip_gym.model.sequences import checked_sequence
from conwip_gym.support import Array


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """When every job is where. Arrays are read-only and indexed by job, not by position."""

    instance: Instance
    sequence: tuple[int, ...]
    start: Array  # (jobs, machines)
    finish: Array  # (jobs, machines)
    enter: Array  # (jobs,) when the job gets its card
    card: Array  # (jobs,) which card, from 0

    @property
    def makespan(self) -> float:
        return self.finish[self.sequence[-1], -1].item()

    @property
    def mean_flow_time(self) -> float:
        """The mean time from a job's start on the first machine to its finish on the last."""
        return float(np.mean(self.finish[:, -1] - self.start[:, 0]))

    def __repr__(self) -> str:
        return f"Schedule({self.instance!r}, makespan={self.makespan})"


def schedule(line: Instance, sequence: ArrayLike) -> Schedule:
    """The start and finish of every job on every machine, each as early as `sequence` and the cards allow.

    Args:
        line: The instance.
        sequence: Every job's number once, counted from 0.

    Returns:
        The schedule.

    Raises:
        ValueError: A job is missing, repeated or unknown.
    """
    order = checked_sequence(line, sequence)
    cards = line.effective_cards
    heads = np.zeros((line.jobs + 1, line.machines), line.times.dtype)
    fill_heads(line.times, cards, order, heads, 0)
    enter = heads[np.maximum(np.arange(line.jobs) + 1 - cards, 0), -1]
    start = np.maximum(heads[:-1], np.column_stack([enter, heads[1:, :-1]]))
    position = np.argsort(order)
    arrays = start[position], heads[1:][position], enter[position], position % cards
    for array in arrays:
        array.flags.writeable = False
    return Schedule(line, tuple(order.tolist()), *arrays)
