import numpy as np
import pytest
import torch
from hypothesis import given, settings
from oracle import any_lines, lines, value

import agents
from agents.adapters import Lesson, TorchGuide
from agents.adapters.torch_sweep import sweep
from agents.network.guide import APART, CAP, Course, Examples, Walk, costs, exists
from baselines.core import Problem
from conwip_gym import Instance, generate

AGENT = agents.load()
GUIDE = AGENT._model.guides["guide"]


def noisy_strides(walk, rng):
    """Yields the lesson and the keys of each stretch of 16 passes."""
    layer = walk.abreast()
    while walk.guided:
        depths, columns = walk.clear_way, walk.workspace.columns
        examples = Examples.empty(walk.workspace, np.ones(depths, bool))
        layer, trail = walk.stride(layer, Course(np.full(depths, APART), rng.random((depths, 16, 16))), examples)
        yield Lesson(examples, columns.times, columns.profiles, walk.shape.cards * walk.shape.binding), trail.keys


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
def test_the_kernels_equal_the_networks_in_torch(line, turn):
    guide = AGENT._model.guide_for(Problem.of(line))
    network = TorchGuide(guide.widths).begun_as(guide)
    lessons, keys = zip(
        *noisy_strides(Walk(guide.weights, Problem.of(line), turn), np.random.default_rng(0)), strict=True
    )
    assert np.vstack(keys).std(axis=1).mean() > 0.05
    np.testing.assert_allclose(network(list(lessons)).detach(), np.vstack(keys), atol=1e-3)


@pytest.mark.parametrize("reverse", [False, True])
def test_a_sweep_has_the_gradients_of_a_plain_loop(reverse):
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
        for result in (sweep(matrix, inputs, 4 * biases, start, reverse), plain)
    )
    torch.testing.assert_close(ours, theirs, atol=1e-4, rtol=1e-4)


def assert_costs_are_true(line, turn=0, fixed=0):
    """Of random sequences. A sum is known up to a constant, and in mean weights."""
    rng = np.random.default_rng(0)
    problem = Problem.of(line, rng.permutation(line.jobs)[:fixed])
    walk = Walk(GUIDE.weights, problem, turn)
    layer = walk.root
    while walk.left:
        keys, moves = walk.shortlists(layer, line.jobs)
        layer = walk.branch(layer, rng.permutation(moves[exists(keys)])[:9])
    sequences = [walk.sequence(state) for state in range(len(layer.numbers))]
    assert all(sorted(x) == list(range(line.jobs)) and list(x[:fixed]) == list(problem.prefix) for x in sequences)
    true = np.array([value(line, x.tolist()) for x in sequences]) * problem.conversion.scale
    true = true / walk.backlog.unit / (problem.mean_weight or 1)
    ours = costs(walk.shape, layer)
    offset = 0 if line.objective == "makespan" else true[0] - ours[0]
    np.testing.assert_allclose(ours + offset, true, atol=2e-3)


@settings(max_examples=60)
@given(line=lines(12))
def test_two_ends_meet_at_the_true_makespan(line):
    assert_costs_are_true(line, turn=line.jobs // 2)


@settings(max_examples=80)
@given(line=any_lines(12).filter(lambda line: line.times.any()))
def test_a_layer_knows_the_true_cost_after_a_prefix(line):
    assert_costs_are_true(line, fixed=line.jobs // 3)


@settings(max_examples=60)
@given(line=any_lines(7))
def test_the_last_two_jobs_go_in_their_better_order(line):
    result = AGENT.solve(line, prefix=range(line.jobs - 2))
    swapped = result.sequence[:-2] + result.sequence[-2:][::-1]
    assert result.cost <= value(line, swapped) * (1 + 1e-4) + 1e-4 * line.times.sum()


def test_identical_jobs_take_one_place_in_a_shortlist():
    line = Instance(generate(3, 4, seed=0).times.repeat(20, axis=0), 3)
    walk = Walk(GUIDE.weights, Problem.of(line))
    assert exists(walk.shortlists(walk.root, 8).keys).sum() == 3


@pytest.mark.parametrize("options", [{}, {"objective": "tardiness", "setups": 9, "families": 3}])
def test_a_long_backlog_passes_through_a_window(options):
    line = generate(1500, 3, 2, seed=0, **options)
    assert Walk(GUIDE.weights, Problem.of(line)).root.unplaced.shape == (1, 512)
    for result in (AGENT.solve(line), AGENT.solve(line, beam=3, mirror=False)):
        assert sorted(result.sequence) == list(range(1500))
        assert result.cost < 0.9 * value(line, np.argsort(line.due) if options else range(1500))


@pytest.mark.parametrize("change", [{"guide.state_up.weight": np.zeros((8, 3))}, {"guide.job_price.bias": np.zeros(9)}])
def test_weights_of_the_wrong_shape_never_reach_a_kernel(change):
    with pytest.raises(ValueError, match="shapes of the guide"):
        agents.Agent(AGENT._model.named | change)
