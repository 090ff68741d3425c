"""An instance in the form that kernels take: only what its cost depends on, with every default filled in."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from conwip_gym.kernels import Charges, Delays
from conwip_gym.model.objectives import OBJECTIVES
from conwip_gym.model.tables import MOST_DECIMAL, MOST_WHOLE, frozen
from conwip_gym.support import Array

if TYPE_CHECKING:
    from conwip_gym.model.instance import Instance


class Terms(NamedTuple):
    times: Array  # (jobs, machines) in the type of every moment of the schedule
    cards: int
    delays: Delays | None  # `None` if no job has to wait for a release or a set-up.
    charges: Charges | None  # `None` for the makespan.

    @property
    def plain(self) -> bool:
        """Whether the cost is the makespan of the times and the cards alone."""
        return self.delays is None and self.charges is None

    def horizon(self) -> Any:
        """A moment by which every schedule has ended. No time in the tables is longer."""
        return _horizon(self.times, *((self.delays.release, self.delays.setups) if self.delays else (None, None)))

    def as_type(self, dtype: Any, writable: bool = True) -> "Terms":
        """With every time and weight in one number type."""

        def converted(array: Array) -> Array:
            return array.astype(dtype) if writable else frozen(array.astype(dtype))

        delays = self.delays and Delays(
            converted(self.delays.release), self.delays.families, converted(self.delays.setups)
        )
        charges = self.charges and Charges(*map(converted, self.charges))
        return Terms(converted(self.times), self.cards, delays, charges)


def _horizon(times: Array, release: Array | None, setups: Array | None) -> Any:
    latest_release, longest_setup = (0 if array is None else array.max().item() for array in (release, setups))
    return latest_release + times.sum().item() + max(len(times) - 1, 1) * longest_setup


def check_totals(line: "Instance") -> None:
    """Refuse a line on which a finish time or a cost could overflow."""
    largest, what = _horizon(line.times, line.release, line.setups), "times, setups and release"
    if OBJECTIVES[line.objective].counts_from:
        total_weight = line.jobs if line.weights is None else line.weights.sum().item()
        largest, what = largest * max(total_weight, 1), "weights, times, setups and release"
    if largest > (MOST_WHOLE if isinstance(largest, int) else MOST_DECIMAL):
        raise ValueError(f"{what} could add up to {largest:.4g}, more than 64-bit numbers hold; use larger units")


def terms_of(line: "Instance") -> Terms:
    release, setups = (None if array is None or not array.any() else array for array in (line.release, line.setups))
    clock_type = np.result_type(*(array for array in (line.times, release, setups) if array is not None))
    delays = None
    if release is not None or setups is not None:
        delays = _delays(line, release, setups, clock_type)
    times = line.times if line.times.dtype == clock_type else frozen(line.times.astype(clock_type))
    return Terms(times, line.effective_cards, delays, _charges(line))


def _delays(line: "Instance", release: Array | None, setups: Array | None, dtype: Any) -> Delays:
    count = 1 if setups is None else setups.shape[1]
    families, table = np.full(line.jobs + 1, count), np.zeros((count + 1, count + 1, line.machines), dtype)
    if setups is None:
        families[:-1] = 0
    else:
        families[:-1] = np.arange(line.jobs) if line.families is None else line.families
        table[:-1, :-1] = setups.transpose(1, 2, 0)
    release = np.zeros(line.jobs, dtype) if release is None else release.astype(dtype)
    return Delays(frozen(release), frozen(families), frozen(table))


def _charges(line: "Instance") -> Charges | None:
    field = OBJECTIVES[line.objective].counts_from
    if field is None:
        return None
    zero_hours = getattr(line, field)
    return Charges(
        frozen(np.zeros(line.jobs, np.int64)) if zero_hours is None else zero_hours,
        frozen(np.ones(line.jobs, np.int64)) if line.weights is None else line.weights,
    )
