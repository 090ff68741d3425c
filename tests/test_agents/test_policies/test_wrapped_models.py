"""A model plays as in the environment that it was trained in, or is refused."""

import copy
import threading

import gymnasium
import numpy as np
import pytest
import torch
from environments import make
from gymnasium import spaces
from gymnasium import wrappers as gym
from sb3_contrib import MaskablePPO, RecurrentPPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import DQN, PPO
from stable_baselines3.common import vec_env as vec
from stable_baselines3.common.monitor import Monitor

import agents
import baselines
from conwip_gym import ConwipEnv, generate

SIZE = {"jobs": 8, "machines": 3, "cards": 3}
LINES = [generate(jobs, 3, 3, seed=seed) for seed, jobs in enumerate((8, 8, 8, 6))]
QUICK = {"n_steps": 32, "batch_size": 32, "n_epochs": 1, "seed": 0}


class LastReward(gymnasium.Wrapper):
    def step(self, action):
        observation, reward, *rest = self.env.step(action)
        return observation + np.float32(3 * np.sin(reward)), reward, *rest


def scaled_by_its_line(env):
    """The closure reads the environment, so it has to be given the one that is played."""
    return gym.TransformObservation(
        env, lambda rows: rows * np.float32(np.cos(env.unwrapped.instance.times.sum())), None
    )


def only_the_first_three(env):
    mask = env.unwrapped.action_masks()
    return mask & (mask.cumsum() <= 3)


def batch(**options):
    return agents.ConwipVecEnv(2, **SIZE, **options)


def masked(env, policy="MlpPolicy"):
    return MaskablePPO(policy, env, **QUICK)


def plain(env):
    return PPO("MlpPolicy", env, **QUICK)


def recurrent():
    model = RecurrentPPO("MlpLstmPolicy", make(**SIZE), policy_kwargs={"lstm_hidden_size": 16}, **QUICK)
    with torch.no_grad():
        model.policy.lstm_actor.weight_hh_l0 *= 20  # The state of an untrained network would hardly matter.
    return model


MODELS = {
    "NormalizeObservation": lambda: masked(gym.NormalizeObservation(make(**SIZE))),
    "flat and normalised": lambda: masked(
        gym.NormalizeObservation(gym.FlattenObservation(make(**SIZE, observation="raw", objective="flow-time")))
    ),
    "TransformObservation": lambda: masked(gym.TransformObservation(make(**SIZE), np.negative, None)),
    "closure": lambda: masked(scaled_by_its_line(make(**SIZE))),
    "FrameStackObservation": lambda: masked(gym.FrameStackObservation(make(**SIZE), 3)),
    "reward shown": lambda: masked(LastReward(ConwipEnv(**SIZE, reward="shaped", normalize=True))),
    "ActionMasker": lambda: masked(ActionMasker(make(**SIZE), only_the_first_three)),
    "TransformAction": lambda: plain(gym.TransformAction(make(**SIZE), lambda job: 7 - job, None)),
    "priorities": lambda: plain(gym.TransformAction(make(**SIZE), np.argmax, spaces.Box(-1, 1, (8,)))),
    "VecFrameStack": lambda: masked(vec.VecFrameStack(vec.VecNormalize(vec.VecMonitor(batch())), 2)),
    "stack of dicts": lambda: masked(
        vec.VecNormalize(vec.VecFrameStack(batch(observation="raw"), 2, "first")), "MultiInputPolicy"
    ),
    "VecExtractDictObs": lambda: masked(vec.VecNormalize(vec.VecExtractDictObs(batch(observation="raw"), "times"))),
    "RecurrentPPO": recurrent,
}


def in_its_own_environment(model, line):
    """The sequence from Stable-Baselines3's own loop. This freezes the statistics of the model's environment."""
    env = model.get_env()
    if model.get_vec_normalize_env():
        model.get_vec_normalize_env().training = False
    for single in env.unwrapped.envs:
        single.set_wrapper_attr("update_running_mean", False)
    env.set_options({"instance": line})
    observation, state, ended = env.reset(), None, [False]
    while not ended[0]:
        masks = {"action_masks": np.array(env.env_method("action_masks"))} if isinstance(model, MaskablePPO) else {}
        actions, state = model.predict(observation, state, deterministic=True, **masks)
        observation, _, ended, infos = env.step(actions)
    return infos[0]["sequence"]


