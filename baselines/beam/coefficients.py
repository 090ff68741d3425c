"""The coefficients of the heuristic evaluation.

`benchmarks/tune_beam.py` fits them on generated lines, for a few loads of the cards.
"""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baselines.core import Problem

COEFFICIENTS_FILE = Path(__file__).parent / "data" / "coefficients.json"


class Coefficients(NamedTuple):
    """Times are in mean processing times."""

    # How far a partial sequence has come: the machines' clocks, weighted
    focus: float = 0.5  # toward those with little slack,
    tilt: float = 0.0  # toward the early or the late ones,
    last: float = 0.0  # and toward the last one as the end nears;
    cards: float = 0.0  # and by this share the cards' clocks instead.
    bound: float = 0.0  # The largest machine bound,
    end_bound: float = 0.0  # and more of it near the end.
    # What the next job will meet:
    idle_next: float = 0.0  # the idle time that a job of mean times would cause,
    wait_next: float = 0.0  # its time with a card,
    gap: float = 1.0  # and, against this many mean times between the clocks of neighbouring machines,
    starving: float = 0.0  # the squares of the gaps that are shorter,
    uneven: float = 0.0  # and of all differences.
    # What it costs to leave a job for later, beside its work:
    spread: float = 0.0  # the variance of its times,
    drift: float = 0.0  # the square of how far it runs ahead of or behind a mean job,
    roughness: float = 0.0  # the squared steps between its neighbouring times,
    slope: float = 0.0  # their growth along the line,
    size: float = 0.0  # their mean,
    setup_before: float = 0.0  # and its short set-ups after another job
    setup_after: float = 0.0  # and before one.
    # For a sum:
    urgency: float = 1.0  # What a delay of all later jobs counts against the charges so far.
    stretch: float = 1.0  # How much slower than in the reference sequence they are expected to follow,
    blur: float = 1.0  # and how uncertain that is.


def card_load(problem: Problem) -> float:
    """The work that each card carries, against that of the busiest machine. Above about 0.6 the cards bind."""
    loads = problem.times.sum(axis=0)
    return (
        0.0
        if problem.cards >= len(problem.times) or not loads.any()
        else float(loads.sum() / problem.cards / loads.max())
    )


def kind_of(problem: Problem) -> str:
    return "set-ups" if problem.charges is None and problem.has_setups else problem.objective


@cache
def _fitted() -> dict[str, dict[str, dict[str, float]]]:
    """By kind and by load of the cards."""
    return json.loads(COEFFICIENTS_FILE.read_text("utf-8"))


def coefficients_for(problem: Problem, both_ends: bool) -> Coefficients:
    """Interpolated between the loads that were fitted."""
    by_load = _fitted()["both ends" if both_ends else kind_of(problem)]
    loads, table = [float(load) for load in by_load], np.array([Coefficients(**fitted) for fitted in by_load.values()])
    coefficients = Coefficients._make(float(np.interp(card_load(problem), loads, column)) for column in table.T)
    if problem.has_setups and problem.charges is not None:
        from_makespan = Coefficients(**next(iter(_fitted()["set-ups"].values())))
        coefficients = coefficients._replace(
            setup_before=from_makespan.setup_before, setup_after=from_makespan.setup_after
        )
    return coefficients
