"""The registry of observations: for each, the kernel that writes it flat, its space, and how it is given its shape."""

import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from gymnasium import spaces

from conwip_gym.features import CARDS, Lines, States, size_of, v1
from conwip_gym.kernels import kernel
from conwip_gym.support import Array

# Takes the lines, the states, the episode, its mask, the scratch and the flat float32 output.
Writer = Callable[[Lines, States, int, Array, Any, Array], None]


class Observation(Protocol):
    write: Writer
    size: int  # How many float32 one episode's observation has.
    work: int  # About how many operations it takes.

    def space(self) -> spaces.Space[Any]: ...

    def scratch(self) -> Any:
        """What `write` needs for itself. Each thread has its own."""

    def shaped(self, flat: Array, *batch: int) -> Any:
        """Flat observations in the form of the space, behind the dimensions `batch`."""


@kernel
def _write_features(lines: Lines, states: States, episode: int, mask: Array, scratch: Any, out: Array) -> None:
    v1.write_rows(lines, states, episode, scratch, v1.FEATURES, out)


class Features:
    """A row of look-ahead features for each job."""

    def __init__(self, jobs: int, machines: int) -> None:
        self.write: Writer = _write_features
        self._shape, self._machines = (jobs, v1.FEATURES), machines
        self.size, self.work = math.prod(self._shape), jobs * machines

    def space(self) -> spaces.Space[Any]:
        return spaces.Box(-v1.LIMIT, v1.LIMIT, self._shape, np.float32)

    def scratch(self) -> Any:
        return v1.RowScratch.of(self._machines)

    def shaped(self, flat: Array, *batch: int) -> Any:
        return flat.reshape(batch + self._shape)


@kernel
def _write_raw(lines: Lines, states: States, episode: int, mask: Array, scratch: Any, out: Array) -> None:
    """Write the parts of `Raw`, end to end."""
    _, jobs, machines = lines.times.shape
    times, at = lines.times[episode], jobs * machines
    for index in range(at):
        out[index] = times.flat[index]
    for machine in range(machines):
        out[at + machine] = states.free[episode, machine]
    at += machines
    cards = lines.size[episode, CARDS]
    card = states.placed[episode] % cards
    for index in range(jobs):
        out[at + index] = states.returns[episode, card] if index < cards else 0
        card = card + 1 if card + 1 < cards else 0
    at += jobs
    running = states.placed[episode] < size_of(lines, episode)[0]
    for job in range(jobs):
        out[at + job] = mask[job] & running
    at += jobs
    for axis in range(3):
        out[at + axis] = lines.size[episode, axis]


class Raw:
    """The full state, in the instance's own unit of time."""

    def __init__(self, jobs: int, machines: int) -> None:
        self.write: Writer = _write_raw
        self._highs = {"mask": 1.0, "size": float(max(jobs, machines))}
        shapes = {"times": (jobs, machines), "machine_free": (machines,), "card_return": (jobs,), "mask": (jobs,)}
        self._parts: list[tuple[str, slice, tuple[int, ...]]] = []
        self.size = 0
        for name, shape in (shapes | {"size": (3,)}).items():
            self._parts.append((name, slice(self.size, self.size + math.prod(shape)), shape))
            self.size += math.prod(shape)
        self.work = self.size // 8  # Copying takes eight numbers at a time.

    def space(self) -> spaces.Space[Any]:
        most = float(np.finfo(np.float32).max)
        boxes = {name: spaces.Box(0, self._highs.get(name, most), shape, np.float32) for name, _, shape in self._parts}
        return spaces.Dict(dict(boxes))

    def scratch(self) -> Any:
        return None

    def shaped(self, flat: Array, *batch: int) -> Any:
        rows = flat.reshape(*batch, self.size)
        return {name: rows[..., part].reshape(batch + shape) for name, part, shape in self._parts}


OBSERVATIONS: dict[str, Callable[[int, int], Observation]] = {"features": Features, "raw": Raw}
