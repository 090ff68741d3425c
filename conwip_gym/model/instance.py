"""The problem: a table of processing times and a number of cards."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conwip_gym.model.identity import identity
from conwip_gym.model.tables import checked_names, checked_times
from conwip_gym.support import Array, choice, whole


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """A CONWIP line and its backlog. Immutable, and checked once, here.

    Args:
        times: `times[job][machine]`, none negative. Whole times are kept as int64, others as float64.
        cards: How many jobs may be in the line at once. `None` means no limit.
        name: A label for tables and charts.
        job_names: One distinct name a job. Numbers from 1 by default.
        machine_names: One distinct name a machine. `M1`, `M2`, ... by default.

    Raises:
        ValueError: A value is out of range or a table has the wrong shape. The message names the place.
        TypeError: An argument is of the wrong kind altogether.
    """

    times: Array  # (jobs, machines)
    cards: int | None
    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]

    def __init__(
        self,
        times: ArrayLike,
        cards: int | None = None,
        name: str = "",
        job_names: Iterable[str] | None = None,
        machine_names: Iterable[str] | None = None,
    ) -> None:
        table = checked_times(times)
        self.__dict__.update(
            # Backed by bytes, so that not even `setflags` can make it writable.
            times=np.frombuffer(table.tobytes(), table.dtype).reshape(table.shape),
            cards=None if cards is None else whole("cards", cards),
            name=str(name),
            job_names=checked_names("job", job_names, table.shape[0], ""),
            machine_names=checked_names("machine", machine_names, table.shape[1], "M"),
        )

    @property
    def jobs(self) -> int:
        return self.times.shape[0]

    @property
    def machines(self) -> int:
        return self.times.shape[1]

    @property
    def effective_cards(self) -> int:
        """The cards that can be in use at once: `jobs` if there is no limit, or one that cannot bind."""
        return self.jobs if self.cards is None else min(self.cards, self.jobs)

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some fields changed, and all others kept.

        Args:
            **changes: Arguments of `Instance`.

        Returns:
            The new instance, checked like any other.

        Raises:
            ValueError: A name is no field, or the fields do not fit together.
        """
        current = self._fields()
        for name in changes:
            choice("field", name, current)
        return Instance(**current | changes)

    def with_cards(self, cards: int | None) -> "Instance":
        """The same line with another number of cards.

        Args:
            cards: The new count, or `None` for no limit.

        Returns:
            A copy that keeps every other field.

        Raises:
            ValueError: `cards` is not a whole number of at least 1.
        """
        return self.replace(cards=cards)

    def mirror(self) -> "Instance":
        """The line run backwards.

        Returns:
            An instance on which a sequence has the same makespan as its reverse has here.
        """
        return self.replace(times=self.times[:, ::-1], machine_names=self.machine_names[::-1])

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __eq__(self, other: object) -> bool:
        """Names are only labels, and do not count."""
        return isinstance(other, Instance) and identity(self) == identity(other)

    def __hash__(self) -> int:
        return hash(identity(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Instance, **self._fields()), ()

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"Instance({name}jobs={self.jobs}, machines={self.machines}, cards={self.cards})"


def checked_instance(line: Any) -> Instance:
    if not isinstance(line, Instance):
        raise TypeError(f"expected an Instance, not {type(line).__name__}; wrap a table as Instance(times, cards=...)")
    return line
