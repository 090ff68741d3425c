"""The sheet Orders."""

from collections import Counter

from conwip_gym.io.options import Options
from conwip_gym.io.plant import Order, Progress
from conwip_gym.io.plant_workbook.grid import Grid, Names, durations_for, filled_rows, is_filled, text_at
from conwip_gym.io.plant_workbook.line_sheets import Products, check_moments
from conwip_gym.io.remarks import Remarks, some_of
from conwip_gym.io.tables import (
    OPEN,
    STARTED,
    STATES,
    Column,
    Durations,
    Moment,
    moments,
    open_rows,
    quantities_in,
    state_of,
)

_NUMBERS = ("Quantity", "Weight", "Pieces done", "Time left", "Entered", "Due date", "Release")


def orders_in(grid: Grid, products: Products, stations: Names, options: Options, remarks: Remarks) -> list[Order]:
    """The orders that are still to be made. Nothing is read of the others but their names."""
    grid.leave_out_others(remarks)
    if not grid.rows:
        raise ValueError("it has no order")
    names = [text_at(grid["Order"], row) for row in grid.rows]
    states = [_state(grid["Status"], row) for row in grid.rows]
    grid.keep(open_rows(states, list(map(str, grid.rows)), names, remarks))
    if repeated := some_of(name for name, count in Counter(grid["Order"].texts).items() if count > 1):
        remarks.doubt(f"each of these orders has several rows, and all are planned: {repeated}")

    durations = durations_for([grid[name] for name in _NUMBERS], options)
    quantities = _quantities_left(grid, durations.mark, options)
    due, release = (
        _moments(grid[name], role, durations, options, remarks)
        for name, role in (("Due date", "due"), ("Release", "release"))
    )
    _check_ranks(grid)
    orders = []
    for row in grid.rows:
        product = products.names.number_at(grid["Product" if grid["Product"].texts[row] else "Order"], row)
        own_due, own_release = due[row], release[row]
        order = Order(
            grid["Order"].texts[row],
            products.names.names[product],
            products.times[product],
            quantities[row],
            due=own_due.time if own_due else None,
            due_date=own_due.label if own_due else None,
            release=own_release.time if own_release else None,
            release_date=own_release.clock if own_release else None,
            weight=_number(grid["Weight"], row, durations.mark),
            family=products.families[product],
            progress=_progress(grid, row, stations, durations),
        )
        orders.append(order)
    return orders


def _state(column: Column, row: int) -> str:
    if not is_filled(column, row):
        return OPEN
    text = text_at(column, row)
    return state_of(text) or STATES[Names("status", STATES).number_at(column, row)]


def _number(column: Column, row: int, mark: str) -> float | None:
    if not is_filled(column, row):
        return None
    if column.cells[row].unit or ":" in column.texts[row]:
        raise ValueError(f"{column.place(row)}: {column.texts[row]!r} is a time, but a plain number is needed")
    return column.value(row, mark, "")


def _quantities_left(grid: Grid, mark: str, options: Options) -> list[float]:
    ordered = quantities_in(grid["Quantity"], mark, options, may_be_blank=False)
    done_rows = filled_rows(grid["Pieces done"])
    done = dict(zip(done_rows, quantities_in(grid["Pieces done"].only(done_rows), mark, options, False), strict=True))
    left = [round((ordered[row] or 0) - (done.get(row) or 0), 12) for row in grid.rows]
    for row in (row for row in done_rows if left[row] < 0):
        raise ValueError(f"{grid['Pieces done'].place(row)}: more pieces are done than the {ordered[row]} ordered")
    return left


def _moments(
    column: Column, role: str, durations: Durations, options: Options, remarks: Remarks
) -> list[Moment | None]:
    check_moments(column, options)
    return moments(column, role, durations, options.calendar(None), options, remarks) or [None] * len(column.cells)


def _check_ranks(grid: Grid) -> None:
    ranks = grid["Entered"]
    unranked = [row for row in grid.rows if _state(grid["Status"], row) == STARTED and not is_filled(ranks, row)]
    if unranked and filled_rows(ranks):
        raise ValueError(f"{ranks.place(unranked[0])} is blank; fill it in for every started order, or for none")


def _progress(grid: Grid, row: int, stations: Names, durations: Durations) -> Progress | None:
    station, left, rank = grid["Station"], grid["Time left"], grid["Entered"]
    if _state(grid["Status"], row) != STARTED:
        for column in (x for x in (station, left, rank) if is_filled(x, row)):
            raise ValueError(f"{column.place(row)} is only for a started order; clear it, or set the Status to started")
        return None
    if is_filled(left, row) and not is_filled(station, row):
        raise ValueError(f"{station.place(row)} is blank; say at which station the time is left")
    return Progress(
        stations.number_at(station, row) if is_filled(station, row) else None,
        durations.time(left, row) if is_filled(left, row) else None,
        _number(rank, row, durations.mark),
    )
