"""The sheet Orders."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from conwip_gym.io.limits import check_count
from conwip_gym.io.options import LOT, Options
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
    cell_of,
    moments,
    open_rows,
    quantities_in,
    state_of,
)

_NUMBERS = ("Quantity", "Weight", "Pieces done", "Due date", "Release")
_BY_PIECE = ("Time left", "Entered")  # These may list a number for each piece in the line.
_REPEATED_STATION = re.compile(r"(?P<name>.+?)\s+[xX\N{MULTIPLICATION SIGN}]\s*(?P<count>[1-9]\d{0,5})")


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

    lists = [_entries(grid[name], grid.rows) for name in _BY_PIECE]
    durations = durations_for([*(grid[name] for name in _NUMBERS), *lists], options)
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
        places = _places(grid, row, stations, durations)
        _check_piece_count(grid["Station"].place(row), len(places), quantities[row], options)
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
            progress=places[0] if places else None,
            further_pieces=tuple(places[1:]),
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


def _places(grid: Grid, row: int, stations: Names, durations: Durations) -> list[Progress]:
    """Where an order's lot stands, or each of its pieces that is in the line."""
    station, left, rank = grid["Station"], grid["Time left"], grid["Entered"]
    if _state(grid["Status"], row) != STARTED:
        for column in (x for x in (station, left, rank) if is_filled(x, row)):
            raise ValueError(f"{column.place(row)} is only for a started order; clear it, or set the Status to started")
        return []
    if is_filled(left, row) and not is_filled(station, row):
        raise ValueError(f"{station.place(row)} is blank; say at which station the time is left")
    numbers: list[int | None] = [*_stations_of_pieces(station, row, stations)] or [None]
    times, ranks = _entries(left, [row]), _entries(rank, [row])
    if len(times.cells) > len(numbers):
        raise ValueError(f"{left.place(row)} has {len(times.cells)} times, more than the pieces under Station")
    if len(ranks.cells) > 1 and not len(ranks.cells) == len(filled_rows(ranks)) == len(numbers):
        raise ValueError(f"{rank.place(row)} needs one number for the order, or one for each piece under Station")
    time_by_piece = {piece: durations.time(times, piece) for piece in filled_rows(times)}
    return [
        Progress(number, time_by_piece.get(piece), _number(ranks, min(piece, len(ranks.cells) - 1), durations.mark))
        for piece, number in enumerate(numbers)
    ]


def _entries(column: Column, rows: Iterable[int]) -> Column:
    """The cells of these rows, with each list such as `2; 15` split into a cell for each of its entries."""
    cells, numbers = [], []
    for row in rows:
        text = column.texts[row].rstrip("; ")
        entries = (
            [cell_of(part.strip()) for part in text.split(";")] if ";" in column.texts[row] else [column.cells[row]]
        )
        cells += entries
        numbers += [column.rows[row]] * len(entries)
    return replace(column, cells=cells, rows=numbers)


def _stations_of_pieces(column: Column, row: int, stations: Names) -> list[int]:
    """A station for each piece, from a cell such as `Pack; Drill x3`. A station's own name is never taken apart."""
    if not is_filled(column, row):
        return []
    text = text_at(column, row)
    numbers = []
    for entry in [text] if text in stations else [part.strip() for part in text.rstrip("; ").split(";")]:
        repeated = None if entry in stations else _REPEATED_STATION.fullmatch(entry)
        name, count = (repeated["name"], int(repeated["count"])) if repeated else (entry, 1)
        numbers += [stations.number(name, column.place(row))] * count
        check_count(len(numbers), 1)
    return numbers


def _check_piece_count(place: str, in_line: int, quantity_left: float, options: Options) -> None:
    if in_line > 1 and options.quantity == LOT:
        raise ValueError(f"{place}: a lot is at one station; to place its pieces, set the Quantity to together")
    if in_line > max(quantity_left, 1):
        raise ValueError(f"{place} has {in_line} pieces in the line, more than the {quantity_left} left to make")
