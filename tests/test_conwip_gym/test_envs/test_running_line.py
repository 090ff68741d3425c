import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from gymnasium.vector import AutoresetMode, SyncVectorEnv

from conwip_gym import LIVE_FEATURE_NAMES, ConwipLiveEnv, ConwipLiveVectorEnv, Instance, generate_stream

SMALL = {"orders": (5, 9), "machines": (2, 4), "cards": (2, 4), "cv": 0.3, "setups": 20, "window": 4}


def finish(env, choose):
    """The last step's results, and the number of steps."""
    steps = 0
    while True:
        *results, steps = *env.step(choose(env)), steps + 1
        if results[2] or results[3]:
            return results, steps


@pytest.mark.parametrize("options", [{}, {"parallel": (1, 3), "stops": 2, "in_line": 2, "mtbf": 99, "mttr": 9}])
def test_gymnasium_accepts_the_environment(options):
    check_env(gymnasium.make("ConwipLive-v0", **SMALL | options).unwrapped, skip_render_check=True)


def test_a_small_episode_by_hand():
    line = Instance([[4, 2], [1, 1], [3, 3]], 2, release=[0, 1, 2], due=[5, 5, 20], weights=[1, 10, 1])
    env = ConwipLiveEnv(instance=line, window=2)
    observation, info = env.reset(seed=0)
    assert observation.shape == (3, len(LIVE_FEATURE_NAMES))
    assert (env.time, env.backlog, info["action_mask"].tolist()) == (0, [0], [True, True, False])
    assert env.step(0)[1] == 0
    assert (env.time, env.backlog) == (1, [0, 1])
    env.step(2)  # Job 1 runs from 1 to 3.
    assert (env.time, env.backlog) == (2, [0, 2])
    assert env.step(1)[1] == -1  # Job 0 leaves the first machine at 6, and is due at 5.
    _, reward, terminated, truncated, info = env.step(1)
    assert (reward, terminated, truncated) == (-2, True, False)
    assert (info["cost"], info["time"], info["sequence"]) == (3, 12, [1, 0, 2])


def test_a_policy_that_only_waits_still_ends():
    env = ConwipLiveEnv(orders=30, machines=3, cards=2)
    env.reset(seed=0)
    (_, _, terminated, _, info), steps = finish(env, lambda _: 0)
    assert terminated
    assert sorted(info["sequence"]) == list(range(30))
    assert steps <= 30 * (2 + 3)  # An arrival, a release and three ends for each order.


def test_an_overloaded_line_ends_and_its_window_shows_the_oldest_orders():
    env = ConwipLiveEnv(orders=200, machines=3, cards=2, utilization=3, window=4)
    env.reset(seed=0)
    (_, _, terminated, _, info), _ = finish(env, lambda env: min(len(env.backlog), 4))
    assert terminated
    assert all(job <= position + 3 for position, job in enumerate(info["sequence"]))


def test_too_long_a_backlog_truncates():
    env = ConwipLiveEnv(orders=200, machines=3, cards=2, utilization=3, max_backlog=10)
    env.reset(seed=0)
    (observation, _, terminated, truncated, _), _ = finish(env, lambda _: 1)
    assert (terminated, truncated, len(env.backlog) > 10, observation.any()) == (False, True, True, True)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(1)


@pytest.mark.parametrize("factor", [0.001, 60, 10**9])
def test_observations_and_normalised_rewards_do_not_depend_on_the_unit(factor):
    line, seen = generate_stream(40, 4, 3, utilization=1.1, setups=30, weights=5, seed=0), []
    scaled = {name: getattr(line, name) * factor for name in ("times", "release", "due", "setups")}
    for each in (line, line.replace(**scaled)):
        env = ConwipLiveEnv(instance=each, cv=0.3, normalize=True)
        env.reset(seed=0)
        seen.append([np.append(*env.step(len(env.backlog))[:2]) for _ in range(39)])
    np.testing.assert_allclose(*seen, atol=1e-4)


def test_a_masked_action_releases_the_oldest_order_or_raises():
    env, strict = ConwipLiveEnv(**SMALL), ConwipLiveEnv(**SMALL, may_wait=False, on_invalid="raise")
    env.reset(seed=0)
    strict.reset(seed=0)
    assert env.step(4)[4]["invalid_action"]
    assert env.sequence == [0]
    for action, cause in ((0, "may_wait=False"), (4, "only 1 orders? wait"), (5, "outside"), (-1, "outside")):
        with pytest.raises(ValueError, match=cause):
            strict.step(action)
    assert strict.sequence == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"utilisation": 0.9}, "utilization"),
        ({"utilization": 0}, "utilization must be"),
        ({"utilization": 0.9, "gap": 5}, "not both"),
        ({"utilization": (0.5,)}, "utilization must be a number or a"),
        ({"cv": -1}, "cv"),
        ({"mtbf": 5}, "mttr"),
        ({"window": 0}, "window"),
        ({"due": (9, 1)}, "due must be"),
        ({"objective": "makespan"}, "makespan"),
        ({"instance": Instance([[1]]), "orders": 5}, "orders= is for generated streams"),
    ],
)
def test_a_wrong_option_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        ConwipLiveEnv(**options)


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
def test_the_vector_environment_returns_what_single_ones_return(mode):
    ours = gymnasium.make_vec("ConwipLive-v0", 3, autoreset_mode=mode, **SMALL)
    theirs = SyncVectorEnv([lambda: ConwipLiveEnv(**SMALL)] * 3, autoreset_mode=mode)
    assert isinstance(ours, ConwipLiveVectorEnv)
    np.testing.assert_equal(ours.reset(seed=3), theirs.reset(seed=3))
    ends = 0
    for actions in np.random.default_rng(0).integers(3, size=(60, 3)):
        results = ours.step(actions)
        assert data_equivalence(results, theirs.step(actions), exact=True)
        ends += results[2].sum()
    assert ends > 6


def test_the_members_of_a_group_meet_the_same_streams_even_if_one_falls_behind():
    envs, streams = ConwipLiveVectorEnv(4, group=2, **SMALL), [[], [], [], []]
    envs.reset(seed=0)
    for _ in range(150):
        for met, line in zip(streams, envs.instances, strict=True):
            met += [line] * (line not in met)
        envs.step(np.array([1, 0, 1, 1]))
    assert 2 < len(streams[1]) < len(streams[0])
    assert streams[1] == streams[0][: len(streams[1])]
    assert streams[2] == streams[3]
    assert not set(streams[0]) & set(streams[2])


def test_the_rendering_shows_the_line_as_it_runs():
    frames = {}
    for mode in ("ansi", "rgb_array"):
        env = ConwipLiveEnv(mode, orders=30, machines=3, cards=3, parallel=[1, 2, 1], cv=0.3)
        env.reset(seed=0)
        frames[mode] = [env.render()]
        for _ in range(9):
            env.step(1)
        frames[mode].append(env.render())
    assert frames["ansi"][0] != frames["ansi"][1]
    before, after = frames["rgb_array"]
    assert (before.dtype, before.shape, before.shape[2]) == (np.uint8, after.shape, 3)
    assert (before != after).any()
