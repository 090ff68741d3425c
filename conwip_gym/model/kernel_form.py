"""An instance in the form that kernels take: only what its cost depends on, with every default filled in."""

from typing import Any, NamedTuple

import numpy as np

from conwip_gym.kernels import NEXT_CARD, Charges, Delays, append_all, empty_state, fill_heads
from conwip_gym.model.fields import InstanceFields
from conwip_gym.model.objectives import OBJECTIVES
from conwip_gym.model.tables import MOST_DECIMAL, MOST_WHOLE, frozen
from conwip_gym.support import Array


class Terms(NamedTuple):
    """Many kernels take these five as separate arguments, since numba drops a test for `None` only on an argument."""

    times: Array  # (jobs, machines) in the type of every moment of the schedule
    cards: int
    delays: Delays | None  # `None` if no job has to wait for a release or a set-up.
    charges: Charges | None  # `None` for the makespan.
    first: Array  # The state from which every sequence goes on. It is read-only, and int64 or float64 like the times.

    @classmethod
    def of(cls, times: Array, cards: int, delays: Delays | None, charges: Charges | None) -> "Terms":
        """A line that is empty at first."""
        return cls(
            times, cards, delays, charges, frozen(empty_state(times.shape[-1], cards, delays, _wide(times.dtype)))
        )

    def after(self, jobs: Array) -> "Terms":
        """The same line, with the state that these checked jobs leave as its first state.

        The state holds the cost so far, so whole times need whole weights, as every `Problem` has them.
        """
        if not len(jobs):
            return self
        assert self.first.dtype == np.result_type(self.first, *(self.charges or ()))
        state = self.first.copy()
        append_all(self.times, self.cards, self.delays, self.charges, state, jobs)
        return self._replace(first=frozen(state))

    def cards_back(self) -> Array:
        """(cards,) when the cards are back in the first state, in the order in which jobs take them."""
        return np.roll(self.first[-self.cards :], -int(self.first[NEXT_CARD]))

    def heads(self, sequence: Array) -> Array:
        """(positions + 1, machines) when the machines are free at first, and after each job of a checked sequence."""
        heads = np.empty((len(sequence) + 1, self.times.shape[1]), self.first.dtype)
        fill_heads(self.times, self.cards, self.delays, self.first, sequence, heads, 0)
        return heads

    @property
    def has_setups(self) -> bool:
        return self.delays is not None and bool(self.delays.setups.any())

    @property
    def has_releases(self) -> bool:
        return self.delays is not None and bool(self.delays.release.any())

    @property
    def has_mirror(self) -> bool:
        """Whether the line can be run backwards: its cost is the makespan, and nothing holds up its first job."""
        empty = empty_state(self.times.shape[1], self.cards, self.delays, self.first.dtype)
        return self.charges is None and not self.has_releases and np.array_equal(self.first, empty)

    def mirror(self) -> "Terms":
        """If the line `has_mirror`, the one on which each sequence has the makespan that its reverse has here."""
        delays = self.delays and self.delays._replace(setups=mirrored_setups(self.delays.setups))
        return self._replace(times=self.times[:, ::-1].copy(), delays=delays)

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
        return Terms(converted(self.times), self.cards, delays, charges, frozen(self.first.astype(_wide(dtype))))


def mirrored_setups(setups: Array) -> Array:
    """Set-ups (from, to, machines) for the line run backwards: the families swap roles, and the machines reverse."""
    return setups.transpose(1, 0, 2)[..., ::-1].copy()


def _wide(dtype: Any) -> Any:
    return np.float64 if np.dtype(dtype).kind == "f" else np.int64


def _horizon(times: Array, release: Array | None, setups: Array | None) -> Any:
    latest_release, longest_setup = (0 if array is None else array.max().item() for array in (release, setups))
    return latest_release + times.sum().item() + max(len(times) - 1, 1) * longest_setup


def check_totals(line: InstanceFields) -> None:
    """Refuse a line on which a finish time or a cost could overflow."""
    largest, what = _horizon(line.times, line.release, line.setups), "times, setups and release"
    if OBJECTIVES[line.objective].counts_from:
        total_weight = line.jobs if line.weights is None else line.weights.sum().item()
        largest, what = largest * max(total_weight, 1), "weights, times, setups and release"
    if largest > (MOST_WHOLE if isinstance(largest, int) else MOST_DECIMAL):
        raise ValueError(f"{what} could add up to {largest:.4g}, more than 64-bit numbers hold; use larger units")


def terms_of(line: InstanceFields) -> Terms:
    release, setups = (None if array is None or not array.any() else array for array in (line.release, line.setups))
    clock_type = np.result_type(*(array for array in (line.times, release, setups) if array is not None))
    delays = None
    if release is not None or setups is not None:
        delays = _delays(line, release, setups, clock_type)
    times = line.times if line.times.dtype == clock_type else frozen(line.times.astype(clock_type))
    return Terms.of(times, line.effective_cards, delays, _charges(line))


def _delays(line: InstanceFields, release: Array | None, setups: Array | None, dtype: Any) -> Delays:
    count = 1 if setups is None else setups.shape[1]
    families, table = np.full(line.jobs + 1, count), np.zeros((count + 1, count + 1, line.machines), dtype)
    if setups is None:
        families[:-1] = 0
    else:
        families[:-1] = np.arange(line.jobs) if line.families is None else line.families
        table[:-1, :-1] = setups.transpose(1, 2, 0)
    release = np.zeros(line.jobs, dtype) if release is None else release.astype(dtype)
    return Delays(frozen(release), frozen(families), frozen(table))


def _charges(line: InstanceFields) -> Charges | None:
    field = OBJECTIVES[line.objective].counts_from
    if field is None:
        return None
    zero_hours = getattr(line, field)
    return Charges(
        frozen(np.zeros(line.jobs, np.int64)) if zero_hours is None else zero_hours,
        frozen(np.ones(line.jobs, np.int64)) if line.weights is None else line.weights,
    )
