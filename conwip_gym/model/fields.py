"""The fields of an instance, apart from the checks and the methods that are built on them."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

from conwip_gym.support import Array, not_negative


@dataclass(frozen=True)
class DueDate:
    """The calendar date on which a job is due. It is a label for reports, and changes no cost.

    Attributes:
        date: A `datetime.date` for a whole day, or a `datetime.datetime` on the plant's clock.
        overdue: The working time from that date to the start of the plan; 0 unless the date lies before the start.
    """

    date: datetime.date
    overdue: float = 0

    def __post_init__(self) -> None:
        if not isinstance(self.date, datetime.date):
            raise TypeError(f"a DueDate needs a date or a datetime, not {self.date!r}")
        not_negative("overdue", self.overdue)
        object.__setattr__(self, "overdue", float(self.overdue) if self.overdue % 1 else int(self.overdue))


class Stop(NamedTuple):
    station: int
    begin: float
    end: float


class InLine(NamedTuple):
    job: int
    station: int
    left: float


class MachineState(NamedTuple):
    """How one machine stands at time 0. `Schedule.left_at` writes these, and a planner may give the first three.

    Attributes:
        station: Its station, from 0.
        machine: Its number within the station, from 0.
        family: The family that it is set up for. With `None`, its first job needs no set-up.
        jobs: The jobs of `in_line` that it serves first, in this order.
        next_family: The family for which a set-up from `family` is under way.
        setup_done: How much of that set-up is done. A job of another family gains nothing from it.
    """

    station: int
    machine: int
    family: int | None = None
    jobs: tuple[int, ...] = ()
    next_family: int | None = None
    setup_done: float = 0


@dataclass(frozen=True, init=False, eq=False, repr=False)
class InstanceFields:
    """The base of `Instance`, which documents each field. The modules that `Instance` uses depend on this alone."""

    times: Array  # (jobs, machines)
    cards: int | None
    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    due: Array | None  # (jobs,)
    weights: Array | None  # (jobs,)
    release: Array | None  # (jobs,)
    setups: Array | None  # (machines, families, families)
    families: Array | None  # (jobs,)
    objective: str
    due_dates: tuple[DueDate | None, ...] | None
    parallel: tuple[int | None, ...] | None
    stops: tuple[Stop, ...] | None
    in_line: tuple[InLine, ...] | None
    machine_states: tuple[MachineState, ...] | None
    order_names: tuple[str, ...] | None
    together: bool

    @property
    def jobs(self) -> int:
        return self.times.shape[0]

    @property
    def machines(self) -> int:
        """The number of stations, which is that of the machines unless `parallel` says otherwise."""
        return self.times.shape[1]

    @property
    def effective_cards(self) -> int:
        """The cards that can be in use at once: `jobs` if there is no limit, or one that cannot bind."""
        return self.jobs if self.cards is None else min(self.cards, self.jobs)

    @property
    def has_due(self) -> Array:
        """(jobs,) whether each job has a due date."""
        return self.__dict__["_has_due"]
