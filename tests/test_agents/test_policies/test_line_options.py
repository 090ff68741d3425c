"""`cards=`, `objective=` and the drawn fields change the lines of `replay`, and never those of a comparison."""

import numpy as np
import pytest

import agents
import baselines
from conwip_gym import Instance, generate

# In the given order the jobs finish at 5 and 7 with two cards, and at 5 and 11 with one.
LINE = Instance([[1, 4], [4, 2]], 2)


@pytest.mark.parametrize(
    ("options", "cost"),
    [({}, 7), ({"cards": 1}, 11), ({"objective": "flow-time"}, 12), ({"cards": 1, "objective": "flow-time"}, 16)],
)
def test_replay_pays_the_cost_under_its_options(options, cost):
    assert -agents.replay(LINE, [0, 1], **options).rewards.sum() == cost


def test_the_expert_solves_the_line_that_is_replayed():
    line, options = generate(9, 4, seed=0), {"cards": 2, "objective": "flow-time"}
    expected = baselines.solve(Instance(line.times, **options))
    assert agents.replay(line, "conwip-neh", **options).actions.tolist() == expected.sequence


def test_replay_draws_the_fields_that_a_line_lacks_and_always_the_same():
    line, options = generate(9, 4, seed=0), {"objective": "tardiness", "setups": 9, "observation": "raw"}
    steps = agents.replay(line, "edd", **options)
    due = steps.observations["due"][0]
    assert due.any()
    assert steps.observations["setups"].any()
    assert due[steps.actions].tolist() == sorted(due)
    np.testing.assert_equal(agents.replay(line, "edd", **options).observations, steps.observations)


def test_a_method_sees_the_line_that_it_is_judged_on_whatever_it_was_trained_on():
    seen = []

    def policy(observation, mask):
        seen.append((observation["size"][2], observation["due"].tolist()))
        return mask.argmax()

    line = Instance(LINE.times, 2, due=[3, 4], objective="tardiness")
    assert agents.as_method(policy, cards=1, objective="flow-time", observation="raw")(line).cost == 2 + 3
    assert seen[0] == (2, [3, 4])
