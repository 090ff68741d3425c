"""The Gantt chart as a web page that needs no network."""

import html
from typing import Any

import numpy as np

from conwip_gym.model import Calendar, Schedule, delays_of, machine_label, moment, shown, stated_due
from conwip_gym.plots.chart import LATE_COLOUR, PALETTE, SETUP_COLOUR, STOP_COLOUR, bound_cards, headline
from conwip_gym.plots.rows import Rows

_ROW_PIXELS, _MARGIN_PIXELS = 30, 190
_MOST_JOBS_AT_FIRST = 40  # A longer plan opens on its beginning, where names can be read.
# Bars that stand for no job. All others have their job's colour.
_STYLES: dict[str, dict[str, Any]] = {
    "set-up": {"color": SETUP_COLOUR},
    "stop": {
        "color": STOP_COLOUR,
        "opacity": 0.85,
        "pattern": {"shape": "/", "fgcolor": "#737373", "fillmode": "overlay"},
    },
}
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


def _bars(plan: Schedule, rows: Rows, calendar: Calendar | None) -> dict[str, list[tuple[Any, ...]]]:
    """By kind: each bar's row, start, end, position in the sequence, and details."""
    line, delays = plan.instance, delays_of(plan)
    bars: dict[str, list[tuple[Any, ...]]] = {"operation": [], "set-up": [], "late": [], "stop": []}

    def add(kind: str, row: int, start: float, end: float, position: int, details: str) -> None:
        span = f"{shown(moment(start, calendar, begins=True))} to {shown(moment(end, calendar))} ({shown(end - start)})"
        bars[kind].append((row, start, end, position, f"{details}<br>{span}"))

    positions = np.argsort(plan.sequence).tolist()
    details = [_job_details(plan, position, calendar) for position in positions]
    details = [
        text if late is None else f"{text}, late by {shown(late)}" for text, late in zip(details, delays, strict=True)
    ]
    for job, station, row in zip(rows.jobs.tolist(), rows.stations.tolist(), rows.rows.tolist(), strict=True):
        place, machine = (job, station), _plain(machine_label(line, station, plan.machine.item(job, station)))
        kind = "late" if delays[job] is not None and station == line.machines - 1 else "operation"
        add(kind, row, plan.start.item(place), plan.finish.item(place), positions[job], f"{details[job]}<br>{machine}")
        if plan.setup[place]:
            span = plan.setup_start.item(place), plan.setup_finish.item(place)
            add("set-up", row, *span, positions[job], f"{details[job]}<br>set-up of {machine}")
        if bound_cards(line) and station == line.machines - 1:
            card_row, span = len(rows.labels) + plan.card.item(job), (plan.enter.item(job), plan.finish.item(place))
            add("operation", card_row, *span, positions[job], f"{details[job]}<br>in the line")
    for begin, end, first, last in rows.stops(plan):
        for row in range(first, last) if begin < plan.makespan else ():
            add("stop", row, begin, min(end, plan.makespan), 0, "<b>stop</b>")
    return {kind: entries for kind, entries in bars.items() if entries}


def _trace(kind: str, entries: list[tuple[Any, ...]], plan: Schedule) -> dict[str, Any]:
    rows, starts, ends, positions, details = zip(*entries, strict=True)
    names = [_plain(plan.instance.job_names[plan.sequence[position]]) for position in positions]
    style = _STYLES.get(kind, {"color": [PALETTE[position % len(PALETTE)] for position in positions]})
    edge = {"color": LATE_COLOUR, "width": 2} if kind == "late" else {"color": "rgba(0,0,0,0.35)", "width": 0.4}
    return {
        "type": "bar",
        "orientation": "h",
        "name": "finishes late" if kind == "late" else kind,
        "showlegend": kind != "operation",
        "y": rows,
        "base": starts,
        "x": np.subtract(ends, starts).tolist(),
        "width": {"set-up": 0.4, "stop": 1}.get(kind, 0.8),
        "marker": style | {"line": edge},
        "text": None if kind in _STYLES else names,
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "hovertext": details,
        "hoverinfo": "text",
    }


def as_page(plan: Schedule, calendar: Calendar | None) -> str:
    import plotly.io

    line, machines = plan.instance, Rows.of(plan, plan.sequence)
    rows = [*map(_plain, machines.labels), *(f"card {card + 1}" for card in range(bound_cards(line)))]
    first_view = plan.finish[list(plan.sequence[:_MOST_JOBS_AT_FIRST]), -1].max().item()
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
        "data": [_trace(kind, entries, plan) for kind, entries in _bars(plan, machines, calendar).items()],
        "layout": layout,
    }
    config = {"scrollZoom": True, "displaylogo": False, "doubleClick": "autosize", "showSendToCloud": False}
    chart = plotly.io.to_html(figure, config, include_plotlyjs=True, full_html=False, validate=False, div_id="gantt")
    return _PAGE.format(title=html.escape(headline(plan, line.jobs)), chart=chart)
