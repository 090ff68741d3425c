import copy
import multiprocessing
import os
import pickle
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given
from oracle import lines, simulate, span

from conwip_gym import Instance, generate, makespan, makespans, schedule

LINE = Instance([[1, 2], [3, 4], [5, 6]], 2)


@given(lines(20, 20))
def test_schedule_and_makespans_equal_the_simulation(line):
    sequences = [np.random.default_rng(seed).permutation(line.jobs).tolist() for seed in range(19)]
    start, finish = simulate(line.times.tolist(), line.cards, sequences[0])
    plan = schedule(line, sequences[0])
    assert dict(np.ndenumerate(plan.start)) == start
    assert dict(np.ndenumerate(plan.finish)) == finish
    assert plan.makespan == makespan(line, sequences[0]) == makespan(line.mirror(), sequences[0][::-1])
    assert makespans(line, sequences).tolist() == [span(line, sequence) for sequence in sequences]


def test_whole_times_are_exact_up_to_64_bits():
    line = Instance([[2**61 + 1, 1], [2**61 + 1, 2]], 1)
    assert makespan(line, [0, 1]) == makespans(line, [[1, 0]]).item() == 2**62 + 5


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([[1, 2], [3, -4]], r"times\[1\]\[1\] = -4 is negative"),
        ([[1, np.nan]], r"times\[0\]\[1\] = nan"),
        (np.array([[np.inf]]), "inf is not finite"),
        ([[1, 2], [3]], "job 1 has 1 times"),
        ([[1, "2"]], r"times\[0\]\[1\] = '2' is not a number"),
        ([1, 2], "not a row"),
        ([], "empty"),
        (np.zeros((3, 0)), "empty"),
        ([[2**62, 2**62]], "64-bit"),
        ([[2**70]], "64-bit"),
    ],
)
def test_bad_times(times, message):
    with pytest.raises(ValueError, match=message):
        Instance(times)


@pytest.mark.parametrize("cards", [0, -1, 2.5, np.nan, np.inf])
def test_bad_cards(cards):
    with pytest.raises(ValueError, match=f"cards.*{cards}"):
        LINE.with_cards(cards)


@pytest.mark.parametrize(
    ("sequence", "message"),
    [
        ([0, 1, 1], "job 1 repeated, at positions 1 and 2"),
        ([0, 2], "missing job 1"),
        ([0, 1, 3], "unknown job 3 at position 2"),
        ([-1, 0, 1], "unknown job -1"),
        ([0, 1.5, 2], "unknown job 1.5"),
        ([0, 1, 2**32 + 2], "unknown job"),
        ([0, [1], 2], "unknown job"),
    ],
)
def test_bad_sequences(sequence, message):
    for evaluate in (makespan, schedule):
        with pytest.raises(ValueError, match=message):
            evaluate(LINE, sequence)
    with pytest.raises(ValueError, match=rf"sequences\[1\].*{message}"):
        makespans(LINE, [[0, 1, 2], sequence])


def test_an_instance_and_its_copies_are_immutable():
    times = np.ones((2, 2))
    line = Instance(times)
    times[0, 0] = 5
    for each in (line, copy.deepcopy(line), pickle.loads(pickle.dumps(line))):
        assert each == Instance([[1, 1], [1, 1]])
        with pytest.raises(ValueError, match="read-only"):
            each.times[0, 0] = 2
        with pytest.raises(AttributeError):
            each.cards = 1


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


def test_it_runs_with_nowhere_to_cache():
    folder = "c.kernels.recurrence.advance.stats.cache_path"
    code = f"import conwip_gym as c; print(c.makespan(c.Instance([[3]]), [0]), {folder})"
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserWideCacheLocator", "HOME": os.devnull, "XDG_CACHE_HOME": os.devnull}
    assert subprocess.check_output([sys.executable, "-c", code], env=os.environ | nowhere, text=True) == "3 None\n"
