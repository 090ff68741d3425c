"""What a reader has to say about a file beside its instance."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from conwip_gym.model import Instance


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


class Found(NamedTuple):
    """One instance of a file, or why it cannot be read."""

    line: Instance | None
    remarks: Remarks
    refusal: str | None = None
