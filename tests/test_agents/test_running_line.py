import json
import subprocess
import sys
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.vec_env import DummyVecEnv

import agents
from agents import ConwipLiveVecEnv, LiveAgent, SequencerPolicy
from baselines import compare, operate
from conwip_gym import ConwipLiveEnv, ConwipLiveVectorEnv, generate_stream

BUSY = {"orders": 40, "machines": 4, "cards": 3, "utilization": 1.3, "setups": 40, "weights": 5}
ONE_UPDATE = {"steps": 1, "hidden": 16, "orders": 50, "machines": (2, 3), "cards": 3, "utilization": 1.1}


@pytest.mark.filterwarnings("ignore:Your observation")
def test_stable_baselines3_accepts_the_environment():
    check_env(ConwipLiveEnv(**BUSY))


def test_the_vec_env_returns_what_a_dummy_one_returns():
    options = BUSY | {"orders": 6, "max_backlog": 3}
    ours, theirs = ConwipLiveVecEnv(3, **options), DummyVecEnv([lambda: ConwipLiveEnv(**options)] * 3)
    for envs in (ours, theirs):
        envs.seed(1)
    np.testing.assert_equal(ours.reset(), theirs.reset())
    for actions in np.random.default_rng(0).integers(3, size=(40, 3)):
        np.testing.assert_equal(ours.step(actions), theirs.step(actions))


@pytest.mark.parametrize("may_wait", [True, False])
def test_an_agent_acts_as_the_policy_that_it_came_from(may_wait, tmp_path):
    env = gymnasium.make("ConwipLive-v0", may_wait=may_wait, normalize=True, **BUSY)
    model = MaskablePPO(SequencerPolicy, env, n_steps=64, batch_size=64, n_epochs=2, learning_rate=0.01, seed=0).learn(
        64
    )
    LiveAgent.from_policy(model.policy).save(tmp_path)
    agent, actions = agents.load(tmp_path), set()
    observation, info = env.reset(seed=0)
    for _ in range(39):
        action = agent.predict(observation, info["action_mask"])
        assert action == model.predict(observation, action_masks=info["action_mask"], deterministic=True)[0]
        observation, *_, info = env.step(np.flatnonzero(info["action_mask"])[-1])
        actions.add(action)
    assert len(actions) > 1
    line = generate_stream(**BUSY, seed=0)
    assert operate(line, model, cv=0.2).sequence == operate(line, agent, cv=0.2).sequence


def test_the_shipped_agent_answers_a_batch_as_it_answers_each_member():
    envs, agent = ConwipLiveVectorEnv(8, **BUSY), agents.load("live")
    envs.reset(seed=0)
    for _ in range(25):
        observations, *_, infos = envs.step(np.ones(8, int))
    actions = agent.predict(observations, infos["action_mask"]).tolist()
    assert actions == [agent.predict(each) for each in observations]
    assert max(actions) > 1
    with pytest.raises(ValueError, match="an observation of ConwipLive-v0"):
        agent.predict(gymnasium.make("Conwip-v0").reset(seed=0)[0])


def test_the_shipped_agent_beats_atcs_on_a_busy_line_with_set_ups():
    lines = [generate_stream(300, 6, 6, utilization=0.95, cv=0.3, setups=60, weights=5, seed=x) for x in range(10)]
    runs = compare(lines, {"atcs": "atcs", "agent": agents.load("live")}, live={"cv": 0.3}).runs
    assert sum(run.cost * (1 if run.method == "agent" else -1) for run in runs) < 0


def test_the_shipped_agent_is_small_and_needs_no_torch():
    assert sum(file.stat().st_size for file in (Path(agents.__file__).parent / "pretrained/live").iterdir()) < 10**6
    code = (
        "import sys, agents, baselines, conwip_gym\n"
        "baselines.operate(conwip_gym.generate_stream(9, seed=0), agents.load('live'))\n"
        "assert 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_run_trains_resumes_and_keeps_its_settings(tmp_path):
    first = agents.train_live(tmp_path, **ONE_UPDATE)
    steps = first.info["validation"]["steps"]
    assert json.loads((tmp_path / "live-settings.json").read_bytes())["format"] == 1
    assert agents.train_live(tmp_path, resume=True, **ONE_UPDATE).fingerprint == first.fingerprint
    second = agents.train_live(tmp_path, resume=True, steps=2 * steps, cards=np.int64(3))
    assert (second.info["validation"]["steps"], second.fingerprint != first.fingerprint) == (2 * steps, True)
    with pytest.raises(FileExistsError, match="already holds a run"):
        agents.train_live(tmp_path, **ONE_UPDATE)
    with pytest.raises(ValueError, match="has hidden=16, so it cannot resume with 32"):
        agents.train_live(tmp_path, resume=True, hidden=32)
    with pytest.raises(ValueError, match="holds a run on the running line"):
        agents.train(tmp_path, resume=True)
    (tmp_path / "checkpoint.pt").unlink()
    with pytest.raises(ValueError, match="holds an agent but no checkpoint"):
        agents.train_live(tmp_path, resume=True, steps=3 * steps)
    assert agents.load(tmp_path).fingerprint == second.fingerprint


def test_the_two_kinds_of_agent_are_not_taken_for_each_other(tmp_path):
    with pytest.raises(ValueError, match="running line"):
        agents.train_live(tmp_path, start=agents.load())
    with pytest.raises(TypeError, match="must be an Agent"):
        agents.train(tmp_path, start=agents.load("live"))
    with pytest.raises(TypeError, match="running line"):
        agents.as_method(agents.load("live"))
    with pytest.raises(ValueError, match="running line"):
        agents.method("agent:live")
    with pytest.raises(ValueError, match="running line"):
        operate(generate_stream(9, seed=0), agents.load())
