"""The plain ways that the tuned kernels are timed against."""

from collections.abc import Iterator
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.int64]


@numba.njit
def _makespan(times: Array, cards: int, sequence: Array, free: Array, left: Array) -> int:
    free[:] = 0
    for k, job in enumerate(sequence):
        clock = left[k - cards] if k >= cards else 0
        for machine in range(len(free)):
            clock = free[machine] = max(clock, free[machine]) + times[job, machine]
        left[k] = clock
    return free[-1]


@numba.njit
def plain_makespans(times: Array, cards: int, sequences: Array) -> Array:
    free, left = np.empty(times.shape[1], np.int64), np.empty(len(times), np.int64)
    return np.array([_makespan(times, cards, sequence, free, left) for sequence in sequences])


@numba.njit
def plain_neh(times: Array, cards: int) -> Array:
    """CONWIP-NEH as the paper describes it: every insertion evaluated in full."""
    free, left = np.empty(times.shape[1], np.int64), np.empty(len(times), np.int64)
    sequence = np.argsort(-times.sum(axis=1), kind="mergesort")
    for size in range(2, len(times) + 1):
        trial, shortest = sequence[:size].copy(), np.inf
        for k in range(size - 1, -1, -1):
            span = _makespan(times, cards, trial, free, left)
            if span <= shortest:
                shortest, sequence[:size] = span, trial
            if k:
                trial[k - 1], trial[k] = trial[k], trial[k - 1]
    return sequence


def simpy_makespan(times: list[list[int]], parallel: list[int], cards: int) -> float:
    """A line with parallel machines as it is usually written in SimPy. It may break ties in another way."""
    import simpy

    clock = simpy.Environment()
    stations, free_cards = [simpy.Resource(clock, count) for count in parallel], simpy.Container(clock, cards, cards)

    def job(own_times: list[int]) -> Iterator[Any]:
        for station, time in zip(stations, own_times, strict=True):
            with station.request() as machine:
                yield machine
                yield clock.timeout(time)
        yield free_cards.put(1)

    def release() -> Iterator[Any]:
        for own_times in times:
            yield free_cards.get(1)
            clock.process(job(own_times))

    clock.process(release())
    clock.run()
    return clock.now
