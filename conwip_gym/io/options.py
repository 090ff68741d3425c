"""What a user can tell a reader. `read` documents each option."""

import datetime
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from conwip_gym.model import OBJECTIVES, SECONDS, Calendar
from conwip_gym.support import choice, whole

JOB_ROWS, MACHINE_ROWS = "job-rows", "machine-rows"
PASS_LAYOUT = f'pass layout="{JOB_ROWS}" or layout="{MACHINE_ROWS}" (--layout)'
PIECES, TOGETHER, LOT = QUANTITY_RULES = ("pieces", "together", "lot")
ROLES = (
    *("machine", "name", "quantity", "due", "release", "weight", "priority", "family", "setup", "total", "skip"),
    *("base", "status", "at", "left"),
    *("station", "step", "unit", "machines"),  # With a row an operation. The one "machine" column holds the times.
)
_CHOICES: dict[str, Collection[str]] = {
    "layout": (JOB_ROWS, MACHINE_ROWS),
    "decimal": (".", ","),
    "objective": OBJECTIVES,
    "quantity": QUANTITY_RULES,
    "priority": ("low-first", "high-first"),
    "hidden": ("skip", "read"),
    "unit": SECONDS,
    "dates": ("day-first", "month-first", "year-first"),
}


@dataclass(frozen=True)
class Options:
    cards: int | None = None
    layout: str | None = None
    columns: Sequence[str] | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    objective: str | None = None
    roles: Mapping[str, str] | None = None
    quantity: str | None = None
    priority: str | None = None
    setups: str | os.PathLike[str] | None = None
    hidden: str | None = None
    unit: str | None = None
    start: str | datetime.date | None = None
    hours: str | None = None
    days: str | None = None
    dates: str | None = None
    orders: str | os.PathLike[str] | None = None
    holidays: str | Iterable[str | datetime.date] | None = None  # The dates; `checked_options` reads a file of them.
    zone: str | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                choice(name, getattr(self, name), choices)
        if self.cards is not None:
            whole("cards", self.cards)
        if isinstance(self.columns, str):
            raise TypeError(f"columns must be a list of names, not the string {self.columns!r}")
        if self.columns is not None and not 0 < len(set(self.columns)) == len(self.columns):
            raise ValueError(f"columns must name each machine once, not {list(self.columns)}")
        for role in (self.roles or {}).values():
            choice("role", role, ROLES)
        self.calendar("min")

    def check_start(self) -> None:
        """This waits until the file is known, since a plant's workbook may state the start."""
        if self.start is None and (self.hours or self.days):
            raise ValueError("working hours and days need a start= (--start-date)")
        if self.start is None and (self.holidays or self.zone):
            raise ValueError("holidays and a time zone need a start= (--start-date)")

    def mentions(self, key: str) -> bool:
        return key in self._keys()

    def names_only(self, keys: Collection[str]) -> bool:
        """Whether every column that the options name is among `keys`."""
        return all(key in keys for key in self._keys())

    def _keys(self) -> list[str]:
        return [str(key) for key in (*(self.columns or ()), *(self.roles or ()))]

    def calendar(self, unit: str | None) -> Calendar | None:
        """The calendar for times in the file's own `unit`, if there is a start."""
        if self.start is None:
            return None
        if not (unit or self.unit):
            raise ValueError("dates need the unit of the times, which the file does not state; pass unit= (--unit)")
        return Calendar(
            self.start, str(unit or self.unit), self.hours, self.days, holidays=self.holidays, zone=self.zone
        )
