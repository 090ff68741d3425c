"""The sheets that describe the line: Stations, Times, Set-ups and Stops."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from conwip_gym.io.options import Options
from conwip_gym.io.plant import Downtime
from conwip_gym.io.plant_workbook.form import ALL_STATIONS, NOTE
from conwip_gym.io.plant_workbook.grid import Grid, Names, durations_for, filled_rows, is_filled, same_name, text_at
from conwip_gym.io.remarks import Remarks, some_of
from conwip_gym.io.tables import Column, Heading, Kind, cell_of, dates_in, machine_count, spelling
from conwip_gym.model import Calendar, end_of_day, shown
from conwip_gym.support import Array, check_memory


class Products(NamedTuple):
    names: Names
    times: list[list[float]]
    families: list[str | None]


def stations_in(grid: Grid, options: Options, remarks: Remarks) -> tuple[Names, list[int | None]]:
    """The stations, and the number of machines of each."""
    grid.leave_out_others(remarks)
    stations = Names("station")
    for row in grid.rows:
        name = text_at(grid["Station"], row)
        stations.define(name, grid["Station"].place(row))
        if Heading(name).unit not in (None, options.unit):
            remarks.doubt(f"the unit in the name {name!r} does not count; all times are in the Unit of the settings")
    if not stations.names:
        raise ValueError("it has no station")
    return stations, [machine_count(grid["Machines"], row) if grid["Machines"].texts[row] else 1 for row in grid.rows]


def products_in(grid: Grid, stations: Names, options: Options, remarks: Remarks) -> Products:
    """From a column for each station, or from a row for each operation."""
    labels = [column.label for column in grid.others if column.label not in stations]
    if all(any(same_name(label, name) for label in labels) for name in ("Station", "Time")):
        return _products_by_operation(grid, stations, options, remarks)
    columns: dict[int, Column] = {}
    for column in list(grid.others):
        if column.label in stations or (column.has_amounts and not same_name(column.label, NOTE)):
            place = f"the header of column {column.number}"
            if columns.setdefault(stations.number(column.label, place), column) is not column:
                raise ValueError(f"{place}: the station {column.label!r} is there twice")
            grid.others.remove(column)
    if missing := [name for number, name in enumerate(stations.names) if number not in columns]:
        raise ValueError(f"it has no column for the station {missing[0]!r}")
    grid.leave_out_others(remarks)
    durations, names = durations_for(list(columns.values()), options), Names("product")
    for row in grid.rows:
        names.define(text_at(grid["Product"], row), grid["Product"].place(row))
    times = [[durations.time(columns[station], row) for station in sorted(columns)] for row in grid.rows]
    return Products(names, times, [_family(grid, row) for row in grid.rows])


def _family(grid: Grid, row: int) -> str | None:
    return text_at(grid["Family"], row) if is_filled(grid["Family"], row) else None


def _products_by_operation(grid: Grid, stations: Names, options: Options, remarks: Remarks) -> Products:
    grid.take("Station")
    grid.take("Time")
    grid.leave_out_others(remarks)
    durations, products = durations_for([grid["Time"]], options), Products(Names("product"), [], [])
    last_station: dict[int, int] = {}
    for row in grid.rows:
        name, family = products.names.add(text_at(grid["Product"], row)), _family(grid, row)
        product, station = products.names.number_at(grid["Product"], row), stations.number_at(grid["Station"], row)
        if product == len(products.times):
            products.times.append([0] * len(stations.names))
            products.families.append(family)
        if station < last_station.get(product, 0):
            raise ValueError(
                f"{grid['Station'].place(row)}: the route of {name} goes against the order of the Stations"
            )
        if family and spelling(family) != spelling(products.families[product] or family):
            raise ValueError(f"{grid['Family'].place(row)} gives {name} a second family")
        products.families[product] = products.families[product] or family
        products.times[product][station] += durations.time(grid["Time"], row)
        last_station[product] = station
    return products


def setups_in(grid: Grid, stations: Names, options: Options) -> tuple[Names, Array | None]:
    """The families of the header, and (stations, families, families) times if the sheet has any rows."""
    columns = [x for x in grid.others if not same_name(x.label, NOTE) or not x.kinds[Kind.TEXT]]
    families = Names("family")
    for column in columns:
        families.define(column.label, f"the header of column {column.number}")
    if not grid.rows:
        return families, None
    count = len(columns)
    check_memory(f"set-ups of {count:,} families", 40 * len(stations.names) * count**2)
    durations = durations_for(columns, options)
    blocks: dict[int | None, dict[int, list[float]]] = {}  # By station, or `None` for all, and by the family before.
    for row in grid.rows:
        station, before = _station_or_all(grid["Station"], row, stations), families.number_at(grid["From"], row)
        block = blocks.setdefault(station, {})
        if before in block:
            raise ValueError(f"{grid['From'].place(row)}: this station has a row from {families.names[before]} already")
        block[before] = [
            0 if after == before and not column.texts[row] else durations.time(column, row, "write 0 for no set-up")
            for after, column in enumerate(columns)
        ]
    for station, block in blocks.items():
        if missing := [name for number, name in enumerate(families.names) if number not in block]:
            name = ALL_STATIONS if station is None else stations.names[station]
            raise ValueError(f"the station {name} has no row from the family {missing[0]!r}")
    matrices = {station: [block[before] for before in range(count)] for station, block in blocks.items()}
    usual = matrices.get(None, [[0] * count] * count)
    return families, np.array([matrices.get(station, usual) for station in range(len(stations.names))])


def _station_or_all(column: Column, row: int, stations: Names) -> int | None:
    text = text_at(column, row)
    return None if same_name(text, ALL_STATIONS) and text not in stations else stations.number_at(column, row)


def mounted_families(
    grid: Grid, stations: Names, parallel: list[int | None], families: Names
) -> dict[tuple[int, int], str | None]:
    """By station and machine. A dash stands for no family, so that the first job needs no set-up."""
    found: dict[tuple[int, int], str | None] = {}
    column = grid["Set up for"]
    for row in grid.rows:
        station = stations.number_at(grid["Station"], row)
        count, text, place = parallel[station], column.texts[row], column.place(row)
        if not text or (count is None and not is_filled(column, row)):
            continue
        if count is None:
            raise ValueError(f"{place}: a delay has no machine to set up")
        entries = [text] if text in families else [part.strip() for part in re.split(";" if ";" in text else ",", text)]
        if len(entries) not in (1, count):
            raise ValueError(f"{place} names {len(entries)} families, but the station's Machines are {count}")
        for machine, entry in enumerate(entries * count if len(entries) == 1 else entries):
            if cell_of(entry).kind is Kind.DASH:
                found[station, machine] = None
            elif entry:
                found[station, machine] = families.names[families.number(entry, place)]
    return found


def stops_in(grid: Grid, stations: Names, options: Options, remarks: Remarks) -> list[Downtime]:
    grid.leave_out_others(remarks)
    stops = []
    idle: dict[str, list[str]] = {}  # The stops that change nothing, by the reason.
    begins, ends = (_times_or_dates(grid[name], options, remarks) for name in ("From", "Until"))
    calendar = options.calendar(None)
    for row in grid.rows:
        station, begin, end = _station_or_all(grid["Station"], row, stations), begins[row], ends[row]
        label = f"{grid['Station'].texts[row]} from {shown(begin)} (row {grid['Station'].rows[row]})"
        dates, reason = None, "it ends when it begins"
        if isinstance(begin, datetime.date) and isinstance(end, datetime.date) and calendar is not None:
            dates = begin, end
            first, last = _clock(begin, calendar, is_end=False), _clock(end, calendar, is_end=True)
            is_reversed, begin, end = last < first, calendar.time_of(first), calendar.time_of(last)
            if last <= calendar.start.replace(tzinfo=None):
                reason = "it is over at the start"
            elif first < last:
                reason = "it lies outside the working hours"
        elif isinstance(begin, datetime.date) or isinstance(end, datetime.date):
            raise ValueError(f"{grid['Until'].place(row)}: write both ends of a stop as dates")
        else:
            is_reversed = end < begin
        if is_reversed:
            raise ValueError(f"{grid['Until'].place(row)}: the stop ends before it begins")
        if begin == end:
            idle.setdefault(reason, []).append(label)
        affected = range(len(stations.names)) if station is None else [station]
        stops += [Downtime(each, begin, end, dates) for each in affected if begin < end]
    for reason, labels in idle.items():
        remarks.note(f"a stop is left out if {reason}: {some_of(labels)}")
    return stops


def _times_or_dates(column: Column, options: Options, remarks: Remarks) -> list[float | datetime.date]:
    for row in range(len(column.cells)):
        text_at(column, row)
    check_moments(column, options)
    calendar = options.calendar(None)
    rows = [row for row, cell in enumerate(column.cells) if cell.kind is Kind.DATE]
    dates = dates_in(column, rows, calendar, options.dates, remarks) if calendar else {}
    durations = durations_for([column], options)
    return [dates.get(row) or durations.time(column, row) for row in range(len(column.cells))]


def _clock(date: datetime.date, calendar: Calendar, is_end: bool) -> datetime.datetime:
    if isinstance(date, datetime.datetime):
        return date.replace(tzinfo=None)
    last_day = date if is_end else date - datetime.timedelta(days=1)
    return end_of_day(calendar, min(last_day, datetime.date(9999, 1, 1)))


def check_moments(column: Column, options: Options) -> None:
    """Each filled cell must be a date, or a number of time units from the start."""
    for row in filled_rows(column):
        kind, text = column.cells[row].kind, text_at(column, row)
        if kind is Kind.DATE and options.start is None:
            raise ValueError(f"{column.place(row)}: a date needs a Start in the sheet Settings")
        if kind is Kind.CLOCK:
            raise ValueError(f"{column.place(row)}: {text!r} has no day; write it as 2027-03-01 14:00")
        if kind is Kind.TEXT:
            raise ValueError(f"{column.place(row)}: {text[:40]!r} is not a date; write it as 2027-03-01")
