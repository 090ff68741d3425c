"""Times from cells, all brought to one unit."""

from dataclasses import dataclass

from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.cells import Kind
from conwip_gym.io.tables.columns import Column
from conwip_gym.io.tables.words import unit_of
from conwip_gym.model import SECONDS

_PASS_UNIT = "pass unit= (--unit)"
_CLOCK = "h:mm"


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
        """The unit is minutes where the columns mix several or hold clock times, and otherwise the one they have."""
        probe, found = cls(None, None, mark, unit_column), dict[str | None, str]()
        for column in columns:
            if column.heading.is_rate:
                raise ValueError(f"the column {column.key!r} holds pieces per time; give the time per piece")
            for index, cell in enumerate(column.cells):
                if cell.is_amount and cell.number(mark):
                    unit = _CLOCK if cell.kind is Kind.CLOCK else probe._stated(column, index)
                    if unit not in found:
                        found[unit] = column.place(index)
            if column.kinds[Kind.CLOCK] and column.heading.unit == "min":
                remarks.doubt(
                    f"the clock times in {column.key!r} are read as h:mm; if they are not, write (mm:ss) in its header"
                )
        stated = [unit for unit in found if unit is not None]
        if None in found and stated and given is None:
            if len(stated) > 1 or stated == [_CLOCK]:
                raise ValueError(f"{found[None]} has no unit, but others are in {' and '.join(stated)}; {_PASS_UNIT}")
            remarks.doubt(
                f"{found[None]} has no unit, and is taken to be in {stated[0]} like others; else {_PASS_UNIT}"
            )
        units = set(stated) | ({given} if given and (None in found or not stated) else set())
        unit = "min" if len(units) > 1 or _CLOCK in units else next(iter(units), None)
        if unit is not None:
            remarks.note(f"times are in {unit}" + (f", from {' and '.join(sorted(units))}" if units != {unit} else ""))
        if "d" in units and len(units) > 1:
            remarks.doubt("a day counts as 24 hours; if it is a working day, give those times in hours")
        return cls(unit, given or unit, mark, unit_column)

    def _stated(self, column: Column, index: int) -> str | None:
        own = column.cells[index].unit or column.heading.unit or column.unit
        if own or self.unit_column is None or not self.unit_column.texts[index]:
            return own
        text = self.unit_column.texts[index]
        unit = unit_of(text.split("/")[0])
        if unit is None:
            raise ValueError(f"{self.unit_column.place(index)}: {text[:40]!r} is no unit of time")
        return unit

    def time(self, column: Column, index: int, if_blank: str = "write 0 or a dash for no work") -> float:
        cell = column.cells[index]
        if cell.kind is Kind.DASH:
            return 0
        value = column.value(index, self.mark, if_blank)
        if cell.kind is Kind.CLOCK:
            is_minutes = column.heading.minutes_and_seconds and cell.text.count(":") == 1
            value, unit = (value / 60 if is_minutes else value), "s"
        else:
            unit = self._stated(column, index) or self.bare or ""
        if self.unit is None and unit:
            raise ValueError(f"{column.place(index)} has a unit, but the processing times have none; {_PASS_UNIT}")
        return value if self.unit in (None, unit) else round(value * SECONDS[unit] / SECONDS[str(self.unit)], 9)

    def times(self, column: Column) -> list[float]:
        return [self.time(column, index) for index in range(len(column.cells))]
