"""An instance as a plant, for files that list jobs and know no orders."""

import re
from dataclasses import replace

from conwip_gym.io.limits import check_count
from conwip_gym.io.options import PIECES, TOGETHER
from conwip_gym.io.plant import Downtime, Order, Plant, Progress
from conwip_gym.model import Instance, due_or_none

_PIECE_NAME = re.compile(r"(.+)#\d+")  # As `Plant.instance` names the pieces of an order.


def plant_of(line: Instance) -> Plant:
    """Equal jobs in a row become one order if they are its pieces, or are named like `A#1`, `A#2`."""
    states = line.machine_states or ()
    if any(state.jobs or state.next_family is not None for state in states):
        raise ValueError("a workbook cannot say which machine serves a started job, or that a set-up is under way")
    goes_by_job = line.setups is not None and line.families is None
    families = list(line.job_names) if goes_by_job else _family_names(line)
    orders: list[Order] = []
    for number, job in enumerate(_jobs(line, families)):
        name = None if goes_by_job else _order_name(line, number)
        order = replace(job, name=name, product=name) if name else job
        if name and orders and replace(orders[-1], quantity=1, progress=None) == order:
            orders[-1] = replace(orders[-1], quantity=orders[-1].quantity + 1)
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
        set_up_for={state[:2]: None if state.family is None else families[state.family] for state in states},
    )
    return _without_needless_ranks(plant)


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
    """The ranks of the started orders are dropped if their places in the line give the same sequence."""
    unranked = [replace(x, progress=x.progress and x.progress._replace(entered=None)) for x in plant.orders]
    started = [index for index, order in enumerate(plant.orders) if order.progress]
    by_rank = sorted(started, key=lambda index: plant.entry_rank(plant.orders[index]))
    by_place = sorted(started, key=lambda index: plant.entry_rank(unranked[index]))
    return replace(plant, orders=unranked) if by_rank == by_place else plant
