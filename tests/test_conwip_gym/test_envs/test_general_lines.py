"""The environment on lines with parallel machines, delays, stops and work in progress."""

import copy
import pickle

import general_oracle
import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given, settings
from hypothesis import strategies as st

import conwip_gym
from conwip_gym import STATION_FEATURE_NAMES, ConwipEnv, ConwipVectorEnv, Instance

DRAWN = {"jobs": (5, 9), "machines": (2, 4), "cards": (3, 6), "parallel": (1, 3), "stops": 2, "in_line": 2}
TIMES = [[2, 9, 1], [2, 3, 1], [2, 4, 1], [2, 5, 1]]


def play(env, sequence):
    observation, info = env.reset(seed=0)
    rewards = []
    for job in sequence[len(env.sequence) :]:
        assert observation in env.observation_space
        assert np.flatnonzero(info["action_mask"]).tolist() == sorted(set(sequence) - set(env.sequence))
        observation, reward, terminated, _, info = env.step(job)
        rewards.append(reward)
    assert terminated
    return rewards, info


@settings(max_examples=250)
@given(general_oracle.lines(), st.sampled_from(["increment", "terminal"]), st.sampled_from(["features", "raw"]))
def test_rewards_sum_to_minus_the_cost(line, reward, observation):
    sequence = general_oracle.shuffled(line)
    rewards, info = play(ConwipEnv(instance=line, reward=reward, observation=observation), sequence)
    value, first = general_oracle.value(line, sequence), len(line.in_line or ())
    assert [-sum(rewards), info["cost"]] == pytest.approx([value] * 2, rel=1e-12)
    assert (info["makespan"], info["sequence"]) == (general_oracle.span(line, sequence), sequence)
    if reward == "increment":
        assert -rewards[0] == pytest.approx(general_oracle.value(line, sequence[: first + 1]), rel=1e-12)


@settings(max_examples=60)
@given(general_oracle.lines(scales=(1,)))
def test_shaped_rewards_rank_sequences_as_the_cost_does(line):
    env, sequences = ConwipEnv(instance=line, reward="shaped"), [general_oracle.shuffled(line, seed) for seed in (0, 1)]
    constants = [sum(play(env, sequence)[0]) + general_oracle.value(line, sequence) for sequence in sequences]
    assert constants[0] == pytest.approx(constants[1])


@settings(max_examples=40)
@given(general_oracle.lines(fast=True, scales=(1,)))
def test_a_fast_line_with_work_in_progress_keeps_the_observation_by_machine(line):
    sequence = general_oracle.shuffled(line)
    rewards, _ = play(ConwipEnv(instance=line, observation="machines"), sequence)
    assert -sum(rewards) == general_oracle.value(line, sequence)


@pytest.mark.parametrize("observation", ["features", "raw"])
def test_drawn_lines_pass_the_checker(observation):
    env = gymnasium.make("Conwip-v0", observation=observation, setups=9, render_mode="rgb_array", **DRAWN).unwrapped
    check_env(env)
    lines = [env.reset(seed=seed) and env.instance for seed in range(10)]
    assert {count for line in lines for count in line.parallel} == {1, 2, 3}
    assert {(len(line.stops), len(line.in_line)) for line in lines} == {(2, 2)}


def test_the_features_show_what_the_stations_would_do():
    env = ConwipEnv(instance=Instance(TIMES, parallel=[1, 2, 1], stops=[(1, 12, 20)]))
    rows = env.reset(options={"prefix": [0, 1]})[0]
    column = {name: rows[:, number] for number, name in enumerate(STATION_FEATURE_NAMES)}
    pace = np.mean(np.divide(TIMES, [1, 2, 1]))

    def squashed(time):
        return pytest.approx(6 * time / (6 * pace + time))

    # The next job reaches the second station at 6 and starts at 7. Job 2 then ends at 11, and job 3 at 12.
    assert (rows[:2] == 0).all()
    assert column["wait_2"][2] == squashed(1)
    assert column["paused"].tolist() == [0, 0, 0, 0]
    longer = ConwipEnv(instance=env.instance.replace(stops=[(1, 11, 20)])).reset(options={"prefix": [0, 1]})[0]
    assert longer[2:, STATION_FEATURE_NAMES.index("paused")].tolist() == [0, squashed(9)]


