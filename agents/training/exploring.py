"""Sixteen noisy passes over one line, and what the guide's keys should have been.

A key is to equal the value of the state that its child is, and that value leans on what the pass met next: soft
Q-learning with a trace (Haarnoja et al. 2017; Peng and Williams 1996). Only differences at equal depth are fitted,
which is all that a pass or a beam asks of the guide, and removes the line's own luck.
"""

import math

import numpy as np

from agents.adapters import Lesson
from agents.network.guide import APART, SIBLINGS, Course, Examples, Guide, Trail, Walk
from baselines.core import Problem
from conwip_gym.kernels import LANES, fill, kernel
from conwip_gym.support import Array

_NOISE, _WILD_NOISE, _WILD_SHARE = 3.0, 25, 0.05  # In temperatures; a wild step shows the guide states that it avoids.
_LAMBDA = 0.8
_UNLIKELY = 0.005  # What follows a child that is less likely than this says little about its parent.
_FEWEST_EXAMPLES, _JOBS_PER_EXAMPLE = 24, 5  # Depths. Neighbouring ones teach much the same.
_TURNING, _TURNS = 0.85, (0.1, 0.5)  # The share of the plain lines that are built from both ends; where they turn.
_LEAST_SPREAD, _LARGEST_ERROR = 0.02, 4.0  # In mean times; in spreads.
_TIDY_EVERY = 80  # Depths. Each stretch is a lesson of its own, which costs torch a fixed time.
_GUMBEL = np.random.default_rng(0).gumbel(size=(1024, LANES, LANES))


def explore(guide: Guide, problem: Problem, rng: np.random.Generator) -> tuple[list[Lesson], Array]:
    """Examples from some depths, and the gradient of a Huber loss by each of their keys, (examples, 16)."""
    turn = int(len(problem.times) * rng.uniform(*_TURNS)) if problem.terms.plain and rng.random() < _TURNING else 0
    walk = Walk(guide.weights, problem, turn, _TIDY_EVERY)
    depths = walk.guided
    if not depths:
        return [], np.zeros((0, LANES), np.float32)
    wanted = rng.permutation(depths) < max(_FEWEST_EXAMPLES, depths // _JOBS_PER_EXAMPLE)
    temperature = walk.backlog.temperature
    scales = temperature * np.where(rng.random((depths, LANES, 1)) < _WILD_SHARE, _WILD_NOISE, _NOISE)
    noise = -scales * _GUMBEL[rng.integers(len(_GUMBEL), size=depths)]
    rules = np.full(depths, APART)
    rules[0] = SIBLINGS
    layer, lessons, trails = walk.abreast(), [], []
    while walk.guided:
        part, columns = slice(walk.depth, walk.depth + walk.clear_way), walk.workspace.columns
        examples = Examples.empty(walk.workspace, wanted[part])
        layer, trail = walk.stride(layer, Course(rules[part], noise[part]), examples)
        trails.append(trail)
        if wanted[part].any():
            lessons.append(Lesson(examples, columns.times, columns.profiles, walk.shape.cards * walk.shape.binding))
    errors, costs = np.empty((depths, LANES)), walk.shortlists(layer, 1).keys[:, 0].astype(float)
    back_up(
        Trail._make(map(np.concatenate, zip(*trails, strict=True))), temperature, costs, np.empty((2, LANES)), errors
    )
    errors = np.clip(errors[wanted] / (errors[wanted].std() + _LEAST_SPREAD), -_LARGEST_ERROR, _LARGEST_ERROR)
    return lessons, (errors - errors.mean(axis=1, keepdims=True)).astype(np.float32)


@kernel
def back_up(trail: Trail, temperature: float, targets: Array, scratch: Array, errors: Array) -> None:
    """Fill `errors` with by how much each key was too high. `targets` are at first the costs of the 16 sequences."""
    corrections, chances, later_unit = scratch[0], scratch[1], 1.0
    for depth in range(len(errors) - 1, -1, -1):
        keys, values, mean = trail.keys[depth], trail.values[depth], 0.0
        for child in range(LANES):
            errors[depth, child] = keys[child] - targets[child] * later_unit / trail.units[depth]
            mean += errors[depth, child] / LANES
        fill(corrections, 0.0)
        fill(chances, _UNLIKELY)
        for child in range(LANES):
            parent = trail.parents[depth, child]
            chance = math.exp((values[parent] - keys[child]) / temperature)
            errors[depth, child] -= mean
            corrections[parent] += chance * errors[depth, child]
            chances[parent] += chance
        for state in range(LANES):
            targets[state] = values[state] - _LAMBDA * corrections[state] / chances[state]
        later_unit = trail.units[depth]
