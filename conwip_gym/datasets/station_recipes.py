"""Random parallel machines, stops and work in progress for a line."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.kernels import draw
from conwip_gym.model import Instance, machine_counts
from conwip_gym.support import MOST_JOBS, MOST_MACHINES, not_negative, whole, whole_range

Parallel = int | Sequence[int | None]
_MOST_STOPS = 1_000_000
_STOP_LENGTHS = (1, 5)  # In mean processing times.
_STEPS = 2**30


class StationRecipe(NamedTuple):
    """What to draw. `generate` documents the options."""

    counts: tuple[int | None, ...] | None  # The machines of each station, if they are given.
    count_range: tuple[int, int] | None  # Or else the range that they are drawn from,
    share: float  # at this share of the stations.
    stops: int
    in_line: int

    @classmethod
    def of(
        cls,
        parallel: Parallel | None = None,
        parallel_share: float | None = None,
        stops: int | None = None,
        in_line: int | None = None,
    ) -> "StationRecipe":
        is_range = isinstance(parallel, tuple) and len(parallel) == 2 and None not in parallel
        counts = count_range = None
        if isinstance(parallel, Sequence | np.ndarray) and not is_range:
            counts = Instance([[0] * max(len(parallel), 1)], parallel=parallel).parallel
        elif parallel is not None:
            count_range = whole_range("parallel", parallel, most=MOST_MACHINES)
        if parallel_share is not None and count_range is None:
            raise ValueError("parallel_share= needs parallel= as a number or a (low, high) range, such as (2, 3)")
        return cls(
            counts,
            count_range,
            share=1.0 if parallel_share is None else not_negative("parallel_share", parallel_share, most=1),
            stops=0 if stops is None else whole("the number of stops to draw", stops, 0, _MOST_STOPS),
            in_line=0 if in_line is None else whole("the number of jobs in_line to draw", in_line, 0, MOST_JOBS),
        )

    @property
    def empty(self) -> bool:
        return not (self.counts or self.count_range or self.stops or self.in_line)

    @property
    def most_machines(self) -> int:
        """At one station."""
        return max(count or 1 for count in self.counts or self.count_range or (1,))

    @property
    def makes_general_lines(self) -> bool:
        return bool(self.stops or self.most_machines > 1 or None in (self.counts or ()))

    def complete(self, line: Instance, seed: int, balance: bool) -> Instance:
        """`line` with those of the recipe's fields that it lacks. A seed gives the same on any NumPy.

        With `balance`, the times at a station are multiplied by its machines, so that it keeps its load.
        """
        stream = np.array([seed], np.uint64)
        if line.parallel is None and (counts := self.counts or self._drawn_counts(line.machines, stream)):
            factors = [count or 1 for count in counts] if balance and len(counts) == line.machines else 1
            line = line.replace(times=line.times * factors, parallel=counts)
        fields: dict[str, Any] = {}
        if self.stops and line.stops is None:
            fields["stops"] = _drawn_stops(line, self.stops, stream)
        if self.in_line and line.in_line is None:
            fields["in_line"] = _drawn_in_line(line, min(self.in_line, line.effective_cards, line.jobs - 1), stream)
        return line.replace(**fields) if fields else line

    def _drawn_counts(self, stations: int, stream: Any) -> list[int] | None:
        if self.count_range is None:
            return None
        counts, single = [1] * stations, list(range(stations))
        for _ in range(max(round(self.share * stations), self.share > 0)):
            counts[single.pop(draw(stream, 0, 0, len(single) - 1))] = draw(stream, 0, *self.count_range)
        return counts


def _share_of(length: float, stream: Any) -> float:
    """Up to `length`, and whole if that is."""
    steps = draw(stream, 0, 1, _STEPS)
    return -(-length * steps // _STEPS) if isinstance(length, int) else length * steps / _STEPS


def _drawn_stops(line: Instance, count: int, stream: Any) -> list[tuple[int, float, float]]:
    """Each begins before the busiest station could have done its work."""
    loads = line.times.sum(axis=0) / [machines or line.jobs for machines in machine_counts(line)]
    as_time = round if line.times.dtype.kind == "i" else float
    span, unit = as_time(loads.max().item()), as_time(line.times.mean().item())
    shortest, longest = _STOP_LENGTHS
    stops = []
    for _ in range(count):
        station, begin = draw(stream, 0, 0, line.machines - 1), _share_of(span, stream)
        stops.append((station, begin, begin + shortest * unit + _share_of((longest - shortest) * unit, stream)))
    return stops


def _drawn_in_line(line: Instance, count: int, stream: Any) -> list[tuple[int, int, float]]:
    """The first jobs, at random stations. As many at each as it has machines are under way."""
    stations = sorted((draw(stream, 0, 0, line.machines - 1) for _ in range(count)), reverse=True)
    free_machines, entries = [machines or count for machines in machine_counts(line)], []
    for job, station in enumerate(stations):
        time = line.times.item(job, station)
        entries.append((job, station, _share_of(time, stream) if free_machines[station] > 0 else time))
        free_machines[station] -= 1
    return entries
