import numpy as np
import pytest

import agents
from agents.adapters import TorchQNetwork
from agents.network.q_network import Rollout, Widths
from baselines.core import Problem
from conwip_gym import generate

AGENT = agents.load()
NETWORKS = AGENT._model.q_networks
GENERAL, EVEN, UNEVEN = "guide", "even_guide", "uneven_guide"  # As saved agents name them.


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
def test_a_line_goes_to_its_network_and_no_other(machines, fields, name):
    line = generate(40, machines, 4, seed=0, **fields)
    assert AGENT._model.q_network_for(Problem.of(line)) is NETWORKS[name]
    alone = AGENT._model.scorer.named | {f"{GENERAL}.{part}": x for part, x in NETWORKS[name].named.items()}
    assert AGENT.solve(line).sequence == agents.Agent(alone).solve(line).sequence


def test_the_specialists_beat_the_general_network():
    general = agents.Agent({name: x for name, x in AGENT._model.named.items() if "even_guide" not in name})
    for family in ("uniform", "lots"):
        unseen = [generate(25, 10, 7, seed=seed, family=family) for seed in range(100)]
        assert np.mean([AGENT.solve(line).cost / general.solve(line).cost for line in unseen]) < 0.998


def test_a_specialist_needs_the_general_network():
    with pytest.raises(ValueError, match="no general Q-network"):
        agents.Agent({name: x for name, x in AGENT._model.named.items() if not name.startswith("guide.")})


def test_a_wider_network_begins_with_the_same_q_values():
    problem = Problem.of(generate(20, 6, 4, seed=0))
    wider = TorchQNetwork(Widths(64, 160, 80, 96)).begun_as(NETWORKS[EVEN]).without_torch()
    rollouts = (Rollout(network, problem) for network in (NETWORKS[EVEN], wider))
    before, after = (rollout.shortlists(rollout.root, 20).q_values for rollout in rollouts)
    np.testing.assert_allclose(after, before, atol=1e-4)
    assert wider.named["state_up.weight"][-1].all()
