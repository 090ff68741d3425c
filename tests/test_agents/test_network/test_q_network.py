from pathlib import Path

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from oracle import any_lines, lines, value

import agents
from agents.adapters import TorchQNetwork
from agents.adapters.torch_recurrent import fused_recurrent_layer
from agents.network.q_network import CAP, NUMPY, QNetwork, Rollout, exists, q_values
from agents.network.q_network.steps import soft_minimum
from baselines.core import Problem
from conwip_gym import Instance, generate
from conwip_gym.features.machines import joined, names

AGENT = agents.load()
NETWORK = AGENT._model.q_networks["guide"]


def noisy_rollouts(rollout, rng):
    """The inputs and the kernels' Q-values of the actions of 16 rollouts, at every depth."""
    frontier, inputs, values = rollout.sixteen_roots(), [], []
    while rollout.learned_steps:
        noise, wanted = rng.random((rollout.stretch, 16, 16)), np.ones(rollout.stretch, bool)
        frontier, trajectory, recorded = rollout.explore_for_training(frontier, noise, wanted)
        inputs.append(recorded)
        values.append(trajectory.q_values)
    return joined(inputs), np.vstack(values)


@pytest.mark.parametrize(
    ("line", "turn"),
    [
        (generate(70, 19, 8, seed=1), 20),
        (generate(30, 5, 4, seed=1, family="lots"), 9),
        (generate(21, 3, seed=2, family="repeated"), 0),
        (generate(25, 7, 4, seed=3, setups=49, release=0.5), 0),
        (generate(25, 1, 4, seed=4, objective="flow-time", weights=9), 0),
        (generate(40, 7, 5, seed=5, objective="tardiness", setups=99, families=4, weights=5, family="lots"), 0),
    ],
)
def test_the_kernels_equal_the_definition_in_numpy_and_in_torch(line, turn):
    network = AGENT._model.q_network_for(Problem.of(line))
    inputs, expected = noisy_rollouts(Rollout(network, Problem.of(line), turn), np.random.default_rng(0))
    assert expected.std(axis=1).mean() > 0.05
    np.testing.assert_allclose(q_values(NUMPY, network.with_all_inputs, inputs)[0][..., 0], expected, atol=1e-3)
    in_torch = TorchQNetwork(network.widths).begun_as(network)(inputs)[0].detach()
    np.testing.assert_allclose(in_torch[..., 0], expected, atol=1e-3)


def test_a_states_value_is_the_soft_minimum_of_its_q_values():
    """Two equally good actions are worth `T log 2` less than one, and a hopeless action adds nothing."""
    assert soft_minimum(np.array([5, 5, 900], np.float32), 0.5) == pytest.approx(5 - 0.5 * np.log(2))
    shortlist = np.array([1, 1.1, 1.4], np.float32)
    assert soft_minimum(shortlist, 0.2) == pytest.approx(-0.2 * np.log(np.exp(-shortlist / 0.2).sum()))


def test_weights_from_before_an_input_was_added_load_with_zeros_for_it(monkeypatch):
    monkeypatch.setattr("agents.network.q_network.weights._FORMAT_3_INPUTS", (1,) * 5)
    older = dict(NETWORK.with_all_inputs)
    older["job_first.weight"] = older["job_first.weight"][:, :-1]
    loaded = QNetwork(older)
    assert loaded.named["job_first.weight"].shape == older["job_first.weight"].shape
    np.testing.assert_array_equal(loaded.with_all_inputs["job_first.weight"][:, :-1], older["job_first.weight"])
    assert not loaded.with_all_inputs["job_first.weight"][:, -1].any()


@pytest.mark.parametrize("reverse", [False, True])
def test_the_fused_recurrent_layer_has_the_gradients_of_a_plain_loop(reverse):
    torch.manual_seed(0)
    matrix = torch.nn.Linear(7, 4, bias=False)
    inputs, biases, start = (torch.randn(size, requires_grad=True) for size in ((5, 2, 6, 3), (5, 2, 1, 4), (2, 6, 4)))
    hidden, steps = start, {}
    for machine in range(5)[:: -1 if reverse else 1]:
        hidden = steps[machine] = (matrix(torch.cat([inputs[machine], hidden], -1)) + 4 * biases[machine]).clamp(0, CAP)
    plain, weights = torch.stack([steps[machine] for machine in range(5)]), torch.randn(5, 2, 6, 4)
    assert (plain == CAP).any()
    ours, theirs = (
        torch.autograd.grad(result, [matrix.weight, inputs, biases, start], weights)
        for result in (fused_recurrent_layer(matrix.weight, inputs, 4 * biases, start, reverse), plain)
    )
    torch.testing.assert_close(ours, theirs, atol=1e-4, rtol=1e-4)


