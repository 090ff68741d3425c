import itertools

import numpy as np
import pytest
from scipy.stats import rankdata, ttest_1samp

from baselines import Result, compare
from baselines.experiments.statistics import holm, signed_rank_p
from conwip_gym import Instance


def test_statistics_on_makespans_known_by_hand():
    # In the given order the makespan is 1 + k + 1 when k is 1 or more; reversed it is k + 1 + k.
    lines = [Instance([[1, k], [k, 1]]) for k in (1, 2, 3, 4, 5, 6)]
    comparison = compare(lines, {"given": lambda line: [0, 1], "liar": lambda line: Result([1, 0], 0, 0)})
    gaps = [100 * (k - 1) / (k + 2) for k in range(1, 7)]
    _, mean, low, high, wins, ties, losses, p = comparison.against("given").rows[0]
    assert (mean, wins, ties, losses, float(p)) == (
        pytest.approx(np.mean(gaps)),
        0,
        1,
        5,
        pytest.approx(2 / 2**5, abs=0.001),
    )
    student = ttest_1samp(gaps, 0).confidence_interval()
    assert low <= student.low + 1e-6
    assert high >= student.high - 1e-6
    assert comparison.by_size().rows[-1] == ["all", 0, pytest.approx(np.mean(gaps))]
    assert comparison.subset(["#1", "#4"]).deviations.tolist() == [[0, 0], [0, 50]]


def test_five_wins_and_25_ties_have_the_exact_p_value():
    lines = [Instance([[1, k], [k, 1]]) for k in range(2, 32)]
    methods = {"base": lambda line: [1, 0], "same": lambda line: [1, 0]}
    methods["five"] = lambda line: [0, 1] if line.times.max() < 7 else [1, 0]
    table = compare(lines, methods).against()
    assert table.header[-2:] == ["p", "p (Holm)"]
    assert [row[-5:] for row in table.rows] == [[0, 30, 0, "1", "1"], [5, 25, 0, "0.0625", "0.125"]]


@pytest.mark.parametrize("seed", range(8))
def test_p_values_equal_the_enumeration_of_all_signs(seed):
    values = np.random.default_rng(seed).integers(-3, 6, 11).astype(float)
    kept = values[values != 0]
    ranks = rankdata(abs(kept))
    sums = np.array(list(itertools.product((-1, 1), repeat=len(kept)))) @ ranks
    assert signed_rank_p(values, np.arange(11)) == pytest.approx(np.mean(abs(sums) >= abs(np.sign(kept) @ ranks)))


def test_holm_by_hand():
    assert holm([0.04, None, 0.01, 0.03, 0.6]) == pytest.approx([0.09, None, 0.04, 0.09, 0.6])


def test_tardiness_is_compared_by_the_relative_deviation_index():
    lines = [Instance([[1], [2], [4]], due=due, objective="tardiness") for due in ([1, 3, 7], [9, 9, 9])]
    comparison = compare(
        lines, {"best": lambda x: [0, 1, 2], "fair": lambda x: [1, 0, 2], "worst": lambda x: [2, 1, 0]}
    )
    assert comparison.costs.tolist() == [[0, 2, 9], [0, 0, 0]]
    assert comparison.deviations.tolist() == [[0, pytest.approx(200 / 9), 100], [0, 0, 0]]
    assert all("relative deviation index" in table.title for table in comparison.tables())
    assert comparison.against().rows[1][:2] == ["worst", 50]


def test_a_printed_comparison_gives_its_true_sample_size_and_why_runs_failed(tmp_path):
    def short_lines_only(line):
        if line.jobs > 2:
            raise ValueError("too many jobs")
        return [0, 1]

    lines = [Instance([[1, 2], [3, 4]], cards) for cards in (1, 2)] + [Instance([[1, 2], [3, 4], [5, 6]])]
    comparison = compare(lines, {"spt": "spt", "mine": short_lines_only})
    comparison.export(tmp_path)
    for text in (str(comparison), (tmp_path / "summary.tex").read_text("utf-8")):
        assert "Mean over 3 instances; the statistics rest on 2 distinct matrices" in text
    assert "The means of mine leave out its failed runs" in str(comparison)
    assert "too many jobs" in str(comparison)
    assert "matrices" not in str(compare(lines[1:], ["spt"]))
