import numpy as np
import pytest
from environments import make
from oracle import simulate

from conwip_gym import FEATURE_NAMES, Instance, generate


@pytest.mark.parametrize("machines", [1, 4, 17, 60])
def test_features_tell_what_the_simulation_does_in_any_unit_and_job_order(machines):
    line, placed, order = generate(21, machines, 3, seed=1), [4, 9, 0, 20], np.arange(21)[::-1]
    rows = []
    for instance, actions in ((line, placed), (Instance(line.times[order] * 1e-3, 3), order[placed])):
        env = make(instance=instance)
        env.reset()
        rows.append([env.step(job) for job in actions][-1][0])
    np.testing.assert_allclose(rows[0], rows[1][order], atol=1e-4)
    assert not rows[0][placed].any()
    for job in set(range(21)) - set(placed):
        start, finish = simulate(line.times.tolist(), 3, [*placed, job])
        growth = (finish[job, machines - 1] - finish[20, machines - 1]) / line.times.mean()
        wait = sum(start[job, j] - finish[job, j - 1] for j in range(1, machines)) / line.times.mean()
        features = dict(zip(FEATURE_NAMES, rows[0][job], strict=True))
        assert features["makespan_growth"] == pytest.approx(min(growth / 2, 10), abs=1e-4)
        assert features["wait"] == pytest.approx(6 * wait / (6 + wait), abs=1e-4)
