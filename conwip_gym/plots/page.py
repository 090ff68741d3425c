"""The plan as a web page that needs no network: its Gantt chart, its orders, and the load of each station."""

import json
from html import escape
from importlib.resources import files
from string import Template

from conwip_gym.model import (
    Calendar,
    Schedule,
    StationLoad,
    bottlenecks,
    has_pieces,
    order_list,
    order_outcomes,
    shown,
    shown_share,
    station_loads,
    time_decimals,
    with_unit,
)
from conwip_gym.plots.bars import merges_pieces
from conwip_gym.plots.chart import headline
from conwip_gym.plots.colours import LATE_COLOUR, job_colours
from conwip_gym.plots.page_chart import chart_data

_MOST_NAMED_BOTTLENECKS = 3


def as_page(plan: Schedule, calendar: Calendar | None) -> str:
    from plotly.offline import get_plotlyjs

    folder, stations = files("conwip_gym.plots") / "data", station_loads(plan)
    # A name such as "</script>" must not end the element that holds the data.
    data = json.dumps(chart_data(plan, calendar), separators=(",", ":")).replace("<", "\\u003c")
    return Template((folder / "page.html").read_text("utf-8")).substitute(
        title=escape(headline(plan, plan.instance.jobs, calendar)),
        late_colour=LATE_COLOUR,
        bottleneck=escape(_bottleneck_sentence(stations)),
        remarks=" ".join(_remarks(plan, calendar)),
        orders=_order_table(plan, calendar),
        stations=_station_table(stations, calendar),
        data=data,
        plotly=get_plotlyjs(),
        script=(folder / "page.js").read_text("utf-8"),
    )


def _bottleneck_sentence(stations: list[StationLoad]) -> str:
    busiest = bottlenecks(stations)
    if not busiest:
        return "No machine has work, so there is no bottleneck."
    load = shown_share(busiest[0].load or 0)
    if len(busiest) == 1:
        return f"The bottleneck is {busiest[0].name}, with a load of {load}."
    names = [station.name for station in busiest]
    if len(names) > _MOST_NAMED_BOTTLENECKS:
        names[_MOST_NAMED_BOTTLENECKS:] = [f"{len(names) - _MOST_NAMED_BOTTLENECKS} more"]
    return f"The bottlenecks are {', '.join(names[:-1])} and {names[-1]}, each with a load of {load}."


def _remarks(plan: Schedule, calendar: Calendar | None) -> list[str]:
    remarks = []
    if calendar is not None:
        remarks.append("The axis shows working time only.")
    if merges_pieces(plan.instance):
        remarks.append("Pieces of an order that follow each other closely share a bar.")
    return remarks


def _order_table(plan: Schedule, calendar: Calendar | None) -> str:
    table = order_list(plan, calendar)
    if not has_pieces(plan.instance):  # A lot of 30 would count as 1 piece.
        table = [[name, *rest] for name, _, *rest in table]
    header, *values = table
    colours, decimals, rows = job_colours(plan), time_decimals(plan.instance), []
    for order, row in zip(order_outcomes(plan), values, strict=True):
        cells = [escape(shown(value, decimals)) for value in row]
        cells[0] = f'<span class="swatch" style="background: {colours[order.jobs[0]]}"></span>{cells[0]}'
        rows.append(_row(cells, "" if order.delay is None else "late"))
    return _table(header, rows)


def _station_table(stations: list[StationLoad], calendar: Calendar | None) -> str:
    times = [with_unit(name, calendar) for name in ("work", "set-ups", "stopped")]
    busiest, rows = bottlenecks(stations), []
    for station in stations:
        values = station.name, station.machines or "delay", station.work, station.setup or None, station.stopped or None
        cells = [escape(shown(value)) for value in values]
        if station.load is None:
            cells.append("")
        else:
            cells.append(f'{escape(shown_share(station.load))} <meter value="{station.load:.3f}"></meter>')
        rows.append(_row(cells, "bottleneck" if station in busiest else ""))
    return _table(["station", "machines", *times, "load"], rows)


def _row(cells: list[str], style: str) -> str:
    """The cells are markup."""
    opening = f'<tr class="{style}">' if style else "<tr>"
    return opening + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"


def _table(header: list[str], rows: list[str]) -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in header)
    body = "\n".join(rows)
    return f"<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody>"
