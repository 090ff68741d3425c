"""Every method on lines with parallel machines, delays, stops and work in progress."""

import general_oracle
import pytest
from hypothesis import given, settings

import baselines
import conwip_gym
from baselines.core import Budget, GeneralProblem, Task
from baselines.exact.general_tree import GENERAL
from baselines.exact.tree import search_tree
from conwip_gym import generate

NEED_A_FAST_LINE = {"conwip-pf", "lost-time", "lr", "beam", "cp-sat"}
LINE = generate(25, 4, 8, seed=0, parallel=[1, 3, None, 2], stops=2, in_line=3)


@pytest.mark.parametrize("method", baselines.METHODS)
def test_a_method_serves_a_general_line_or_names_one_that_does(method):
    if method in NEED_A_FAST_LINE:
        with pytest.raises(ValueError, match=f"{method} needs .* has parallel machines and delays and stops; use ig"):
            baselines.solve(LINE, method)
        return
    result = baselines.solve(LINE, method, iterations=5, time_limit=0.2, prefix=[9, 7])
    assert (result.sequence[:5], sorted(result.sequence)) == ([0, 1, 2, 9, 7], list(range(25)))
    assert result.cost == result.makespan == general_oracle.span(LINE, result.sequence)


@settings(max_examples=15)
@given(line=general_oracle.lines(most_jobs=7, fast=True))
@pytest.mark.parametrize("method", baselines.METHODS)
def test_every_method_serves_a_fast_line_with_work_in_progress(method, line):
    result = baselines.solve(line, method, iterations=5, time_limit=2)
    assert (result.cost, result.prefix_length) == (general_oracle.value(line, result.sequence), 0)
    assert result.sequence[: len(line.in_line or ())] == general_oracle.first_jobs(line)


@settings(max_examples=250)
@given(general_oracle.lines(most_jobs=5))
def test_exact_equals_enumeration_and_the_bound_is_true(line):
    result, optimum = baselines.solve(line, "exact"), general_oracle.optimum(line)
    assert result.cost == optimum
    assert result.optimal
    assert baselines.lower_bound(line) <= optimum
    assert baselines.report(line, baselines.solve(line, "siro")).bound <= optimum


@settings(max_examples=200)
@given(general_oracle.lines(most_jobs=7, scales=(1, 0.25), fast=False))
def test_the_tree_finds_the_optimum_from_a_poor_start(line):
    problem = GeneralProblem.of(line)
    sequence, bound = search_tree(GENERAL, problem, Task(None, Budget()), problem.unplaced, 0)
    assert problem.cost(sequence) == bound
    assert problem.form.in_time(bound) == conwip_gym.costs(line, general_oracle.all_sequences(line)).min()


@pytest.mark.parametrize("seed", range(10))
def test_machines_beyond_the_cards_still_save_set_ups(seed):
    line = generate(5, 2, 1 + seed % 2, seed=seed, parallel=3, setups=900)
    assert baselines.lower_bound(line) <= baselines.solve(line, "exact").bound == general_oracle.optimum(line)


def test_the_bound_is_near_the_cost_where_one_station_decides():
    line = conwip_gym.Instance(generate(60, 3, seed=1).times * [1, 9, 1], parallel=[1, 3, 1], stops=[(1, 500, 900)])
    assert 0.97 * baselines.solve(line, "ig", iterations=30).cost < baselines.lower_bound(line)


@settings(max_examples=40)
@given(general_oracle.lines(most_jobs=12, scales=(1,), fast=False, objectives=("makespan",)))
def test_conwip_neh_puts_each_job_at_its_first_best_place(line):
    first, built = general_oracle.first_jobs(line), []
    for job in sorted(general_oracle.others(line), key=lambda job: -line.times[job].sum()):
        candidates = ([*built[:place], job, *built[place:]] for place in range(len(built) + 1))
        built = min(candidates, key=lambda candidate: general_oracle.span(line, first + candidate))
    assert baselines.solve(line, "conwip-neh").sequence == first + built


@pytest.mark.parametrize("objective", ["makespan", "flow-time", "tardiness"])
@pytest.mark.parametrize("setups", [None, 30])
def test_the_searches_beat_conwip_neh_and_repeat_from_their_seed(objective, setups):
    line = generate(30, 5, 9, seed=2, parallel=(1, 3), objective=objective, setups=setups)
    to_beat = baselines.solve(line, "conwip-neh").cost
    for options in ({"method": "sa", "iterations": 30_000}, {"method": "ig", "iterations": 40, "threads": 2}):
        result = baselines.solve(line, **options)
        assert result.cost < to_beat
        assert result.sequence == baselines.solve(line, **options).sequence


def test_a_search_that_has_no_time_for_conwip_neh_says_so():
    line = generate(3000, 6, 12, seed=3, parallel=(1, 3))
    result = baselines.solve(line, "ig", time_limit=0.05)
    assert result.notes == ("the time was too short for CONWIP-NEH, so the search began from a rule",)
    assert result.cost <= conwip_gym.cost(line, range(3000))


def test_ctrl_c_gives_the_best_sequence_so_far(ctrl_c):
    baselines.solve(LINE, "ig", iterations=2)
    ctrl_c()
    result = baselines.solve(LINE, "ig", time_limit=60)
    assert result.interrupted
    assert result.cost <= baselines.solve(LINE, "conwip-neh").cost


def test_the_card_study_begins_with_the_cards_that_are_out():
    study = baselines.study_cards(LINE, lambda line: baselines.solve(line, "ig", iterations=3), tolerance=2)
    assert min(study.schedules) == 3
    assert study.schedules[study.fewest].cost <= 1.02 * study.unlimited.cost < study.schedules[study.fewest - 1].cost
