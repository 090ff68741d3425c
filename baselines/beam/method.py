"""The method `beam`: which searches to run on a line, and with what share of the time."""

import numpy as np

from baselines.beam.coefficients import Coefficients, card_load, coefficients_for
from baselines.beam.evaluation import HeuristicEvaluation
from baselines.core import Problem, Task, best_of
from baselines.search import beam_search, checked_width, first_sequence
from conwip_gym.support import Array

DEFAULT_WIDTH = 256
_MOST_LOAD_FOR_BOTH_ENDS, _FEWEST_MACHINES_FOR_BOTH_ENDS = 0.45, 16
_FIRST_PASS_SHARE = 0.2  # For a sum, whose second pass takes the first one's sequence for its reference.
_REFERENCE_SHARE = 0.2
_JITTER = 0.15  # By how much the coefficients of further threads differ.


def beam(problem: Problem, task: Task) -> Array:
    """With no limit of either kind, the width is 256. Each thread runs a beam of its own, and the best one counts."""
    width = checked_width("the width", task.budget.iterations or None) or (None if task.budget.timed else DEFAULT_WIDTH)
    both_ends = _suits_both_ends(problem)
    coefficients = coefficients_for(problem, both_ends)
    directions = 2 if problem.has_mirror else 1

    def run(variant: int, task: Task) -> Array:
        own = coefficients if variant < directions else _jittered(coefficients, task.rng)
        if problem.charges is not None:
            return in_two_passes(problem, own, width, task)
        backwards = variant % directions == 1
        sequence = beam_search(
            HeuristicEvaluation(problem.mirror() if backwards else problem, own, both_ends), width, task
        )
        return sequence[::-1].copy() if backwards else sequence

    return best_of(run, max(directions, task.threads), problem, task)


def _suits_both_ends(problem: Problem) -> bool:
    """A long line loses most time in filling and emptying, unless its cards bind."""
    is_long = problem.times.shape[1] >= _FEWEST_MACHINES_FOR_BOTH_ENDS
    return is_long and problem.terms.plain and problem.has_mirror and card_load(problem) <= _MOST_LOAD_FOR_BOTH_ENDS


def in_two_passes(problem: Problem, coefficients: Coefficients, width: int | None, task: Task) -> Array:
    budget = task.budget
    best = task.start if task.start is not None else first_sequence(problem, task.phase(_REFERENCE_SHARE * budget.left))
    for share in (_FIRST_PASS_SHARE, 1):
        if budget.spent or problem.cost(best) == 0:
            break
        found = beam_search(
            HeuristicEvaluation(problem, coefficients, False, best), width, task.phase(share * budget.left)
        )
        best = min(found, best, key=problem.cost)
    return best


def _jittered(coefficients: Coefficients, rng: np.random.Generator) -> Coefficients:
    return Coefficients._make(map(float, coefficients * rng.lognormal(0, _JITTER, len(coefficients))))
