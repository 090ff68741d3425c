"""The study of a running line, against queueing theory and cases worked by hand."""

import numpy as np
import pytest

from baselines import LiveResult, OperationStudy, study_operation
from baselines.studies.operation.demand import Orders, due_allowances
from baselines.studies.operation.figures import KINDS
from baselines.studies.operation.measuring import Window, figures_of
from baselines.studies.operation.products import Products
from conwip_gym import Instance

QUICK = {"streams": 5, "length": 100}
BALANCED = Instance([[10, 10, 10]], 3)  # With c cards, an order leaves every 30 / c, and at most every 10.


def covers(estimate, truth, share):
    mean, low, high = estimate
    return low <= truth <= high and mean == pytest.approx(truth, rel=share)


def test_one_machine_with_exponential_times_is_the_mm1_queue():
    study = study_operation(Instance([[10]]), [], [], utilization=0.7, due=50, cv=1, streams=20, length=3000)
    lead_time = 10 / (1 - 0.7)  # It is exponential, so the tardiness has no memory either.
    late = np.exp(-50 / lead_time)
    truths = {"lead_time": lead_time, "late_percent": 100 * late, "tardiness": late * lead_time}
    truths |= {"time_in_line": 10, "wip": 0.7, "backlog": 0.7**2 / (1 - 0.7)}
    assert [name for name, truth in truths.items() if not covers(study.estimate(name, "fcfs", None), truth, 0.15)] == []


def test_two_products_on_one_machine_follow_pollaczek_khinchine_and_cobham():
    line = Instance([[2], [10]], 1, objective="flow-time")
    study = study_operation(line, ["wspt"], [], gap=10, streams=60)
    residual = (2**2 + 10**2) / 2 / 10 / 2
    by_priority = (residual / (1 - 0.1) + residual / (1 - 0.1) / (1 - 0.6)) / 2
    assert covers(study.estimate("lead_time", "fcfs", 1), 6 + residual / (1 - 0.6), 0.03)
    assert covers(study.estimate("lead_time", "wspt", 1), 6 + by_priority, 0.03)
    assert covers(study.change("lead_time", "wspt", 1), by_priority - residual / (1 - 0.6), 0.1)
    assert "wspt in place of first come, first served cuts the lead time" in study.conclusion()


def test_littles_law_holds_in_every_case_of_a_general_line():
    line = Instance([[5, 20, 9], [9, 12, 30]], 4, parallel=[1, 2, None], setups=[[0, 2], [3, 0]], weights=[1, 3])
    study = study_operation(line, ["atcs"], [5, None], utilization=0.8, cv=0.3, mtbf=200, mttr=10)
    assert len(study.values) == 6
    for figures in study.values.values():
        mean = {name: values.mean() for name, values in figures.items()}
        assert mean["wip"] == pytest.approx(mean["time_in_line"] / study.gap, rel=0.03)
        assert mean["wip"] + mean["backlog"] == pytest.approx(mean["lead_time"] / study.gap, rel=0.03)


def test_only_the_window_counts():
    orders = Orders(np.array([0, 0, 1, 0]), np.array([0.0, 2, 4, 12]), np.array([0.0, 10, 11, 0]), 0)
    result = LiveResult([0, 1, 2, 3], makespan=99, runtime=0, released=(0, 5, 10, 15), finished=(5, 10, 15, 99))
    assert figures_of(orders, np.array([1, 3]), result, Window(1, 3)) == pytest.approx(
        {
            "late_percent": 50,
            "tardiness": 1.5 * 4 / 2,
            "lead_time": (8 + 11) / 2,
            "weighted_lead_time": (0.5 * 8 + 1.5 * 11) / 2,
            "time_in_line": 5,
            "wip": 1,
            "backlog": (3 + 6) / 10,
        }
    )


