import gymnasium
import numpy as np
import pytest
from environments import LINE, OPTIONS, SMALL, make
from gymnasium.utils.env_checker import check_env

from conwip_gym import Instance, generate


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", OPTIONS)
def test_gymnasiums_checker(options):
    check_env(make(**options).unwrapped, skip_render_check=True)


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
        ({"jobs": 10**9}, "jobs = 1,000,000,000 is more than the limit"),
        ({"machines": (1, 10**9)}, "more than the limit"),
        ({"jobs": 10**6, "machines": 10**4}, "more than the limit of 8 GB"),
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


@pytest.mark.parametrize("options", [SMALL, SMALL | {"generator": "skewed"}])
def test_a_new_generator_decides_the_next_draw(options):
    env, seeded = make(**options), make(**options)
    env.reset(seed=1)
    for _ in range(2):
        env.unwrapped.np_random = np.random.default_rng(5)
        np.testing.assert_array_equal(env.reset()[0], seeded.reset(seed=5)[0])
    assert (env.unwrapped.np_random_seed, seeded.unwrapped.np_random_seed) == (-1, 5)


def test_info_as_numpy_scalars():
    env = make(instance=Instance([[2, 3]]), numpy_info=True)
    env.reset()
    info = env.step(0)[4]
    assert (info["invalid_action"].dtype, info["makespan"].item(), info["sequence"]) == (bool, 5, [0])
