"""Jobs side by side, a column each, so that one vector load gives 16 of them."""

from typing import Any, NamedTuple

import numpy as np

from conwip_gym.kernels import in_vectors
from conwip_gym.model import Terms
from conwip_gym.support import Array

RELEASE, ZERO_HOUR, WEIGHT = range(3)  # Rows of `fields`.
LONGEST = 1e6  # In units of time. Longer moments are cut off here, so that no sum of them overflows a float32.


class Columns(NamedTuple):
    """Some jobs as kernels read them. The width is their count, padded with zeros to whole vectors."""

    numbers: Array  # (count,) the row of `ScaledJobs` that each column has
    hashes: Array  # (count,)
    # For 16 jobs at once:
    times: Array  # (machines, width)
    fields: Array  # (3, width)
    setups: Array  # (families + 1, machines, width) from a family to each column; with no family if there are none
    # For one job at a time:
    job_times: Array  # (count, machines)
    families: Array  # (count,)
    family_setups: Array  # (families + 1, families + 1, machines)


class ScaledJobs(NamedTuple):
    """Jobs in a unit of time near the mean processing time, with weights in mean weights.

    Every table may have a leading axis of several lines. A line without set-ups has one family, whose set-ups are 0.
    """

    times: Array  # (jobs, machines)
    fields: Array  # (3, jobs) the weights are 0 for the makespan
    families: Array  # (jobs,)
    setups: Array  # (families + 1, families + 1, machines) float32

    @classmethod
    def of(cls, line: Terms, unit: Any) -> "ScaledJobs":
        unit = np.asarray(unit)[..., None]
        *lines, jobs, machines = line.times.shape
        fields, families = np.zeros((*lines, 3, jobs)), np.zeros((*lines, jobs), np.int64)
        setups = np.zeros((*lines, 1, 1, machines), np.float32)
        if line.delays is not None:
            fields[..., RELEASE, :] = _capped(line.delays.release / unit)
            if line.has_setups:
                families, setups = line.delays.families[..., :-1], _capped(line.delays.setups / unit[..., None, None])
        if line.charges is not None:
            mean_weight = line.charges.weights.mean(axis=-1, keepdims=True)
            fields[..., ZERO_HOUR, :] = _capped(line.charges.zero_hours / unit)
            fields[..., WEIGHT, :] = line.charges.weights / np.where(mean_weight > 0, mean_weight, 1)
        return cls(line.times / unit[..., None], fields, families, setups)

    @property
    def has_setups(self) -> bool:
        return self.setups.shape[-2] > 1

    def take(self, jobs: Array) -> "ScaledJobs":
        """Some jobs, in the order given. With several lines, `jobs` has a row for each."""
        times = np.take_along_axis(self.times, jobs[..., None], -2)
        fields = np.take_along_axis(self.fields, jobs[..., None, :], -1)
        return ScaledJobs(times, fields, np.take_along_axis(self.families, jobs, -1), self.setups)

    def columns(self, numbers: Array, hashes: Array, backwards: bool = False) -> Columns:
        """The jobs with these numbers. Only a line without set-ups may be taken `backwards`, as its mirror image."""
        times, families = self.times[..., numbers, :: -1 if backwards else 1], self.families[..., numbers]
        setups = np.take_along_axis(
            self.setups[..., : None if self.has_setups else 0, :, :], families[..., None, :, None], -2
        )
        return Columns(
            numbers=numbers,
            hashes=hashes[numbers],
            times=in_vectors(times.swapaxes(-1, -2)),
            fields=in_vectors(self.fields[..., numbers]),
            setups=in_vectors(setups.swapaxes(-1, -2)),
            job_times=np.ascontiguousarray(times, np.float32),
            families=np.ascontiguousarray(families),
            family_setups=self.setups,
        )


def job_hashes(count: int) -> Array:
    """A fixed random number for each of so many jobs. The sum over a set of jobs identifies the set."""
    return np.random.default_rng(0).integers(2**63, size=count)


def _capped(moments: Array) -> Array:
    return np.ascontiguousarray(np.minimum(moments, LONGEST), np.float32)
