"""Gantt charts: the machines and, below them, the cards."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from conwip_gym.model import (
    OBJECTIVES,
    Calendar,
    Instance,
    Schedule,
    counted,
    has_pieces,
    late_orders,
    machine_counts,
    order_of_jobs,
    shown,
    time_decimals,
)
from conwip_gym.plots.bars import Bar, Span, card_bars, merges_pieces, operation_bars, stops_by_row
from conwip_gym.plots.colours import BREAK_COLOUR, LATE_COLOUR, SETUP_COLOUR, STOP_COLOUR, WAIT_COLOUR, job_colours
from conwip_gym.plots.date_axis import break_times, date_ticks
from conwip_gym.plots.rows import Rows, card_waits

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_OUTLINED_BARS = 2000  # The outlines of more would hide their colours.
_TICK_INCHES = 1.0
_LEGEND_POINTS = 18  # The legend stands between the headline and the chart.
_MOST_LABELLED_ROWS = 40


def bound_cards(line: Instance) -> int:
    """How many cards to draw: none if they cannot bind."""
    return line.effective_cards if line.effective_cards < line.jobs else 0


def _end(plan: Schedule, placed: int) -> float:
    return plan.finish[list(plan.sequence[:placed]), -1].max(initial=0).item()


def headline(plan: Schedule, placed: int, calendar: Calendar | None = None) -> str:
    line, orders = plan.instance, order_of_jobs(plan.instance)
    by_order, is_complete = has_pieces(line), placed == line.jobs
    jobs = counted(line.jobs, "piece" if by_order else "job")
    facts = [counted(len(set(orders)), "order")] if by_order else []
    facts.append(jobs if is_complete else f"{placed} of {jobs}")
    facts.append("no card limit" if line.cards is None else counted(line.cards, "card"))
    unit = f" {calendar.unit}" if calendar else ""
    facts.append(f"makespan {shown(_end(plan, placed), time_decimals(line))}{unit}")
    if line.objective != "makespan" and is_complete:
        scope = " over all pieces" if by_order and not line.together else ""
        facts.append(f"{OBJECTIVES[line.objective].noun} {shown(plan.cost)}{scope}")
    if line.due is not None:
        late_jobs = set(plan.late_jobs).intersection(plan.sequence[:placed])
        late = len({orders[job] for job in late_jobs})
        facts.append(counted(late, "late order") if by_order else f"{late} late")
    return f"{line.name}: {', '.join(facts)}" if line.name else ", ".join(facts)


def gantt(plan: Schedule, calendar: Calendar | None = None) -> "Figure":
    """A Gantt chart of the machines and the cards. Red marks the time that the first machine waits for a card.

    Each machine has a row, and each order a colour. Set-ups are thin dark bars, and stops are hatched. A late order has
    a dark red mark over the last operation of its latest piece. In a large plan, pieces of an order that follow each
    other closely share a bar, and the waits for a card are left out.

    Args:
        plan: The schedule.
        calendar: With it, the axis gives dates. Its coordinate stays the working time, and dotted lines mark breaks.

    Returns:
        A matplotlib figure; `savefig` writes it.
    """
    from matplotlib.figure import Figure

    line = plan.instance
    rows = len(Rows.of(plan, plan.sequence).labels) + bound_cards(line)
    figure = Figure((min(max(10, 0.22 * line.jobs), 24), min(max(3.2, 1.6 + 0.27 * rows), 16)), layout="constrained")
    draw(figure, plan, line.jobs, calendar)
    return figure


def draw(figure: "Figure", plan: Schedule, placed: int, calendar: Calendar | None = None) -> None:
    """Draw the first `placed` jobs of `plan`."""
    line, jobs = plan.instance, list(plan.sequence[:placed])
    cards, rows = bound_cards(line), Rows.of(plan, jobs)
    heights = [len(rows.labels), cards] if cards else [1]
    axes = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    loads = line.times.sum(axis=0) / [count or line.jobs for count in machine_counts(line)]
    least_end = max(float(loads.max()), float(line.times.sum()) / line.effective_cards)
    horizon = (_end(plan, placed) if placed == line.jobs else max(_end(plan, placed), least_end)) or 1.0
    axes[0].set_xlim(0, horizon * 1.005)
    per_letter = horizon / figure.get_figwidth() * 0.062
    _draw_bars(axes[0], plan, rows.labels, operation_bars(plan, rows), stops_by_row(plan, rows), per_letter)
    if cards:
        _draw_bars(axes[1], plan, [f"card {card + 1}" for card in range(cards)], card_bars(plan, jobs), {}, per_letter)
    if cards and not merges_pieces(line):  # A merged bar covers the waits between its pieces.
        _thin_bars(axes[0], card_waits(plan, rows), 0.12, WAIT_COLOUR, "waiting for a card")
    _setups_stops_and_lateness(axes[0], plan, rows)
    if calendar is None:
        axes[-1].set_xlabel("time")
    else:
        _label_with_dates(axes, calendar, _end(plan, placed), int(figure.get_figwidth() / _TICK_INCHES))
    if axes[0].get_legend_handles_labels()[1]:
        style = {"frameon": False, "fontsize": 8, "borderaxespad": 0, "ncols": 5, "columnspacing": 1}
        axes[0].legend(loc="lower right", bbox_to_anchor=(1, 1), **style)
    axes[0].set_title(headline(plan, placed, calendar), loc="left", fontsize=10, pad=_LEGEND_POINTS, parse_math=False)


def _label_with_dates(panels: Any, calendar: Calendar, end: float, most_ticks: int) -> None:
    times, labels = zip(*date_ticks(calendar, end, most_ticks), strict=True)
    panels[-1].set_xticks(times, labels, fontsize=8)
    breaks = break_times(calendar, end)
    style = {"colors": BREAK_COLOUR, "linestyles": ":", "lw": 0.8, "label": "break or night" if len(breaks) else None}
    for axes in panels:
        axes.vlines(breaks, 0, 1, transform=axes.get_xaxis_transform(), **style)


def _setup_spans(plan: Schedule, rows: Rows) -> list[tuple[int, float, float]]:
    places = rows.jobs, rows.stations
    spans = zip(rows.rows.tolist(), plan.setup_start[places].tolist(), plan.setup_finish[places].tolist(), strict=True)
    return [(row, begin, end) for row, begin, end in spans if end > begin]


def _thin_bars(axes: Any, spans: list[tuple[int, float, float]], half: float, colour: str, label: str) -> None:
    _boxes(axes, [(begin, end, row - half, row + half) for row, begin, end in spans], label, fc=colour, lw=0)


def _boxes(axes: Any, boxes: list[tuple[float, float, float, float]], label: str, **style: Any) -> None:
    from matplotlib.collections import PolyCollection

    corners = [[(left, top), (right, top), (right, bottom), (left, bottom)] for left, right, top, bottom in boxes]
    if corners:
        axes.add_collection(PolyCollection(corners, label=label, **style), autolim=False)


def _setups_stops_and_lateness(axes: Any, plan: Schedule, rows: Rows) -> None:
    _thin_bars(axes, _setup_spans(plan, rows), 0.2, SETUP_COLOUR, "set-up")
    stops = [(begin, end, first - 0.5, last - 0.5) for begin, end, first, last in rows.stops(plan)]
    _boxes(axes, stops, "stop", fc=STOP_COLOUR, ec="0.45", alpha=0.8, hatch="////", lw=0)
    latest_pieces = [order.critical_job for order in late_orders(plan)]
    is_late = (rows.stations == plan.instance.machines - 1) & np.isin(rows.jobs, latest_pieces)
    if is_late.any():
        middles = (plan.start[rows.jobs[is_late], -1] + plan.finish[rows.jobs[is_late], -1]) / 2
        axes.plot(middles, rows.rows[is_late] - 0.42, "v", color=LATE_COLOUR, markersize=4, label="late")


def _draw_bars(
    axes: Any, plan: Schedule, rows: Sequence[str], bars: list[Bar], stops: dict[int, list[Span]], per_letter: float
) -> None:
    """A name is written only where it fits beside the stops."""
    colours = job_colours(plan)
    boxes = [(bar.start, bar.end, bar.row - 0.4, bar.row + 0.4) for bar in bars]
    outline = 0.3 if len(bars) <= _MOST_OUTLINED_BARS else 0
    _boxes(axes, boxes, "", facecolors=[colours[bar.jobs[0]] for bar in bars], edgecolors="0.35", lw=outline)
    step = -(-len(rows) // _MOST_LABELLED_ROWS)
    for bar in bars if step == 1 else ():
        start, end = bar.longest_clear_part(stops.get(bar.row, ()))
        name, middle = bar.label(plan.instance), (start + end) / 2
        if end - start > per_letter * (len(name) + 0.3):
            axes.text(middle, bar.row, name, ha="center", va="center", fontsize=6.5, parse_math=False)
    axes.set_yticks(range(0, len(rows), step), rows[::step], fontsize=8, parse_math=False)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.spines[["top", "right"]].set_visible(False)


def as_text(plan: Schedule, placed: int, width: int = 72) -> str:
    """The chart in characters: a letter a job, `~` for a set-up, `#` for a stop, and `!` for a wait for a card."""
    line, jobs = plan.instance, list(plan.sequence[:placed])
    end, rows = _end(plan, placed), Rows.of(plan, jobs)
    labels = [*rows.labels, *(f"card {card + 1}" for card in range(bound_cards(line)))]
    grid, moments = np.full((len(labels), width), "."), (np.arange(width) + 0.5) * end / width
    letters = {job: chr(ord("A") + position % 26) for position, job in enumerate(jobs)}

    def paint(row: int | slice, start: float, stop: float, letter: str) -> None:
        grid[row, (start <= moments) & (moments < stop)] = letter

    for spans, letter in ((card_waits(plan, rows), "!"), (_setup_spans(plan, rows), "~")):
        for span in spans:
            paint(*span, letter)
    for job, station, row in zip(rows.jobs, rows.stations, rows.rows, strict=True):
        paint(row, plan.start[job, station], plan.finish[job, station], letters[job])
    for begin, until, first, last in rows.stops(plan):
        paint(slice(first, last), begin, until, "#")
    for job in jobs if bound_cards(line) else ():
        paint(len(rows.labels) + plan.card[job], plan.enter[job], plan.finish[job, -1], letters[job])
    margin = max(map(len, labels))
    lines = [f"{label:>{margin}} |{''.join(cells)}|" for label, cells in zip(labels, grid, strict=True)]
    sequence = " ".join(line.job_names[job] for job in jobs)
    return "\n".join([*lines, f"sequence: {sequence}", f"makespan: {shown(end, time_decimals(line))}", ""])
