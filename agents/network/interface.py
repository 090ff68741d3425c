"""What a decoder needs of a network, whatever its version."""

from collections.abc import Callable, Mapping
from typing import Protocol

from baselines.core import Task
from baselines.search import Guide
from conwip_gym.features import Lines, States
from conwip_gym.support import Array

# Takes one partial sequence to a whole one, within the time that a task has left.
Rush = Callable[[Lines, States, Task], Array]


class Network(Protocol):
    features: int  # The version of the features that it reads, which is also its own.
    named: Mapping[str, Array]  # Its weights, under the names that torch gives them.
    shortlist: int  # How many of the best-scored jobs it chooses among.

    @property
    def hidden(self) -> int:
        """The width of its layers."""

    def play(self, lines: Lines, states: States, noise: Array, window: int | None = None) -> object:
        """Advance every state by `len(noise)` jobs, each the best by log-probability plus noise.

        `noise` is (steps, states, shortlist). With a `window`, only so many of the unplaced jobs are looked at.
        """

    def guide(self, lines: Lines, prefix: Array, rush: Rush, variant: int) -> Guide:
        """The guide of a beam on the one line in `lines`. Variants after 0 differ a little, for further threads."""