def assert_costs_are_true(line, turn=0, fixed=0):
    """Of random sequences. A sum is known up to a constant, and in mean weights."""
    rng = np.random.default_rng(0)
    problem = Problem.of(line, rng.permutation(line.jobs)[:fixed])
    rollout = Rollout(NETWORK, problem, turn)
    frontier = rollout.root
    while rollout.left:
        values, moves = rollout.shortlists(frontier, line.jobs)
        frontier = rollout.branch(frontier, rng.permutation(moves[exists(values)])[:9])
    sequences = [[*problem.prefix, *rollout.sequence(state)] for state in range(len(frontier.numbers))]
    assert all(sorted(x) == list(range(line.jobs)) for x in sequences)
    true = np.array([value(line, x) for x in sequences]) * problem.conversion.scale
    true = true / rollout.backlog.unit / (problem.mean_weight or 1)
    ours = rollout.final_costs(frontier)
    offset = 0 if line.objective == "makespan" else true[0] - ours[0]
    np.testing.assert_allclose(ours + offset, true, atol=2e-3)


@settings(max_examples=60)
@given(line=lines(12))
def test_two_ends_meet_at_the_true_makespan(line):
    assert_costs_are_true(line, turn=line.jobs // 2)


@settings(max_examples=80)
@given(line=any_lines(12).filter(lambda line: line.times.any()))
def test_a_frontier_knows_the_true_cost_after_a_prefix(line):
    assert_costs_are_true(line, fixed=line.jobs // 3)


@settings(max_examples=60)
@given(line=any_lines(7))
def test_the_last_two_jobs_go_in_their_better_order(line):
    result = AGENT.solve(line, prefix=range(line.jobs - 2))
    swapped = result.sequence[:-2] + result.sequence[-2:][::-1]
    assert result.cost <= value(line, swapped) * (1 + 1e-4) + 1e-4 * line.times.sum()


def test_identical_jobs_take_one_place_in_a_shortlist():
    line = Instance(generate(3, 4, seed=0).times.repeat(20, axis=0), 3)
    rollout = Rollout(NETWORK, Problem.of(line))
    assert exists(rollout.shortlists(rollout.root, 8).q_values).sum() == 3


@pytest.mark.parametrize("options", [{}, {"objective": "tardiness", "setups": 9, "families": 3}])
def test_a_long_backlog_passes_through_a_window(options):
    line = generate(1500, 3, 2, seed=0, **options)
    assert Rollout(NETWORK, Problem.of(line)).root.jobs.shape == (1, 512)
    for result in (AGENT.solve(line), AGENT.solve(line, beam=3, mirror=False)):
        assert sorted(result.sequence) == list(range(1500))
        assert result.cost < 0.9 * value(line, np.argsort(line.due) if options else range(1500))


@pytest.mark.parametrize("change", [{"guide.state_up.weight": np.zeros((8, 3))}, {"guide.job_price.bias": np.zeros(9)}])
def test_weights_of_the_wrong_shape_never_reach_a_kernel(change):
    with pytest.raises(ValueError, match="shapes of the Q-network"):
        agents.Agent(AGENT._model.named | change)


def test_the_inputs_that_saved_weights_know_keep_their_places():
    """A new input goes at the end of its list. Anywhere else it would silently shift the weights of the others."""
    known = [
        names.MACHINE_NAMES[:18],
        names.STATE_NAMES[:30],
        names.JOB_NAMES[:28],
        names.CONTEXT_MACHINE_NAMES[len(names.MACHINE_NAMES) :][:10],
        names.CONTEXT_NAMES[len(names.STATE_NAMES) :][:26],
    ]
    stored = Path(__file__).with_name("samples") / "inputs-of-format-3.txt"
    assert [" ".join(each) for each in known] == stored.read_text("utf-8").splitlines()