def sequences(method, **options):
    comparison = baselines.compare(LINES, {"mine": method}, **options)
    assert not comparison.failures
    return [run.sequence for run in comparison.runs]


@pytest.mark.filterwarnings("error:.*cannot tell")
@pytest.mark.parametrize("kind", MODELS)
def test_a_model_plays_as_in_its_wrappers_and_resumes_from_its_zip(kind, tmp_path):
    model = MODELS[kind]().learn(64)
    played = sequences(agents.as_method(model), out=tmp_path / "runs")
    assert played == [in_its_own_environment(model, line) for line in LINES]
    model.save(tmp_path / "model.zip")
    assert sequences(agents.as_method(tmp_path / "model.zip", env=model.get_env())) == played
    # The environment has since been stepped, which leaves the method the same.
    assert sequences(agents.as_method(model), out=tmp_path / "runs") == played


@pytest.mark.parametrize("kind", ["RecurrentPPO", "FrameStackObservation", "VecFrameStack", "TransformAction"])
def test_a_model_with_a_state_goes_on_from_a_prefix_as_if_it_had_chosen_it(kind):
    model = MODELS[kind]().learn(64)
    method = agents.as_method(model)
    for line in LINES:
        expected = in_its_own_environment(model, line)
        assert method(line, prefix=expected[:2]).sequence == expected
        assert method(line, prefix=[5, 0]).sequence[:2] == [5, 0]


def test_playing_leaves_the_statistics_alone_and_a_change_of_them_stops_a_resume(tmp_path):
    env = gym.NormalizeObservation(Monitor(make(**SIZE), str(tmp_path / "log")))
    method = agents.as_method(masked(env).learn(64), samples=3)
    before = copy.deepcopy(vars(env.obs_rms))
    sequences(method, out=tmp_path / "runs")
    np.testing.assert_equal(vars(env.obs_rms), before)
    assert env.update_running_mean
    env.obs_rms.mean += 1
    with pytest.raises(ValueError, match="other methods"):
        sequences(method, out=tmp_path / "runs")


def test_wrapped_models_go_to_workers():
    models = {kind: MODELS[kind]().learn(64) for kind in ("NormalizeObservation", "closure", "VecFrameStack")}
    comparison = baselines.compare(LINES, {kind: agents.as_method(model) for kind, model in models.items()}, workers=2)
    expected = [in_its_own_environment(model, line) for line in LINES for model in models.values()]
    assert [run.sequence for run in comparison.runs] == expected


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (MODELS["NormalizeObservation"], "range from -inf to inf.*NormalizeObservation"),
        (MODELS["FrameStackObservation"], r"the shape \(3, 8, 64\)"),
        (MODELS["TransformObservation"], "changed by a wrapper"),
        (lambda: masked(vec.VecNormalize(batch())), "VecNormalize"),
        (lambda: masked(vec.VecNormalize(batch(observation="raw")), "MultiInputPolicy"), "VecNormalize"),
        (lambda: DQN("MlpPolicy", vec.VecNormalize(batch()), buffer_size=99, seed=0), "VecNormalize"),
    ],
)
def test_a_zip_that_shows_a_missing_wrapper_is_refused(model, cause, tmp_path):
    trained = model().learn(64)
    trained.save(tmp_path / "model.zip")
    for source in (tmp_path / "model.zip", type(trained).load(tmp_path / "model.zip")):
        with pytest.raises(ValueError, match=f"{cause}.*env="):
            agents.as_method(source)


def test_a_zip_needs_no_normalizer_of_rewards_and_a_lost_normalizer_warns(tmp_path):
    model = masked(vec.VecNormalize(batch(), norm_obs=False)).learn(64)
    model.save(tmp_path / "model.zip")
    assert sequences(agents.as_method(tmp_path / "model.zip")) == [in_its_own_environment(model, x) for x in LINES]
    with pytest.warns(UserWarning, match="trained in a VecNormalize, but its environment has none"):
        agents.as_method(MaskablePPO.load(tmp_path / "model.zip", batch()))


