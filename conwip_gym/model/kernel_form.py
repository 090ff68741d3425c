"""An instance in the form that kernels take: only what its cost depends on, with every default filled in.

Here a job of `in_line` is a job like any other, which needs no time at the stations that it has passed. So the state
after those jobs, which begin every sequence, is the line as it stands at time 0.
"""

from typing import Any, NamedTuple

import numpy as np

from conwip_gym.kernels import NEXT_CARD, Charges, Delays, append_all, empty_state, fill_heads
from conwip_gym.model.fields import InstanceFields
from conwip_gym.model.objectives import OBJECTIVES
from conwip_gym.model.orders import keeps_orders_together, last_pieces
from conwip_gym.model.stations import general_features, merged_stops
from conwip_gym.model.tables import MOST_DECIMAL, MOST_WHOLE, frozen
from conwip_gym.model.work_in_progress import (
    family_numbers,
    first_machine_states,
    has_begun,
    jobs_in_line,
    remaining_times,
    waiting_release,
)
from conwip_gym.support import Array, check_memory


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
    def has_first_setups(self) -> bool:
        """Whether even the first job may need a set-up."""
        return self.delays is not None and bool(self.delays.setups[-1].any())

    @property
    def has_mirror(self) -> bool:
        """Whether the line can be run backwards: its cost is the makespan, and nothing holds up its first job."""
        empty = empty_state(self.times.shape[1], self.cards, self.delays, self.first.dtype)
        is_held_up = self.has_releases or self.has_first_setups or not np.array_equal(self.first, empty)
        return self.charges is None and not is_held_up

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
        release, setups = (self.delays.release, self.delays.setups) if self.delays else (None, None)
        return _horizon(self.times, release, setups, len(self.times) - (not self.has_first_setups))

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


def _horizon(times: Array, release: Array | None, setups: Array | None, most_setups: int) -> Any:
    latest_release, longest_setup = (0 if array is None else array.max().item() for array in (release, setups))
    return latest_release + times.sum().item() + max(most_setups, 1) * longest_setup


def horizon_of(line: InstanceFields) -> Any:
    """A moment by which every schedule of any line has ended."""
    # The longest path of a fast line has one set-up for each job. Where jobs overtake, it may have one at each station.
    most_setups = line.times.size if general_features(line) else line.jobs - (line.machine_states is None)
    lefts = sum(entry.left for entry in line.in_line or ())
    horizon = _horizon(line.times, line.release, line.setups, most_setups) + lefts
    for stop in sorted(merged_stops(line), key=lambda stop: stop.begin):
        horizon += stop.end - stop.begin if stop.begin < horizon else 0
    return horizon


def check_totals(line: InstanceFields) -> None:
    """Refuse a line on which a finish time or a cost could overflow."""
    largest, what = horizon_of(line), f"times, setups{', stops' if line.stops else ''} and release"
    if OBJECTIVES[line.objective].counts_from:
        total_weight = line.jobs if line.weights is None else line.weights.sum().item()
        largest, what = largest * max(total_weight, 1), f"weights, {what}"
    if largest > (MOST_WHOLE if isinstance(largest, int) else MOST_DECIMAL):
        raise ValueError(f"{what} could add up to {largest:.4g}, more than 64-bit numbers hold; use larger units")


def terms_of(line: InstanceFields) -> Terms:
    """Of a fast line."""
    times, release = remaining_times(line), waiting_release(line)
    release, setups = (None if array is None or not array.any() else array for array in (release, line.setups))
    setups_done = np.array([0, *(state.setup_done for state in line.machine_states or () if setups is not None)])
    clock_type = np.result_type(*(array for array in (times, release, setups, setups_done) if array is not None))
    delays = None
    if release is not None or setups is not None:
        delays = _delays(line, release, setups, clock_type)
    times = times if times is line.times and times.dtype == clock_type else frozen(times.astype(clock_type))
    return Terms.of(times, line.effective_cards, delays, charges_of(line))


def _delays(line: InstanceFields, release: Array | None, setups: Array | None, dtype: Any) -> Delays:
    if setups is None:
        families, table = np.append(np.zeros(line.jobs, np.int64), 1), np.zeros((2, 2, line.machines), dtype)
    else:
        families, table = _setups(line, setups, dtype)
    release = np.zeros(line.jobs, dtype) if release is None else release.astype(dtype)
    return Delays(frozen(release), frozen(families), frozen(table))


def _setups(line: InstanceFields, setups: Array, dtype: Any) -> tuple[Array, Array]:
    """`Delays.families` and `Delays.setups`. Each job in the line gets a family of its own, after the true ones."""
    count, in_line, families = setups.shape[1], line.in_line or (), family_numbers(line)
    size = count + len(in_line) + 1
    if in_line:
        check_memory(f"the set-ups of {len(in_line):,} jobs in the line", 16 * size**2 * line.machines)
    table = np.zeros((size, size, line.machines), dtype)
    table[:count, :count] = setups.transpose(1, 2, 0)
    for state in first_machine_states(line):
        if state.family is not None:
            row = table[-1, :count, state.station]
            row[:] = setups[state.station, state.family]
            if state.next_family is not None:
                row[state.next_family] = max(row.item(state.next_family) - state.setup_done, 0)
    for own, (job, station, _) in enumerate(in_line, count):  # The stations behind it stand as they do at first.
        table[own, :, :station], table[own, :, station:] = table[-1, :, :station], table[families[job], :, station:]
    for own, entry in enumerate(in_line, count):
        ahead = entry.station + has_begun(line, entry)
        table[:, own, ahead:] = table[:, families[entry.job], ahead:]
    numbers = np.append(families, size - 1)
    numbers[jobs_in_line(line)] = np.arange(count, size - 1)
    return numbers, table


def charges_of(line: InstanceFields) -> Charges | None:
    field = OBJECTIVES[line.objective].counts_from
    if field is None:
        return None
    zero_hours = getattr(line, field)
    weights = np.ones(line.jobs, np.int64) if line.weights is None else line.weights
    if keeps_orders_together(line):
        weights = weights * last_pieces(line)
    return Charges(frozen(np.zeros(line.jobs, np.int64)) if zero_hours is None else zero_hours, frozen(weights))
