import gymnasium
import numpy as np
import pytest
import torch

import agents
from agents.adapters.torch_v1 import TorchNetwork, summarise
from agents.network import SHORTLIST
from conwip_gym import generate
from conwip_gym.features.state import Lines, States

AGENT = agents.load()


def test_the_kernels_equal_the_torch_network_on_the_environments_observations():
    network = TorchNetwork(len(AGENT._network.named["context.bias"]))
    network.load_state_dict({name: torch.tensor(value) for name, value in AGENT._network.named.items()})
    line = generate(37, 19, 8, seed=1)
    batch, env = Lines.of(line), gymnasium.make("Conwip-v0", instance=line)
    states = States.start(batch, 1)
    verdicts, _ = AGENT._network.play(batch, states, np.zeros((37, 1, SHORTLIST)))
    rows = torch.tensor(np.array([env.reset()[0], *(env.step(job)[0] for job in states.order[0, :-1])]))
    summary, unplaced = summarise(rows)
    with torch.no_grad():
        top = network(summary, rows[..., :40], unplaced)[0].topk(SHORTLIST)
        _, value = network(summary, rows[torch.arange(37)[:, None], top.indices, :40], top.values > -1e7)
    assert top.indices[:, 0].tolist() == states.order[0].tolist()
    np.testing.assert_array_equal(AGENT._network.first_rows(batch), rows[0])
    np.testing.assert_allclose(np.exp(verdicts.log_probs), top.values.softmax(-1), atol=1e-3)
    np.testing.assert_allclose(verdicts.value, value, atol=0.02)


def test_weights_of_the_wrong_shape_never_reach_a_kernel():
    with pytest.raises(ValueError, match="shapes"):
        agents.Agent(AGENT._network.named | {"first.weight": np.zeros((8, 3))})
