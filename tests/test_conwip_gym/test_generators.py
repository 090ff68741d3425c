import numpy as np
import pytest

from baselines import lower_bound
from conwip_gym import generate


def test_each_family_has_its_structure():
    def times(family):
        return generate(400, 20, family=family, seed=0).times

    assert (times("uniform").min(), times("uniform").max()) == (1, 99)
    assert times("bottleneck").mean(0).max() > 1.15 * np.median(times("bottleneck").mean(0))
    assert times("job-correlated").mean(1).std() > 14 > 2 > times("job-correlated").mean(0).std()
    assert times("machine-correlated").mean(0).std() > 12 > 4 > times("machine-correlated").mean(1).std()
    assert times("skewed").mean() > 1.3 * np.median(times("skewed"))
    assert 3 <= len(np.unique(times("repeated"), axis=0)) <= 12
    assert 0.1 < (times("skipping") == 0).mean() < 0.5
    assert generate(400, 1, family="skipping", seed=0).times.all()
    assert times("lots").sum(1).max() > 25 * times("lots").sum(1).min()
    assert 2 <= (times("bottlenecks").mean(0) > 60).sum() <= 4


@pytest.mark.parametrize(("jobs", "machines"), [(10**12, 1), (1, 10**12), (10**6, 10**4)])
def test_sizes_past_the_limits_are_refused(jobs, machines):
    with pytest.raises(ValueError, match="more than the limit"):
        generate(jobs, machines)


@pytest.mark.parametrize("cards", [3, None])
def test_due_dates_follow_the_factor_and_the_range_of_the_line_with_its_cards(cards):
    line = generate(2000, 10, cards, seed=0, objective="tardiness", tardiness_factor=0.4, due_range=0.6)
    shares = line.due / lower_bound(line.replace(objective="makespan"))
    assert (shares.min(), shares.mean(), shares.max()) == pytest.approx((0.3, 0.6, 0.9), abs=0.015)
    assert np.array_equal(line.times, generate(2000, 10, seed=0).times)


def test_set_ups_weights_and_release_times():
    by_job, by_family = generate(60, 3, seed=0, setups=49, weights=4), generate(60, 3, seed=0, setups=9, families=4)
    assert set(by_job.setups[:, ~np.eye(60, dtype=bool)].flat) == set(range(1, 50))
    assert (set(by_job.weights), set(by_family.families), by_family.setups.shape) == (
        {1, 2, 3, 4},
        {0, 1, 2, 3},
        (3, 4, 4),
    )
    assert not by_family.setups[:, range(4), range(4)].any()
    line = generate(900, 3, seed=0, release=0.5)
    assert line.release.max() / lower_bound(line.replace(release=None)) == pytest.approx(0.5, abs=0.01)
