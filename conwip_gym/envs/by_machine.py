"""The observation `machines`. It is written after the step, since a new line has to be described first."""

import math
from typing import Any

import numpy as np
from gymnasium import spaces

from conwip_gym.features import Fields, Lines, States
from conwip_gym.features.machines import EpisodeScratch, LineWindows, Observed, observe
from conwip_gym.kernels import padded, spread

_SQUASHED, _LARGEST = 8.0, float(np.finfo(np.float32).max)
_BOUNDS = {"line": (-_SQUASHED, _SQUASHED), "machines": (-_SQUASHED, _SQUASHED), "mask": (0, 1), "machine_mask": (0, 1)}
_WORK_PER_OPERATION = 5


class ByMachine:
    """For lines of up to so many jobs, machines and families."""

    def __init__(self, jobs: int, machines: int, families: int | None) -> None:
        self._most = jobs, machines, families or 0
        self._shapes = Observed.shapes(jobs, machines)
        self.size = sum(map(math.prod, self._shapes.values()))
        self.line_bytes = 4 * padded(jobs) * (machines + 3) * (8 + self._most[2])

    def space(self) -> spaces.Space[Any]:
        return spaces.Dict(
            {
                name: spaces.Box(*_BOUNDS.get(name, (-_LARGEST, _LARGEST)), shape, np.float32)
                for name, shape in self._shapes.items()
            }
        )

    def scratch(self) -> EpisodeScratch:
        return EpisodeScratch.empty(*self._most[:2])

    def windows(self, lines: int) -> LineWindows:
        return LineWindows.empty(lines, *self._most)

    def observe(
        self, episodes: range, arrays: tuple[Lines, States, Fields | None, LineWindows], scratch: EpisodeScratch
    ) -> dict[str, Any]:
        """The observations of these episodes, with a first axis for them."""
        out, offset = Observed.empty(len(episodes), self._shapes), episodes.start

        def observe_range(first: int, last: int) -> None:
            observe(offset + first, offset + last, offset, *arrays, self.scratch() if first else scratch, out)

        spread(observe_range, len(episodes), _WORK_PER_OPERATION * self._most[0] * self._most[1])
        return out._asdict()
