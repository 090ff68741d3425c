import pytest

from baselines.studies.paper import Enumeration, Experiment


def test_the_paper_is_reproduced():
    shares = {row[0]: float(row[1]) for row in Enumeration.run(0).table().rows}
    assert [shares[2], shares[4], shares[7]] == pytest.approx([1, 0.08, 0.24], rel=0.25)
    *rows, (_, reversed_ra, _, published_ra, _) = Experiment.run(0).summary().rows
    assert reversed_ra == pytest.approx(published_ra, abs=2)
    assert {method for method, *_, gap in rows if gap and abs(gap) > 2} == {"conwip-ra", "conwip-pf"}
