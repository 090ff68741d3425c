import numpy as np
import pytest
from environments import LINE, make
from hypothesis import given
from oracle import lines, span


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