def test_every_case_meets_the_same_orders_times_and_failures():
    def oldest(observation, mask):
        return 1 + mask[1:].argmax()

    options = {"utilization": 0.6, "due": 50, "cv": 0.5, "mtbf": 50, "mttr": 5, **QUICK}
    study = study_operation(Instance([[3], [9]], 1), ["edd", oldest], [2], **options)
    first, *others = (figures["lead_time"] for figures in study.values.values())
    np.testing.assert_allclose(others, [first] * 5)
    assert len(set(first)) == 5
    again, other = (study_operation(study.line, [], [], seed=seed, **options) for seed in (0, 1))
    assert again.values["fcfs", 1]["lead_time"].tolist() == first.tolist()
    assert not set(other.values["fcfs", 1]["lead_time"]) & set(first)


def test_too_few_cards_are_overloaded():
    steps = []
    study = study_operation(BALANCED, ["edd"], utilization=0.8, progress=lambda *step: steps.append(step))
    assert study.utilization == pytest.approx({1: 2.4, 2: 1.2, 3: 0.8, 4: 0.8, 5: 0.8}, rel=0.01)
    assert study.overloaded == [("fcfs", 1), ("edd", 1), ("fcfs", 2), ("edd", 2)]
    assert study.table().rows[0][3:5] == ["overloaded", ""]
    assert study.data().rows[0][3:5] == ["yes", None]
    assert "With 2 cards, the line cannot keep up" in study.conclusion()
    assert steps[-1] == (60, 60)  # No policy could keep up with 1 or 2 cards, so these are not run.
    with pytest.raises(ValueError, match="overloaded under edd with 2 cards"):
        study.estimate("wip", "edd", 2)


def test_a_rule_that_saves_set_ups_keeps_up_where_fcfs_cannot():
    line = Instance([[10], [10]], 1, setups=[[0, 10], [10, 0]])  # Every other order needs a set-up under fcfs.
    study = study_operation(line, ["edd", "atcs"], [], gap=13.5, due=200)
    assert study.utilization[1] == pytest.approx(15 / 13.5, rel=0.01)
    assert list(study.values) == [("atcs", 1)]
    assert study.conclusion().endswith("keeps up under atcs.")


def test_a_policy_that_wastes_capacity_is_overloaded():
    def dawdle(observation, mask):
        return 0 if mask[0] and rng.random() < 0.7 else 1

    rng = np.random.default_rng(0)
    assert study_operation(BALANCED, [dawdle], [], streams=5, length=300).overloaded == [("dawdle", 3)]


def test_the_default_counts_reach_down_to_the_fewest_that_are_enough():
    assert study_operation(BALANCED.with_cards(20), [], **QUICK).cards == (3, 12, 16, 20, 24, 28)
    assert study_operation(BALANCED.with_cards(None), [], **QUICK).cards == (1, 2, 3, 4, 5, None)


def test_the_rate_comes_from_enough_release_times():
    line = Instance([[10]] * 40, 1, release=[0] * 10 + list(range(25, 775, 25)))
    assert study_operation(line, [], [], **QUICK).gap == 25
    assert study_operation(line, [], [], utilization=0.5, **QUICK).gap == pytest.approx(20)
    few = Instance([[10]] * 3, 1, release=[0, 25, 50])
    assert study_operation(few, [], [], **QUICK).gap == pytest.approx(10 / 0.9)


def test_due_dates_come_from_the_option_or_the_jobs_or_the_work():
    def drawn(line, due=None):
        allowances, _ = due_allowances(Products(line), due, None)
        return allowances.draw(np.tile(np.arange(4), 200), np.random.default_rng(0)).reshape(-1, 4).T

    line = Instance([[10]] * 4, release=[5, 20, 0, 9], due=[35, 90, 999, None])
    assert [set(each) for each in drawn(line)] == [{30}, {70}, {30, 70}, {np.inf}]
    assert set(drawn(line, 8)[:3].flat) == {8}
    assumed = drawn(line.replace(release=None))[:3]
    assert (assumed.min(), assumed.max()) == pytest.approx((20, 60), abs=0.5)


