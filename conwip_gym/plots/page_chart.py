"""The data from which `data/page.js` draws the page's chart."""

import html
from collections import defaultdict
from typing import Any

import numpy as np

from conwip_gym.model import (
    Calendar,
    OrderOutcome,
    Schedule,
    delays_of,
    jobs_in_line,
    moment,
    order_of_jobs,
    order_outcomes,
    release_runs,
    run_label,
    shown,
    stated_due,
    tidy,
    time_decimals,
)
from conwip_gym.plots.bars import Bar, card_bars, operation_bars, stops_by_row
from conwip_gym.plots.chart import bound_cards
from conwip_gym.plots.colours import BREAK_COLOUR, LATE_COLOUR, SETUP_COLOUR, STOP_COLOUR, job_colours
from conwip_gym.plots.date_axis import break_times, tick_levels
from conwip_gym.plots.rows import Rows

_MOST_RUNS_AT_FIRST = 40  # A longer plan opens on its beginning, where names can be read.
_MOST_ORDERS_IN_A_MARK = 10


def chart_data(plan: Schedule, calendar: Calendar | None) -> dict[str, Any]:
    """Each text in it is markup for Plotly, with the names escaped."""
    line, rows = plan.instance, Rows.of(plan, plan.sequence)
    cards = [f"card {card + 1}" for card in range(bound_cards(line))]
    labels, texts = [*map(_plain, rows.labels), *cards], _Texts(plan, calendar)
    bars = _bars(plan, rows, texts)
    first_view = max(run.finish for run in release_runs(plan)[:_MOST_RUNS_AT_FIRST])
    data = {
        "rows": labels,
        "bars": bars,
        "subjects": list(texts.subjects),
        "dueMarks": _due_marks(plan, calendar, texts),
        "end": plan.makespan or 1,
        "firstView": first_view or plan.makespan or 1,
        "colours": {"set-up": SETUP_COLOUR, "stop": STOP_COLOUR, "late": LATE_COLOUR, "break": BREAK_COLOUR},
    }
    if calendar is None:
        return data | {"tickLevels": None, "breaks": []}
    levels = list(tick_levels(calendar, plan.makespan))
    return data | {"tickLevels": levels, "breaks": break_times(calendar, plan.makespan)}


def _plain(name: str) -> str:
    """Plotly reads tags and entities in every text."""
    return html.escape(name, quote=False)


class _Texts:
    """The details of the bars. Those of a job are the same at every station, so they are stored once, as a subject."""

    def __init__(self, plan: Schedule, calendar: Calendar | None) -> None:
        self.subjects: dict[tuple[str, str, str], int] = {}  # The number of each label, colour and details.
        self._plan, self._calendar = plan, calendar
        self._decimals, self._colours = time_decimals(plan.instance), job_colours(plan)
        self._delays, self._positions = delays_of(plan), np.argsort(plan.sequence).tolist()
        self._in_line = set(jobs_in_line(plan.instance).tolist())

    def subject(self, bar: Bar) -> int:
        if bar.jobs:
            subject = _plain(bar.label(self._plan.instance)), self._colours[bar.jobs[0]], self._details(bar.jobs)
        else:
            subject = "", STOP_COLOUR, "<b>stop</b>"
        return self.subjects.setdefault(subject, len(self.subjects))

    def span(self, bar: Bar) -> str:
        start = moment(bar.start, self._calendar, begins=bar.end > bar.start)
        end = moment(bar.end, self._calendar)
        length = self._duration(bar.end - bar.start)
        if self._duration(bar.busy) != length:
            length = f"busy for {self._duration(bar.busy)} of {length}"
        return f"{shown(start, self._decimals)} to {shown(end, self._decimals)} ({length})"

    def due(self, job: int) -> str:
        due, delay = stated_due(self._plan.instance, job, self._calendar), self._delays[job]
        if due is None:
            return "no due date"
        text = f"due {shown(due, self._decimals)}"
        return text if delay is None else f"{text}, late by {self._duration(delay)}"

    def _details(self, jobs: list[int]) -> str:
        line, first = self._plan.instance, jobs[0]
        lines = [f"<b>{_plain(run_label(line, jobs))}</b>"]
        order = _plain(order_of_jobs(line)[first])
        if len(jobs) > 1:
            lines.append(f"{len(jobs)} pieces of order {order}")
        else:
            place = f"position {self._positions[first] + 1}, card {self._plan.card[first] + 1}"
            lines.append(place if line.order_names is None else f"order {order}, {place}")
        if first in self._in_line:
            lines.append("in the line at the start")
        if self._plan.lateness is not None:
            lines.append(self.due(max(jobs, key=self._plan.lateness.item)))
        return "<br>".join(lines)

    def _duration(self, time: float) -> str:
        text = shown(time, self._decimals)
        return f"{text} {self._calendar.unit}" if self._calendar else text


