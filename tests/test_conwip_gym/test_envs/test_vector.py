import copy
import pickle

import numba
import numpy as np
import pytest
from environments import LINE, OPTIONS, SMALL, make, vector
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode


@pytest.mark.parametrize("observation", ["features", "raw"])
@pytest.mark.parametrize(("build", "action"), [(make, 0), (vector, np.zeros(5, int))])
def test_nothing_handed_out_changes_and_copies_go_on_alike(build, action, observation):
    env = build(**SMALL, observation=observation)
    outputs = [env.reset(seed=1), env.step(action), env.unwrapped.action_masks()]
    kept, futures = copy.deepcopy(outputs), []
    for each in (copy.deepcopy(env), pickle.loads(pickle.dumps(env)), env):
        futures.append([*(each.step(action) for _ in range(5)), each.reset(), each.step(action)])
    np.testing.assert_equal(outputs, kept)
    assert data_equivalence(futures[0], futures[2], exact=True)
    assert data_equivalence(futures[1], futures[2], exact=True)


def assert_same(ours, theirs):
    if isinstance(ours, dict):
        assert ours.keys() == theirs.keys()
        ours, theirs = list(ours.values()), [theirs[key] for key in ours]
    if isinstance(ours, tuple | list) or getattr(ours, "dtype", None) == np.dtype(object):
        for a, b in zip(ours, theirs, strict=True):
            assert_same(a, b)
    else:
        np.testing.assert_array_equal(ours, theirs, strict=True)


@pytest.mark.parametrize("autoreset", list(AutoresetMode))
@pytest.mark.parametrize("options", OPTIONS)
def test_the_native_vector_environment_equals_the_synchronous_one(options, autoreset):
    native, sync = (vector(mode, 5, autoreset, **options) for mode in ("vector_entry_point", "sync"))
    assert_same(native.reset(seed=3), sync.reset(seed=3))
    native.action_space.seed(0)
    for _ in range(45):
        actions = native.action_space.sample()
        step = native.step(actions)
        assert_same(step, sync.step(actions))
        assert step[4]["action_mask"].any(axis=1).all()
        if autoreset == AutoresetMode.DISABLED and step[2].any():
            assert_same(*(env.reset(options={"reset_mask": step[2]}) for env in (native, sync)))


def test_seeds_repeat_and_environments_differ_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr("conwip_gym.kernels.threads._WORK_PER_THREAD", 1)
    runs = []
    for threads, seed in ((1, 0), (3, 0), (3, None)):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        envs = vector(count=1000)
        envs.reset(seed=seed)
        runs.append([envs.step(np.zeros(1000, int))[0] for _ in range(22)][-1])
        assert len(set(envs.instances)) == 1000
    assert np.array_equal(runs[0], runs[1])
    assert not np.array_equal(runs[0], runs[2])


@pytest.mark.parametrize("actions", [[0, 0, 0, 0, 6], [-1, 0, 0, 0, 0], [0], [0.0] * 5])
def test_bad_vector_actions_change_nothing(actions):
    envs = vector(**SMALL)
    envs.reset()
    with pytest.raises((ValueError, TypeError), match="action"):
        envs.step(actions)
    assert envs.action_masks().all()


def test_a_new_generator_decides_the_next_draws_also_at_an_autoreset():
    drawn = []
    for seed in (1, 2):
        envs = vector(**SMALL)
        envs.reset(seed=seed)
        envs.np_random = np.random.default_rng(5)
        for _ in range(7):
            envs.step(np.zeros(5, int))
        drawn.append(envs.instances)
    assert drawn[0] == drawn[1]
    assert len(set(drawn[0])) == 5


@pytest.mark.parametrize(("count", "jobs"), [(10**9, 1), (10**6, 1000)])
def test_too_large_a_batch_is_refused(count, jobs):
    with pytest.raises(ValueError, match="more than the limit"):
        vector(count=count, jobs=jobs)


def test_a_prefix_is_as_good_as_its_steps():
    stepped, single, envs = make(instance=LINE), make(instance=LINE), vector(count=2, instance=LINE)
    first = stepped.reset()[0]
    observation, *_, info = [stepped.step(job) for job in (3, 1)][-1]
    np.testing.assert_equal(
        single.reset(options={"prefix": [3, 1]}), (observation, {"action_mask": info["action_mask"]})
    )
    np.testing.assert_equal(single.step(0), stepped.step(0))
    np.testing.assert_equal(envs.reset(options={"prefix": [3, 1]})[0], [observation] * 2)
    np.testing.assert_equal(envs.reset(options={"prefix": [None, [3, 1]]})[0], [first, observation])
    for prefix in ([6], [1, 1], range(6)):
        with pytest.raises(ValueError, match="prefix"):
            single.reset(options={"prefix": prefix})


def test_the_mask_in_the_observation():
    env = make(instance=LINE, mask_in_observation=True)
    env.reset()
    assert env.step(2)[0]["action_mask"].tolist() == [1, 1, 0, 1, 1, 1]
