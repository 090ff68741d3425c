"""What a reader has to say about a file beside its instance."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

_MOST_LISTED = 8


class ColumnRole(NamedTuple):
    name: str  # Its header, or its number from 1.
    role: str
    reason: str


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)  # What was left out or converted.
    doubts: list[str] = field(default_factory=list)  # What may be wrong, and the option that settles it.
    columns: list[ColumnRole] = field(default_factory=list)
    unit: str | None = None

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def doubt(self, text: str) -> None:
        if text not in self.doubts:
            self.doubts.append(text)

    def copy(self) -> "Remarks":
        return replace(self, notes=list(self.notes), doubts=list(self.doubts))


def some_of(names: Iterable[object]) -> str:
    """The first few names for a message, and how many more there are."""
    listed = list(dict.fromkeys(map(str, names)))
    more = f" and {len(listed) - _MOST_LISTED} more" if len(listed) > _MOST_LISTED else ""
    return ", ".join(listed[:_MOST_LISTED]) + more
