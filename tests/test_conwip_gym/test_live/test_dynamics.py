"""The running line against an independent simulation and against queueing theory."""

import general_oracle
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines import RULES, operate
from conwip_gym import ConwipLiveEnv, Instance, generate_stream
from conwip_gym.live import Conditions, capacity_gap

SUMS = ("tardiness", "flow-time")


def in_order_of_arrival(line):
    arrivals = np.zeros(line.jobs) if line.release is None else line.release
    return general_oracle.first_jobs(line) + sorted(general_oracle.others(line), key=lambda job: arrivals[job])


@given(general_oracle.lines(objectives=SUMS))
def test_first_come_first_served_costs_what_the_known_backlog_does_in_order_of_arrival(line):
    result, sequence = operate(line, "fcfs"), in_order_of_arrival(line)
    assert result.sequence == sequence
    assert result.cost == pytest.approx(float(general_oracle.value(line, sequence)), rel=1e-9)
    assert result.makespan == pytest.approx(float(general_oracle.span(line, sequence)), rel=1e-9)


@given(general_oracle.lines(objectives=SUMS), st.sampled_from(RULES), st.sampled_from([0, 0.5]))
def test_no_rule_releases_an_order_before_it_arrives_or_without_a_card(line, rule, cv):
    result, others = operate(line, rule, cv=cv), general_oracle.others(line)
    released, finished = np.array(result.released), np.array(result.finished)
    assert sorted(result.sequence) == list(range(line.jobs))
    assert line.release is None or (released[others] >= line.release[others] * (1 - 1e-12)).all()
    for moment in released:
        assert ((released <= moment) & (finished > moment)).sum() <= line.effective_cards


@given(general_oracle.lines(objectives=SUMS), st.integers(0, 99), st.sampled_from([0, 0.5]))
def test_the_rewards_of_any_policy_sum_to_minus_the_cost_of_its_finishes(line, seed, wip_cost):
    def any_legal_action(mask, rng):
        return rng.choice(np.flatnonzero(mask))

    conditions, rng = {"cv": 0.4, "wip_cost": wip_cost}, np.random.default_rng(seed)
    result = operate(line, lambda _, mask: any_legal_action(mask, rng), seed=seed, **conditions)
    finished, zero_hours = np.array(result.finished), line.release if line.objective == "flow-time" else line.due
    late = np.maximum(finished - (0 if zero_hours is None else zero_hours), 0)
    cost = (late * (1 if line.weights is None else line.weights)).sum() + wip_cost * (finished - result.released).sum()

    env, rng, total, is_over = ConwipLiveEnv(instance=line, **conditions), np.random.default_rng(seed), 0, False
    env.reset(seed=seed)
    while not is_over:
        _, reward, is_over, _, info = env.step(any_legal_action(env.action_masks(), rng))
        total += reward
    assert [-total, info["cost"], result.cost] == pytest.approx([cost] * 3, rel=1e-9, abs=1e-9 * finished.max())


def test_six_exponential_stations_at_a_load_of_nine_tenths_have_the_flow_time_of_a_jackson_network():
    orders, means = 100_000, []
    for seed in range(10):
        arrivals = np.random.default_rng(seed).exponential(1 / 0.9, orders).cumsum().round(3)
        line = Instance(np.ones((orders, 6), int), release=arrivals, objective="flow-time")
        means.append(operate(line, "fcfs", cv=1, seed=seed).cost / orders)
    assert np.mean(means) == pytest.approx(6 / (1 - 0.9), rel=0.03)


@pytest.mark.parametrize("cards", [2, 7])
def test_a_line_that_is_always_full_has_the_throughput_of_mean_value_analysis(cards):
    means, queues, orders = np.array([2.0, 3.0, 1.0, 2.5]), np.zeros(4), 100_000
    for count in range(1, cards + 1):
        stays = means * (1 + queues)
        throughput = count / stays.sum()
        queues = throughput * stays
    line = Instance(np.tile(means, (orders, 1)), cards, objective="flow-time")
    assert orders / operate(line, "fcfs", cv=1).makespan == pytest.approx(throughput, rel=0.01)


@pytest.mark.parametrize(
    "options",
    [{"cards": 4, "cv": 0.5}, {"cards": 6, "setups": 40}, {"mtbf": 500, "mttr": 100, "parallel": [2, 1, 3, 1]}],
)
def test_orders_arrive_at_the_given_share_of_what_a_full_line_makes(options):
    line = generate_stream(10_000, 4, utilization=0.8, seed=0, **options)
    conditions = {name: value for name, value in options.items() if name in ("cv", "mtbf", "mttr")}
    all_at_once = operate(line.replace(release=None), "fcfs", **conditions)
    assert all_at_once.makespan / line.release.max() == pytest.approx(0.8, rel=0.04)


def test_a_long_delay_does_not_lower_the_capacity_of_a_line_with_cards_to_spare():
    line = Instance([[1] * 39 + [2000]], 3000, parallel=[1] * 39 + [None])
    assert capacity_gap(line, Conditions.of()) == pytest.approx(1)


def test_under_one_seed_an_order_takes_the_same_time_whatever_the_policy():
    line, conditions = generate_stream(60, 3, 1, seed=0), {"cv": 0.5, "mtbf": 200, "mttr": 30}
    results = [operate(line, rule, seed=seed, **conditions) for rule, seed in (("fcfs", 1), ("wspt", 1), ("fcfs", 2))]
    first, other_rule, other_seed = (np.subtract(result.finished, result.released) for result in results)
    assert results[0].sequence != results[1].sequence
    assert first == pytest.approx(other_rule)
    assert not np.isclose(first, other_seed).any()
