"""The orders of a table, and the instance that they make."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from conwip_gym.io.limits import check_count
from conwip_gym.io.remarks import Remarks
from conwip_gym.io.tables.changeovers import Changeovers
from conwip_gym.io.tables.dates import Moment
from conwip_gym.model import Instance

_MOST_FAMILIES = 2000  # For set-ups from columns, whose table grows with their square.


@dataclass
class Backlog:
    """One entry an order, before quantities are applied."""

    names: list[str]
    machines: list[str] | None
    times: list[list[float]]
    setups: list[list[float]] | None = None  # Each order's own on each machine, whatever precedes it.
    fields: dict[str, list[Any]] = field(default_factory=dict)  # By role; `None` where a cell is empty.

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

    def instance(self, as_lots: bool, changeovers: Changeovers | None, remarks: Remarks) -> Instance:
        quantities = self.fields.get("quantity") or [1] * len(self.names)
        copies = [min(1, count) if as_lots else count for count in quantities]
        if not any(copies):
            raise ValueError("every quantity is 0")
        try:
            check_count(sum(copies), len(self.times[0]))
        except ValueError as error:
            raise ValueError(f'{error}; for one card an order, pass quantity="lot" (--quantity)') from None
        orders = np.repeat(np.arange(len(copies)), np.ceil(copies).astype(int))
        times = self.times
        if as_lots:
            times = [[round(time * count, 9) for time in row] for row, count in zip(times, quantities, strict=True)]

        labels = self._family_labels()
        families, setups = None, None
        if changeovers is not None:
            labels = labels if changeovers.knows(labels) else self.names if changeovers.knows(self.names) else labels
            setups = changeovers.table(list(dict.fromkeys(labels)), self.machines, len(times[0]), remarks)
        if self.setups is not None:
            setups = setups if setups is not None else self._setups_by_family(labels, max(copies) > 1, remarks)
            if setups is None or changeovers is not None:
                remarks.note("each set-up in a column is added to its operation")
                pairs = zip(times, self.setups, strict=True)
                times = [[round(a + b, 9) for a, b in zip(*pair, strict=True)] for pair in pairs]
        if setups is not None or "family" in self.fields:
            numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
            families = [numbers[labels[order]] for order in orders]

        line = Instance(
            np.array(times)[orders],
            job_names=distinct([self.names[order] for order in orders]),
            machine_names=self.machines and distinct(self.machines),
            setups=setups,
            families=families,
        )
        return self._with_dates_and_weights(line, orders.tolist(), remarks)

    def _family_labels(self) -> list[str]:
        labels = self.fields.get("family") or self.names
        return [label or name for label, name in zip(labels, self.names, strict=True)]

    def _setups_by_family(self, labels: list[str], has_pieces: bool, remarks: Remarks) -> Any:
        """Where several jobs share a set-up, it is due only when the family changes."""
        assert self.setups is not None
        if not (has_pieces or "family" in self.fields):
            return None
        own = dict(zip(labels, self.setups, strict=True))
        if len(own) > _MOST_FAMILIES or any(own[label] != row for label, row in zip(labels, self.setups, strict=True)):
            remarks.doubt(
                "set-ups differ within a family, so every job gets its own; give them as a matrix (--setups-file)"
            )
            return None
        remarks.note("a set-up is due whenever the family or product changes, but not before the first job")
        return np.array(list(own.values())).T[:, None, :] * (1 - np.eye(len(own), dtype=int))

    def _with_dates_and_weights(self, line: Instance, orders: list[int], remarks: Remarks) -> Instance:
        def by_job(role: str, default: Any) -> list[Any] | None:
            values = self.fields.get(role)
            return values and [default if values[order] is None else values[order] for order in orders]

        if not self.fields.keys() & {"due", "release", "weight"}:
            return line
        release, due = by_job("release", Moment(0)), by_job("due", None)
        if missing := self.fields.get("due", []).count(None):
            remarks.doubt(f"{missing} of the orders have no due date, so they are never late")
        return line.replace(
            release=release and [moment.time for moment in release],
            weights=by_job("weight", 1),
            due=due and [moment and moment.time for moment in due],
            due_dates=due and [moment and moment.label for moment in due],
        )


def distinct(names: list[str]) -> list[str]:
    """Repeated names get a number: `A#1`, `A#2`."""
    counts, seen, result = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        result.append(name if counts[name] == 1 else f"{name}#{seen[name]}")
    return result