def test_wrappers_in_other_processes_are_refused_by_name_until_they_are_given():
    def negated():
        return gym.TransformObservation(gymnasium.make("conwip_gym:Conwip-v0", **SIZE), np.negative, None)

    remote = vec.SubprocVecEnv([negated])
    try:
        model = masked(remote)
        with pytest.raises(ValueError, match=r"model's TransformObservation cannot be reached.*SubprocVecEnv.*env="):
            agents.as_method(model)
        played = sequences(agents.as_method(model, env=negated()))
    finally:
        remote.close()
    model.set_env(negated())
    assert played == [in_its_own_environment(model, line) for line in LINES]


def test_a_plain_environment_in_other_processes_needs_no_help_even_when_closed():
    remote = vec.SubprocVecEnv([lambda: Monitor(gym.FlattenObservation(ConwipEnv(**SIZE)))])
    try:
        model = masked(remote)
        played = sequences(agents.as_method(model))
    finally:
        remote.close()
    assert sequences(agents.as_method(model)) == played
    model.set_env(gym.FlattenObservation(make(**SIZE)))
    assert played == [in_its_own_environment(model, line) for line in LINES]


def test_what_cannot_be_played_is_refused_by_name():
    class Doubling(vec.VecMonitor):
        def reset(self):
            return 2 * super().reset()

    class OwnEnv(ConwipEnv):
        def step(self, action):
            return super().step(7 - action)

    class Stalling(gymnasium.Wrapper):
        def step(self, action):
            return self.observation_space.low, 0.0, False, False, {}

    locked = gym.NormalizeObservation(make(**SIZE))
    locked.lock = threading.Lock()
    mixed = vec.DummyVecEnv([lambda: make(**SIZE), lambda: scaled_by_its_line(make(**SIZE))])
    causes = {"Doubling": Doubling(batch()), "OwnEnv": OwnEnv(**SIZE), "cannot be copied": locked}
    causes |= {"different wrappers": mixed, "placed only 0 jobs": Stalling(make(**SIZE))}
    for cause, env in causes.items():
        with pytest.raises(ValueError, match=cause):
            agents.as_method(masked(env))(LINES[0])
    with pytest.raises(TypeError, match="env must be"):
        agents.as_method(masked(make(**SIZE)), env="Conwip-v0")
    with pytest.raises(TypeError, match="a function has to transform"):
        agents.as_method(lambda observation, mask: mask.argmax(), env=make(**SIZE))


def test_a_wrapper_that_picks_its_own_lines_still_plays_the_given_line():
    class Curriculum(gymnasium.Wrapper):
        def reset(self, *, seed=None, options=None):
            return self.env.reset(seed=seed, options={"instance": LINES[0]})

    model = masked(Curriculum(make(**SIZE)))
    played = sequences(agents.as_method(model))
    model.set_env(make(**SIZE))
    assert played == [in_its_own_environment(model, line) for line in LINES]


def test_a_stateless_model_can_be_asked_about_any_one_observation():
    from agents.policies.wrappers import transformed

    normalized = gym.NormalizeObservation(make(**SIZE))
    model = agents.as_method(masked(normalized).learn(64))._model
    normalized.update_running_mean = False
    raw, seen = (env.reset(options={"instance": LINES[0]})[0] for env in (make(**SIZE), normalized))
    np.testing.assert_equal(transformed(model.wrappers.around(ConwipEnv(**SIZE)), raw), seen)
    assert model.is_stateless
    for kind in ("RecurrentPPO", "VecFrameStack", "FrameStackObservation", "TransformAction", "closure"):
        assert not agents.as_method(MODELS[kind]())._model.is_stateless


def test_a_reward_wrapper_with_masks_of_its_own_is_applied():
    class LastJobFirst(gymnasium.RewardWrapper):
        def reward(self, reward):
            return reward

        def action_masks(self):
            legal = self.unwrapped.action_masks()
            return np.arange(len(legal)) == np.flatnonzero(legal)[-1]

    model = MaskablePPO("MlpPolicy", LastJobFirst(gymnasium.make("Conwip-v0", jobs=5, machines=2)), n_steps=64)
    assert agents.as_method(model)(generate(5, 2, seed=0)).sequence == [4, 3, 2, 1, 0]