def test_the_features_are_the_same_in_any_unit_of_time():
    line = conwip_gym.generate(8, 3, 4, seed=0, parallel=[2, None, 1])
    rows = [
        ConwipEnv(instance=line.replace(times=line.times * unit)).reset(options={"prefix": [3, 1]})[0]
        for unit in (1000, 10**9, 1.001)
    ]
    assert rows[1] == pytest.approx(rows[0], abs=1e-3)
    assert rows[2] == pytest.approx(rows[0], abs=1e-3)


def test_the_raw_observation_is_the_state_of_the_simulator():
    line = Instance(TIMES, 3, parallel=[1, 2, None], stops=[(1, 12, 20)])
    seen = ConwipEnv(instance=line, observation="raw").reset(options={"prefix": [0, 1]})[0]
    assert (seen["parallel"].tolist(), seen["stops"].tolist()) == ([1, 2, 0], [[1, 12, 20]])
    assert seen["machine_free"].tolist() == [[4, 0], [11, 7], [0, 0]]
    assert (seen["next_station"].tolist(), seen["next_arrival"].tolist()) == ([2, 2, 0, 0], [11, 7, 0, 0])
    assert (seen["position"].tolist(), seen["mask"].tolist()) == ([1, 2, 0, 0], [0, 0, 1, 1])


@pytest.mark.parametrize("changes", [{}, {"parallel": None, "stops": None, "setups": 9, "families": 2}])
def test_a_batch_equals_single_environments(changes):
    options = DRAWN | changes | {"reward": "shaped", "normalize": True}
    batch = ConwipVectorEnv(3, **options)
    singles = gymnasium.vector.SyncVectorEnv([lambda: ConwipEnv(**options)] * 3)
    assert np.array_equal(batch.reset(seed=4)[0], singles.reset(seed=4)[0])
    for step, actions in enumerate(np.random.default_rng(0).integers(9, size=(25, 3))):
        batch = pickle.loads(pickle.dumps(batch)) if step == 5 else batch
        for ours, theirs in zip(batch.step(actions)[:3], singles.step(actions)[:3], strict=True):
            assert np.array_equal(ours, theirs)


@pytest.mark.parametrize("changes", [{}, {"parallel": None, "stops": None}])
@pytest.mark.parametrize("reward", ["increment", "terminal"])
def test_branches_equal_copies(changes, reward):
    batch = ConwipVectorEnv(2, group=2, reward=reward, **DRAWN | changes | {"jobs": 4})
    batch.reset(seed=0)
    assert batch.instances[0] == batch.instances[1]
    twin = copy.deepcopy(batch)
    children, observations, first, _, _ = batch.branch([0, 1, 0, 1, 0], [2, 3, 2, 3, 2])
    assert np.array_equal(observations[:2], twin.step([2, 3])[0])
    _, _, second, ended, infos = children.branch(range(5), [3, 2, 3, 2, 3])
    costs = [general_oracle.value(batch.instances[0], sequence) for sequence in infos["sequence"]]
    assert ended.all()
    assert (-first - second).tolist() == infos["cost"].tolist() == costs
    assert batch.envs[0].sequence == [0, 1]


def test_the_picture_shows_only_the_placed_jobs():
    env = ConwipEnv(
        instance=Instance([[1, 8, 3], [1, 1, 20]], parallel=[1, 2, 1], stops=[(0, 6, 9)]), render_mode="ansi"
    )
    env.reset(options={"prefix": [0]})
    rows = [row.split("|")[1][::6] for row in env.render().splitlines()[:4]]
    assert rows == ["A.....###...", ".AAAAAAAA...", "............", ".........AAA"]


@pytest.mark.parametrize(
    ("options", "line", "message"),
    [
        ({}, {"parallel": [1, 2, 1]}, "has parallel machines, which this .* general=True"),
        ({"general": True, "observation": "raw"}, {"parallel": [1, 2, 1]}, "or with parallel=2"),
        ({"general": True, "observation": "raw"}, {"stops": [(0, 1, 2)]}, "or with stops=1"),
        ({"general": True, "observation": "machines"}, {}, 'use observation="features" or "raw"'),
        ({}, {"in_line": [(job, 0, 1) for job in range(4)]}, "is in the line already"),
        ({"parallel": [1, 2, 1], "machines": 4}, {}, "parallel has 3 values, but machines = 4"),
        ({"parallel_share": 0.5}, {}, "parallel_share= needs parallel="),
    ],
)
def test_what_does_not_fit_is_refused(options, line, message):
    with pytest.raises(ValueError, match=message):
        ConwipEnv(**options).reset(options={"instance": Instance(TIMES, **line)})
