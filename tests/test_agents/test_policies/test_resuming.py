"""A comparison that an earlier release stored resumes if, and only if, its method still plays the same."""

import operator
import pickle

import pytest
import torch
from environments import make
from gymnasium.wrappers import FlattenObservation, NormalizeObservation, TransformReward
from sb3_contrib import MaskablePPO, RecurrentPPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import agents
from baselines.experiments.fingerprints import fingerprint
from conwip_gym import generate

SIZE = {"jobs": 8, "machines": 3}


def method(env, algorithm=MaskablePPO, policy="MlpPolicy", **options):
    model = algorithm(policy, env)
    with torch.no_grad():
        for weights in model.policy.parameters():
            weights.fill_(0.5)  # Random weights would depend on the version of torch.
    return agents.as_method(model, **options)


def flat():
    return FlattenObservation(make(**SIZE, observation="raw"))


def shifted():
    env = NormalizeObservation(make(**SIZE))
    env.obs_rms.mean += 1
    return env


METHODS = {
    "function": lambda: agents.as_method(operator.getitem, cards=3),
    "plain": lambda: method(make(**SIZE), samples=4, cards=3),
    "flat": lambda: method(flat()),
    "flat in VecNormalize": lambda: method(VecNormalize(DummyVecEnv([flat]))),
    "reward wrapper": lambda: method(TransformReward(make(**SIZE), abs)),
    "the usual ActionMasker": lambda: method(ActionMasker(make(**SIZE), lambda env: env.unwrapped.action_masks())),
    "NormalizeObservation": lambda: method(shifted()),
    "RecurrentPPO": lambda: method(make(**SIZE), RecurrentPPO, "MlpLstmPolicy"),
}
PLAYS_DIFFERENTLY = ("NormalizeObservation", "RecurrentPPO")
# The fingerprints that commit 31ceb54 gives these methods. Never write them anew.
RELEASED = {
    "function": "getitem 0185fa772f03140d",
    "plain": "MaskablePPO 3e5576dfb2f81e85",
    "flat": "MaskablePPO 33ead5bc12e077b4",
    "flat in VecNormalize": "MaskablePPO c3d3527d981d0ed8",
    "reward wrapper": "MaskablePPO f08a29a115025285",
    "the usual ActionMasker": "MaskablePPO f08a29a115025285",
    "NormalizeObservation": "MaskablePPO f08a29a115025285",
    "RecurrentPPO": "RecurrentPPO 1acd18afbd0960ae",
}


@pytest.mark.parametrize("kind", METHODS)
def test_the_fingerprint_changes_only_with_the_play(kind):
    assert (fingerprint(METHODS[kind]()).text == RELEASED[kind]) == (kind not in PLAYS_DIFFERENTLY)


def test_a_method_that_was_pickled_in_the_released_layout_plays_the_same():
    model = MaskablePPO("MlpPolicy", VecNormalize(DummyVecEnv([flat])), n_steps=64, seed=0).learn(64)
    current, released = agents.as_method(model), agents.as_method(model)
    released._model.__dict__ = {
        "_policy": model.policy,
        "_normalizer": model.get_vec_normalize_env(),
        "_takes_masks": True,
        "space": model.observation_space,
        "jobs": 8,
    }
    opened, line = pickle.loads(pickle.dumps(released)), generate(**SIZE, seed=0)
    assert opened(line).sequence == current(line).sequence
    assert fingerprint(opened) == fingerprint(current)
