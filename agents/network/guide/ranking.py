"""All that the guide's kernels need for one line, and the call that ranks the children of a layer."""

from typing import Any, NamedTuple

import numpy as np

from agents.network.guide.backlog import WINDOW, Backlog, Columns
from agents.network.guide.block import Block
from agents.network.guide.layers import Layer, Shape, Step
from agents.network.guide.names import STAGE_FEATURES
from agents.network.guide.outlook import Outlook, look_out
from agents.network.guide.plan import Plan
from agents.network.guide.scoring import Judgement, judge
from agents.network.guide.weights import Weights
from baselines.core import Problem
from conwip_gym.features import FROM_DUE, FROM_RELEASE, objective_codes
from conwip_gym.kernels import kernel
from conwip_gym.support import Array


class Workspace(NamedTuple):
    shape: Shape
    stages: Array  # (jobs + 1, STAGE_FEATURES) by the number of jobs left
    setup_scale: float
    temperature: float
    weights: Weights
    columns: Columns
    block: Block
    plan: Plan
    outlook: Outlook
    judgement: Judgement

    @classmethod
    def of(cls, shape: Shape, stages: Array, backlog: Backlog, weights: Weights, columns: Columns) -> "Workspace":
        width, widths = columns.times.shape[1], weights.widths
        scratch = Plan.empty(width), Outlook.empty(shape, widths, width), Judgement.empty(shape, widths, width)
        block = Block.empty(shape, width)
        return cls(shape, stages, backlog.setup_scale, backlog.temperature, weights, columns, block, *scratch)


@kernel
def rank(step: Step, workspace: Workspace, layer: Layer, keys: Array, moves: Array) -> None:
    """Fill `keys` and `moves` (states, shortlist) with each state's best children, in order."""
    shape, stages, setup_scale, _, weights, columns, block, plan, outlook, judgement = workspace
    look_out(
        shape, step, stages[step.left], setup_scale, weights.layer, weights.job, columns, layer, block, plan, outlook
    )
    judge(shape, step, weights.state, columns, plan, outlook, layer, block, judgement, keys, moves)


def stages_of(problem: Problem, shape: Shape, turn: int) -> Array:
    """What the size of the line and the depth alone decide."""
    (jobs, machines), cards = problem.times.shape, problem.cards
    left = np.arange(jobs + 1)
    placed = jobs - left
    far, to_turn = (placed >= turn) * turn, np.maximum(turn - placed, 0)
    near, binding = placed - far, cards < jobs
    _, cost_kind = objective_codes(problem.objective)
    columns = [
        *(cost_kind == FROM_RELEASE, cost_kind == FROM_DUE, problem.has_setups, shape.has_releases),
        *(
            _soft(np.sqrt(np.minimum(left, WINDOW)), 6) - 1,
            4 / (1 + left),
            _soft(np.minimum(left, WINDOW), 2 * machines),
        ),
        *(_soft(left, cards), np.clip((left - cards) / 3, -1, 1), np.minimum(near / cards, 1.5)),
        *(_soft(near, machines), 3 / (1 + near), _soft(far, machines), far > 0),
        *(to_turn > 0, (to_turn > 0) * 4 / (1 + to_turn), _soft(to_turn, machines)),
        *(_soft(machines, 12) - 1, _soft(2 * np.log(cards / machines) if binding else 9, 1), binding),
    ]
    stages = np.empty((jobs + 1, STAGE_FEATURES), np.float32)
    for out, column in zip(stages.T, columns, strict=True):
        out[:] = column
    return stages


def _soft(x: Any, scale: float) -> Any:
    return 3 * x / (3 * scale + abs(x))
