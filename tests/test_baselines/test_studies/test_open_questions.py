import numpy as np
import pytest
from oracle import optimum

from baselines.studies.border import Border, Losses, critical_cards
from baselines.studies.simple_rules import SimpleRules
from conwip_gym import Instance, generate


def test_the_loss_from_the_limit_equals_enumeration():
    line = generate(6, 4, seed=3)
    optima = np.array([optimum(line.with_cards(cards)) for cards in range(1, 7)])
    losses = Losses.of("uniform", line)
    assert losses.from_limit == pytest.approx(100 * (optima / optima[-1] - 1))
    assert (losses.from_ignoring[0], losses.from_ignoring[-1]) == (0, 0)
    assert critical_cards(Instance([[2, 4, 2], [2, 4, 2]])) == 2


def test_the_border_study_fits_on_some_lines_and_checks_on_others():
    study = Border.run(0, lambda *_: None, (((12,), (4,), 2), ((15,), (3,), 1)))
    groups, checks = study.tables()
    assert np.mean([each.at(groups.rows[-1][3])[0] <= 1 for each in study.fitted]) >= 0.9
    assert (checks.rows[0][1], checks.rows[0][2][-4:]) == (groups.rows[-1][3], "of 5")
    assert len(study.plot().axes) == 6


def test_lost_time_is_ahead_of_centre_and_palmer_on_uniform_lines_from_20_jobs():
    study = SimpleRules.run(0)
    assert all(ours < min(centre, palmer) for _, centre, palmer, ours, _ in study.tables()[0].rows[1:7])
    assert len(study.plot().axes[0].patches) == 3 * len(study.comparisons)