def _bars(plan: Schedule, rows: Rows, texts: _Texts) -> dict[str, list[tuple[Any, ...]]]:
    """By kind, in the order in which they are drawn: each bar's row, start, end, subject and span in words.

    The bar of an operation that a stop interrupts also has the start and the end of the part that takes its name.
    """
    bars: dict[str, list[Bar]] = {"operation": [], "set-up": [], "late": [], "stop": []}
    late_jobs, last_station_row = set(plan.late_jobs), rows.first[-2]
    for bar in operation_bars(plan, rows):
        is_late = bar.row >= last_station_row and bar.jobs[0] in late_jobs
        bars["late" if is_late else "operation"].append(bar)
    if bound_cards(plan.instance):
        for bar in card_bars(plan, plan.sequence):
            bar.row += len(rows.labels)
            bars["operation"].append(bar)
    # Bars stand in the document in the order of release, with each job's card after its operations.
    positions = np.argsort(plan.sequence).tolist()
    bars["operation"].sort(key=lambda bar: positions[bar.jobs[0]])
    for job, station, row in zip(rows.jobs.tolist(), rows.stations.tolist(), rows.rows.tolist(), strict=True):
        if plan.setup[job, station]:
            start, end = plan.setup_start.item(job, station), plan.setup_finish.item(job, station)
            bars["set-up"].append(Bar(row, start, end, [job], end - start))
    for start, until, first_row, last_row in rows.stops(plan):
        end = min(until, plan.makespan)
        if start < end:
            bars["stop"] += [Bar(row, start, end, [], end - start) for row in range(first_row, last_row)]
    stops = stops_by_row(plan, rows)

    def entry(kind: str, bar: Bar) -> tuple[Any, ...]:
        values = bar.row, tidy(bar.start), tidy(bar.end), texts.subject(bar), texts.span(bar)
        clear_part = bar.longest_clear_part(stops.get(bar.row, ()))
        is_interrupted = kind in ("operation", "late") and clear_part != (bar.start, bar.end)
        return (*values, [tidy(time) for time in clear_part]) if is_interrupted else values

    return {kind: [entry(kind, bar) for bar in entries] for kind, entries in bars.items() if entries}


def _due_marks(plan: Schedule, calendar: Calendar | None, texts: _Texts) -> list[dict[str, Any]]:
    """A mark for each time within the plan at which orders are due. Overdue orders are marked at the start."""
    line = plan.instance
    if line.due is None:
        return []
    orders_by_time: dict[float, list[OrderOutcome]] = defaultdict(list)
    for order in order_outcomes(plan):
        time = line.due.item(order.critical_job)
        if line.has_due[order.critical_job] and time <= plan.makespan:
            orders_by_time[time].append(order)
    marks, colours = [], job_colours(plan)
    for time, orders in sorted(orders_by_time.items()):
        orders.sort(key=lambda order: -(order.delay or 0))
        lines = [f"<b>{_plain(order.name)}</b> {texts.due(order.critical_job)}" for order in orders]
        if len(lines) > _MOST_ORDERS_IN_A_MARK:
            lines[_MOST_ORDERS_IN_A_MARK:] = [f"and {len(lines) - _MOST_ORDERS_IN_A_MARK} more"]
        latest = orders[0]
        colour = colours[latest.critical_job] if len(orders) == 1 else "white"
        mark = {"time": time, "colour": colour, "isLate": latest.delay is not None}
        marks.append(mark | {"labels": _due_labels(orders, time, calendar), "details": "<br>".join(lines)})
    return marks


def _due_labels(orders: list[OrderOutcome], time: float, calendar: Calendar | None) -> list[str]:
    """Ever shorter labels for a mark, of which the page shows the first that fits.

    The end of one working day is the same point as the start of the next, and the axis names the next. So a label
    gives the moment too.
    """
    moments = [""]
    if time == 0:
        moments = [" overdue"]
    elif calendar is not None:
        date = calendar.date_of(time)
        moments = [f" by {date:%a %H:%M}", f" by {date:%a}"]
    labels = []
    if len(orders) <= _MOST_ORDERS_IN_A_MARK:
        labels.append(", ".join(_plain(order.name) for order in orders) + moments[0])
    if len(orders) == 1:
        return labels + [text.strip() for text in moments if text]
    return [
        *labels,
        *(f"{len(orders)} orders{text}" for text in moments),
        f"{len(orders)}{moments[-1]}",
        f"{len(orders)}",
    ]
