"""The registry of observations: for each, the kernel that writes it flat, its space, and how it is given its shape."""

import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from gymnasium import spaces

from conwip_gym.features import FROM_DUE, Lines, States, size_of, v1, v2
from conwip_gym.kernels import FAMILY, FREE, card_back, kernel
from conwip_gym.model import OBJECTIVES
from conwip_gym.support import Array

# Takes the lines, the states, their `Fields` or `None`, the episode, its mask, the scratch and the flat float32 output.
Writer = Callable[[Lines, States, Any, int, Array, Any, Array], None]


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
def _write_features(
    lines: Lines, states: States, fields: Any, episode: int, mask: Array, scratch: Any, out: Array
) -> None:
    v1.write_rows(lines, states, episode, scratch, out)


@kernel
def _write_more_features(
    lines: Lines, states: States, fields: Any, episode: int, mask: Array, scratch: Any, out: Array
) -> None:
    v2.write_rows(lines, states, fields, episode, scratch, out)


class Features:
    """A row of look-ahead features for each job."""

    def __init__(self, jobs: int, machines: int, families: int | None) -> None:
        self.write: Writer = _write_features if families is None else _write_more_features
        self._shape = jobs, v1.FEATURES if families is None else v2.FEATURES
        self._machines, self._families = machines, families
        self.size, self.work = math.prod(self._shape), jobs * machines

    def space(self) -> spaces.Space[Any]:
        return spaces.Box(-v1.LIMIT, v1.LIMIT, self._shape, np.float32)

    def scratch(self) -> Any:
        if self._families is None:
            return v1.RowScratch.of(self._machines)
        return v2.RowScratch.of(self._machines, self._families)

    def shaped(self, flat: Array, *batch: int) -> Any:
        return flat.reshape(batch + self._shape)


@kernel
def _write_raw(lines: Lines, states: States, fields: Any, episode: int, mask: Array, scratch: Any, out: Array) -> None:
    """Write the parts of `Raw`, end to end."""
    _, jobs, machines = lines.times.shape
    line = states.line[episode]
    times, at, origin = lines.times[line], jobs * machines, states.origin[episode]
    for index in range(at):
        out[index] = times.flat[index]
    (own_jobs, own_machines, cards), state = size_of(lines, line), states.schedule[episode]
    for machine in range(machines):
        out[at + machine] = max(state[FREE + machine] - origin, 0.0) if machine < own_machines else 0.0
    at += machines
    for ahead in range(jobs):
        out[at + ahead] = max(card_back(state, own_machines, cards, ahead) - origin, 0.0) if ahead < cards else 0.0
    at += jobs
    running = states.placed[episode] < own_jobs
    for job in range(jobs):
        out[at + job] = mask[job] & running
    at += jobs
    for axis in range(3):
        out[at + axis] = lines.size[line, axis]
    if fields is not None:
        _write_raw_fields(states, fields, episode, out[at + 3 :])


@kernel
def _write_raw_fields(states: States, fields: Any, episode: int, out: Array) -> None:
    line = states.line[episode]
    jobs, setups, origin = fields.release.shape[1], fields.setups[line], states.origin[episode]
    out[0], has_due_dates = fields.objective[line], fields.cost_kind[line] == FROM_DUE
    for job in range(jobs):
        out[1 + job] = max(fields.zero_hours[line, job] - origin, 0.0) if has_due_dates else 0.0
        out[1 + jobs + job] = fields.weights[line, job]
        out[1 + 2 * jobs + job] = max(fields.release[line, job] - origin, 0.0)
    at, families, machines = 1 + 3 * jobs, len(setups) - 1, setups.shape[2]
    if not families:
        return
    out[at] = states.schedule[episode, FAMILY]
    for job in range(jobs):
        out[at + 1 + job] = fields.families[line, job]
    at += 1 + jobs
    for before in range(families):
        for machine in range(machines):
            row = out[at + (machine * families + before) * families :]
            for after in range(families):
                row[after] = setups[before, after, machine]


class Raw:
    """The full state, in the instance's own unit of time. Moments count from `States.origin`."""

    def __init__(self, jobs: int, machines: int, families: int | None) -> None:
        self.write: Writer = _write_raw
        self._highs = {"mask": 1, "size": max(jobs, machines), "objective": len(OBJECTIVES) - 1}
        shapes: dict[str, tuple[int, ...]] = {
            "times": (jobs, machines),
            "machine_free": (machines,),
            "card_return": (jobs,),
            "mask": (jobs,),
        }
        shapes |= {"size": (3,)}
        if families is not None:
            shapes |= {"objective": (1,), "due": (jobs,), "weights": (jobs,), "release": (jobs,)}
        if families:
            shapes |= {"last_family": (1,), "families": (jobs,), "setups": (machines, families, families)}
            self._highs |= {"last_family": families, "families": families}
        self._parts: list[tuple[str, slice, tuple[int, ...]]] = []
        self.size = 0
        for name, shape in shapes.items():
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


@kernel
def _write_nothing(
    lines: Lines, states: States, fields: Any, episode: int, mask: Array, scratch: Any, out: Array
) -> None:
    return


class WrittenAfterTheStep:
    """For `observation="machines"` the step's kernel writes nothing. `MachineEpisodes` has its space, and writes it."""

    def __init__(self, jobs: int, machines: int, families: int | None) -> None:
        self.write: Writer = _write_nothing
        self.size, self.work = 0, machines

    def scratch(self) -> Any:
        return None


# Each takes the most jobs, machines and families. The last is `None` where the plain makespan is all there is.
OBSERVATIONS: dict[str, Callable[[int, int, int | None], Any]] = {
    "features": Features,
    "raw": Raw,
    "machines": WrittenAfterTheStep,
}
