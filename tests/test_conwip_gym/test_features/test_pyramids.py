import numpy as np
import pytest
from oracle import span

import agents
from agents.network.q_network import Rollout
from baselines.core import Problem
from conwip_gym import Instance, generate
from conwip_gym.features.machines import STATE_NAMES

NETWORK = agents.load()._model.q_networks["uneven_guide"]


def rises(pyramid, rank, times):
    """Whether a job comes before the peak. The largest kind of job has rank 0."""
    along = np.linspace(-1, 1, len(times))
    by_rank = [False, True, rank % 2 == 0, rank % 2 == 1, rank % 4 == 1, rank % 4 != 1]
    return [*by_rank, times @ along > 0, times @ along**5 > 0][pyramid]


@pytest.mark.parametrize("cards", [2, 5, 9, None])
@pytest.mark.parametrize(("turn", "placed"), [(0, 1), (0, 4), (3, 5), (4, 10)])
def test_all_eight_pyramids_have_their_true_makespans(cards, turn, placed):
    """The features are makespans less a constant, so their differences are compared."""
    line = Instance(generate(11, 4, seed=placed + 1, family="lots").times.repeat(2, axis=0), cards)
    assert len(set(line.times.sum(axis=1))) == 11  # No tie in size leaves a rank open.
    rollout, rng = Rollout(NETWORK, Problem.of(line), turn), np.random.default_rng(0)
    frontier = rollout.root
    for _ in range(placed):
        frontier = rollout.branch(frontier, rng.choice(np.flatnonzero(frontier.jobs), 1))
    rollout.shortlists(frontier, 1)
    features = rollout.workspace.block.features[[STATE_NAMES.index(f"pyramid_{k}") for k in range(8)], 0]
    ours = features * 4 * (2 + 0.03 * rollout.left) / (4 - abs(features)) * rollout.backlog.unit

    sequence, work, start = rollout.sequence(0).tolist(), line.times.sum(axis=1), turn or placed
    front, left, back = sequence[:start], sequence[start : start + rollout.left], sequence[start + rollout.left :]
    ranked = sorted(set(work[sequence[turn:]]), reverse=True)  # At the turn, the kinds that are used up drop out.
    times, least = line.times[:, :: -1 if turn else 1], 0.7 * work[back[0] if turn else front[-1]]
    true = []
    for pyramid in range(8):
        up = [job for job in left if work[job] >= least and rises(pyramid, ranked.index(work[job]), times[job])]
        down = [job for job in left if job not in up]
        middle = sorted(up, key=work.item) + sorted(down, key=work.item, reverse=True)
        true.append(span(line, front + (middle[::-1] if turn else middle) + back))
    np.testing.assert_allclose(ours - ours[0], np.subtract(true, true[0]), atol=0.5)
