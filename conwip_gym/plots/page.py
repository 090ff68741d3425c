"""The Gantt chart as a web page that needs no network."""

import html
from typing import Any

import numpy as np

from conwip_gym.model import Calendar, Schedule, delays_of, moment, shown, stated_due
from conwip_gym.plots.chart import LATE_COLOUR, PALETTE, SETUP_COLOUR, bound_cards, headline

_ROW_PIXELS, _MARGIN_PIXELS = 30, 190
_MOST_JOBS_AT_FIRST = 40  # A longer plan opens on its beginning, where names can be read.
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title><link rel="icon" href="data:,"></head>
<body style="font-family: sans-serif; margin: 16px">
<h1 style="font-size: 18px; margin: 0">{title}</h1>
<p style="color: #555; margin: 6px 0">Point at a bar for its details. Scroll to zoom, drag to move, and double-click to
see the whole plan.</p>
{chart}
</body></html>
"""


def _plain(name: str) -> str:
    """Plotly reads tags and entities in every text."""
    return html.escape(name, quote=False)


def _job_details(plan: Schedule, position: int, calendar: Calendar | None) -> str:
    line, job = plan.instance, plan.sequence[position]
    details = f"<b>{_plain(line.job_names[job])}</b><br>position {position + 1}, card {plan.card[job] + 1}"
    if line.due is None:
        return details
    due = stated_due(line, job, calendar)
    return f"{details}<br>no due date" if due is None else f"{details}<br>due {shown(due)}"


def _bars(plan: Schedule, calendar: Calendar | None) -> dict[str, list[tuple[Any, ...]]]:
    """By kind: each bar's row, start, end, position in the sequence, and details."""
    line, delays = plan.instance, delays_of(plan)
    bars: dict[str, list[tuple[Any, ...]]] = {"operation": [], "set-up": [], "late": []}

    def add(kind: str, row: int, start: float, end: float, position: int, details: str) -> None:
        span = f"{shown(moment(start, calendar, begins=True))} to {shown(moment(end, calendar))} ({shown(end - start)})"
        bars[kind].append((row, start, end, position, f"{details}<br>{span}"))

    for position, job in enumerate(plan.sequence):
        details = _job_details(plan, position, calendar)
        is_late = delays[job] is not None
        if is_late:
            details += f", late by {shown(delays[job])}"
        for row, machine in enumerate(map(_plain, line.machine_names)):
            kind = "late" if is_late and row == line.machines - 1 else "operation"
            add(kind, row, plan.start.item(job, row), plan.finish.item(job, row), position, f"{details}<br>{machine}")
            if plan.setup[job, row]:
                begins = plan.setup_start.item(job, row)
                add(
                    "set-up",
                    row,
                    begins,
                    begins + plan.setup.item(job, row),
                    position,
                    f"{details}<br>set-up of {machine}",
                )
        if bound_cards(line):
            row = line.machines + plan.card.item(job)
            add(
                "operation", row, plan.enter.item(job), plan.finish.item(job, -1), position, f"{details}<br>in the line"
            )
    return {kind: entries for kind, entries in bars.items() if entries}


def _trace(kind: str, entries: list[tuple[Any, ...]], plan: Schedule) -> dict[str, Any]:
    rows, starts, ends, positions, details = zip(*entries, strict=True)
    names = [_plain(plan.instance.job_names[plan.sequence[position]]) for position in positions]
    colours = SETUP_COLOUR if kind == "set-up" else [PALETTE[position % len(PALETTE)] for position in positions]
    edge = {"color": LATE_COLOUR, "width": 2} if kind == "late" else {"color": "rgba(0,0,0,0.35)", "width": 0.4}
    return {
        "type": "bar",
        "orientation": "h",
        "name": "finishes late" if kind == "late" else kind,
        "showlegend": kind != "operation",
        "y": rows,
        "base": starts,
        "x": np.subtract(ends, starts).tolist(),
        "width": 0.4 if kind == "set-up" else 0.8,
        "marker": {"color": colours, "line": edge},
        "text": None if kind == "set-up" else names,
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "hovertext": details,
        "hoverinfo": "text",
    }


def as_page(plan: Schedule, calendar: Calendar | None) -> str:
    import plotly.io

    line = plan.instance
    rows = [*map(_plain, line.machine_names), *(f"card {card + 1}" for card in range(bound_cards(line)))]
    first_view = plan.finish[plan.sequence[:_MOST_JOBS_AT_FIRST][-1], -1].item()
    layout = {
        "barmode": "overlay",
        "height": _MARGIN_PIXELS + _ROW_PIXELS * len(rows),
        "margin": {"t": 30, "r": 10, "b": 40},
        "plot_bgcolor": "white",
        "dragmode": "pan",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "align": "left"},
        "uniformtext": {"minsize": 9, "mode": "hide"},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "xaxis": {
            "title": {"text": f"working time from {shown(calendar.start)} ({calendar.unit})" if calendar else "time"},
            "range": [0, 1.005 * first_view],
            "showgrid": True,
            "gridcolor": "#e6e6e6",
        },
        "yaxis": {"tickvals": list(range(len(rows))), "ticktext": rows, "range": [len(rows) - 0.4, -0.6]}
        | {"fixedrange": True, "automargin": True, "zeroline": False},
    }
    figure = {
        "data": [_trace(kind, entries, plan) for kind, entries in _bars(plan, calendar).items()],
        "layout": layout,
    }
    config = {"scrollZoom": True, "displaylogo": False, "doubleClick": "autosize", "showSendToCloud": False}
    chart = plotly.io.to_html(figure, config, include_plotlyjs=True, full_html=False, validate=False, div_id="gantt")
    return _PAGE.format(title=html.escape(headline(plan, line.jobs)), chart=chart)
