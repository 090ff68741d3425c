import gymnasium
import numpy as np
import pytest
import torch

import agents
from agents.adapters.torch_scorer import TorchScorer, inputs_of
from agents.network.scorer import SHORTLIST, Scorer, Subject, first_rows, for_features
from conwip_gym import generate
from conwip_gym.model import terms

FIRST, SHIPPED = (agents.load(name)._model.scorer for name in ("first", "shipped"))
PLAIN = generate(37, 19, 8, seed=1)


@pytest.mark.parametrize(
    ("scorer", "line"),
    [
        (FIRST, PLAIN),
        (SHIPPED, PLAIN),
        (SHIPPED, generate(37, 6, 4, seed=1, setups=49, families=5, release=0.3)),
        (SHIPPED, generate(37, 6, 4, seed=1, objective="tardiness", weights=5)),
    ],
)
def test_the_kernels_equal_the_torch_network_on_the_environments_observations(scorer, line):
    network = TorchScorer(scorer.hidden, scorer.features)
    network.load_state_dict({name: torch.tensor(value) for name, value in scorer.named.items()})
    subject = Subject.of(terms(line), line.objective, with_fields=line is not PLAIN)
    env, states = gymnasium.make("Conwip-v0", instance=line, all_fields=scorer.features > 1), subject.start(1)
    outputs, _ = scorer.play(subject, states, np.zeros((37, 1, SHORTLIST)))
    rows = torch.tensor(np.array([env.reset()[0], *(env.step(job)[0] for job in states.order[0, :-1])]))
    summary, jobs, unplaced, stakes = inputs_of(rows)
    with torch.no_grad():
        top = network(summary, jobs, unplaced)[0].topk(SHORTLIST)
        _, value = network(summary, jobs[torch.arange(37)[:, None], top.indices], top.values > -1e7)
    assert top.indices[:, 0].tolist() == states.order[0].tolist()
    assert stakes.tolist() == subject.stakes(np.arange(37)).tolist()
    ours = first_rows(scorer.for_subject(subject).weights, subject)
    np.testing.assert_array_equal(ours, torch.hstack([jobs[0, :, : ours.shape[1] - 24], rows[0, :, 40:64]]))
    np.testing.assert_allclose(np.exp(outputs.log_probs), top.values.softmax(-1), atol=1e-3)
    np.testing.assert_allclose(outputs.value, value, atol=0.02)


def test_a_scorer_that_gets_the_further_columns_is_the_same_on_plain_lines():
    wider, subject, noise = (
        Scorer(for_features(FIRST.named, 2)),
        Subject.of(terms(PLAIN), "makespan", True),
        np.zeros((37, 1, SHORTLIST)),
    )
    states = subject.start(1)
    wider.play(subject, states, noise)
    assert (wider.features, states.order[0].tolist()) == (2, agents.load("first").solve(PLAIN).sequence)
    np.testing.assert_equal(for_features(wider.named, 1), FIRST.named)


def test_weights_of_the_wrong_shape_never_reach_a_kernel():
    with pytest.raises(ValueError, match="shapes"):
        agents.Agent(FIRST.named | {"first.weight": np.zeros((8, 3))})
