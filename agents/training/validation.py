"""How an agent's one pass does on held-out lines."""

import numpy as np

import baselines
from agents._agent import Agent
from agents._settings import Settings
from conwip_gym import Instance, cost
from conwip_gym.model import OBJECTIVES

_LINES, _LINES_OF_A_MIX = 256, 512
_STREAM = 2


def generated_lines(settings: Settings) -> list[Instance]:
    """Instances from the training distribution, on a random stream of their own."""
    rng = np.random.default_rng([_STREAM, settings.seed, _STREAM])
    is_mix = settings.objective == "mix" or settings.specialists
    return [settings.draw(rng) for _ in range(_LINES_OF_A_MIX if is_mix else _LINES)]


class Validation:
    def __init__(self, held_out: list[Instance], with_cost: bool) -> None:
        self._lines, self._with_cost = held_out, with_cost
        self._rivals = {}
        for name in ("conwip-neh", "centre"):
            results = [baselines.solve(line, name) for line in held_out]
            self._rivals[f"vs_{name.replace('-', '_')}"] = np.array(
                [(x.cost, _scale(line, x)) for line, x in zip(held_out, results, strict=True)]
            ).T

    def score(self, agent: Agent) -> dict[str, float]:
        """The mean makespan and cost, and the mean % by which the cost lies above each rival's."""
        results = [agent.solve(line) for line in self._lines]
        costs = np.array([result.cost for result in results])
        scores = {"makespan": np.array([result.makespan for result in results])}
        scores |= {"cost": costs} if self._with_cost else {}
        scores |= {name: 100 * (costs - theirs) / scales for name, (theirs, scales) in self._rivals.items()}
        return {name: round(float(values.mean()), 4) for name, values in scores.items()}


def _scale(line: Instance, rival: baselines.Result) -> float:
    """What 100% is. A tardiness may be 0, so there it is the flow time of the rival's sequence."""
    if OBJECTIVES[line.objective].may_be_zero:
        return cost(line.replace(objective="flow-time"), rival.sequence) or 1
    return rival.cost or 1
