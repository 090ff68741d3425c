import json
import pickle

import pytest
import torch
from environments import make
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import VecNormalize

import agents
import baselines
from conwip_gym import generate

AGENT = agents.load()
SIZE = {"jobs": 16, "machines": 6, "cards": 4}
LINES = [generate(16 - seed % 3, 6 - seed % 2, 4, seed=seed) for seed in range(12)]
torch.set_num_threads(1)


def new_model(**options):
    envs = agents.ConwipVecEnv(16, observation="machines", reward="shaped", normalize=True, **SIZE | options)
    return MaskablePPO(agents.MachinePolicy, envs, n_steps=16, batch_size=128, n_epochs=1, gamma=1.0, seed=0)


def total(method):
    return sum(method(line).cost for line in LINES)


def test_it_takes_the_shipped_weights_plays_as_predict_and_gives_them_back():
    model = new_model()
    AGENT.copy_to(model.policy)
    ours, theirs = agents.as_method(model), agents.as_method(AGENT.predict, observation="machines")
    assert [ours(line).sequence for line in LINES] == [theirs(line).sequence for line in LINES]
    assert agents.Agent.from_policy(model.policy).checksum == AGENT.checksum
    assert total(agents.as_method(model, beam=8)) < 0.99 * min(total(ours), total(baselines.solve))


def test_it_trains_on_from_them_also_after_loading(tmp_path):
    model = new_model(jobs=(1, 16), machines=(1, 6), on_invalid="raise")
    AGENT.copy_to(model.policy)
    trained = agents.Agent.from_policy(model.learn(512).policy)
    assert trained.checksum != AGENT.checksum
    assert total(trained.solve) < 1.01 * total(AGENT.solve)
    model.save(tmp_path / "model")
    model.policy.save(tmp_path / "policy")
    loaded = MaskablePPO.load(tmp_path / "model", model.env)
    for policy in (loaded.policy, agents.MachinePolicy.load(tmp_path / "policy")):
        assert agents.Agent.from_policy(policy).checksum == trained.checksum
    assert total(agents.as_method(tmp_path / "model.zip", beam=2)) == total(agents.as_method(model, beam=2))
    assert agents.Agent.from_policy(loaded.learn(256).policy).checksum != trained.checksum


def test_an_agent_from_scratch_plays_as_its_policy_did(tmp_path):
    """Its Q-values do not compare across states, so the agent's look-ahead would make it far worse."""
    model = new_model().learn(512)
    agents.Agent.from_policy(model.policy).save(tmp_path)
    assert json.loads((tmp_path / "agent.json").read_bytes())["format"] == 4
    agent, greedy = pickle.loads(pickle.dumps(agents.load(tmp_path))), agents.as_method(model)
    assert [agent.solve(line).cost for line in LINES] == [greedy(line).cost for line in LINES]
    searched = agent.solve(LINES[0], beam=16)
    assert searched.cost <= greedy(LINES[0]).cost
    assert "sampled" in searched.notes[0]


def test_refusals():
    with pytest.raises(ValueError, match="observation='machines'"):
        MaskablePPO(agents.MachinePolicy, make())
    with pytest.raises(ValueError, match="no Q-network"):
        agents.load("first").copy_to(new_model().policy)


def test_far_releases_do_not_distort_its_beam():
    model = new_model()
    AGENT.copy_to(model.policy)
    lines = [generate(12, 4, 3, seed=seed, objective="flow-time") for seed in range(8)]
    near, far = (
        [agents.as_method(model, beam=8)(line.replace(release=[0, late] * 6)).cost for line in lines]
        for late in (10**5, 10**8)
    )
    greedy = [agents.as_method(model)(line.replace(release=[0, 10**8] * 6)).cost for line in lines]
    assert sum(near) == sum(far) < 0.99 * sum(greedy)


def test_standardised_observations_are_refused():
    envs = VecNormalize(agents.ConwipVecEnv(4, observation="machines", **SIZE))
    with pytest.raises(ValueError, match="norm_obs=False"):
        MaskablePPO(agents.MachinePolicy, envs, n_steps=16).learn(64)
