import numpy as np
import pytest
import torch

import agents
from agents.adapters import TorchQNetwork
from agents.network.q_network import Trajectory
from agents.training.q_learning import collect, loss, trace_targets
from baselines.core import Problem
from conwip_gym import generate
from conwip_gym.features.machines import joined

NETWORK = agents.load()._model.q_networks["guide"]


def test_a_target_is_the_next_states_value_less_the_traced_error():
    """Worked by hand for two depths, with units of 4 and 2. Only rollout 0 differs from the others."""
    trajectory, final_costs = Trajectory.empty(2), torch.zeros(16, dtype=torch.double)
    trajectory.cost_units[:], final_costs[0] = (4, 2), 16
    trajectory.values[1, 0], trajectory.q_values[1, 0] = 3, 3 + 0.5 * np.log(200)  # The action has probability 0.005.
    targets = trace_targets(trajectory, final_costs, temperature=0.5)
    assert targets[1].tolist() == [8] + [0] * 15
    error = trajectory.q_values[1, 0] - 8
    assert targets[0, 0].item() == pytest.approx((3 - 0.8 * 0.5 * error * 15 / 16) * 2 / 4)
    assert targets[0, 1].item() == pytest.approx((0 + 0.8 / 1.005 * error / 16) * 2 / 4)


def test_the_loss_pulls_each_q_value_by_its_centred_and_clipped_error():
    batch = collect(NETWORK, Problem.of(generate(12, 4, 3, seed=0, setups=49)), np.random.default_rng(0))
    batch.targets[0, 0] += 100  # An outlier.
    network = TorchQNetwork(NETWORK.widths).begun_as(NETWORK)
    q_values = network(joined(batch.inputs))[0][..., 0]
    errors = (q_values - batch.targets).detach()
    pulls = ((errors - errors.mean(1, keepdim=True)) / batch.error_scales).clamp(-4, 4)
    assert pulls[0, 0] == -4
    by_q_value = (pulls - pulls.mean(1, keepdim=True)) / pulls.numel()
    expected = torch.autograd.grad(q_values, list(network.parameters()), by_q_value)
    ours = torch.autograd.grad(loss(network, batch), list(network.parameters()))
    torch.testing.assert_close(ours, expected, atol=1e-5, rtol=1e-3)
