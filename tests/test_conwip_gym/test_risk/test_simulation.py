import numpy as np
import pytest
from hypothesis import given
from oracle import any_lines

from conwip_gym import Instance, generate, schedule, simulate


@given(any_lines(scales=(1, 0.1)))
def test_with_nothing_random_every_run_is_the_plan(line):
    plan, risk = schedule(line, range(line.jobs)), simulate(line, range(line.jobs), cv=0, runs=3)
    assert (risk.makespans.tolist(), risk.costs.tolist()) == ([plan.makespan] * 3, [plan.cost] * 3)
    if line.due is not None:
        assert np.flatnonzero(risk.late_chance).tolist() == plan.late_jobs


@pytest.mark.parametrize("cards", [1, 3, 7])
def test_the_throughput_is_that_of_mean_value_analysis(cards):
    means, queues = np.array([2.0, 3.0, 1.0, 2.5]), np.zeros(4)
    for count in range(1, cards + 1):
        stays = means * (1 + queues)
        throughput = count / stays.sum()
        queues = throughput * stays
    risk = simulate(Instance(np.tile(means, (4000, 1)), cards), range(4000), cv=1, runs=50)
    assert 4000 / risk.makespans.mean() == pytest.approx(throughput, rel=0.01)


@pytest.mark.parametrize(("cv", "mtbf", "mttr"), [(0.3, None, None), (2, None, None), (0, 25, 4), (0, 2, 0.5)])
def test_one_operation_has_the_mean_and_the_variance_of_the_theory(cv, mtbf, mttr):
    spans = simulate(Instance([[10]]), [0], cv=cv, mtbf=mtbf, mttr=mttr, runs=400_000).makespans
    failures = 10 / mtbf if mtbf else 0
    mean, variance = 10 + failures * (mttr or 0), (10 * cv) ** 2 + 2 * failures * (mttr or 0) ** 2
    assert (spans.mean(), spans.var()) == (pytest.approx(mean, rel=0.01), pytest.approx(variance, rel=0.03))


def test_the_chance_of_being_late_belongs_to_the_job():
    risk = simulate(Instance([[0], [10], [0]], due=[20, 10, 0]), [2, 1, 0], cv=1, runs=100_000)
    assert risk.late_chance == pytest.approx([np.exp(-2), np.exp(-1), 0], abs=0.006)
    assert risk.summary()["makespan"] == pytest.approx({"median": 10 * np.log(2), "p90": 10 * np.log(10)}, rel=0.02)


def test_a_seed_repeats():
    line = generate(5, 3, 2, seed=0)
    first, again, other = (simulate(line, range(5), runs=9, seed=seed).costs.tolist() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("options", "message"),
    [({"cv": -1}, "cv"), ({"mtbf": 5}, "both"), ({"mtbf": 0, "mttr": 1}, "mtbf"), ({"runs": 10**10}, "limit")],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        simulate(Instance([[1]]), [0], **options)
