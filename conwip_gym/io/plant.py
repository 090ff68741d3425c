"""A plant as its planner describes it, by order. Here, and nowhere else, orders become the jobs of an instance."""

import datetime
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from conwip_gym.io.limits import check_count
from conwip_gym.io.options import LOT, PIECES, TOGETHER
from conwip_gym.io.remarks import Remarks, some_of
from conwip_gym.model import DueDate, Instance


class Progress(NamedTuple):
    """Where a started order stands. An order of several pieces stands where its first piece does."""

    station: int | None = None  # `None` if the file does not tell.
    left: float | None = None  # The time that it still needs there; all of it by default.
    entered: float | None = None  # Its rank among the started orders, by when they entered the line.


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
    progress: Progress | None = None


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
            in_line=self._in_line(order_of_job, cards, remarks),
            machine_states=[(*machine, family and numbers[family]) for machine, family in self.set_up_for.items()],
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

    def _in_line(self, order_of_job: list[int], cards: int | None, remarks: Remarks) -> list[tuple[int, int, float]]:
        """A started order holds one card, with its lot or its first piece. Its other pieces have yet to enter."""
        first_jobs = {index: job for job, index in reversed(list(enumerate(order_of_job)))}
        started = {job: self.orders[index] for index, job in sorted(first_jobs.items()) if self.orders[index].progress}
        placed = [job for job, order in started.items() if order.progress and order.progress.station is not None]
        if cards is not None and len(placed) > cards:
            raise ValueError(
                f"{len(placed)} orders are in the line ({some_of(started[job].name for job in placed)}), and each "
                f"holds a card, but there are only {cards} cards; correct their status, or the cards (--cards)"
            )
        unplaced = [job for job in started if job not in placed]
        free_cards = len(unplaced) if cards is None else cards - len(placed)
        if names := some_of(started[job].name for job in unplaced[:free_cards]):
            remarks.note(f"started at no stated station, so put at the first with all their work to do: {names}")
        if names := some_of(started[job].name for job in unplaced[free_cards:]):
            remarks.doubt(f"no card is left for these started orders, so they are planned like open ones: {names}")
        if self.quantity != LOT and any(order.quantity > 1 for order in started.values()):
            remarks.note("of a started order, the first piece is in the line and the others have yet to enter")
        jobs = sorted(placed + unplaced[:free_cards], key=lambda job: self.entry_rank(started[job]))
        return [(job, *self._place(started[job])) for job in jobs]

    def _place(self, order: Order) -> tuple[int, float]:
        """A started order's station, and the time that it needs there."""
        assert order.progress is not None
        station, left = order.progress.station or 0, order.progress.left
        return station, self.job_times(order)[station] if left is None else left

    def entry_rank(self, order: Order) -> tuple[float, int, bool, bool]:
        """Unless a rank is stated, the order that is furthest along has entered first."""
        assert order.progress is not None
        station, left = self._place(order)
        is_waiting = left >= self.job_times(order)[station]
        return order.progress.entered or 0, -station, is_waiting, order.progress.station is None


def distinct(names: list[str], form: str = "{}#{}") -> list[str]:
    """Repeated names get a number: `A#1`, `A#2`."""
    counts, seen, result = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        result.append(name if counts[name] == 1 else form.format(name, seen[name]))
    return result
