"""Episodes with the observation `machines`, which is written after the step since a new line is described first."""

import math
from typing import Any

import numpy as np
from gymnasium import spaces

from conwip_gym.envs.dynamics import BEGUN
from conwip_gym.envs.episodes import writable
from conwip_gym.envs.fast_episodes import FastEpisodes
from conwip_gym.features.machines import EpisodeScratch, LineWindows, Observed, observe
from conwip_gym.kernels import padded, spread
from conwip_gym.support import Array

_SQUASHED, _LARGEST = 8.0, float(np.finfo(np.float32).max)
_BOUNDS = {"line": (-_SQUASHED, _SQUASHED), "machines": (-_SQUASHED, _SQUASHED), "mask": (0, 1), "machine_mask": (0, 1)}
_WORK_PER_OPERATION = 5


class MachineEpisodes(FastEpisodes):
    """The step's kernel writes nothing here. Each line has a window, which is described when the line is new."""

    def _allocate(self, observation: str) -> None:
        self._most = self.jobs, self.source.machines, self.source.families or 0
        self._shapes = Observed.shapes(*self._most[:2])
        super()._allocate(observation)
        self._windows = LineWindows.empty(self.count, *self._most)

    def _bytes(self) -> tuple[int, int]:
        jobs, machines, families = self._most
        window_bytes = 4 * padded(jobs) * (machines + 3) * (8 + families)
        return 4 * sum(map(math.prod, self._shapes.values())), super()._bytes()[1] + window_bytes

    def _connect(self) -> None:
        super()._connect()
        self._machine_scratch = EpisodeScratch.empty(*self._most[:2])

    def _copy_lines(self) -> None:
        super()._copy_lines()
        self._windows = writable(self._windows)

    def _space(self) -> spaces.Space[Any]:
        return spaces.Dict(
            {
                name: spaces.Box(*_BOUNDS.get(name, (-_LARGEST, _LARGEST)), shape, np.float32)
                for name, shape in self._shapes.items()
            }
        )

    def _observed(self, out: Array, episode: int | None) -> Any:
        offset, count = (0, self.count) if episode is None else (episode, 1)
        started = np.flatnonzero(self.batch.commands[offset : offset + count] <= BEGUN)
        if len(started):
            self._windows.renew(offset + started, self.lines, self.fields, self.states.origin)
        parts, arrays = Observed.empty(count, self._shapes), (self.lines, self.states, self.fields, self._windows)

        def observe_range(first: int, last: int) -> None:
            scratch = EpisodeScratch.empty(*self._most[:2]) if first else self._machine_scratch
            observe(offset + first, offset + last, offset, *arrays, scratch, parts)

        spread(observe_range, count, _WORK_PER_OPERATION * self._most[0] * self._most[1])
        return {name: part if episode is None else part[0] for name, part in parts._asdict().items()}
