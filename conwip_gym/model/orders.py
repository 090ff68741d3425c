"""Orders of several pieces. Each piece is a job with a card of its own, and `order_names` says whose it is."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from conwip_gym.model.fields import InstanceFields
from conwip_gym.model.stations import machine_counts
from conwip_gym.model.work_in_progress import family_numbers, jobs_in_line
from conwip_gym.support import Array


def checked_order_names(names: Iterable[str] | None, together: Any, jobs: int) -> tuple[str, ...] | None:
    if not isinstance(together, bool | np.bool_):
        raise TypeError(f"together must be True or False, not {together!r}")
    if names is None:
        if together:
            raise ValueError("together=True needs order_names, which say which jobs are the pieces of one order")
        return None
    given = tuple(map(str, names))
    if len(given) != jobs:
        raise ValueError(f"order_names has {len(given)} names for {jobs} jobs")
    return given


def pieces_by_order(line: InstanceFields) -> dict[str, list[int]]:
    """The jobs of each order, those in the line first. Without `order_names`, each job is an order."""
    names, pieces = line.order_names or line.job_names, defaultdict(list)
    in_line = jobs_in_line(line).tolist()
    for job in (*in_line, *sorted(set(range(line.jobs)) - set(in_line))):
        pieces[names[job]].append(job)
    return dict(pieces)


def has_pieces(line: InstanceFields) -> bool:
    """Whether any order has more than one job."""
    return line.order_names is not None and len(set(line.order_names)) < line.jobs


def keeps_orders_together(line: InstanceFields) -> bool:
    return line.together and has_pieces(line)


def check_pieces_alike(line: InstanceFields) -> None:
    """Where jobs can overtake, an order's last piece finishes last only if all its pieces are alike."""
    if not keeps_orders_together(line) or set(machine_counts(line)) == {1}:
        return
    for name, pieces in pieces_by_order(line).items():
        has_families = line.setups is not None and len(set(family_numbers(line)[pieces])) > 1
        if has_families or (line.times[pieces] != line.times[pieces[0]]).any():
            raise ValueError(
                f"the pieces of the order {name!r} differ in their times or families, so on parallel machines its last "
                "piece may not finish last; with together=True, make each kind of piece an order of its own"
            )


def last_pieces(line: InstanceFields) -> Array:
    """(jobs,) whether a job is the last of its order."""
    is_last = np.zeros(line.jobs, bool)
    is_last[[pieces[-1] for pieces in pieces_by_order(line).values()]] = True
    return is_last


def next_pieces(line: InstanceFields) -> Array:
    """(jobs,) the job that must come right after each one, or -1 if any may.

    The jobs in the line stand as they were released, and bind nothing. The rest of their orders are runs of their own.
    """
    following = np.full(line.jobs, -1)
    if keeps_orders_together(line):
        for pieces in pieces_by_order(line).values():
            following[pieces[:-1]] = pieces[1:]
        following[jobs_in_line(line)] = -1
    return following


def blocks_of(line: InstanceFields) -> list[list[int]]:
    """The runs of jobs that no sequence may part, by the number of their first job."""
    following = next_pieces(line).tolist()
    blocks = [[job] for job in sorted(set(range(line.jobs)) - set(following))]
    for block in blocks:
        while following[block[-1]] >= 0:
            block.append(following[block[-1]])
    return blocks


def check_together(line: InstanceFields, following: Array, jobs: Array, label: str) -> None:
    """`following` is `next_pieces(line)`, and `jobs` are a whole sequence or the start of one."""
    expected = np.append(-1, following[jobs[:-1]])[: len(jobs)]
    is_wrong = np.where(expected >= 0, jobs != expected, np.isin(jobs, following))
    if is_wrong.any():
        position = int(is_wrong.argmax())
        piece = expected[position] if expected[position] >= 0 else jobs[position]
        raise ValueError(
            f"{label} has job {jobs[position]} at position {position}, but the pieces of the order "
            f"{(line.order_names or ())[piece]!r} must follow each other, in the order of their numbers"
        )
