from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from oracle import lines, run, simulate, span

from baselines import solve
from conwip_gym import Instance, benchmark, best_known


@pytest.mark.parametrize(
    ("method", "mean"), [("neh", 3.33), ("conwip-cds", 9.96), ("palmer", 10.74), ("conwip-ra", 11.58), ("gupta", 17.21)]
)
def test_means_on_taillard_match_ruiz_and_maroto_2005(method, mean):
    ratios = [solve(line, method).makespan / best_known(line) for line in benchmark("taillard")]
    assert 100 * (np.mean(ratios) - 1) == pytest.approx(mean, abs=0.5)


def test_the_papers_example_for_centre():
    line = Instance([[1, 9], [2, 9], [3, 9], [4, 9], [5, 9], [6, 9]])
    assert [job + 1 for job in solve(line, "centre").sequence] == [1, 3, 5, 6, 4, 2]
    assert [job + 1 for job in solve(line.mirror(), "centre").sequence] == [2, 4, 6, 5, 3, 1]


def test_rules_worked_by_hand():
    line = Instance([[9, 1], [1, 4], [4, 9], [2, 6]], 3)
    assert solve(line, "spt").sequence == [1, 3, 0, 2]
    assert solve(line, "lpt").sequence == [2, 0, 3, 1]
    assert solve(line, "conwip-pf").sequence == [1, 2, 0, 3]  # Each first time is closest to the last one before it.


def test_rules_for_due_dates_and_weights_by_hand():
    line = Instance([[9, 1], [1, 4], [4, 9], [2, 6]], 3, due=[7, 9, 7, 1], weights=[5, 1, 13, 0])
    assert solve(line, "edd").sequence == [3, 0, 2, 1]
    assert solve(line, "wspt").sequence == [2, 0, 1, 3]


@given(lines(9, 4, scales=(1,)).filter(lambda line: line.jobs > 2))
def test_lr_equals_liu_and_reeves_definition(line):
    line, (jobs, machines), sequence = line.with_cards(None), line.times.shape, []
    for k in range(jobs - 1):
        left, indices = [job for job in range(jobs) if job not in sequence], []
        for job in left:
            average = line.times[[other for other in left if other != job]].mean(axis=0)
            finish = simulate([*line.times.tolist(), average.tolist()], None, [*sequence, job, jobs])[1]
            idle = sum(
                machines
                / (j + 1 + k * (machines - j - 1) / (jobs - 2))
                * max(finish[job, j - 1] - (finish[sequence[-1], j] if k else 0), 0)
                for j in range(1, machines)
            )
            indices.append((jobs - k - 2) * idle + finish[job, machines - 1] + finish[jobs, machines - 1])
        sequence.append(solve(line, "lr").sequence[k])
        assert indices[left.index(sequence[-1])] == pytest.approx(min(indices))


@given(lines(9, 4, scales=(1,)))
def test_lost_time_equals_its_definition(line):
    def build(line):
        sequence, m, c = [], line.machines, line.effective_cards

        def loss(job):
            start, finish = run(line, [*sequence, job])
            idle = sum(
                Fraction(m - j, m) * (start[job, j] - (finish[sequence[-1], j] if sequence else 0)) for j in range(m)
            )
            card_back = finish[sequence[-c], m - 1] if len(sequence) >= c else 0
            return idle / m + Fraction(finish[job, m - 1] - card_back - line.times[job].sum().item(), c)

        while len(sequence) < line.jobs:
            sequence.append(min((job for job in range(line.jobs) if job not in sequence), key=loss))
        return sequence

    expected = min(build(line), build(line.mirror())[::-1], key=lambda sequence: span(line, sequence))
    assert solve(line, "lost-time").sequence == expected
