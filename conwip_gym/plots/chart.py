"""Gantt charts: the machines and, below them, the cards."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from conwip_gym.model import OBJECTIVES, Instance, Schedule, schedule
from conwip_gym.support import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PALETTE = ("#aec7e8", "#ffbb78", "#98df8a", "#c5b0d5", "#c49c94", "#dbdb8d", "#9edae5", "#f7b6d2", "#c7c7c7")
SETUP_COLOUR, LATE_COLOUR, _WAIT_COLOUR = "#4d4d4d", "#b2182b", "#d62728"
_MOST_LABELLED_ROWS = 40


def partial_schedule(line: Instance, placed: Sequence[int]) -> Schedule:
    """A schedule that starts with `placed`. The rest follow in their own order, and do not affect those."""
    return schedule(line, [*placed, *sorted(set(range(line.jobs)) - set(placed))])


def bound_cards(line: Instance) -> int:
    """How many cards to draw: none if they cannot bind."""
    return line.effective_cards if line.effective_cards < line.jobs else 0


def _card_waits(plan: Schedule, jobs: list[int]) -> Array:
    """(jobs, 2) from when to when the first machine stands ready for a released job, for want of a card."""
    ready, release = (plan.setup_start + plan.setup)[jobs, 0], plan.instance.release
    return np.column_stack([ready if release is None else np.maximum(ready, release[jobs]), plan.start[jobs, 0]])


def headline(plan: Schedule, placed: int) -> str:
    line, jobs = plan.instance, plan.sequence[:placed]
    facts = [
        f"{line.jobs} jobs" if placed == line.jobs else f"{placed} of {line.jobs} jobs",
        "no card limit" if line.cards is None else f"{line.cards} cards",
        f"makespan {plan.finish[jobs[-1], -1] if jobs else 0:.10g}",
    ]
    if line.objective != "makespan" and placed == line.jobs:
        facts.append(f"{OBJECTIVES[line.objective].noun} {plan.cost:.10g}")
    if line.due is not None:
        facts.append(f"{len(set(plan.late_jobs) & set(jobs))} late")
    return f"{line.name}: {', '.join(facts)}" if line.name else ", ".join(facts)


def gantt(plan: Schedule) -> "Figure":
    """A Gantt chart of the machines and the cards. Red marks the time that the first machine waits for a card.

    Set-ups are thin dark bars. A late job has a dark red mark over its last operation.

    Args:
        plan: The schedule.

    Returns:
        A matplotlib figure; `savefig` writes it.
    """
    from matplotlib.figure import Figure

    line = plan.instance
    rows = line.machines + bound_cards(line)
    figure = Figure((min(max(10, 0.22 * line.jobs), 24), min(max(3.2, 1.6 + 0.27 * rows), 16)), layout="constrained")
    draw(figure, plan, line.jobs)
    return figure


def draw(figure: "Figure", plan: Schedule, placed: int) -> None:
    """Draw the first `placed` jobs of `plan`."""
    line, jobs = plan.instance, list(plan.sequence[:placed])
    cards = bound_cards(line)
    heights = [line.machines, cards] if cards else [1]
    axes = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    end = float(plan.finish[jobs[-1], -1]) if jobs else 0.0
    horizon = max(end, float(line.times.sum(axis=0).max()), float(line.times.sum()) / line.effective_cards) or 1.0
    axes[0].set_xlim(0, horizon * 1.005)
    per_letter = horizon / figure.get_figwidth() * 0.062
    machines = np.tile(np.arange(line.machines), len(jobs))
    operations = np.repeat(np.arange(len(jobs)), line.machines), machines, plan.start[jobs], plan.finish[jobs]
    names = [line.job_names[job] for job in jobs]
    _bars(axes[0], line.machine_names, names, per_letter, *operations)
    if cards:
        holds = np.arange(len(jobs)), plan.card[jobs], plan.enter[jobs], plan.finish[jobs, -1]
        _bars(axes[1], [f"card {card + 1}" for card in range(cards)], names, per_letter, *holds)
        waits = [(start, stop - start) for start, stop in _card_waits(plan, jobs) if stop > start]
        axes[0].broken_barh(waits, (-0.12, 0.24), color=_WAIT_COLOUR, linewidth=0, label="waiting for a card")
    _setups_and_lateness(axes[0], plan, jobs)
    if axes[0].get_legend_handles_labels()[1]:
        style = {"frameon": False, "fontsize": 8, "borderaxespad": 0, "ncols": 3, "columnspacing": 1}
        axes[0].legend(loc="lower right", bbox_to_anchor=(1, 1), **style)
    axes[0].set_title(headline(plan, placed), loc="left", fontsize=10, parse_math=False)
    axes[-1].set_xlabel("time")


def _setups_and_lateness(axes: Any, plan: Schedule, jobs: list[int]) -> None:
    line = plan.instance
    for machine in range(line.machines if line.setups is not None else 0):
        spans = list(zip(plan.setup_start[jobs, machine], plan.setup[jobs, machine], strict=True))
        label = None if machine else "set-up"
        axes.broken_barh(spans, (machine - 0.2, 0.4), color=SETUP_COLOUR, linewidth=0, label=label)
    late = sorted(set(plan.late_jobs) & set(jobs))
    if late:
        middles = (plan.start[late, -1] + plan.finish[late, -1]) / 2
        axes.plot(middles, np.full(len(late), line.machines - 1.42), "v", color=LATE_COLOUR, markersize=4, label="late")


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

    start, end = start.ravel(), end.ravel()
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
    """The chart in characters: a letter a job, `~` for a set-up, and `!` where the line waits for a card."""
    line, jobs = plan.instance, list(plan.sequence[:placed])
    end = plan.finish[jobs[-1], -1] if jobs else 0
    cards = [f"card {card + 1}" for card in range(bound_cards(line))]
    labels = [*line.machine_names, *cards]
    grid, moments = np.full((len(labels), width), "."), (np.arange(width) + 0.5) * end / width

    set_up = plan.setup_start + plan.setup

    def paint(row: int, start: float, stop: float, letter: str) -> None:
        grid[row, (start <= moments) & (moments < stop)] = letter

    for k, (job, (idle_from, idle_to)) in enumerate(zip(jobs, _card_waits(plan, jobs), strict=True)):
        letter = chr(ord("A") + k % 26)
        paint(0, idle_from, idle_to, "!")
        for machine in range(line.machines):
            paint(machine, plan.setup_start[job, machine], set_up[job, machine], "~")
            paint(machine, plan.start[job, machine], plan.finish[job, machine], letter)
        if cards:
            paint(line.machines + plan.card[job], plan.enter[job], plan.finish[job, -1], letter)
    margin = max(map(len, labels))
    rows = [f"{label:>{margin}} |{''.join(cells)}|" for label, cells in zip(labels, grid, strict=True)]
    return "\n".join([*rows, f"sequence: {' '.join(line.job_names[job] for job in jobs)}", f"makespan: {end:.10g}", ""])