def test_stops_and_work_in_progress_are_left_out_with_a_note():
    line = Instance([[10, 5], [4, 8]], 2)
    busy = line.replace(stops=[(0, 0, 5000)], in_line=[(0, 1, 2)])
    plain, study = (study_operation(each, [], [], **QUICK) for each in (line, busy))
    assert study.data() == plain.data()
    assert [note.split()[1] for note in study.notes if note not in plain.notes] == ["planned", "work"]


def test_the_unit_of_time_changes_only_the_scale():
    minutes, days = (
        study_operation(Instance(np.array([[7, 3], [2, 9]]) * scale, 2), [], [], cv=0.4, **QUICK)
        for scale in (1, 1 / 1440)
    )
    assert np.array(days.estimate("lead_time", "fcfs", 2)) * 1440 == pytest.approx(
        minutes.estimate("lead_time", "fcfs", 2)
    )


def made_up(shifts):
    """A study in which each case differs from fcfs with 4 cards by the same shifts in every figure."""
    base = np.arange(10.0) + 45.5
    values = {case: dict.fromkeys(KINDS, base + shift) for case, shift in {("fcfs", 4): 0, **shifts}.items()}
    return OperationStudy(BALANCED.with_cards(4), ("fcfs", "edd"), (3, 4), values, 1, {3: 0.9, 4: 0.8}, (), "h")


def test_the_conclusion_claims_only_what_the_intervals_bear_out():
    noise = np.linspace(-9, 9, 10)
    unclear = made_up({("edd", 4): noise - 1, ("edd", 3): noise + 1}).conclusion()
    assert "no rule clearly has less tardiness" in unclear
    assert "cuts" not in unclear
    assert "raises" not in unclear
    rule, cards = made_up({("edd", 4): noise - 20, ("edd", 3): noise + 20}).conclusion().splitlines()
    assert "edd in place of first come, first served cuts the tardiness from 50 to 30 h (by at least 1" in rule
    assert "edd with 3 cards" in cards
    assert "raises the tardiness from 50 to 70 h" in cards


def test_the_conclusion_picks_the_fewest_cards_that_do_no_worse_or_else_looks_up():
    assert "edd with 3 cards cuts" in made_up({("edd", 3): np.linspace(-9, 9, 10) - 20}).conclusion()
    study = study_operation(BALANCED.with_cards(2), [], [1, 3], length=300)
    assert "Going to 3 cards under first come, first served cuts the tardiness" in study.conclusion()


def test_the_chart_has_a_curve_for_each_policy_and_no_point_for_an_overload():
    axes = made_up({("edd", 4): -20, ("edd", 3): 5}).plot().axes[2]
    assert axes.get_title() == "lead time (h)"
    np.testing.assert_equal([curve.get_ydata() for curve in axes.lines], [[np.nan, 50], [55, 30]])


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        (BALANCED, {"utilization": 0.9, "gap": 5}, "not both"),
        (BALANCED, {"utilization": 0}, "utilization must be"),
        (BALANCED, {"gap": float("nan")}, "gap must be"),
        (BALANCED, {"due": (9, 3)}, "due must be"),
        (BALANCED, {"streams": 4}, "at least 5"),
        (BALANCED, {"length": 10}, "at least 100"),
        (BALANCED, {"cards": [0]}, "cards must be"),
        (BALANCED, {"mtbf": 5}, "both mtbf and mttr"),
        (BALANCED, {"policies": ["atc"]}, "did you mean 'atcs'"),
        (BALANCED, {"policies": {"fcfs": "edd"}}, "two policies are named"),
        (Instance([[0, 0]]), {}, "every time"),
        (Instance([[1]], weights=[0]), {}, "every weight"),
        (Instance([[5]], parallel=[None]), {}, "no capacity"),
        (Instance([[1], [1]], order_names="aa", together=True), {}, "lot"),
    ],
)
def test_bad_input_names_its_cause(line, options, message):
    with pytest.raises(ValueError, match=message):
        study_operation(line, **options)
