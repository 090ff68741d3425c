"""The problem: a table of processing times and a number of cards."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from conwip_gym.model.due_dates import checked_due, checked_due_dates, due_or_none
from conwip_gym.model.event_form import EventTerms, event_terms_of, for_random_times
from conwip_gym.model.fields import DueDate, InstanceFields
from conwip_gym.model.identity import OPTIONAL_FIELDS, STATION_FIELDS, identity
from conwip_gym.model.kernel_form import Terms, check_totals, horizon_of, mirrored_setups, terms_of
from conwip_gym.model.objectives import OBJECTIVES
from conwip_gym.model.orders import check_pieces_alike, checked_order_names, keeps_orders_together
from conwip_gym.model.rolling import fields_with
from conwip_gym.model.stations import checked_parallel, checked_stops, general_features
from conwip_gym.model.tables import checked_families, checked_names, checked_per_job, checked_setups, checked_times
from conwip_gym.model.work_in_progress import checked_in_line, checked_machine_states
from conwip_gym.support import choice, whole


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance(InstanceFields):
    """A CONWIP line and its backlog. Immutable, and checked once, here.

    Args:
        times: `times[job][machine]`, none negative. Whole times are kept as int64, others as float64.
        cards: How many jobs may be in the line at once. `None` means no limit.
        name: A label for tables and charts.
        job_names: One distinct name a job. Numbers from 1 by default.
        machine_names: One distinct name a machine. `M1`, `M2`, ... by default.
        due: Each job's due date, as a time from the start. A job with `None` has no due date and is never late; the
            attribute `due` gives it a time by which every schedule has ended, and `has_due` tells it from the others.
        weights: What a unit of each job's flow time or tardiness costs; 1 by default.
        release: When each job may enter at the earliest.
        setups: `setups[machine][from family][to family]`, or one such matrix for every machine. It is kept in the
            first form. A set-up may run before its job arrives, and none precedes the first job.
        families: Each job's family, numbered from 0. By default each job is its own.
        objective: `"makespan"`, `"flow-time"` (the sum of `weight * (finish - release)`) or `"tardiness"` (the sum of
            `weight * max(0, finish - due)`).
        due_dates: For each job, the calendar date that its `due` stands for, or `None`. Like names, these are labels
            for reports, and no part of equality.
        parallel: For each station, which is a column of `times`, its number of identical machines; 1 by default.
            `None` is a delay that needs no machine, such as drying.
        stops: `(station, begin, end)` for each time in which a station neither works nor is set up.
        in_line: `(job, station, left)` for each job that is in the line at time 0, in the order of their release. The
            job holds a card, has passed the stations before, and needs `left` more there. Every sequence begins with
            these jobs.
        machine_states: A `MachineState` for each machine of which more is known at time 0, such as its family.
        order_names: For each job, the name of the order that it is a piece of. Reports then go by order. Without
            `together` these are labels, and no part of equality.
        together: Keep the pieces of each order together and in the order of their numbers. An order is then charged
            once, by the finish, the weight and the due date or release of its last piece.

    Raises:
        ValueError: A value is out of range or a table has the wrong shape. The message names the place.
        TypeError: An argument is of the wrong kind altogether.
    """

    if TYPE_CHECKING:
        _is_fast: bool

    def __init__(
        self,
        times: ArrayLike,
        cards: int | None = None,
        name: str = "",
        job_names: Iterable[str] | None = None,
        machine_names: Iterable[str] | None = None,
        *,
        due: ArrayLike | Sequence[float | None] | None = None,
        weights: ArrayLike | None = None,
        release: ArrayLike | None = None,
        setups: ArrayLike | None = None,
        families: ArrayLike | None = None,
        objective: str | None = "makespan",
        due_dates: Iterable[DueDate | None] | None = None,
        parallel: Iterable[int | None] | None = None,
        stops: Iterable[Sequence[float]] | None = None,
        in_line: Iterable[Sequence[float]] | None = None,
        machine_states: Iterable[Sequence[Any]] | None = None,
        order_names: Iterable[str] | None = None,
        together: bool = False,
    ) -> None:
        table = checked_times(times)
        jobs, machines = table.shape
        family_numbers = checked_families(families, jobs)
        due_times, has_due = checked_due(due, jobs)
        self.__dict__.update(
            times=table,
            cards=None if cards is None else whole("cards", cards),
            name=str(name),
            job_names=checked_names("job", job_names, jobs, ""),
            machine_names=checked_names("machine", machine_names, machines, "M"),
            due=due_times,
            weights=checked_per_job("weights", weights, jobs),
            release=checked_per_job("release", release, jobs),
            setups=checked_setups(setups, jobs, machines, family_numbers),
            families=family_numbers,
            objective=choice("objective", "makespan" if objective is None else objective, OBJECTIVES),
            due_dates=checked_due_dates(due_dates, due_times, has_due),
            parallel=checked_parallel(parallel, machines),
            stops=checked_stops(stops, machines),
            order_names=checked_order_names(order_names, together, jobs),
            together=bool(together),
            _has_due=has_due,
        )
        self.__dict__["in_line"] = checked_in_line(in_line, self)
        self.__dict__["machine_states"] = checked_machine_states(machine_states, self)
        self.__dict__["_is_fast"] = not general_features(self)
        check_pieces_alike(self)
        goal = OBJECTIVES[self.objective]
        if goal.needs_field and getattr(self, str(goal.counts_from)) is None:
            raise ValueError(f"the objective {objective} needs due dates, but the line has no `{goal.counts_from}`")
        if goal.counts_from or release is not None or setups is not None or self.stops or self.in_line:
            check_totals(self)
        if due_times is not None and not has_due.all():
            self.__dict__["due"] = checked_per_job("due", due_or_none(self, fill=horizon_of(self)), jobs)

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some fields changed, and all others kept. A new `due` drops the labels in `due_dates`.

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
        if "due" in changes:
            current["due_dates"] = None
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

    def with_jobs(
        self,
        times: ArrayLike,
        job_names: Iterable[str] | None = None,
        *,
        due: ArrayLike | Sequence[float | None] | None = None,
        weights: ArrayLike | None = None,
        release: ArrayLike | None = None,
        families: ArrayLike | None = None,
        due_dates: Iterable[DueDate | None] | None = None,
        order_names: Iterable[str] | None = None,
    ) -> "Instance":
        """The same line with new jobs after its own, such as the orders that came in since the last plan.

        Args:
            times: A row for each new job.
            job_names: Their names; by default the next free numbers.
            due: Their due dates; none by default.
            weights: Their weights; 1 by default.
            release: Their release times; 0 by default.
            families: Their families, which a line with set-ups needs.
            due_dates: The calendar dates that `due` stands for.
            order_names: The orders that they are pieces of; by default each is an order.

        Returns:
            The new instance. The present jobs keep their numbers.

        Raises:
            ValueError: A value is out of range, or does not fit the line.
        """
        fields: dict[str, Any] = {"due": due, "weights": weights, "release": release, "families": families}
        new = Instance(times, job_names=job_names, due_dates=due_dates, order_names=order_names, **fields)
        return self.replace(**fields_with(self, new, job_names))

    def mirror(self) -> "Instance":
        """The line run backwards.

        Returns:
            An instance on which a sequence has the same makespan as its reverse has here.

        Raises:
            ValueError: The line has another objective, release times, parallel machines, delays, stops or work in
                progress, for which there is no such instance.
        """
        if self.objective != "makespan":
            raise ValueError(f"only the makespan has a mirror image, but the objective is {self.objective}")
        if obstacles := search_obstacles(self) + ["work in progress"] * bool(self.in_line or self.machine_states):
            raise ValueError(f"a line with {' and '.join(obstacles)} has no mirror image")
        if not self._terms.has_mirror:
            raise ValueError("a line with release times has no mirror image")
        setups = None if self.setups is None else mirrored_setups(self.setups.transpose(1, 2, 0)).transpose(2, 0, 1)
        return self.replace(times=self.times[:, ::-1], machine_names=self.machine_names[::-1], setups=setups)

    @cached_property
    def _terms(self) -> Terms:
        if not self._is_fast:
            features = " and ".join(general_features(self))
            raise ValueError(f"this needs a line with one machine a station and no stops, but the line has {features}")
        return terms_of(self)

    @cached_property
    def _event_terms(self) -> EventTerms:
        return event_terms_of(self)

    def _fields(self) -> dict[str, Any]:
        """The arguments that make this instance again."""
        arguments = {field.name: getattr(self, field.name) for field in fields(self)}
        if self.due is not None and not self.has_due.all():
            arguments["due"] = due_or_none(self)
        return arguments

    def __eq__(self, other: object) -> bool:
        """Names and calendar dates are only labels, and do not count."""
        return isinstance(other, Instance) and identity(self) == identity(other)

    def __hash__(self) -> int:
        return hash(identity(self))

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = self._fields()
        # A comparison's fingerprint of a method that holds an instance is taken from this, so later fields stay out.
        for name in ("due_dates", "order_names", "together", *STATION_FIELDS):
            if not arguments[name]:
                del arguments[name]
            elif name in ("stops", "in_line", "machine_states"):  # The pickle then names no private class.
                arguments[name] = [tuple(entry) for entry in arguments[name]]
        return partial(Instance, **arguments), ()

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        given = [field for field in (*OPTIONAL_FIELDS, *STATION_FIELDS) if getattr(self, field) is not None]
        more = "" if self.objective == "makespan" else f", objective={self.objective!r}"
        given += ["orders together"] * self.together
        more += f", with {', '.join(given)}" if given else ""
        return f"Instance({name}jobs={self.jobs}, machines={self.machines}, cards={self.cards}{more})"


def checked_instance(line: Any) -> Instance:
    if not isinstance(line, Instance):
        raise TypeError(f"expected an Instance, not {type(line).__name__}; wrap a table as Instance(times, cards=...)")
    return line


def is_fast(line: Instance) -> bool:
    """Whether the line has one machine a station and no stops. Any other is a general line, and needs events."""
    return line._is_fast


def search_obstacles(line: Instance) -> list[str]:
    """In words, what rules out the methods that place any job anywhere on a fast line."""
    return general_features(line) + ["orders that stay together"] * keeps_orders_together(line)


def terms(line: Instance) -> Terms:
    """A fast line as kernels take it. It is worked out once. A general line raises `ValueError`."""
    return line._terms


def event_terms(line: Instance) -> EventTerms:
    """Any line as the event simulator takes it. It is worked out once."""
    return line._event_terms


def random_event_terms(line: Instance) -> EventTerms:
    """The same for times that are drawn at random."""
    return for_random_times(line, line._event_terms)
