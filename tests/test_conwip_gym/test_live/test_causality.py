"""No observation and no decision depends on an order that has not arrived, or on a time that has not passed."""

from unittest import mock

import general_oracle
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from baselines import RULES, operate
from baselines.live import run_rule
from conwip_gym import ConwipLiveEnv, events
from conwip_gym.live import Conditions, Stream

CONDITIONS = {"cv": 0.5, "mtbf": 40, "mttr": 5}


@st.composite
def streams(draw):
    line = draw(general_oracle.lines(most_jobs=12, scales=(1,), objectives=("tardiness", "flow-time")))
    rng, others = np.random.default_rng(draw(st.integers(0, 2**32))), general_oracle.others(line)
    arrivals = np.zeros(line.jobs, int)
    arrivals[others] = rng.integers(0, line.times.max() * line.jobs // 2 + 2, len(others))
    return line.replace(release=arrivals), rng


def with_true_times(times):
    return mock.patch.object(Conditions, "drawn", return_value=times.copy())


def another_future(line, true_times, record, now, rng):
    """The line and its true times, with everything changed that is unknown at `now`."""
    to_come, fields = line.release > now, {}
    for name in ("times", "release", "due", "weights"):
        if (values := getattr(line, name)) is not None:
            fields[name] = values.copy()
            fields[name][to_come] += rng.integers(1, 9, values[to_come].shape)
    if line.families is not None:
        fields["families"] = np.where(to_come, rng.permutation(line.families), line.families)
    if line.setups is not None and line.families is None:  # Each order has set-ups of its own.
        # A machine may start set up as for an order that is to come. The set-ups from that state are known.
        is_mounted = np.isin(np.arange(line.jobs), [state.family for state in line.machine_states or ()])
        is_unknown = ((to_come & ~is_mounted)[:, None] | to_come) & ~np.eye(line.jobs, dtype=bool)
        fields["setups"] = line.setups + is_unknown * 50 * (line.setups.max() + 1)
    is_unfinished = (record[..., events.RECORD.finish] > now) & (true_times > 0)
    longer = true_times + (is_unfinished | to_come[:, None]) * rng.uniform(1, 9, true_times.shape)
    return line.replace(**fields), longer


def play(line, true_times, seed):
    """Each decision's time and observation under a random policy, and the record of the operations."""
    env, rng, seen, is_over = ConwipLiveEnv(instance=line, **CONDITIONS), np.random.default_rng(seed), [], False
    with with_true_times(true_times):
        observation, reward = env.reset(seed=0)[0], 0.0
    while not is_over:
        seen.append((env.time, reward, observation))
        observation, reward, is_over, _, _ = env.step(rng.choice(np.flatnonzero(env.action_masks())))
    return seen, env._episode.run.record


def some_true_times(line):
    return Stream(line, Conditions.of(**CONDITIONS), 0).new_run().line.times


@given(streams(), st.integers(0, 99))
def test_the_future_changes_no_observation_or_reward(stream, seed):
    line, rng = stream
    true_times = some_true_times(line)
    seen, record = play(line, true_times, seed)
    count = rng.integers(len(seen)) + 1
    changed, _ = play(*another_future(line, true_times, record, seen[count - 1][0], rng), seed)
    np.testing.assert_equal(changed[:count], seen[:count])


@given(streams(), st.sampled_from(RULES))
def test_the_future_changes_no_decision_of_a_rule(stream, rule):
    line, rng = stream
    true_times = some_true_times(line)
    with with_true_times(true_times):
        result = operate(line, rule, **CONDITIONS)
        record = run_rule(Stream(line, Conditions.of(**CONDITIONS), 0), rule).record
    count = rng.integers(line.jobs) + 1
    now = result.released[result.sequence[count - 1]]
    other_line, other_times = another_future(line, true_times, record, now, rng)
    with with_true_times(other_times):
        assert operate(other_line, rule, **CONDITIONS).sequence[:count] == result.sequence[:count]
