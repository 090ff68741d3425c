"""Gantt charts: the machines and, below them, the cards."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from conwip_gym.model import OBJECTIVES, Instance, Schedule, machine_counts
from conwip_gym.plots.rows import Rows, card_waits
from conwip_gym.support import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PALETTE = ("#aec7e8", "#ffbb78", "#98df8a", "#c5b0d5", "#c49c94", "#dbdb8d", "#9edae5", "#f7b6d2", "#c7c7c7")
SETUP_COLOUR, LATE_COLOUR, _WAIT_COLOUR = "#4d4d4d", "#b2182b", "#d62728"
STOP_COLOUR = "#d9d9d9"
_MOST_LABELLED_ROWS = 40


def bound_cards(line: Instance) -> int:
    """How many cards to draw: none if they cannot bind."""
    return line.effective_cards if line.effective_cards < line.jobs else 0


def _end(plan: Schedule, placed: int) -> float:
    return plan.finish[list(plan.sequence[:placed]), -1].max(initial=0).item()


def headline(plan: Schedule, placed: int) -> str:
    line, jobs = plan.instance, plan.sequence[:placed]
    facts = [
        f"{line.jobs} jobs" if placed == line.jobs else f"{placed} of {line.jobs} jobs",
        "no card limit" if line.cards is None else f"{line.cards} cards",
        f"makespan {_end(plan, placed):.10g}",
    ]
    if line.objective != "makespan" and placed == line.jobs:
        facts.append(f"{OBJECTIVES[line.objective].noun} {plan.cost:.10g}")
    if line.due is not None:
        facts.append(f"{len(set(plan.late_jobs) & set(jobs))} late")
    return f"{line.name}: {', '.join(facts)}" if line.name else ", ".join(facts)


def gantt(plan: Schedule) -> "Figure":
    """A Gantt chart of the machines and the cards. Red marks the time that the first machine waits for a card.

    Each machine has a row. Set-ups are thin dark bars, and stops are hatched. A late job has a dark red mark over its
    last operation.

    Args:
        plan: The schedule.

    Returns:
        A matplotlib figure; `savefig` writes it.
    """
    from matplotlib.figure import Figure

    line = plan.instance
    rows = len(Rows.of(plan, plan.sequence).labels) + bound_cards(line)
    figure = Figure((min(max(10, 0.22 * line.jobs), 24), min(max(3.2, 1.6 + 0.27 * rows), 16)), layout="constrained")
    draw(figure, plan, line.jobs)
    return figure


def draw(figure: "Figure", plan: Schedule, placed: int) -> None:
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
    names, places = [line.job_names[job] for job in jobs], (rows.jobs, rows.stations)
    operations = np.argsort(plan.sequence)[rows.jobs], rows.rows, plan.start[places], plan.finish[places]
    _bars(axes[0], rows.labels, names, per_letter, *operations)
    if cards:
        holds = np.arange(len(jobs)), plan.card[jobs], plan.enter[jobs], plan.finish[jobs, -1]
        _bars(axes[1], [f"card {card + 1}" for card in range(cards)], names, per_letter, *holds)
        _thin_bars(axes[0], card_waits(plan, rows), 0.12, _WAIT_COLOUR, "waiting for a card")
    _setups_stops_and_lateness(axes[0], plan, rows)
    if axes[0].get_legend_handles_labels()[1]:
        style = {"frameon": False, "fontsize": 8, "borderaxespad": 0, "ncols": 4, "columnspacing": 1}
        axes[0].legend(loc="lower right", bbox_to_anchor=(1, 1), **style)
    axes[0].set_title(headline(plan, placed), loc="left", fontsize=10, parse_math=False)
    axes[-1].set_xlabel("time")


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
    is_late = (rows.stations == plan.instance.machines - 1) & np.isin(rows.jobs, plan.late_jobs)
    if is_late.any():
        middles = (plan.start[rows.jobs[is_late], -1] + plan.finish[rows.jobs[is_late], -1]) / 2
        axes.plot(middles, rows.rows[is_late] - 0.42, "v", color=LATE_COLOUR, markersize=4, label="late")


def _bars(
    axes: Any,
    rows: Sequence[str],
    names: list[str],
    per_letter: float,
    rank: Array,
    row: Array,
    start: Array,
    end: Array,
) -> None:
    """One bar an entry; `rank` is its job's position in the sequence. A name is written only where it fits."""
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba_array

    corners = np.array([[start, row - 0.4], [end, row - 0.4], [end, row + 0.4], [start, row + 0.4]], float)
    colours = to_rgba_array(PALETTE)[rank % len(PALETTE)]
    axes.add_collection(PolyCollection(list(corners.transpose(2, 0, 1)), facecolors=colours, edgecolors="0.35", lw=0.3))
    step = -(-len(rows) // _MOST_LABELLED_ROWS)
    for k, y, left, right in zip(rank, row, start, end, strict=True) if step == 1 else ():
        if right - left > per_letter * (len(names[k]) + 0.3):
            axes.text((left + right) / 2, y, names[k], ha="center", va="center", fontsize=6.5, parse_math=False)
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
    return "\n".join(
        [*lines, f"sequence: {' '.join(line.job_names[job] for job in jobs)}", f"makespan: {end:.10g}", ""]
    )
