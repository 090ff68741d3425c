import numpy as np
import pytest

from conwip_gym import generate


def test_each_family_has_its_structure():
    def times(family):
        return generate(400, 20, family=family, seed=0).times

    assert (times("uniform").min(), times("uniform").max()) == (1, 99)
    assert times("bottleneck").mean(0).max() > 1.15 * np.median(times("bottleneck").mean(0))
    assert times("job-correlated").mean(1).std() > 14 > 2 > times("job-correlated").mean(0).std()
    assert times("machine-correlated").mean(0).std() > 12 > 4 > times("machine-correlated").mean(1).std()
    assert times("skewed").mean() > 1.3 * np.median(times("skewed"))


@pytest.mark.parametrize(("jobs", "machines"), [(10**12, 1), (1, 10**12), (10**6, 10**4)])
def test_sizes_past_the_limits_are_refused(jobs, machines):
    with pytest.raises(ValueError, match="more than the limit"):
        generate(jobs, machines)
