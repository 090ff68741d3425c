"""The orders of a table as it states them, and the plant that they make."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.io.options import LOT
from conwip_gym.io.plant import Order, Plant, Progress
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.changeovers import Changeovers
from conwip_gym.io.tables.line_rows import WHOLE_LINE, LineFacts, without_counts
from conwip_gym.io.tables.vocabulary import spelling
from conwip_gym.io.tables.words import Heading
from conwip_gym.support import choice

_MOST_FAMILIES = 2000  # For set-ups from columns, whose table grows with their square.


class Standing(NamedTuple):
    """Where a started order is, as far as the table tells."""

    station: str | None
    left: float | None


@dataclass
class Backlog:
    """One entry an order."""

    names: list[str]
    machines: list[str] | None
    times: list[list[float]]
    setups: list[list[float]] | None = None  # Each order's own on each machine, whatever precedes it.
    fields: dict[str, list[Any]] = field(default_factory=dict)  # By role; `None` where a cell is empty.
    per_order: set[str] = field(default_factory=set)  # The machines whose times are for a whole order.

    def only(self, rows: list[int]) -> "Backlog":
        def chosen(values: list[Any]) -> list[Any]:
            return [values[row] for row in rows]

        fields = {role: chosen(values) for role, values in self.fields.items()}
        setups = self.setups and chosen(self.setups)
        return replace(self, names=chosen(self.names), times=chosen(self.times), setups=setups, fields=fields)

    def in_natural_order(self, remarks: Remarks) -> None:
        """Undo a sort as text, which puts M10 before M2."""
        parts = [re.fullmatch(r"(\D*)(\d+)(\D*)", name) for name in self.machines or ()]
        numbered = [part for part in parts if part]
        if not self.machines or len(numbered) < len(parts) or len({part[1] for part in numbered}) > 1:
            return
        order = sorted(range(len(parts)), key=lambda index: int(numbered[index][2]))
        if self.machines == sorted(self.machines) and order != sorted(order):
            self.machines = [self.machines[index] for index in order]
            self.times = [[row[index] for index in order] for row in self.times]
            self.setups = self.setups and [[row[index] for index in order] for row in self.setups]
            remarks.doubt(
                f"the machines were sorted as text, and are put in the order {', '.join(self.machines)}; "
                "to set the order, pass columns=[...] (--columns)"
            )

    def plant(self, rule: str, changeovers: Changeovers | None, facts: LineFacts, remarks: Remarks) -> Plant:
        parallel = self._parallel(facts, remarks)
        labels = self._family_labels(changeovers)
        set_up_for = self._set_up_for(facts, changeovers, labels)
        families = list(dict.fromkeys([*labels, *set_up_for.values()]))
        setups = None
        if changeovers is not None:
            setups = changeovers.table(families, len(set(labels)), self._stations, remarks)
        elif self.setups is not None:
            has_pieces = rule != LOT and max(self.fields.get("quantity", [1])) > 1
            if has_pieces or set_up_for or "family" in self.fields:
                setups = self._setups_by_family(labels, families, remarks)
        adds_setups = self.setups is not None and (setups is None or changeovers is not None)
        if adds_setups:
            remarks.note("each set-up in a column is added to its operation")
        if set_up_for and setups is None:
            remarks.note("the family that the line is set up for is unused, since no set-ups go by family")
            set_up_for = {}
        elif set_up_for:
            listed = ", ".join(f"{self._stations[station]} for {family}" for station, family in set_up_for.items())
            remarks.note(f"set up at the start: {listed}")
        if missing := self.fields.get("due", []).count(None):
            remarks.doubt(f"{missing} of the orders have no due date, so they are never late")

        has_families = setups is not None or "family" in self.fields
        orders = [
            self._order(row, label if has_families else None, rule, adds_setups) for row, label in enumerate(labels)
        ]
        by_machine: dict[tuple[int, int], str | None] = {
            (station, machine): family
            for station, family in set_up_for.items()
            for machine in range(parallel[station] or 0)
        }
        return Plant(orders, self._stations, rule, parallel, [], families if has_families else [], setups, by_machine)

    @property
    def _stations(self) -> list[str]:
        return self.machines or [f"M{number + 1}" for number in range(len(self.times[0]))]

    def _station_number(self, name: str) -> int:
        """A header's unit and its count of machines are no part of the station's name."""
        numbers = {spelling(Heading(label).text): number for number, label in enumerate(self._stations)}
        numbers |= {spelling(label): number for number, label in enumerate(self._stations)}
        if self.machines is None:
            numbers |= {str(number + 1): number for number in range(len(self._stations))}
        spellings = [spelling(each) for each in (name, *without_counts([name])) if spelling(each) in numbers]
        if not spellings:
            choice("station", name, self._stations)
        return numbers[spellings[0]]

    def _parallel(self, facts: LineFacts, remarks: Remarks) -> list[int | None]:
        counts: list[int | None] = [1] * len(self._stations)
        for name, count in facts.machines.items():
            counts[self._station_number(name)] = count
        if facts.machines:
            remarks.note(f"machines of each station: {', '.join(str(count or 'a delay') for count in counts)}")
        return counts

    def _order(self, row: int, family: str | None, rule: str, adds_setups: bool) -> Order:
        own = {role: values[row] for role, values in self.fields.items()}
        name, due, release = self.names[row], own.get("due"), own.get("release")
        times, quantity = self._times_and_quantity(row, own.get("quantity", 1), rule, adds_setups)
        return Order(
            name,
            own.get("product") or name,
            times,
            quantity,
            due=due and due.time,
            due_date=due and due.label,
            release=release and release.time,
            release_date=release and release.clock,
            weight=own.get("weight"),
            family=family,
            progress=own.get("standing") and self._progress(name, own["standing"]),
        )

    def _times_and_quantity(self, row: int, quantity: float, rule: str, adds_setups: bool) -> tuple[list[float], float]:
        """A lot with a time that does not grow with its quantity counts as one piece."""
        times = self.times[row]
        if not (adds_setups or self.per_order):
            return times, quantity
        is_per_order = [station in self.per_order for station in self._stations]
        if rule == LOT and quantity:
            times = [x if fixed else round(x * quantity, 9) for x, fixed in zip(times, is_per_order, strict=True)]
            quantity = 1
        elif quantity and self.per_order:
            times = [x / quantity if fixed else x for x, fixed in zip(times, is_per_order, strict=True)]
        if adds_setups and self.setups is not None:
            times = [round(time + setup, 9) for time, setup in zip(times, self.setups[row], strict=True)]
        return times, quantity

    def _progress(self, name: str, standing: Standing) -> Progress:
        if standing.station is None:
            return Progress()
        try:
            return Progress(self._station_number(standing.station), standing.left)
        except ValueError as error:
            raise ValueError(f"the order {name} is at an {error}") from None

    def _family_labels(self, changeovers: Changeovers | None) -> list[str]:
        """The families, or else the names, or else the products: the first that the set-ups know."""

        def or_names(role: str) -> list[str]:
            labels = self.fields.get(role) or self.names
            return [label or name for label, name in zip(labels, self.names, strict=True)]

        candidates = [or_names("family"), self.names, or_names("product")]
        return next((labels for labels in candidates if changeovers and changeovers.knows(labels)), candidates[0])

    def _set_up_for(self, facts: LineFacts, changeovers: Changeovers | None, labels: list[str]) -> dict[int, str]:
        """The family of each station that has one, as the orders spell it."""
        usual = facts.families.get(WHOLE_LINE) or (changeovers and changeovers.initial)
        found = dict.fromkeys(range(len(self._stations)), usual) if usual else {}
        found |= {self._station_number(name): family for name, family in facts.families.items() if name != WHOLE_LINE}
        spellings = {spelling(label): label for label in labels}
        return {station: spellings.get(spelling(family), family) for station, family in found.items()}

    def _setups_by_family(self, labels: list[str], families: list[str], remarks: Remarks) -> Any:
        """Where several jobs share a set-up, it is due only when the family changes."""
        assert self.setups is not None
        own = dict(zip(labels, self.setups, strict=True))
        if len(own) > _MOST_FAMILIES or any(own[label] != row for label, row in zip(labels, self.setups, strict=True)):
            remarks.doubt(
                "set-ups differ within a family, so every job gets its own; give them as a matrix (--setups-file)"
            )
            return None
        remarks.note("a set-up is due whenever the family or product changes, but not before the first job")
        to_each = [own.get(family, [0] * len(self._stations)) for family in families]
        return np.array(to_each).T[:, None, :] * (1 - np.eye(len(families), dtype=int))
