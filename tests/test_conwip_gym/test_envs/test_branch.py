import copy
import pickle

import numpy as np
import pytest
from environments import OPTIONS, SMALL, vector
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import data_equivalence
from oracle import value

from conwip_gym import generate


def row(observations, index):
    if isinstance(observations, dict):
        return {key: row(part, index) for key, part in observations.items()}
    return observations[index]


def legal(envs, rng, rows=slice(None)):
    masks = envs.action_masks()[rows]
    return (rng.random(masks.shape) * masks).argmax(axis=1)


@pytest.mark.parametrize("options", OPTIONS)
def test_a_child_is_what_a_copy_of_its_parent_would_be_after_the_step(options):
    envs, rng = vector(**options).unwrapped, np.random.default_rng(0)
    envs.reset(seed=0)
    untouched, parents = copy.deepcopy(envs), np.array([4, 0, 4, 2, 1, 4, 3])
    actions = legal(envs, rng, parents)
    children, observations, rewards, ended, infos = envs.branch(parents, actions)
    for child, (parent, action) in enumerate(zip(parents, actions, strict=True)):
        observation, reward, terminated, _, info = copy.deepcopy(untouched).envs[parent].step(action)
        assert data_equivalence(row(observations, child), observation, exact=True)
        assert (rewards[child], ended[child]) == (reward, terminated)
        assert infos["action_mask"][child].tolist() == info["action_mask"].tolist()
        assert children.instances[child] == untouched.instances[parent]
    assert children.observation_space.contains(observations)
    for _ in range(25):  # The parents go on as if nothing had happened, and draw new lines over the old ones.
        actions = legal(envs, rng)
        assert data_equivalence(envs.step(actions)[:3], untouched.step(actions)[:3], exact=True)


@pytest.mark.parametrize("observation", ["features", "raw", "machines"])
@pytest.mark.parametrize("generator", [None, "skewed"])
def test_children_keep_their_lines_after_the_parents_reset_and_end_at_the_true_cost(observation, generator):
    options = {"jobs": (3, 9), "machines": (2, 5), "cards": 3, "objective": "tardiness", "setups": 20}
    envs, rng = vector(observation=observation, generator=generator, **options).unwrapped, np.random.default_rng(0)
    envs.reset(seed=0)
    lines = [envs.instances[parent] for parent in (1, 3, 0)]
    children, _, first, _, _ = envs.branch([3, 0, 1], legal(envs, rng, [3, 0, 1]))
    children, _, second, ended, _ = children.branch([2, 0, 1], legal(children, rng, [2, 0, 1]))
    envs.reset(seed=99)
    returns, children = first[[2, 0, 1]] + second, pickle.loads(pickle.dumps(children)) if generator else children
    while not ended.all():
        _, rewards, ended, _, infos = children.step(legal(children, rng))
        returns += rewards
    true = [value(line, sequence) for line, sequence in zip(lines, infos["sequence"], strict=True)]
    assert (-returns).tolist() == infos["cost"].tolist() == true
    with pytest.raises(ResetNeeded, match="never resets"):
        children.step(legal(children, rng))
    for reset in (children.reset, children.envs[0].reset):
        with pytest.raises(ValueError, match="never resets"):
            reset()


@pytest.mark.parametrize(
    ("parents", "actions", "error", "cause"),
    [
        ([5], [1], ValueError, "parent 5 is not in this batch"),
        ([-1], [1], ValueError, "parent -1 is not in this batch"),
        ([0.0], [1], TypeError, "parents must be integers"),
        ([], [], ValueError, "at least one"),
        ([0, 1], [1], ValueError, "expected 2 actions"),
        ([1, 1], [1, 0], ValueError, "action 0 of child 1 is masked"),
        ([1], [6], ValueError, "action 6 of child 0 is outside"),
        ([1, 4], [1, 0], ValueError, "parent 4 has ended"),
    ],
)
def test_bad_branches_name_their_cause(parents, actions, error, cause):
    envs = vector(**SMALL).unwrapped
    with pytest.raises(ResetNeeded):
        envs.branch([0], [0])
    envs.reset(options={"instance": [None] * 4 + [generate(1, 3, seed=0)]})
    envs.step(np.zeros(5, int))
    with pytest.raises(error, match=cause):
        envs.branch(parents, actions)
