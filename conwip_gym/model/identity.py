"""What makes two instances the same problem. Equality, best-known values and results files all ask here."""

from typing import TYPE_CHECKING, Any

from conwip_gym.support import digest

if TYPE_CHECKING:
    from conwip_gym.model.instance import Instance


def identity(line: "Instance") -> tuple[Any, ...]:
    """All that an instance holds but its names, in a form that compares and hashes."""
    return line.cards, line.times.dtype.kind, line.times.shape, line.times.tobytes()


def describe(line: "Instance") -> dict[str, Any]:
    """The same as JSON, with digests for the tables. Results files store this, so its entries never change."""
    matrix = digest(repr(line.times.tolist()))
    return {"jobs": line.jobs, "machines": line.machines, "cards": line.cards, "matrix": matrix}


def without_spare_cards(description: dict[str, Any]) -> dict[str, Any]:
    """Descriptions that are equal in this form give every sequence the same cost."""
    jobs = description["jobs"]
    return description | {"cards": min(description["cards"] or jobs, jobs)}
