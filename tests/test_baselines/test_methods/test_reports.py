"""The report by order, and the rounding of its figures. Most lines have one machine, so finishes are running sums."""

import dataclasses
import json

import numpy as np
import pytest

from baselines import Result, report
from conwip_gym import Instance, Risk, schedule

LINE = Instance(
    [[2], [2], [2], [3], [3]],
    cards=1,
    job_names=["A#1", "A#2", "A#3", "B#1", "B#2"],
    order_names="AAABB",
    due=[3, 3, 3, 20, 20],
    weights=[2, 2, 2, 1, 1],
    objective="tardiness",
)
INTERLEAVED = [0, 1, 3, 4, 2]  # The pieces of A leave at 2, 4 and 12.


def report_of(line, sequence=None, late_chance=None, **changes):
    plan = schedule(line, sequence or range(line.jobs))
    result = Result(list(plan.sequence), plan.makespan, 0.0, "given", cost=plan.cost)
    risk = late_chance and Risk(plan, np.ones(1), np.ones(1), np.array(late_chance))
    return dataclasses.replace(report(line, result, risk=risk), **changes)


def lines_of(printed, in_full=False):
    return [" ".join(line.split()) for line in printed.text(in_full).splitlines()]


def test_interleaved_pieces_are_reported_by_order_and_in_runs():
    printed = report_of(LINE, INTERLEAVED)
    assert printed.order_list().rows == [["A", 3, 0, 12, 3, 9], ["B", 2, 4, 10, 20, None]]
    assert len(printed.release_list().rows) == 5
    assert {
        "1 A 2 A#1 to A#2 0 4",
        "3 B 2 B#1 to B#2 4 10",
        "5 A 1 A#3 10 12",
        "Late orders 1 of 2; 1 in the given order",
        "Tardiness 20, summed over 5 pieces",
        "By order tardiness 18; 6 in the given order",
    } <= set(lines_of(printed))
    assert "--quantity together" in printed.text()


def test_a_run_names_a_range_only_if_it_is_one():
    assert "1 A 2 A#1, A#3 0 4" in lines_of(report_of(LINE, [0, 2, 3, 4, 1]))


def test_orders_that_stay_together_need_one_table():
    printed = report_of(LINE.replace(together=True), [3, 4, 0, 1, 2])
    assert {"B 2 0 6 20", "A 3 6 12 3 9", "Tardiness 18"} <= set(lines_of(printed))
    assert not any(text in printed.text() for text in ("Release list", "By order", "--quantity"))


def test_an_order_finishes_with_the_piece_that_was_overtaken():
    line = Instance([[9], [9]], parallel=[2], due=[5, 5], order_names="AA", together=True, objective="tardiness")
    line = line.replace(in_line=[(0, 0, 9), (1, 0, 2)])
    assert {"A 2 in the line 9 5 4", "Tardiness 0", "By order tardiness 4; 4 in the given order"} <= set(
        lines_of(report_of(line))
    )


def test_an_order_is_late_if_an_early_piece_misses_its_own_due_date():
    line = LINE.replace(due=[1, None, 9, None, None])
    assert report_of(line).order_list().rows == [["A", 3, 0, 6, 1, 1], ["B", 2, 6, 12, None, None]]


def test_work_in_progress_does_not_enter_at_time_0():
    line = LINE.replace(cards=3, in_line=[(0, 0, 1), (3, 0, 3), (4, 0, 3)], together=True)
    printed = report_of(line, [0, 3, 4, 1, 2])
    assert [row[2] for row in printed.order_list().rows] == ["1 in the line", "in the line"]
    assert [row[3] for row in printed.release_list().rows] == ["in the line"] * 3 + [1, 4]


def test_the_runs_are_listed_if_an_order_in_the_line_goes_on_later():
    line = Instance([[1]] * 4, order_names="AABC", in_line=[(0, 0, 1), (2, 0, 1)], together=True)
    assert "Release list" not in report_of(line, [0, 2, 1, 3]).text()
    assert "Release list" in report_of(line, [0, 2, 3, 1]).text()


@pytest.mark.parametrize(
    ("changes", "header"),
    [
        ({}, "chance of being late"),
        ({"parallel": [2]}, "chance of being late (at least)"),
        ({"due": [3, 3, 4, 20, 20]}, "chance of being late (at least)"),
    ],
)
def test_an_order_has_the_chance_of_its_riskiest_piece(changes, header):
    table = report_of(LINE.replace(**changes), late_chance=[0.1, 0.3, 0.7, 0, 0.001]).order_list()
    assert (table.header[-1], [row[-1] for row in table.rows]) == (header, ["70%", "<1%"])


def test_thousands_of_runs_are_cut_short_and_forty_orders_are_not():
    printed = report_of(Instance([[1]] * 2000, order_names=[f"O{job % 40}" for job in range(2000)]))
    short = lines_of(printed)
    assert {f"O{order} 50 0 {1961 + order}" for order in range(40)} < set(short)
    assert "... 1,985 more" in short
    assert len(short) < 75
    assert "1000 O39 1 1000 0 1000" in lines_of(printed, in_full=True)
    assert "--quantity" not in printed.text()


def test_a_line_without_pieces_is_reported_by_job():
    printed = report_of(Instance([[1]] * 40, due=[38] * 40))
    order = ", ".join(map(str, [*range(1, 26), "...", *range(36, 41)]))
    assert lines_of(printed)[0] == "Release list"
    assert {"... 10 more", f"Order {order}", "Late orders 2 of 40; 2 in the given order"} < set(lines_of(printed))
    assert printed.order_list().rows[-1] == ["40", 1, 0, 40, 38, 2]


def test_json_keeps_the_late_jobs_and_gains_the_orders():
    content = json.loads(report_of(LINE, INTERLEAVED).json())
    assert (content["late"], content["cost"], content["tardiness_by_order"]) == ([1, 2], 20, 18)
    assert content["orders"][0] == {
        "name": "A",
        "jobs": [0, 1, 2],
        "in_line": 0,
        "enter": 0,
        "finish": 12,
        "late_by": 9,
    }


@pytest.mark.parametrize(
    ("due", "text"),
    [
        ([100_001, 1], "Given order 100000 (this plan has none)"),
        ([100_000, 1], "Given order 100000 (this plan is more than 99.9% lower)"),
        ([100_001, 100_001], "Given order 0"),
    ],
)
def test_nothing_is_100_percent_lower(due, text):
    assert text in lines_of(report_of(Instance([[100_000], [1]], due=due, objective="tardiness"), [1, 0]))


@pytest.mark.parametrize(
    ("bound", "expected"),
    [
        (12.3456, ["Lower bound equal to the makespan (this plan is optimal)"]),
        (12.2999, ["Lower bound 12.29 (at most 0.38% above the optimum)"]),
        (10.0, ["Lower bound 10 (at most 24% above the optimum)"]),
        (8.0, []),
        (0, []),
    ],
)
def test_a_bound_is_true_and_worth_reading(bound, expected):
    printed = report_of(Instance([[12.3456]]), bound=bound)
    assert [line for line in lines_of(printed) if line.startswith("Lower bound")] == expected
    assert "Makespan 12.35" in lines_of(printed)
    assert json.loads(printed.json())["makespan"] == 12.3456


def test_short_operations_can_be_told_apart_late_in_the_plan():
    line = Instance([[0.0125]] * 2, cards=1, release=[1000, 1000])
    assert "2 2 1 1000.0125 1000.025" in lines_of(report_of(line))
