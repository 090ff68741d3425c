import numpy as np
import pytest
from environments import LINE, OPTIONS, make
from hypothesis import given
from oracle import any_lines, lines, span, value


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


def test_normalize_divides_by_the_mean_weight_too():
    line = LINE.replace(objective="flow-time", weights=[3] * LINE.jobs)
    plain, scaled = (make(instance=line, normalize=flag) for flag in (False, True))
    plain.reset(), scaled.reset()
    assert plain.step(0)[1] == pytest.approx(scaled.step(0)[1] * 3 * line.times.mean())


def test_normalize_divides_by_the_mean_time():
    env = make(instance=LINE, normalize=True)
    env.reset()
    assert sum(env.step(job)[1] for job in range(6)) == pytest.approx(-span(LINE, range(6)) / LINE.times.mean())


def play(env, sequence):
    steps = [env.step(job) for job in sequence]
    assert all(step[0] in env.observation_space for step in steps)
    return sum(step[1] for step in steps), steps[-1][4]


@given(any_lines(18, 18, scales=(1, 0.25)))
def test_rewards_sum_to_minus_the_cost_for_every_mix_of_fields(line):
    sums = {}
    for reward, seed in [("increment", 0), ("terminal", 0), ("shaped", 0), ("shaped", 1)]:
        env, sequence = make(instance=line, reward=reward), np.random.default_rng(seed).permutation(line.jobs).tolist()
        env.reset()
        total, info = play(env, sequence)
        assert (info["cost"], info["makespan"]) == (value(line, sequence), span(line, sequence))
        sums[reward, seed] = total + info["cost"]
    assert sums["increment", 0] == sums["terminal", 0] == 0
    assert sums["shaped", 0] == pytest.approx(sums["shaped", 1], abs=1e-6)


@pytest.mark.parametrize("options", OPTIONS)
def test_a_drawn_line_is_the_one_that_the_episode_runs_on(options):
    options = options | {"reward": "increment", "normalize": False}
    env, replay = make(**options), make(**options)
    for seed in range(6):
        observation, _ = env.reset(seed=seed)
        line = env.unwrapped.instance
        np.testing.assert_equal(observation, replay.reset(options={"instance": line})[0])
        assert line.objective == options.get("objective", line.objective)
        assert play(env, range(line.jobs))[0] == pytest.approx(-value(line, range(line.jobs)))
