"""The rows of a Gantt chart: one for each machine, and for a delay one for each job that it holds at once."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from conwip_gym.model import Schedule, machine_counts, machine_label, merged_stops, operations_of
from conwip_gym.support import Array


class Rows(NamedTuple):
    labels: list[str]
    first: Array  # (stations + 1,) each station's first row
    jobs: Array  # (operations,) the job of each operation that is drawn,
    stations: Array  # its station,
    rows: Array  # and its row

    @classmethod
    def of(cls, plan: Schedule, placed: Sequence[int]) -> "Rows":
        line = plan.instance
        jobs, stations = operations_of(line, placed).T
        rows, labels, first = plan.machine[jobs, stations], list[str](), [0]
        for station, count in enumerate(machine_counts(line)):
            there = stations == station
            if count is None:
                rows[there] = _lanes(plan.start[jobs[there], station], plan.finish[jobs[there], station])
                labels += [line.machine_names[station]] + [""] * rows[there].max(initial=0)
            else:
                labels += [machine_label(line, station, machine) for machine in range(count)]
            rows[there] += first[-1]
            first.append(len(labels))
        return cls(labels, np.array(first), jobs, stations, rows)

    def stops(self, plan: Schedule) -> list[tuple[float, float, int, int]]:
        """The begin and the end of each stop, with the first row of its station and the one after its last."""
        return [(begin, end, *self.first[at : at + 2].tolist()) for at, begin, end in merged_stops(plan.instance)]


def _lanes(starts: Array, finishes: Array) -> Array:
    """As few lanes as keep these spans apart."""
    lanes, busy = np.zeros(len(starts), np.int64), list[tuple[float, int]]()
    for span in np.argsort(starts, kind="stable"):
        lanes[span] = heapq.heappop(busy)[1] if busy and busy[0][0] <= starts[span] else len(busy)
        heapq.heappush(busy, (finishes[span], lanes[span]))
    return lanes


def card_waits(plan: Schedule, rows: Rows) -> list[tuple[int, float, float]]:
    """The row, the begin and the end of each time in which a first machine stands ready for want of a card."""
    line, is_first = plan.instance, rows.stations == 0
    if machine_counts(line)[0] is None:
        return []
    jobs = rows.jobs[is_first]
    ready = plan.setup_finish[jobs, 0]
    if line.release is not None:  # A job also waits for the release of those before it.
        ready = np.maximum(ready, np.maximum.accumulate(np.minimum(line.release, plan.enter)[jobs]))
    waits = zip(rows.rows[is_first].tolist(), ready.tolist(), plan.enter[jobs].tolist(), strict=True)
    return [(row, begin, end) for row, begin, end in waits if end > begin]
