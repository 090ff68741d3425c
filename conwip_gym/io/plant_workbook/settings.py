"""The sheets Settings and Holidays, as options of `read`."""

import datetime
from dataclasses import replace
from typing import Any

from conwip_gym.io.holidays import holidays_between, plain_dates
from conwip_gym.io.options import Options
from conwip_gym.io.plant_workbook.form import FORMAT_SETTING, SETTING_ROWS, Setting
from conwip_gym.io.plant_workbook.grid import Grid, Names, filled_rows, is_filled, text_at
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables import Column, Kind, faults_in
from conwip_gym.model import Calendar

_ANY_START = "2001-01-01 12:00"  # For checking one setting of the calendar by itself.


def with_settings(grid: Grid, given: Options, remarks: Remarks) -> Options:
    """The `given` options, with the workbook's settings for those that are not given."""
    labels, values = grid["Setting"], grid["Value"]
    known, seen = Names("setting", [*SETTING_ROWS, FORMAT_SETTING]), Names("setting")
    found: dict[str, Any] = {}
    for row in grid.rows:
        label = known.names[known.number_at(labels, row)]
        seen.define(label, labels.place(row))
        setting = SETTING_ROWS.get(label)
        if setting is None or not is_filled(values, row):
            continue
        if getattr(given, setting.option) is None:
            found[setting.option] = _value(setting, values, row, given, remarks)
        else:
            remarks.note(f"the setting {label} is overridden by the given {setting.option}")
    if missing := [label for label in SETTING_ROWS if label not in seen]:
        raise ValueError(f"it has no row {missing[0]!r}; add it, with a blank value for the default")
    options = replace(given, **found)
    if options.start is None and (options.hours or options.days or options.zone):
        raise ValueError("the Start is blank, but Hours, Days and Time zone need it")
    if options.start is not None and options.unit is None:
        raise ValueError("the Unit is blank, but a plan with a Start needs it")
    return options


def _value(setting: Setting, column: Column, row: int, given: Options, remarks: Remarks) -> Any:
    cell = column.cells[row]
    value: Any = text_at(column, row)
    if setting.option == "start":
        value = _start(column, row, given, remarks)
    elif setting.option == "cards":
        value = column.value(row, given.decimal or ("," if "," in value else "."), "")
    elif cell.kind is Kind.DATE:
        raise ValueError(f"{column.place(row)}: the spreadsheet made a date of it; format the cell as text, and retype")
    elif setting.choices:
        value = value.casefold()
    with faults_in(column.place(row)):
        arguments: dict[str, Any] = {"start": _ANY_START, setting.option: value}
        Options(**arguments)
    return int(value) if setting.option == "cards" else value


def _start(column: Column, row: int, given: Options, remarks: Remarks) -> str | datetime.date:
    """A text in ISO form stays as it is, since it may state the plant's UTC offset."""
    cell = column.cells[row]
    if isinstance(cell.value, datetime.date):
        return cell.value
    try:
        Calendar(cell.text, "min")
    except ValueError:
        return plain_dates(column.only([row]), given.dates, remarks)[0]
    return cell.text


def with_holidays(grid: Grid, options: Options, remarks: Remarks) -> Options:
    grid.leave_out_others(remarks)
    if options.holidays is not None:
        if filled_rows(grid["From"]):
            remarks.note("the sheet Holidays is overridden by the given holidays")
        return options
    holidays = holidays_between(grid["From"], grid["Until"], options.dates, remarks)
    if holidays and options.start is None:
        raise ValueError("holidays need a Start in the sheet Settings")
    return replace(options, holidays=holidays or None)
