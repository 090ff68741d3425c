"""Times from cells, all brought to one unit."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.columns import Column, T
from conwip_gym.io.tables.units import TimeUnit, time_unit
from conwip_gym.model import SECONDS

_PASS_UNIT = "pass unit= (--unit)"
_WHOLE_DAYS = "a day counts as 24 hours; if it is a working day, give those times in hours"
_CLOCK, _RATE = "h:mm", "pieces per time"


@dataclass(frozen=True)
class Durations:
    """How to read the times of one table."""

    unit: str | None  # That of the instance, if the file or the user tells.
    bare: str | None  # That of a number that has none of its own.
    mark: str
    unit_column: Column | None = None  # Gives each row's unit.

    @classmethod
    def of(
        cls, columns: list[Column], unit_column: Column | None, given: str | None, mark: str, remarks: Remarks
    ) -> "Durations":
        """The unit is the one that the columns have. Mixed units, clock times and rates become minutes."""
        probe, found = cls(None, None, mark, unit_column), dict[str | None, str]()
        for column in columns:
            for index in range(len(column.cells)) if unit_column else column.distinct:
                cell = column.cells[index]
                if cell.is_amount and cell.number(mark):
                    own = probe.stated(column, index)
                    unit = _CLOCK if cell.kind is Kind.CLOCK else _RATE if own.is_rate else own.unit
                    if own.is_rate and own.unit == "d" != given:
                        remarks.doubt(_WHOLE_DAYS)
                    if unit not in found:
                        found[unit] = column.place(index)
            clocks = [column.texts[index] for index in column.distinct if column.cells[index].kind is Kind.CLOCK]
            if any(re.match(r"P[0YM]*[1-9]\d*D", text) for text in clocks):
                remarks.doubt(_WHOLE_DAYS)
            if column.heading.unit == "min" and any(":" in text for text in clocks):
                remarks.doubt(
                    f"the clock times in {column.key!r} are read as h:mm; if they are not, write (mm:ss) in its header"
                )
        stated = [unit for unit in found if unit is not None]
        if None in found and stated and given is None:
            if len(stated) > 1 or stated[0] in (_CLOCK, _RATE):
                raise ValueError(f"{found[None]} has no unit, but others are in {' and '.join(stated)}; {_PASS_UNIT}")
            remarks.doubt(
                f"{found[None]} has no unit, and is taken to be in {stated[0]} like others; else {_PASS_UNIT}"
            )
        units = set(stated) | ({given} if given and (None in found or not stated) else set())
        unit = "min" if len(units) > 1 or units & {_CLOCK, _RATE} else next(iter(units), None)
        if units == {_RATE} and given:
            unit = given
        if unit is not None:
            remarks.note(f"times are in {unit}" + (f", from {' and '.join(sorted(units))}" if units != {unit} else ""))
        if "d" in units and len(units) > 1:
            remarks.doubt(_WHOLE_DAYS)
        return cls(unit, given or unit, mark, unit_column)

    def stated(self, column: Column, index: int) -> TimeUnit:
        """What the cell, its header and its row say of its unit, in this order."""
        own = column.cells[index].time_unit
        if own.unit and column.time_unit.is_rate:  # A time of its own in a column of rates.
            return own
        own = own.or_else(column.time_unit) if own.unit else column.time_unit
        if own.unit or self.unit_column is None or not self.unit_column.texts[index]:
            return own
        text = self.unit_column.texts[index]
        of_row = time_unit(text)
        if of_row.unit is None:
            raise ValueError(f"{self.unit_column.place(index)}: {text[:40]!r} is no unit of time")
        return own.or_else(of_row)

    def each(self, column: Column, read: Callable[[Column, int], T]) -> list[T]:
        """What a method such as `time` gives for each cell. Equal cells give the same, unless each row has a unit."""
        if self.unit_column is None:
            return column.map(lambda index: read(column, index))
        return [read(column, index) for index in range(len(column.cells))]

    def setup(self, column: Column, index: int) -> float:
        return 0 if column.cells[index].kind is Kind.BLANK else self.time(column, index)

    def time(self, column: Column, index: int, if_blank: str = "write 0 or a dash for no work") -> float:
        cell = column.cells[index]
        if cell.kind is Kind.DASH:
            return 0
        value = column.value(index, self.mark, if_blank)
        stated = self.stated(column, index)
        if cell.kind is Kind.CLOCK:
            is_minutes = column.heading.minutes_and_seconds and cell.text.count(":") == 1
            value, unit = (value / 60 if is_minutes else value), "s"
        else:
            unit = stated.unit or self.bare or ""
        if self.unit is None and unit:
            raise ValueError(f"{column.place(index)} has a unit, but the processing times have none; {_PASS_UNIT}")
        # The time of one piece is not rounded, since a quantity would multiply the error.
        if stated.is_rate and cell.kind is Kind.NUMBER:
            return value and SECONDS[unit] / SECONDS[str(self.unit)] / value
        time = value if self.unit in (None, unit) else round(value * SECONDS[unit] / SECONDS[str(self.unit)], 9)
        return time if stated.pieces == 1 else time / stated.pieces
