import numpy as np
import pytest
from environments import make
from hypothesis import given, settings
from oracle import any_lines, run, value

from conwip_gym import MACHINE_OBSERVATION_NAMES, Instance, generate


def column(observation, part, name):
    return observation[part][..., MACHINE_OBSERVATION_NAMES[part].index(name)]


@settings(max_examples=60)
@given(any_lines(7, 4).filter(lambda line: line.times.any()))
def test_finishes_and_endings_are_those_of_a_simulation_and_all_else_is_padded(line):
    env = make(instance=line, jobs=9, machines=5, observation="machines", all_fields=True)
    observation, placed = env.reset()[0], []
    unit = np.sqrt(0.75 * np.mean(np.square(line.times, dtype=float)))
    for action in np.random.default_rng(0).permutation(line.jobs).tolist():
        left = [job for job in range(line.jobs) if job not in placed]
        assert env.observation_space.contains(observation)
        assert np.flatnonzero(observation["mask"]).tolist() == left
        is_operation = np.outer(observation["mask"], observation["machine_mask"])
        np.testing.assert_array_equal(column(observation, "operations", "is_operation"), is_operation)
        assert not observation["operations"][is_operation == 0].any()
        assert not observation["jobs"][observation["mask"] == 0].any()

        finishes = np.array([[run(line, [*placed, job])[1][job, i] for i in range(line.machines)] for job in left])
        ours = (column(observation, "operations", "finish") + observation["machine_free"])[left, : line.machines]
        np.testing.assert_allclose(ours - ours[0, 0], (finishes - finishes[0, 0]) / unit, atol=1e-3)
        if len(left) == 2:
            first, second = (value(line, placed + order) for order in (left, left[::-1]))
            weight = 1 if line.objective == "makespan" or line.weights is None else line.weights.mean()
            endings = column(observation, "jobs", "ending")[left] * column(observation, "scalars", "cost_unit")
            assert (endings[0] - endings[1]) * weight == pytest.approx((first - second) / unit, abs=1e-2)
        observation = env.step(action)[0]
        placed.append(action)
    assert not observation["operations"].any()


def observations(line, **options):
    env = make(instance=line, observation="machines", **options)
    return [env.reset()[0], *(env.step(job)[0] for job in range(line.jobs))]


def test_it_is_free_of_the_unit_of_time_and_of_the_clocks_origin():
    line = generate(12, 4, 3, seed=0, objective="flow-time", release=0.5)
    scaled = line.replace(times=line.times * 1e-3, release=line.release * 1e-3)
    near, far = (line.replace(release=line.release + origin) for origin in (10**5, 1_700_000_000))
    for first, second in ((line, scaled), (near, far)):
        for ours, theirs in zip(observations(first), observations(second), strict=True):
            for part in ours:
                np.testing.assert_allclose(ours[part], theirs[part], atol=1e-3, rtol=1e-4)


def test_a_slot_keeps_nothing_of_the_line_before():
    env = make(jobs=20, machines=6, all_fields=True, observation="machines")
    small = Instance(generate(3, 2, seed=0).times.repeat(2, axis=0))
    env.reset(options={"instance": generate(20, 6, 3, seed=0, objective="tardiness", setups=50, release=0.4)})
    env.step(3)
    np.testing.assert_equal(
        env.reset(options={"instance": small})[0], observations(small, jobs=20, machines=6, all_fields=True)[0]
    )
