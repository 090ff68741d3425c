import copy
import pickle

import gymnasium
import numba
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from gymnasium.vector import AutoresetMode
from hypothesis import given
from oracle import lines, simulate, span

from conwip_gym import FEATURE_NAMES, Instance, generate

LINE = generate(6, 3, 2, seed=0)
SMALL = {"jobs": 6, "machines": 3}
RANGES = {"jobs": (1, 19), "machines": (1, 18), "cards": (1, 6)}
OPTIONS = [
    {**SMALL, "cards": 2},
    {**SMALL, "observation": "raw", "reward": "terminal"},
    {**RANGES, "reward": "shaped", "normalize": True},
    {**RANGES, "observation": "raw"},
    {**RANGES, "generator": "skewed"},
    {"jobs": 4, "machines": 70},
    {"instance": [LINE, Instance([[0.5, 0], [1e4, 2]])]},
    {"generator": lambda rng: rng.random((5, 2)), "cards": 2},
]


def make(**options):
    return gymnasium.make("conwip_gym:Conwip-v0", **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", OPTIONS)
def test_gymnasiums_checker(options):
    check_env(make(**options).unwrapped, skip_render_check=True)


@given(lines(18, 18))
def test_rewards_sum_to_minus_the_makespan(line):
    sums = {}
    for reward, seed in [("increment", 0), ("terminal", 0), ("shaped", 0), ("shaped", 1)]:
        env, sequence = make(instance=line, reward=reward), np.random.default_rng(seed).permutation(line.jobs).tolist()
        steps = [env.reset(), *map(env.step, sequence)]
        assert all(step[0] in env.observation_space for step in steps)
        assert [step[2] for step in steps[1:]] == [False] * (line.jobs - 1) + [True]
        assert (steps[-1][4]["sequence"], steps[-1][4]["makespan"]) == (sequence, span(line, sequence))
        sums[reward, seed] = sum(step[1] for step in steps[1:]) + span(line, sequence)
    assert sums["increment", 0] == sums["terminal", 0] == 0
    assert sums["shaped", 0] == pytest.approx(sums["shaped", 1])


def test_normalize_divides_by_the_mean_time():
    env = make(instance=LINE, normalize=True)
    env.reset()
    assert sum(env.step(job)[1] for job in range(6)) == pytest.approx(-span(LINE, range(6)) / LINE.times.mean())


@pytest.mark.parametrize("machines", [1, 4, 17, 60])
def test_features_tell_what_the_simulation_does_in_any_unit_and_job_order(machines):
    line, placed, order = generate(21, machines, 3, seed=1), [4, 9, 0, 20], np.arange(21)[::-1]
    rows = []
    for instance, actions in ((line, placed), (Instance(line.times[order] * 1e-3, 3), order[placed])):
        env = make(instance=instance)
        env.reset()
        rows.append([env.step(job) for job in actions][-1][0])
    np.testing.assert_allclose(rows[0], rows[1][order], atol=1e-4)
    assert not rows[0][placed].any()
    for job in set(range(21)) - set(placed):
        start, finish = simulate(line.times.tolist(), 3, [*placed, job])
        growth = (finish[job, machines - 1] - finish[20, machines - 1]) / line.times.mean()
        wait = sum(start[job, j] - finish[job, j - 1] for j in range(1, machines)) / line.times.mean()
        features = dict(zip(FEATURE_NAMES, rows[0][job], strict=True))
        assert features["makespan_growth"] == pytest.approx(min(growth / 2, 10), abs=1e-4)
        assert features["wait"] == pytest.approx(6 * wait / (6 + wait), abs=1e-4)


def test_the_raw_observation():
    env = make(instance=Instance([[1, 2], [3, 4], [5, 6]], 2), jobs=4, observation="raw")
    env.reset()
    assert {key: value.tolist() for key, value in env.step(1)[0].items()} == {
        "times": [[1, 2], [3, 4], [5, 6], [0, 0]],
        "machine_free": [3, 7],
        "card_return": [0, 7, 0, 0],
        "mask": [1, 0, 1, 0],
        "size": [3, 2, 2],
    }


def test_actions():
    env, strict = make(instance=LINE), make(instance=LINE, on_invalid="raise")
    env.reset(), strict.reset(), strict.step(5)
    infos = [env.step(action)[4] for action in (np.int8(5), np.array(5), np.uint64(3), 3)]
    assert [info["invalid_action"] for info in infos] == [False, True, False, True]
    assert env.unwrapped.sequence == [5, 0, 3, 4]
    assert infos[-1]["action_mask"].tolist() == env.unwrapped.action_masks().tolist() == [0, 1, 1, 0, 0, 0]
    for each, action, message in ((env, 6, "outside"), (env, -1, "outside"), (strict, 5, "already placed")):
        with pytest.raises(ValueError, match=message):
            each.step(action)
    env.step(0), env.step(0)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jobs": 0}, "jobs must"),
        ({"machines": (5, 2)}, "empty range"),
        ({"reward": "shape"}, "did you mean 'shaped'"),
        ({"instance": LINE, "jobs": 3}, "does not fit"),
        ({"instance": LINE, "generator": "skewed"}, "not both"),
        ({"instance": []}, "empty"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        make(**options)


def test_cards_replace_an_instances_own():
    env = make(instance=LINE, cards=1)
    env.reset()
    assert sum(env.step(job)[1] for job in range(6)) == -LINE.times.sum()


def test_an_instance_given_to_reset_lasts_one_episode():
    env = make(**SMALL)
    env.reset(seed=0, options={"instance": LINE})
    assert env.unwrapped.instance is LINE
    env.reset()
    assert env.unwrapped.instance != LINE
    with pytest.raises(ValueError, match="does not fit"):
        env.reset(options={"instance": generate(7, 3)})


def vector(mode="vector_entry_point", count=5, autoreset=AutoresetMode.NEXT_STEP, **options):
    extra = {"vector_kwargs": {"autoreset_mode": autoreset}} if mode == "sync" else {"autoreset_mode": autoreset}
    return gymnasium.make_vec("conwip_gym:Conwip-v0", count, mode, **extra, **options)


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
