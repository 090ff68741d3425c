import numpy as np
import pytest
from environments import OPTIONS, SMALL, vector
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode

from conwip_gym import generate


@pytest.mark.parametrize("autoreset", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
@pytest.mark.parametrize("options", OPTIONS)
def test_a_group_has_the_lines_that_its_first_member_has_alone(options, autoreset):
    grouped, alone = (vector(count=6, autoreset=autoreset, group=group, **options).unwrapped for group in (3, 1))
    grouped.reset(seed=7), alone.reset(seed=7)
    rng = np.random.default_rng(0)
    for _ in range(45):
        assert grouped.instances == [alone.instances[first] for first in (0, 0, 0, 3, 3, 3)]
        for envs in (grouped, alone):
            envs.step(rng.integers(envs.single_action_space.n, size=6))


def test_members_may_begin_with_different_jobs():
    envs = vector(count=4, group=2, **SMALL).unwrapped
    envs.reset(options={"prefix": [[0], [1], [2, 3], [3, 2]]})
    assert [env.sequence for env in envs.envs] == [[0], [1], [2, 3], [3, 2]]
    assert len(set(envs.instances)) == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"reset_mask": np.array([True, False, True, True])}, "reset_mask"),
        ({"prefix": [[0], [1, 2], [], []]}, "length of the prefix"),
        ({"instance": [generate(6, 3, seed=seed) for seed in range(4)]}, "instance"),
    ],
)
def test_a_group_cannot_be_split(options, cause):
    envs = vector(count=4, group=2, **SMALL).unwrapped
    envs.reset()
    with pytest.raises(ValueError, match=f"environment 1 differs from the first of its group in the {cause}"):
        envs.reset(options=options)
    for alone in (envs.envs[1].reset, lambda: envs.envs[1].step(0)):
        with pytest.raises(ValueError, match="whole batch"):
            alone()


@pytest.mark.parametrize(("group", "cause"), [(2, "group=2 does not divide"), (0, "group")])
def test_a_group_must_divide_the_batch(group, cause):
    with pytest.raises(ValueError, match=cause):
        vector(count=5, group=group)


def test_after_a_refused_prefix_the_group_must_be_reset():
    envs = vector(count=2, group=2, **SMALL).unwrapped
    with pytest.raises(ValueError, match="prefix"):
        envs.reset(options={"prefix": [[0, 1], [0, 0]]})
    with pytest.raises(ResetNeeded):
        envs.step([2, 2])
    envs.reset()
    assert len(set(envs.instances)) == 1
