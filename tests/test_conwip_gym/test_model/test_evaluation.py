import numpy as np
import pytest
from hypothesis import given, settings
from oracle import any_lines, lines, run, simulate, span, value

from conwip_gym import Instance, cost, costs, makespan, makespans, schedule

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


@settings(max_examples=200)
@given(any_lines(12, 5))
def test_costs_and_schedules_equal_the_simulation_for_every_mix_of_fields(line):
    sequences = [np.random.default_rng(seed).permutation(line.jobs).tolist() for seed in range(3)]
    (start, finish), plan = run(line, sequences[0]), schedule(line, sequences[0])
    assert (dict(np.ndenumerate(plan.start)), dict(np.ndenumerate(plan.finish))) == (start, finish)
    assert plan.cost == cost(line, sequences[0]) == value(line, sequences[0])
    assert costs(line, sequences).tolist() == [value(line, sequence) for sequence in sequences]
    assert makespans(line, sequences).tolist() == [span(line, sequence) for sequence in sequences]
    assert (plan.setup_start + plan.setup <= plan.start).all()


@given(lines(8, objectives=("makespan",)))
def test_the_mirror_holds_with_set_ups(line):
    line, sequence = line.replace(release=None), np.random.default_rng(0).permutation(line.jobs)
    assert span(line.mirror(), sequence[::-1]) == span(line, sequence)


def test_a_schedule_shows_set_ups_and_lateness():
    line = LINE.replace(due=[20, 7, 5], setups=[[0, 2], [1, 0]], families=[0, 1, 1], release=[0, 0, 9])
    plan = schedule(line, [1, 0, 2])
    assert (plan.setup.tolist(), plan.setup_start.tolist()) == ([[1, 1], [0, 0], [2, 2]], [[3, 7], [0, 0], [5, 10]])
    assert (plan.enter.tolist(), plan.lateness.tolist(), plan.late_jobs) == ([0, 0, 9], [-10, 0, 15], [2])
    assert schedule(Instance([[0.1, 0.2]], due=[0.3]), [0]).late_jobs == []


def test_whole_costs_stay_exact():
    line = Instance([[2**58 + 1], [1]], weights=[3, 5], objective="flow-time")
    assert cost(line, [0, 1]) == costs(line, [[0, 1]]).item() == 8 * 2**58 + 13
    assert type(makespan(LINE.replace(due=[0.5, 1, 1], objective="tardiness"), [0, 1, 2])) is int
