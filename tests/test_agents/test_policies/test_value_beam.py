import numpy as np
import pytest
import torch
from environments import make
from gymnasium.wrappers import FlattenObservation, FrameStackObservation, TransformReward
from oracle import optimum, value
from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN
from stable_baselines3.common.vec_env import VecNormalize

import agents
import baselines
from conwip_gym import generate

SIZE = {"jobs": 20, "machines": 10, "cards": 10}
LINES = [generate(**SIZE, seed=seed) for seed in range(10)]
torch.set_num_threads(1)


def first_legal(observation, mask):
    return mask.argmax()


def nothing_to_come(observations):
    return np.zeros(len(observations))


def shipped_policy(**options):
    agent, env = agents.load("first"), make(**SIZE, reward="shaped", normalize=True, **options)
    model = MaskablePPO(agents.SequencerPolicy, env, n_steps=64, gamma=1.0, policy_kwargs={"hidden": agent.hidden})
    agent.copy_to(model.policy)
    return model


@pytest.mark.parametrize("fields", [{}, {"objective": "tardiness", "setups": 30, "release": 0.3}])
def test_a_beam_with_room_for_all_finds_the_optimum_whatever_the_value(fields):
    line = generate(6, 3, 2, seed=0, **fields)
    method = agents.as_method(first_legal, value=nothing_to_come, beam=720)
    assert method(line).cost == optimum(line)
    assert method(line, prefix=[4, 2]).sequence[:2] == [4, 2]


def test_a_width_of_one_takes_the_child_with_the_best_reward_plus_value():
    line, sequence = generate(9, 4, 3, seed=0, objective="flow-time"), []

    def to_come(observations):
        return -(observations["mask"] * observations["times"][..., 0]).sum(axis=1) * 3.3

    while left := [job for job in range(9) if job not in sequence]:
        sequence.append(min(left, key=lambda job: value(line, [*sequence, job]) - 3.3 * line.times[job, 0]))
    assert agents.as_method(first_legal, value=to_come, beam=1, observation="raw")(line).sequence == sequence


def test_a_models_samples_beat_its_greedy_pass_and_repeat():
    greedy, sampling = (agents.as_method(shipped_policy(), samples=count) for count in (None, 32))
    assert sum(sampling(line).cost for line in LINES) < 0.99 * sum(greedy(line).cost for line in LINES)
    assert sampling(LINES[0], seed=3).sequence == sampling(LINES[0], seed=3).sequence


def test_a_models_beam_adds_its_critic_to_the_rewards_that_it_was_trained_on(tmp_path):
    model, rewards = shipped_policy(), {"reward": "shaped", "normalize": True}
    model.save(tmp_path / "model")
    with pytest.raises(ValueError, match="reward= and normalize="):
        agents.as_method(tmp_path / "model.zip", beam=2, reward="shaped")

    def sequences(policy, **options):
        method = agents.as_method(policy, beam=2, **options)
        return [method(generate(8, 10, 4, seed=seed)).sequence for seed in range(8)]

    def critic(rows):
        return model.policy.predict_values(torch.as_tensor(rows))

    expected = sequences(first_legal, value=critic, jobs=20, **rewards)
    assert sequences(model) == sequences(tmp_path / "model.zip", **rewards) == expected
    assert sequences(first_legal, value=critic, jobs=20) != expected


def test_a_beam_applies_the_models_wrappers_and_runs_in_workers():
    model = MaskablePPO(
        "MlpPolicy", FlattenObservation(make(jobs=5, machines=3, observation="raw")), n_steps=64, gamma=1
    )
    lines = [generate(5, 3, 2, seed=seed) for seed in range(2)]
    comparison = baselines.compare(lines, {"beam": agents.as_method(model, beam=120)}, workers=2)
    assert [run.cost for run in comparison.runs] == [optimum(line) for line in lines]


def test_with_no_time_the_policy_finishes_alone():
    result = agents.as_method(first_legal, value=nothing_to_come, beam=64)(LINES[0], time_limit=1e-6)
    assert sorted(result.sequence) == list(range(20))
    assert "too short" in result.notes[0]


@pytest.mark.parametrize(
    ("policy", "options", "cause"),
    [
        (lambda: first_legal, {"beam": 4}, "needs value="),
        (lambda: first_legal, {"value": nothing_to_come}, "needs beam="),
        (lambda: first_legal, {"value": nothing_to_come, "beam": 0}, "beam"),
        (lambda: first_legal, {"value": nothing_to_come, "beam": 2, "samples": 2}, "not both"),
        (lambda: first_legal, {"value": lambda _: 1.0, "beam": 2}, "one number for each"),
        (lambda: first_legal, {"value": lambda x: np.full(len(x), np.nan), "beam": 2}, "NaN"),
        (shipped_policy, {"beam": 2, "reward": "terminal"}, "trained with reward='shaped'"),
        (lambda: DQN("MlpPolicy", make(**SIZE), buffer_size=9), {"beam": 2}, "no value of a state"),
        (lambda: MaskablePPO("MlpPolicy", TransformReward(make(**SIZE), abs)), {"beam": 2}, "changed the rewards"),
        (lambda: MaskablePPO("MlpPolicy", FrameStackObservation(make(**SIZE), 2)), {"beam": 2}, "has a state"),
    ],
)
def test_refusals_name_their_cause(policy, options, cause):
    with pytest.raises(ValueError, match=cause):
        agents.as_method(policy(), **options)(LINES[0])


def test_a_critic_is_brought_back_from_normalised_rewards(tmp_path):
    envs = VecNormalize(agents.ConwipVecEnv(4, jobs=8, machines=3), norm_obs=False)
    model = MaskablePPO("MlpPolicy", envs, n_steps=32, n_epochs=1, gamma=1, seed=0).learn(128)

    def critic(rows):
        return envs.unnormalize_reward(model.policy.predict_values(torch.as_tensor(rows)).detach().numpy())

    lines = [generate(8, 3, seed=seed) for seed in range(8)]
    ours, expected = agents.as_method(model, beam=2), agents.as_method(first_legal, value=critic, beam=2)
    assert [ours(line).sequence for line in lines] == [expected(line).sequence for line in lines]
    model.save(tmp_path / "model")
    with pytest.raises(ValueError, match="trained in a VecNormalize"):
        agents.as_method(tmp_path / "model.zip", beam=2, reward="increment", normalize=False)


def test_a_discount_gets_a_warning_and_an_agent_a_hint():
    with pytest.warns(UserWarning, match=r"gamma=0\.99"):
        agents.as_method(MaskablePPO("MlpPolicy", make(**SIZE)), beam=2)
    with pytest.raises(TypeError, match=r"agent\.solve"):
        agents.as_method(agents.load(), beam=2)
