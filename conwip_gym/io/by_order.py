"""An instance as a plant, for files that list jobs and know no orders."""

import re
from dataclasses import replace

from conwip_gym.io.limits import check_count
from conwip_gym.io.options import PIECES, TOGETHER
from conwip_gym.io.plant import Downtime, Order, Plant, Progress
from conwip_gym.io.remarks import Remarks
from conwip_gym.model import Instance, due_or_none

_PIECE_NAME = re.compile(r"(.+)#\d+")  # As `Plant.instance` names the pieces of an order.


def plant_of(line: Instance) -> Plant:
    """Equal jobs in a row become one order if they are its pieces, or are named like `A#1`, `A#2`."""
    states = line.machine_states or ()
    if any(state.next_family is not None for state in states):
        raise ValueError("a workbook cannot say that a set-up is under way")
    goes_by_job = line.setups is not None and line.families is None
    families = list(line.job_names) if goes_by_job else _family_names(line)
    orders: list[Order] = []
    for number, job in enumerate(_jobs(line, families)):
        name = None if goes_by_job else _order_name(line, number)
        order = replace(job, name=name, product=name) if name else job
        if name and orders and _is_next_piece(order, orders[-1]):
            orders[-1] = _with_piece(orders[-1], order)
        else:
            orders.append(order)
    plant = Plant(
        orders,
        list(line.machine_names),
        quantity=TOGETHER if line.together else PIECES,
        parallel=None if line.parallel is None else list(line.parallel),
        stops=[Downtime(*stop) for stop in line.stops or ()],
        families=families,
        setups=line.setups,
        set_up_for={
            state[:2]: None if state.family is None else families[state.family]
            for state in states
            if state.family is not None or not state.jobs
        },
    )
    _check_started_jobs(plant, line)
    return _without_needless_ranks(plant)


def _is_next_piece(piece: Order, order: Order) -> bool:
    """A piece that is in the line must have entered after all the earlier pieces of its order."""
    if replace(order, quantity=1, progress=piece.progress, further_pieces=()) != piece:
        return False
    if piece.progress is None:
        return True
    return len(order.places) == order.quantity and (order.places[-1].entered or 0) < (piece.progress.entered or 0)


def _with_piece(order: Order, piece: Order) -> Order:
    return replace(order, quantity=order.quantity + 1, further_pieces=order.further_pieces + piece.places)


def _check_started_jobs(plant: Plant, line: Instance) -> None:
    """A plant has its own rule for the machines of begun jobs, and the line must agree with it."""

    def service(each: Instance) -> tuple[list[int], dict[tuple[int, int], tuple[int, ...]]]:
        queues = {(state.station, state.machine): state.jobs for state in each.machine_states or () if state.jobs}
        return [entry.job for entry in each.in_line or ()], queues

    if line.in_line and service(plant.instance(line.cards, Remarks())) != service(line):
        raise ValueError(
            "a workbook cannot say which machine serves a started job; there, a job that has begun always goes on "
            "first, on a machine that is set up for its family if there is one"
        )


def _order_name(line: Instance, job: int) -> str | None:
    """`None` for a job that is not known to be a piece of an order."""
    if line.order_names is not None:
        return line.order_names[job]
    piece = _PIECE_NAME.fullmatch(line.job_names[job])
    return piece[1] if piece else None


def _family_names(line: Instance) -> list[str]:
    numbers = [state.family for state in line.machine_states or () if state.family is not None]
    numbers += [] if line.families is None else [int(line.families.max())]
    count = max(numbers, default=-1) + 1 if line.setups is None else line.setups.shape[1]
    check_count(count, 1)
    return [f"F{number + 1}" for number in range(count)]


def _jobs(line: Instance, families: list[str]) -> list[Order]:
    """An order for each job."""
    due = None if line.due is None else due_or_none(line)
    progress = {job: Progress(station, left, rank) for rank, (job, station, left) in enumerate(line.in_line or (), 1)}
    return [
        Order(
            name,
            name,
            line.times[job].tolist(),
            due=None if due is None else due[job],
            release=None if line.release is None else line.release.item(job),
            weight=None if line.weights is None else line.weights.item(job),
            family=None if line.families is None else families[line.families.item(job)],
            progress=progress.get(job),
        )
        for job, name in enumerate(line.job_names)
    ]


def _without_needless_ranks(plant: Plant) -> Plant:
    """The ranks of the started jobs are dropped if their places in the line give the same sequence."""
    started = [(order, place) for order in plant.orders for place in order.places]
    by_rank = sorted(started, key=lambda job: plant.entry_rank(*job))
    by_place = sorted(started, key=lambda job: plant.entry_rank(job[0], job[1]._replace(entered=None)))
    return replace(plant, orders=list(map(_unranked, plant.orders))) if by_rank == by_place else plant


def _unranked(order: Order) -> Order:
    places = [place._replace(entered=None) for place in order.places]
    return replace(order, progress=places[0], further_pieces=tuple(places[1:])) if places else order
