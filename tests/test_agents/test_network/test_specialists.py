import numpy as np
import pytest
from oracle import span

import agents
from agents.adapters import TorchGuide
from agents.network.guide import EVEN, GENERAL, UNEVEN, Walk, Widths
from agents.network.guide.names import STATE
from agents.network.guide.specialists import speciality
from baselines.core import Problem
from conwip_gym import Instance, generate

AGENT = agents.load()
GUIDES = AGENT._model.guides


@pytest.mark.parametrize("machines", [3, 20])
@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({}, EVEN),
        ({"family": "bottleneck"}, EVEN),
        ({"family": "lots"}, UNEVEN),
        ({"family": "lots", "setups": 9}, GENERAL),
        ({"release": 0.5}, GENERAL),
        ({"objective": "flow-time"}, GENERAL),
    ],
)
def test_a_line_goes_to_its_guide_and_no_other(machines, fields, name):
    line = generate(40, machines, 4, seed=0, **fields)
    assert speciality(Problem.of(line)) == name
    alone = AGENT._model.scorer.named | {f"{GENERAL}.{part}": x for part, x in GUIDES[name].named.items()}
    assert AGENT.solve(line).sequence == agents.Agent(alone).solve(line).sequence


def test_the_specialists_beat_the_general_guide():
    general = agents.Agent({name: x for name, x in AGENT._model.named.items() if "even_guide" not in name})
    for family in ("uniform", "lots"):
        unseen = [generate(25, 10, 7, seed=seed, family=family) for seed in range(100)]
        assert np.mean([AGENT.solve(line).cost / general.solve(line).cost for line in unseen]) < 0.998


def test_a_specialist_needs_the_general_guide():
    with pytest.raises(ValueError, match="no general guide"):
        agents.Agent({name: x for name, x in AGENT._model.named.items() if not name.startswith("guide.")})


def test_a_wider_guide_begins_with_the_same_keys():
    problem, wider = Problem.of(generate(20, 6, 4, seed=0)), TorchGuide(Widths(64, 160, 80, 96)).begun_as(GUIDES[EVEN])
    walks = (Walk(guide.weights, problem) for guide in (GUIDES[EVEN], wider.as_guide()))
    before, after = (walk.shortlists(walk.root, 20).keys for walk in walks)
    np.testing.assert_allclose(after, before, atol=1e-4)
    assert wider.as_guide().named["state_up.weight"][-1].all()


@pytest.mark.parametrize("cards", [2, 5, 9, None])
@pytest.mark.parametrize(("turn", "placed"), [(0, 1), (3, 5), (4, 10)])
def test_pyramids_have_the_true_makespan(cards, turn, placed):
    """The first falls throughout, and the second rises as far as it may. Features differ as makespans do."""
    line = Instance(generate(7, 4, seed=placed, family="lots").times.repeat(2, axis=0), cards)
    walk, rng = Walk(GUIDES[UNEVEN].weights, Problem.of(line), turn), np.random.default_rng(0)
    layer = walk.root
    for _ in range(placed):
        layer = walk.branch(layer, rng.choice(np.flatnonzero(layer.unplaced), 1))
    walk.shortlists(layer, 1)
    features = walk.workspace.block.whole[[STATE.pyramid_0, STATE.pyramid_1], 0]
    ours = features * 4 * (2 + 0.03 * walk.left) / (4 - abs(features)) * walk.backlog.unit

    sequence, work = walk.sequence(0).tolist(), line.times.sum(axis=1)
    start = turn or placed
    front, left, back = sequence[:start], sequence[start : start + walk.left], sequence[start + walk.left :]
    falling = sorted(left, key=lambda job: -work[job])
    rising = [job for job in falling[::-1] if work[job] >= 0.7 * work[back[0] if turn else front[-1]]]
    middles = falling, rising + falling[len(rising) :]
    true = [span(line, front + (middle[::-1] if turn else middle) + back) for middle in middles]
    assert ours[0] - ours[1] == pytest.approx(true[0] - true[1], abs=0.5)
