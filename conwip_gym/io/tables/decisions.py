"""The role that a column is given, with the reason and any doubt."""

from dataclasses import dataclass

from conwip_gym.io.tables.columns import Column

PASS_COLUMNS = "name the machines with columns=[...] (--columns)"
FIELDS = ("quantity", "due", "release", "priority", "weight", "family")
_MEANINGS = {
    "quantity": "a quantity",
    "base": "the quantity that the times are for",
    "due": "due dates",
    "release": "release times",
    "priority": "priorities",
    "weight": "weights",
    "family": "families",
    "total": "a total",
    "setup": "set-up times",
    "name": "names",
    "skip": "something else",
}


@dataclass
class Decision:
    column: Column
    role: str
    reason: str
    other: str | None = None  # The role that it may have instead, if there is a doubt.
    given: bool = False  # By the user.

    def become(self, role: str, reason: str, other: str | None = None) -> None:
        self.role, self.reason, self.other = role, reason, other

    @property
    def doubt(self) -> str:
        taken = {"machine": "taken for a machine", "skip": "left out"}.get(
            self.role
        ) or f"read as {_MEANINGS[self.role]}"
        key = self.column.key
        settle = f"{role_option(key, self.role)} or {role_option(key, str(self.other))}"
        return f"the column {key!r} is {taken}: {self.reason}. To settle it, pass {settle} (roles=)"


def role_option(key: str, role: str) -> str:
    return f'--role "{key}={role}"' if " " in key else f"--role {key}={role}"
