import numpy as np
import pytest

from baselines import RULES, compare, operate
from conwip_gym import Instance, benchmark, generate_stream, load

WAITING = Instance([[9], [2], [4], [1]], 1, due=[30, 50, 4, 40], weights=[9, 1, 1, 4], objective="tardiness")


@pytest.mark.parametrize(("rule", "sequence"), [("fcfs", [0, 1, 2, 3]), ("edd", [2, 0, 3, 1]), ("wspt", [3, 0, 1, 2])])
def test_the_simple_rules_sort_the_backlog(rule, sequence):
    assert operate(WAITING, rule).sequence == sequence


@pytest.mark.parametrize("rule", ["atcs", "replan"])
def test_the_tuned_rules_follow_smiths_rule_if_every_order_is_late(rule):
    assert operate(WAITING.replace(due=[0] * 4), rule).sequence == [3, 0, 1, 2]


@pytest.mark.parametrize("rule", ["atcs", "replan"])
def test_the_tuned_rules_keep_families_together_if_set_ups_are_long(rule):
    line = Instance([[2, 2]] * 6, 2, families=[0, 1] * 3, setups=[[0, 50], [50, 0]], objective="flow-time")
    assert np.count_nonzero(np.diff(line.families[operate(line, rule).sequence])) == 1


def test_on_a_busy_line_each_rule_beats_the_simpler_one():
    lines = [generate_stream(300, 5, 5, utilization=0.97, setups=60, weights=5, seed=seed) for seed in range(8)]
    costs = [sum(operate(line, rule).cost for line in lines) for rule in ("fcfs", "atcs", "replan")]
    assert costs == sorted(costs, reverse=True)


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_decides_alike_in_any_unit(rule):
    line = generate_stream(80, 4, 3, utilization=1, setups=30, weights=5, seed=0)
    scaled = line.replace(**{name: getattr(line, name) * 4096 for name in ("times", "release", "due", "setups")})
    assert operate(line, rule, cv=0.3).sequence == operate(scaled, rule, cv=0.3).sequence


def test_a_policy_is_a_function_of_the_observation_and_the_mask():
    line = generate_stream(40, 3, 2, seed=0)
    assert operate(line, lambda observation, mask: 1, cv=0.3, seed=5).cost == operate(line, "fcfs", cv=0.3, seed=5).cost
    with pytest.raises(ValueError, match="the mask allows only 0 to 1"):
        operate(line, lambda observation, mask: 2)
    with pytest.raises(ValueError, match="unknown rule"):
        operate(line, "neh")
    with pytest.raises(TypeError, match="expected a rule's name"):
        operate(line, 3)


def test_a_comparison_gives_every_policy_the_same_times_in_any_process(tmp_path):
    lines, out = [generate_stream(40, 3, 2, utilization=1.2, seed=seed) for seed in range(3)], tmp_path / "runs.jsonl"

    def costs(method, **options):
        runs = compare(lines, [method], seeds=2, live={"cv": 0.5}, **options).runs
        return {(run.instance, run.seed): run.cost for run in runs}

    by_rule = costs("fcfs", out=out)
    assert len(set(by_rule.values())) == 6
    assert costs(lambda observation, mask: 1, workers=2) == by_rule == costs("fcfs", out=out)
    for live in ({"cv": 0.1}, False):
        with pytest.raises(ValueError, match="instances"):
            compare(lines, ["edd"], seeds=2, live=live, out=out)


def test_a_policy_is_not_measured_against_its_own_luckiest_seed():
    lines = [generate_stream(40, 3, 2, objective="flow-time", seed=seed) for seed in range(2)]
    assert not compare(lines, ["fcfs"], seeds=3, live={"cv": 0.5}).deviations.any()


def test_a_stream_of_the_set_has_its_own_variability():
    varied, fixed = (compare(benchmark("live")[:1], ["fcfs"], seeds=2, live=live).runs for live in (True, {"cv": 0}))
    assert varied[0].cost != varied[1].cost
    assert fixed[0].cost == fixed[1].cost
    assert operate(load("live-plain-01")).notes == ("the set live runs this stream with cv=0.25",)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"time_limit": 1}, "takes no time limit"),
        ({"live": {"cw": 1}}, "unknown condition"),
        ({"methods": ["ig"]}, "rule"),
    ],
)
def test_a_comparison_of_running_lines_refuses_what_has_no_meaning_there(options, cause):
    with pytest.raises(ValueError, match=cause):
        compare([WAITING], **{"methods": ["fcfs"], "live": True} | options)
