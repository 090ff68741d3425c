"""The instance that is left at a moment of a schedule, and new jobs for it."""

import datetime

import general_oracle
import numpy as np
import pytest
from hypothesis import assume, given, settings

import conwip_gym
from conwip_gym import DueDate, Instance


def assert_runs_on(plan, time):
    """Returns the schedule of what is left."""
    rest = plan.left_at(time)
    jobs = [plan.instance.job_names.index(name) for name in rest.job_names]
    assert jobs == [job for job in plan.sequence if job in jobs]
    assert (np.delete(plan.finish[:, -1], jobs) <= time + 1e-9).all()
    ahead = conwip_gym.schedule(rest, range(rest.jobs))
    to_come = plan.finish[jobs] > time + 1e-9
    assert ahead.finish[to_come] + time == pytest.approx(plan.finish[jobs][to_come], rel=1e-11)
    assert np.array_equal(ahead.machine[to_come], plan.machine[jobs][to_come])
    return ahead


@settings(max_examples=500)
@given(general_oracle.lines(most_jobs=14))
def test_running_on_in_the_same_order_gives_the_same_finish_times(line):
    plan = conwip_gym.schedule(line, general_oracle.shuffled(line))
    moments = np.unique(np.concatenate([plan.start, plan.finish, plan.start // 2], axis=None))
    assume(len(moments) > 1)
    for time in np.random.default_rng(0).choice(moments[moments < plan.makespan], 3).tolist():
        ahead = assert_runs_on(plan, time)
        assert ahead.makespan == general_oracle.span(ahead.instance, ahead.sequence)
        assert_runs_on(ahead, ahead.makespan // 3)


@settings(max_examples=150)
@given(general_oracle.lines(most_jobs=14, scales=(1, 0.1)))
def test_the_moment_may_be_any_number(line):
    plan = conwip_gym.schedule(line, general_oracle.shuffled(line))
    assume(plan.makespan > 0)
    for time in (plan.makespan / np.pi, round(plan.makespan / 3, 2)):
        assert_runs_on(plan, time)


def test_what_is_left_of_a_small_plan():
    monday = datetime.date(2027, 3, 1)
    fields = {"due": [3, 5, None, 40], "due_dates": [None, DueDate(monday), None, None], "release": [0, 0, 0, 9]}
    line = Instance([[2, 3], [4, 6], [3, 1], [1, 7]], 3, "week", "ABCD", stops=[(0, 0, 0), (1, 7, 20)], **fields)
    plan = conwip_gym.schedule(line, range(4))
    rest = plan.left_at(8)
    assert (rest.name, rest.job_names, rest.in_line) == ("week", ("B", "C", "D"), ((0, 1, 5), (1, 0, 1)))
    assert (rest.stops, rest.release.tolist(), rest.has_due.tolist()) == (((1, 0, 12),), [0, 0, 1], [True, False, True])
    assert conwip_gym.schedule(rest, range(3)).lateness.tolist() == plan.lateness[1:].tolist()
    assert (plan.left_at(0).in_line, plan.left_at(8.3).in_line[1].left) == (None, 0.7)
    with pytest.raises(ValueError, match="no job is left at 33, since the schedule ends at 33"):
        plan.left_at(33)
    with pytest.raises(ValueError, match="time must be a finite number of 0 or more"):
        plan.left_at(-1)


def test_a_set_up_that_is_under_way_serves_only_its_family():
    line = Instance([[2], [3], [4]], families=[0, 1, 2], setups=np.full((3, 3), 10))
    rest = conwip_gym.schedule(line, range(3)).left_at(8)
    assert conwip_gym.schedule(rest, [0, 1]).start[0, 0] == 4
    assert conwip_gym.schedule(rest, [1, 0]).start[1, 0] == 10


def test_new_jobs_join_what_is_left():
    line = Instance([[2, 3], [4, 6], [3, 1]], 2, parallel=[1, 2], families=[0, 1, 0], setups=[[0, 5], [5, 0]])
    rest = conwip_gym.schedule(line, range(3)).left_at(8)
    joined = rest.with_jobs([[1, 1], [2, 2]], families=[1, 0], due=[9, None], weights=[3, 1])
    assert (joined.job_names, joined.in_line, joined.parallel) == (("2", "3", "4", "5"), rest.in_line, (1, 2))
    assert (joined.weights.tolist(), joined.has_due.tolist()) == ([1, 1, 3, 1], [False, False, True, False])
    assert joined.families.tolist() == [1, 0, 1, 0]
    for arguments, message in (
        ({"times": [[1, 1]]}, "give that of each new job"),
        ({"times": [[1]], "families": [0]}, "times for 1 stations, but the line has 2"),
        ({"times": [[1, 1]], "families": [2]}, "is unknown"),
        ({"times": [[1, 1]], "families": [0], "job_names": ["3"]}, "used more than once"),
    ):
        with pytest.raises(ValueError, match=message):
            rest.with_jobs(**arguments)
