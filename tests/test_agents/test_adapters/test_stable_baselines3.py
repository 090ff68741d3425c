import gymnasium
import pytest
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.callbacks import EvalCallback
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import SubprocVecEnv, VecMonitor

import agents

SMALL = {"jobs": 8, "machines": 4, "cards": 3}
torch.set_num_threads(1)


def make(**options):
    return gymnasium.make("conwip_gym:Conwip-v0", **SMALL | options)


# The checker takes any box with three axes for an image.
@pytest.mark.filterwarnings("error", "ignore:.*unconventional shape", "ignore:.*image")
@pytest.mark.parametrize("observation", ["features", "raw", "machines"])
def test_stable_baselines3s_checker(observation):
    check_env(make(observation=observation).unwrapped)


@pytest.mark.parametrize("kind", ["monitor", "subprocess", "native"])
def test_maskable_ppo_gets_masks_and_monitor_gets_makespans(kind, tmp_path):
    options = SMALL | {"on_invalid": "raise"}

    def monitored():
        return Monitor(gymnasium.make("conwip_gym:Conwip-v0", **options), info_keywords=("makespan",))

    env = {
        "monitor": monitored,
        "subprocess": lambda: SubprocVecEnv([monitored] * 2, "spawn"),
        "native": lambda: VecMonitor(agents.ConwipVecEnv(2, **options), info_keywords=("makespan",)),
    }[kind]()
    model = MaskablePPO(agents.SequencerPolicy, env, n_steps=32, batch_size=32, n_epochs=1, seed=0).learn(64)
    assert (
        [-episode["r"] for episode in model.ep_info_buffer]
        == [episode["makespan"] for episode in model.ep_info_buffer]
        != []
    )
    assert len(set(model.env.get_attr("instance"))) == model.n_envs
    env.close()
    model.save(tmp_path / "model")
    assert (
        agents.Agent.from_policy(MaskablePPO.load(tmp_path / "model").policy).checksum
        == agents.Agent.from_policy(model.policy).checksum
    )


@pytest.mark.parametrize(
    ("algorithm", "options"), [(PPO, {"n_steps": 64}), (DQN, {"buffer_size": 99, "learning_starts": 9})]
)
def test_algorithms_that_ignore_masks_finish(algorithm, options):
    callback = EvalCallback(Monitor(make()), eval_freq=32, n_eval_episodes=2, verbose=0)
    algorithm("MlpPolicy", make(), seed=0, **options).learn(64, callback)
    assert -8 * 4 * 99 < callback.last_mean_reward < 0


def test_masked_sampling_with_a_thousand_actions_down_to_one():
    env = make(jobs=1000, on_invalid="raise")
    model = MaskablePPO(agents.SequencerPolicy, env, n_steps=64, policy_kwargs={"hidden": 16}, seed=0)
    observation, info = env.reset(seed=0)
    for _ in range(1000):
        observation, *_, info = env.step(model.predict(observation, action_masks=info["action_mask"])[0])
    assert sorted(info["sequence"]) == list(range(1000))
