"""`ConwipVecEnv` against `DummyVecEnv`."""

import numpy as np
import pytest
from environments import LINE, SMALL, make
from stable_baselines3.common.vec_env import DummyVecEnv

import agents

ACTIONS = np.random.default_rng(0).integers(6, size=(30, 3))


def both(**options):
    pair = agents.ConwipVecEnv(3, **options), DummyVecEnv([lambda: make(**options).unwrapped] * 3)
    for envs in pair:
        envs.seed(5)
    return pair


def assert_alike(pair, call):
    np.testing.assert_equal(*map(call, pair))


@pytest.mark.parametrize("observation", ["features", "raw"])
def test_steps_and_infos(observation):
    pair = both(jobs=(2, 6), observation=observation)
    assert_alike(pair, lambda envs: (envs.reset(), envs.reset_infos))
    for actions in ACTIONS:
        assert_alike(pair, lambda envs, actions=actions: (envs.step(actions), envs.reset_infos))


def test_attributes_are_those_of_each_environment():
    pair = both(**SMALL, render_mode="ansi")
    assert_alike(pair, lambda envs: (envs.reset(), envs.step(ACTIONS[0]), envs.metadata, envs.render_mode))
    for name in ("action_space", "observation_space", "render_mode", "instance", "sequence", "np_random_seed"):
        assert pair[0].get_attr(name) == pair[1].get_attr(name)
        assert pair[0].get_attr(name, 1) == pair[1].get_attr(name, 1)
    for envs in pair:
        envs.set_attr("label", "all")
        envs.set_attr("label", "one", [2])
        assert envs.get_attr("label") == ["all", "all", "one"]
        assert (envs.has_attr("action_masks"), envs.has_attr("nothing")) == (True, False)


def test_methods_act_on_each_environment():
    pair = both(**SMALL, render_mode="ansi")
    calls = [
        lambda envs: envs.reset(),
        lambda envs: envs.env_method("step", 2, indices=[0, 2]),
        lambda envs: envs.env_method("reset", options={"instance": LINE}, indices=1),
        lambda envs: envs.env_method("get_wrapper_attr", "sequence"),
        lambda envs: envs.env_method("action_masks"),
        lambda envs: envs.env_method("action_masks", indices=2),
        lambda envs: envs.env_method("render"),
        lambda envs: envs.set_attr("np_random", np.random.default_rng(3), 0),
        lambda envs: [envs.step(actions) for actions in ACTIONS],
        lambda envs: envs.env_method("close"),
    ]
    for call in calls:
        assert_alike(pair, call)
