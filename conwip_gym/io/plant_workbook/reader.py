"""From the sheets of a plant's workbook to its instance."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from conwip_gym.io.options import LOT, PIECES, Options
from conwip_gym.io.pages import Found
from conwip_gym.io.plant import Order, Plant
from conwip_gym.io.plant_workbook import form
from conwip_gym.io.plant_workbook.grid import Grid, Names, same_name
from conwip_gym.io.plant_workbook.line_sheets import mounted_families, products_in, setups_in, stations_in, stops_in
from conwip_gym.io.plant_workbook.mistakes import read_sheet
from conwip_gym.io.plant_workbook.order_sheet import orders_in
from conwip_gym.io.plant_workbook.settings import with_holidays, with_settings
from conwip_gym.io.remarks import Remarks, some_of
from conwip_gym.io.tables import faults_in, spelling
from conwip_gym.io.workbook import Sheet
from conwip_gym.model import counted
from conwip_gym.support import check_format

_FOR_OTHER_FILES = ("layout", "columns", "sheet", "roles", "priority", "setups", "orders")
_Content = TypeVar("_Content")


def version_of(sheets: list[Sheet]) -> int | None:
    """That of a plant's workbook; `None` for any other."""
    texts = (spelling(cell.text) for sheet in sheets for row in sheet.page.rows[:30] for cell in row.cells[:5])
    marks = (re.fullmatch(rf"{form.MARK} (\d{{1,9}})", text) for text in texts)
    return max((int(mark[1]) for mark in marks if mark), default=None)


def read_plant_workbook(sheets: list[Sheet], given: Options, remarks: Remarks) -> Found:
    check_format("it", version_of(sheets), form.VERSION)
    for name in (name for name in _FOR_OTHER_FILES if getattr(given, name)):
        raise ValueError(f"{name}= is for other files; a plant's workbook states all that in its own sheets")
    titles = [form.READ_ME, *(each.title for each in form.FORMS)]
    if unused := some_of(x.page.title for x in sheets if not any(same_name(x.page.title, title) for title in titles)):
        remarks.note(f"sheets left out: {unused}")
    try:
        return _Reader(sheets, given, remarks).found()
    except ValueError as error:
        return Found(None, remarks, str(error))


class _Reader:
    def __init__(self, sheets: list[Sheet], given: Options, remarks: Remarks) -> None:
        self.sheets, self.given, self.remarks = sheets, given, remarks

    def _read(self, wanted: form.Form, reader: Callable[[Grid, Remarks], _Content]) -> _Content:
        sheet = next((each for each in self.sheets if same_name(each.page.title, wanted.title)), None)
        if sheet is None:
            raise ValueError(f"it has no sheet {wanted.title!r}; a plant's workbook needs it, even with no rows")
        # A planner filters the orders to look at them, not to leave them out of the plan.
        page = sheet.shown(replace(self.given, hidden=self.given.hidden or "read"), self.remarks)
        return read_sheet(page, wanted, reader, self.remarks)

    def found(self) -> Found:
        remarks = self.remarks
        settings = self._read(form.SETTINGS, lambda grid, own: with_settings(grid, self.given, own))
        options = self._read(form.HOLIDAYS, lambda grid, own: with_holidays(grid, settings, own))
        options.check_start()
        remarks.unit = options.unit
        plant = self._plant(options)
        with faults_in(f"sheet {form.ORDERS.title!r}"):
            line = plant.instance(options.cards, remarks)
        self._describe(plant, options)
        return Found(line, remarks, plant=plant, options=options)

    def _plant(self, options: Options) -> Plant:
        stations, parallel = self._read(form.STATIONS, lambda grid, own: stations_in(grid, options, own))
        products = self._read(form.TIMES, lambda grid, own: products_in(grid, stations, options, own))
        orders = self._read(form.ORDERS, lambda grid, own: orders_in(grid, products, stations, options, own))
        families, setups = self._read(form.SETUPS, lambda grid, _: setups_in(grid, stations, options))
        with faults_in(f"sheet {form.SETUPS.title!r}"):
            orders = _with_known_families(orders, families, has_setups=setups is not None)
        for family in filter(None, products.families if setups is None else ()):
            families.add(family)
        set_up_for = self._read(form.STATIONS, lambda grid, _: mounted_families(grid, stations, parallel, families))
        stops = self._read(form.STOPS, lambda grid, own: stops_in(grid, stations, options, own))
        rule = options.quantity or PIECES
        return Plant(orders, stations.names, rule, parallel, stops, families.names, setups, set_up_for)

    def _describe(self, plant: Plant, options: Options) -> None:
        travel = "each order is one lot" if plant.quantity == LOT else "each piece is a job"
        cards = "no card limit" if options.cards is None else f"{options.cards} cards"
        start = "" if options.start is None else f", from {str(options.start)[:16]}"
        orders = [order for order in plant.orders if order.quantity]
        self.remarks.note(f"{counted(len(orders), 'order')}, {cards}{start}; {travel}")
        for order in orders:
            times = plant.job_times(order)
            for station, left, _ in order.places:
                if station is not None and left is not None and left > times[station]:
                    self.remarks.doubt(
                        f"{order.name} has {left:g} left at its station, more than the {times[station]:g} "
                        "that its lot or piece takes there in all"
                    )


def _with_known_families(orders: list[Order], families: Names, has_setups: bool) -> list[Order]:
    """Each order's family as the set-ups spell it. With no set-ups, any family will do and is added to `families`."""
    if not has_setups and not any(order.family for order in orders):
        return orders
    result = []
    for order in orders:
        label = order.family or order.product
        if has_setups and label not in families:
            whose = f"the family {label!r} of {order.product}" if order.family else f"{label!r}, which has no family"
            raise ValueError(f"it has no column for {whose}")
        known = families.add(label)
        result.append(replace(order, family=known) if order.family else replace(order, product=known))
    return result
