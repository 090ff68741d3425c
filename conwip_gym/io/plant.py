"""A plant as its planner describes it, by order. Here, and nowhere else, orders become the jobs of an instance."""

import datetime
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.io.limits import check_count
from conwip_gym.io.options import LOT, PIECES, TOGETHER
from conwip_gym.io.remarks import Remarks, some_of
from conwip_gym.io.started_jobs import StartedJob, in_line_order, machine_queues, warn_of_crowded_stations
from conwip_gym.model import DueDate, Instance, MachineState


class Progress(NamedTuple):
    """Where a started lot or piece stands."""

    station: int | None = None  # `None` if the file does not tell.
    left: float | None = None  # The time that it still needs there; all of it by default.
    entered: float | None = None  # Its rank among the started lots or pieces, by when they entered the line.


@dataclass(frozen=True)
class Order:
    name: str
    product: str
    times: list[float]  # Of one piece, on each station.
    quantity: float = 1
    due: float | None = None
    due_date: DueDate | None = None
    release: float | None = None
    release_date: datetime.datetime | None = None
    weight: float | None = None
    family: str | None = None
    progress: Progress | None = None  # Of its lot, or of one piece.
    further_pieces: tuple[Progress, ...] = ()  # Its other pieces that are in the line.

    @property
    def places(self) -> tuple[Progress, ...]:
        """Where its lot stands, or each of its pieces that is in the line."""
        return () if self.progress is None else (self.progress, *self.further_pieces)


class Downtime(NamedTuple):
    station: int
    begin: float
    end: float
    dates: tuple[datetime.date, datetime.date] | None = None  # As the planner wrote them.


