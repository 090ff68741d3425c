"""What each sheet of a plant's workbook holds."""

import datetime
from collections.abc import Iterable
from typing import Any

from conwip_gym.io.options import Options
from conwip_gym.io.plant import Order, Plant
from conwip_gym.io.plant_workbook import form
from conwip_gym.io.plant_workbook.form import Form
from conwip_gym.io.plant_workbook.grid import Names
from conwip_gym.io.tables import OPEN, STARTED, Heading
from conwip_gym.model import Calendar, calendar_texts, end_of_day

Rows = list[list[Any]]
_DAY = datetime.timedelta(days=1)
_FIRST_YEAR = 1905  # A workbook takes earlier dates for durations.


def sheets_for(plant: Plant, settings: Options) -> dict[Form, Rows]:
    """The rows of each sheet, with its header first."""
    calendar = settings.calendar(None)
    # The times are converted, so a unit in a station's name would mislead.
    stations = _distinct(Heading(name).text for name in plant.stations)
    families = dict(zip(plant.families, _distinct(plant.families), strict=True))
    keys = [(order.product, order.family, *order.times) for order in plant.orders]
    by_key = dict(zip(keys, plant.orders, strict=True))
    products = dict(zip(by_key, _distinct(order.product for order in by_key.values()), strict=True))
    orders = [_order(order, products[key], stations, calendar) for order, key in zip(plant.orders, keys, strict=True)]
    times = [[products[key], families.get(order.family or ""), *order.times] for key, order in by_key.items()]
    return {
        form.ORDERS: [[*form.ORDERS.columns, form.NOTE], *orders],
        form.TIMES: [[*form.TIMES.columns, *stations], *times],
        form.STATIONS: [[*form.STATIONS.columns, form.NOTE], *_stations(plant, stations, families)],
        form.STOPS: [[*form.STOPS.columns, form.NOTE], *_stops(plant, stations, calendar)],
        form.SETUPS: [[*form.SETUPS.columns, *families.values()], *_setups(plant, stations, list(families.values()))],
        form.HOLIDAYS: [[*form.HOLIDAYS.columns, form.NOTE], *_holidays(calendar)],
        form.SETTINGS: [[*form.SETTINGS.columns, form.NOTE], *_settings(settings, calendar)],
    }


def _distinct(labels: Iterable[str]) -> list[str]:
    """Names that the reader tells apart, although it ignores their case."""
    names = Names("name")
    for number, label in enumerate(labels, 1):
        name = stem = _plain(label) or str(number)
        copy = 1
        while name in names:
            copy += 1
            name = f"{stem} ({copy})"
        names.add(name)
    return names.names


def _plain(label: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in label).split())


def _order(order: Order, product: str, stations: list[str], calendar: Calendar | None) -> list[Any]:
    due: Any = order.due
    release: Any = order.release
    if calendar is not None and order.due_date is not None:
        due = _due_cell(order.due_date.date, calendar)
    if calendar is not None and order.release_date is not None:
        release = _release_cell(order.release_date, calendar)
    place = [
        _list_cell([None if each.station is None else stations[each.station] for each in order.places]),
        _list_cell([each.left for each in order.places]),
        _list_cell([each.entered for each in order.places]),
    ]
    status = STARTED if order.progress else OPEN
    return [_plain(order.name) or product, product, order.quantity, due, release, order.weight, status, None, *place]


def _list_cell(values: list[Any]) -> Any:
    """One cell with a value for each piece in the line. A dash stands for none."""
    if all(value is None for value in values):
        return None
    return values[0] if len(values) == 1 else "; ".join("-" if value is None else str(value) for value in values)


def _date_cell(date: datetime.date, calendar: Calendar) -> datetime.date | str:
    """A text for what a workbook's dates cannot hold."""
    if not isinstance(date, datetime.datetime):
        return date if date.year >= _FIRST_YEAR else date.isoformat()
    if date.fold:  # Only its UTC offset tells the second pass of an hour from the first.
        return date.replace(tzinfo=calendar.zone).isoformat(" ")
    clock = date.replace(tzinfo=None)
    return clock.isoformat(" ") if clock.microsecond or clock.year < _FIRST_YEAR else clock


def _due_cell(date: datetime.date, calendar: Calendar) -> datetime.date | str:
    """A due date at 00:00 could be taken for a whole day."""
    if isinstance(date, datetime.datetime) and date.time() == datetime.time() and date.year >= _FIRST_YEAR:
        return f"{date.date() - _DAY} 24:00"
    return _date_cell(date, calendar)


def _release_cell(clock: datetime.datetime, calendar: Calendar) -> datetime.date | str:
    begins_its_day = clock.year >= _FIRST_YEAR and clock == end_of_day(calendar, clock.date() - _DAY)
    return _date_cell(clock.date() if begins_its_day else clock, calendar)


def _stations(plant: Plant, stations: list[str], families: dict[str, str]) -> Rows:
    labels: dict[str | None, str] = {None: "-"}
    labels.update(families.items())
    rows = []
    for station, count in enumerate(plant.parallel or [1] * len(stations)):
        machines = [(station, machine) for machine in range(count or 0)]
        mounted = [labels[plant.set_up_for[key]] if key in plant.set_up_for else "" for key in machines]
        text = mounted[0] if len(set(mounted)) == 1 else "; ".join(mounted)
        rows.append([stations[station], count or form.DELAY, text or None])
    return rows


def _stops(plant: Plant, stations: list[str], calendar: Calendar | None) -> Rows:
    rows = []
    for station, begin, end, dates in plant.stops:
        ends = [_date_cell(date, calendar) for date in dates] if dates and calendar else [begin, end]
        rows.append([stations[station], *ends])
    return rows


def _setups(plant: Plant, stations: list[str], families: list[str]) -> Rows:
    if plant.setups is None:
        return []
    if (plant.setups == plant.setups[0]).all() and form.ALL_STATIONS not in stations:
        matrices = {form.ALL_STATIONS: plant.setups[0]}
    else:
        matrices = {station: matrix for station, matrix in zip(stations, plant.setups, strict=True) if matrix.any()}
    return [
        [station, family, *times]
        for station, matrix in matrices.items()
        for family, times in zip(families, matrix.tolist(), strict=True)
    ]


def _holidays(calendar: Calendar | None) -> Rows:
    text = calendar_texts(calendar).get("holidays") if calendar else None
    return [list(map(datetime.date.fromisoformat, days.split(".."))) for days in (text.split(",") if text else ())]


def _settings(settings: Options, calendar: Calendar | None) -> Rows:
    values: dict[str, Any] = {name: getattr(settings, name) for name in ("unit", "cards", "objective", "quantity")}
    if calendar is not None:
        values |= calendar_texts(calendar)
        start = datetime.datetime.fromisoformat(values["start"])
        if start.tzinfo is None:
            values["start"] = _date_cell(start, calendar)
    rows = [[label, values.get(setting.option), setting.meaning] for label, setting in form.SETTING_ROWS.items()]
    return [*rows, [form.FORMAT_SETTING, f"{form.MARK} {form.VERSION}", "Leave this as it is."]]
