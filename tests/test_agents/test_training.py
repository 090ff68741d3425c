import csv
import signal
import subprocess
import sys
import time

import gymnasium
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.callbacks import EvalCallback
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv, VecMonitor
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import agents
from conwip_gym import generate

SMALL = {"jobs": 8, "machines": 4, "cards": 3}
torch.set_num_threads(1)


def make(**options):
    return gymnasium.make("conwip_gym:Conwip-v0", **SMALL | options)


def curve(folder):
    return list(csv.DictReader((folder / "progress.csv").read_text().splitlines()))


@pytest.mark.parametrize("refine", [0, 1])
def test_each_stage_learns_and_the_best_agent_is_kept(tmp_path, refine):
    agent = agents.train(tmp_path, steps=60_000, refine=refine, hidden=32, **SMALL)
    scores = [float(row["vs_conwip_neh"]) for row in curve(tmp_path)]
    assert agent.info["validation"]["vs_conwip_neh"] == min(scores) < min(scores[0] - 1, 5)
    board = EventAccumulator(str(tmp_path / "tensorboard")).Reload()
    assert [event.value for event in board.Scalars("validation/makespan")] == pytest.approx(
        [float(r["makespan"]) for r in curve(tmp_path)]
    )
    assert len(agent.solve(generate(50, 20), beam=4).sequence) == 50


def test_seeds_repeat_and_no_run_is_overwritten_unasked(tmp_path):
    settings = {"steps": 5200, "hidden": 16, "jobs": (4, 30), "machines": (1, 5), "generator": "mix", "refine": 0.6}
    first = agents.train(tmp_path, **settings).checksum
    with pytest.raises(FileExistsError, match="--resume"):
        agents.train(tmp_path, **settings)
    with pytest.raises(ValueError, match="seed=0"):
        agents.train(tmp_path, resume=True, seed=1)
    with pytest.raises(ValueError, match="device 'nonsense'"):
        agents.train(tmp_path, overwrite=True, device="nonsense")
    (tmp_path / "checkpoint.pt").write_bytes(b"broken")
    with pytest.raises(ValueError, match="damaged"):
        agents.train(tmp_path, resume=True)
    assert agents.load(tmp_path).checksum == first == agents.train(tmp_path, overwrite=True, **settings).checksum
    assert agents.train(tmp_path, overwrite=True, seed=1, **settings).checksum != first


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes(tmp_path, stop):
    command = f"-m conwip_cli train --jobs 8 --machines 4 --hidden 16 --steps 100000 --out {tmp_path}"
    with subprocess.Popen([sys.executable, *command.split()], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (tmp_path / "agent.json").exists():
            time.sleep(0.02)
        process.send_signal(stop)
    before = curve(tmp_path)
    assert process.returncode in (130, -signal.SIGKILL)
    agents.train(tmp_path, resume=True)
    steps = [int(row["steps"]) for row in curve(tmp_path)]
    assert curve(tmp_path)[: len(before)] == before
    assert steps == sorted(set(steps))
    assert steps[len(before) - 1] < 100_000 <= steps[-1]


@pytest.mark.filterwarnings("error", "ignore:.*unconventional shape")
@pytest.mark.parametrize("observation", ["features", "raw"])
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


@pytest.mark.parametrize("observation", ["features", "raw"])
def test_the_native_vec_env_equals_the_dummy_one(observation):
    options = SMALL | {"jobs": (2, 8), "observation": observation}
    native, dummy = agents.ConwipVecEnv(3, **options), DummyVecEnv([lambda: make(**options)] * 3)
    native.seed(5), dummy.seed(5)
    np.testing.assert_equal(native.reset(), dummy.reset())
    for actions in np.random.default_rng(0).integers(8, size=(30, 3)):
        ours, theirs = native.step(actions), dummy.step(actions)
        np.testing.assert_equal(ours[:3], theirs[:3])
        np.testing.assert_equal(ours[3], [{key: b[key] for key in a} for a, b in zip(ours[3], theirs[3], strict=True)])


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
