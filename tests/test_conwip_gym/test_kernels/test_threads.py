import multiprocessing

import numba
import numpy as np
import pytest

from conwip_gym import Instance, generate, makespans

LINE = Instance([[1, 2], [3, 4], [5, 6]], 2)


def large_batch():
    sequences = np.random.default_rng(0).permuted(np.tile(np.arange(50), (3001, 1)), axis=1)
    return makespans(generate(50, 20, 7, seed=0), sequences).tolist()


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_threads_change_no_result_and_hang_no_worker(monkeypatch, start):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    monkeypatch.setattr("conwip_gym.kernels.threads._WORK_PER_THREAD", 1)
    alone = large_batch()
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 3)
    assert large_batch() == alone
    with multiprocessing.get_context(start).Pool(1) as pool:
        task = (large_batch, ()) if start == "fork" else (makespans, (LINE, [[0, 1, 2]]))
        assert list(pool.apply_async(*task).get(120)) == (alone if start == "fork" else [15])
