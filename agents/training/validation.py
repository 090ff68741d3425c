"""How an agent's one pass does on held-out lines."""

from typing import NamedTuple

import numpy as np

import baselines
from agents._agent import Agent
from agents._settings import Settings
from conwip_gym import Instance, cost
from conwip_gym.features.machines import line_kind
from conwip_gym.model import OBJECTIVES, terms
from conwip_gym.support import Array

_LINES, _LINES_OF_A_MIX = 256, 512
_STREAM = 2


def generated_lines(settings: Settings) -> list[Instance]:
    """Instances from the training distribution, on a random stream of their own."""
    rng = np.random.default_rng([_STREAM, settings.seed, _STREAM])
    is_mix = settings.objective == "mix" or settings.specialists
    return [settings.draw(rng) for _ in range(_LINES_OF_A_MIX if is_mix else _LINES)]


class Outcome(NamedTuple):
    """Of one pass on each held-out line."""

    makespans: Array
    costs: Array


class Validation:
    def __init__(self, held_out: list[Instance], with_cost: bool) -> None:
        self._lines, self._with_cost = held_out, with_cost
        self.line_kinds = [line_kind(terms(line)).item() for line in held_out]
        self._rivals = {}
        for name in ("conwip-neh", "centre"):
            results = [baselines.solve(line, name) for line in held_out]
            self._rivals[name] = np.array(
                [(x.cost, _scale(line, x)) for line, x in zip(held_out, results, strict=True)]
            ).T

    def run(self, agent: Agent) -> Outcome:
        results = [agent.solve(line) for line in self._lines]
        return Outcome(np.array([result.makespan for result in results]), np.array([result.cost for result in results]))

    def gaps(self, outcome: Outcome, rival: str) -> Array:
        """For each line, the % by which the cost lies above the rival's."""
        theirs, scales = self._rivals[rival]
        return 100 * (outcome.costs - theirs) / scales

    def scores(self, outcome: Outcome) -> dict[str, float]:
        """The mean makespan and cost, and the mean gap to each rival."""
        scores = {"makespan": outcome.makespans} | ({"cost": outcome.costs} if self._with_cost else {})
        scores |= {f"vs_{rival.replace('-', '_')}": self.gaps(outcome, rival) for rival in self._rivals}
        return {name: round(float(values.mean()), 4) for name, values in scores.items()}


def _scale(line: Instance, rival: baselines.Result) -> float:
    """What 100% is. A tardiness may be 0, so there it is the flow time of the rival's sequence."""
    if OBJECTIVES[line.objective].may_be_zero:
        return cost(line.replace(objective="flow-time"), rival.sequence) or 1
    return rival.cost or 1
