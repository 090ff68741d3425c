"""The bars of a Gantt chart. In a large plan, neighbouring pieces of an order share one."""

from collections.abc import Sequence
from dataclasses import dataclass

from conwip_gym.model import Instance, Schedule, has_pieces, order_of_jobs
from conwip_gym.plots.rows import Rows

Span = tuple[float, float]

_MOST_SINGLE_OPERATIONS = 1000
_WIDEST_GAP = 1 / 1000  # Of the makespan: about a pixel in a view of the whole plan.


@dataclass
class Bar:
    row: int
    start: float
    end: float
    jobs: list[int]
    busy: float  # Its length without the gaps between its pieces.
    joins: bool = True  # Whether it may be merged into the bar before it.

    def label(self, line: Instance) -> str:
        names = line.job_names if len(self.jobs) == 1 else order_of_jobs(line)
        return names[self.jobs[0]]

    def longest_clear_part(self, stops: Sequence[Span]) -> Span:
        """The longest part that none of its row's stops covers, which is where its name can be read."""
        parts, start = [], self.start
        for begin, end in stops:
            if begin < self.end and end > start:
                parts.append((start, max(begin, start)))
                start = min(end, self.end)
        parts.append((start, self.end))
        return max(parts, key=lambda part: part[1] - part[0])


def stops_by_row(plan: Schedule, rows: Rows) -> dict[int, list[Span]]:
    """The stops of each row that has any, in the order of time."""
    stops: dict[int, list[Span]] = {}
    for begin, end, first_row, last_row in rows.stops(plan):
        for row in range(first_row, last_row):
            stops.setdefault(row, []).append((begin, end))
    return stops


def merges_pieces(line: Instance) -> bool:
    return has_pieces(line) and line.times.size > _MOST_SINGLE_OPERATIONS


def operation_bars(plan: Schedule, rows: Rows) -> list[Bar]:
    bars = []
    for job, station, row in zip(rows.jobs.tolist(), rows.stations.tolist(), rows.rows.tolist(), strict=True):
        start, end = plan.start.item(job, station), plan.finish.item(job, station)
        bars.append(Bar(row, start, end, [job], end - start, joins=not plan.setup.item(job, station)))
    return [bar for bar in _merged(plan, bars) if bar.busy]  # A job with a time of 0 skips the station.


def card_bars(plan: Schedule, jobs: Sequence[int]) -> list[Bar]:
    """For how long each job holds its card. A bar's row is the card's number."""
    bars = []
    for job in jobs:
        start, end = plan.enter.item(job), plan.finish.item(job, -1)
        bars.append(Bar(plan.card.item(job), start, end, [job], end - start))
    return _merged(plan, bars)


def _merged(plan: Schedule, bars: list[Bar]) -> list[Bar]:
    """Pieces are merged only if both are late or both on time, so that a bar's mark holds for all of it."""
    if not merges_pieces(plan.instance):
        return bars
    orders, late_jobs = order_of_jobs(plan.instance), set(plan.late_jobs)
    widest_gap = _WIDEST_GAP * plan.makespan

    def kind(bar: Bar) -> tuple[int, str, bool]:
        return bar.row, orders[bar.jobs[0]], bar.jobs[0] in late_jobs

    merged: list[Bar] = []
    for bar in sorted(bars, key=lambda bar: (bar.row, bar.start, bar.end)):
        last = merged[-1] if merged else None
        if last and bar.joins and kind(last) == kind(bar) and bar.start - last.end <= widest_gap:
            last.end = bar.end
            last.jobs += bar.jobs
            last.busy += bar.busy
        else:
            merged.append(bar)
    return merged