@dataclass(frozen=True)
class Plant:
    orders: list[Order]
    stations: list[str]  # Their names.
    quantity: str = PIECES  # One of `QUANTITY_RULES`.
    parallel: list[int | None] | None = None
    stops: list[Downtime] = field(default_factory=list)
    families: list[str] = field(default_factory=list)  # In the order of their numbers.
    setups: Any = None  # (stations, families, families)
    set_up_for: dict[tuple[int, int], str | None] = field(default_factory=dict)  # A family by station and machine.

    def instance(self, cards: int | None, remarks: Remarks) -> Instance:
        """A job for each piece or, if orders travel as lots, for each order."""
        order_of_job = self._order_of_each_job()
        jobs = [self.orders[index] for index in order_of_job]
        times = np.array([self.job_times(order) for order in self.orders])[order_of_job]

        def by_job(name: str, default: float | None) -> list[Any] | None:
            if all(getattr(order, name) is None for order in self.orders):
                return None
            return [default if getattr(job, name) is None else getattr(job, name) for job in jobs]

        numbers = {family: number for number, family in enumerate(self.families)}
        order_names = distinct([order.name for order in self.orders], "{} ({})")
        has_pieces = len(set(order_of_job)) < len(order_of_job)
        if unplanned := some_of(order.name for order in self.orders if not order.quantity):
            remarks.note(f"left out, since no piece is left to make: {unplanned}")
        started = self._started_jobs(order_of_job, cards, remarks)
        return Instance(
            times,
            cards,
            job_names=distinct([job.name for job in jobs]),
            machine_names=distinct(self.stations),
            due=by_job("due", None),
            due_dates=by_job("due_date", None),
            release=by_job("release", 0),
            weights=by_job("weight", 1),
            setups=self.setups,
            families=self._family_numbers(jobs, numbers),
            parallel=self.parallel if set(self.parallel or ()) - {1} else None,
            stops=[stop[:3] for stop in self.stops],
            in_line=[(job.job, job.station, job.left) for job in started],
            machine_states=self._machine_states(started, numbers),
            order_names=[order_names[index] for index in order_of_job] if has_pieces else None,
            together=has_pieces and self.quantity == TOGETHER,
        )

    def job_times(self, order: Order) -> list[float]:
        """The times of each job that an order becomes."""
        if self.quantity == LOT:
            return [round(time * order.quantity, 9) for time in order.times]
        return order.times

    def _order_of_each_job(self) -> list[int]:
        counts = [int(order.quantity > 0 if self.quantity == LOT else order.quantity) for order in self.orders]
        if not any(counts):
            raise ValueError("every quantity is 0")
        try:
            check_count(sum(counts), len(self.orders[0].times))
        except ValueError as error:
            raise ValueError(f'{error}; for one card an order, pass quantity="lot" (--quantity)') from None
        return np.repeat(np.arange(len(counts)), counts).tolist()

    def _family_numbers(self, jobs: list[Order], numbers: dict[str, int]) -> list[int] | None:
        """An order with no family is of its product's. `None` where that says no more than an instance's default."""
        is_stated = any(order.family for order in self.orders)
        if not is_stated and self.setups is None:
            return None
        families = [numbers[job.family or job.product] for job in jobs]
        return families if is_stated or families != list(range(len(numbers))) else None

    @property
    def _machine_counts(self) -> list[int | None]:
        return self.parallel or [1] * len(self.stations)

    def _started_jobs(self, order_of_job: list[int], cards: int | None, remarks: Remarks) -> list[StartedJob]:
        """The jobs that hold a card, in the order of `in_line`."""
        places = self._places_by_job(order_of_job)
        orders = {job: self.orders[order_of_job[job]] for job in places}
        placed = [job for job, place in places.items() if place.station is not None]
        if cards is not None and len(placed) > cards:
            noun = "pieces" if any(order.further_pieces for order in orders.values()) else "orders"
            raise ValueError(
                f"{len(placed)} {noun} are in the line ({some_of(orders[job].name for job in placed)}), and each "
                f"holds a card, but there are only {cards} cards; correct their status, or the cards (--cards)"
            )
        unplaced = [job for job, place in places.items() if place.station is None]
        free_cards = len(unplaced) if cards is None else cards - len(placed)
        if names := some_of(orders[job].name for job in unplaced[:free_cards]):
            remarks.note(f"started at no stated station, so put at the first with all their work to do: {names}")
        if names := some_of(orders[job].name for job in unplaced[free_cards:]):
            remarks.doubt(f"no card is left for these started orders, so they are planned like open ones: {names}")
        has_pieces = self.quantity != LOT and any(order.quantity > 1 for order in orders.values())
        if has_pieces and not any(order.further_pieces for order in orders.values()):
            remarks.note("of a started order, the first piece is in the line and the others have yet to enter")
        by_entry = sorted(placed + unplaced[:free_cards], key=lambda job: self.entry_rank(orders[job], places[job]))
        started = [self._started_job(job, orders[job], places[job]) for job in by_entry]
        warn_of_crowded_stations(started, self.stations, self._machine_counts, remarks)
        return _numbered_in_turn(in_line_order(started, self.stations, self._machine_counts, remarks), order_of_job)

    def _places_by_job(self, order_of_job: list[int]) -> dict[int, Progress]:
        """The pieces of an order that are in the line are its first jobs."""
        places: dict[int, Progress] = {}
        for index, first_job in sorted(_first_jobs(order_of_job).items()):
            places.update(enumerate(self.orders[index].places, first_job))
        return places

    def _started_job(self, job: int, order: Order, place: Progress) -> StartedJob:
        times, station = self.job_times(order), place.station or 0
        left = times[station] if place.left is None else place.left
        return StartedJob(job, order.name, order.family or order.product, times, station, left)

    def entry_rank(self, order: Order, place: Progress) -> tuple[float, int, int, bool]:
        """Unless a rank is stated, the lot or piece that is furthest along has entered first."""
        job = self._started_job(0, order, place)
        return place.entered or 0, -job.station, job.stage, place.station is None

    def _machine_states(self, started: list[StartedJob], numbers: dict[str, int]) -> list[MachineState]:
        queues = machine_queues(started, self._machine_counts, self.set_up_for)
        states = []
        for machine in sorted({*self.set_up_for, *queues}):
            family = self.set_up_for.get(machine)
            states.append(MachineState(*machine, numbers[family] if family else None, tuple(queues.get(machine, ()))))
        return states


def _numbered_in_turn(started: list[StartedJob], order_of_job: list[int]) -> list[StartedJob]:
    """The pieces of an order are alike, so they can take their numbers in the order in which they are listed."""
    next_jobs = _first_jobs(order_of_job)
    numbered = []
    for job in started:
        order = order_of_job[job.job]
        numbered.append(job._replace(job=next_jobs[order]))
        next_jobs[order] += 1
    return numbered


def _first_jobs(order_of_job: list[int]) -> dict[int, int]:
    """The first job of each order that has any."""
    return {index: job for job, index in reversed(list(enumerate(order_of_job)))}


def distinct(names: list[str], form: str = "{}#{}") -> list[str]:
    """Repeated names get a number: `A#1`, `A#2`."""
    counts, seen, result = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        result.append(name if counts[name] == 1 else form.format(name, seen[name]))
    return result
