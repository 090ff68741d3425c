import numpy as np
import pytest
from hypothesis import given
from oracle import lines, simulate, span

from conwip_gym import Instance, makespan, makespans, schedule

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
