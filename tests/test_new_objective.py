"""An objective that is added as CONTRIBUTING.md says behaves like the one that it copies, in kernels and in torch."""

import numpy as np
import pytest

import agents
from conwip_gym import ConwipEnv, generate
from conwip_gym.model import OBJECTIVES


@pytest.fixture(params=["flow-time", "tardiness"])
def known(request, monkeypatch):
    monkeypatch.setitem(OBJECTIVES, "new", OBJECTIVES[request.param]._replace(noun="new cost"))
    return request.param


def test_the_environment_shows_the_same_features(known):
    new, old = (ConwipEnv(jobs=6, objective=name, release=0.5, reward="shaped") for name in ("new", known))
    np.testing.assert_equal((new.reset(seed=0), new.step(2)), (old.reset(seed=0), old.step(2)))


def test_the_agent_gives_the_same_sequence(known):
    new, old = (generate(30, 5, 3, seed=0, objective=name, weights=5) for name in ("new", known))
    assert agents.load().solve(new).sequence == agents.load().solve(old).sequence


def test_training_takes_the_same_steps(known, tmp_path):
    settings = {"jobs": 8, "machines": 3, "cards": 2, "steps": 3000, "start": agents.load()}
    for name in ("new", known):
        agents.train(tmp_path / name, objective=name, **settings)
    new, old = ((tmp_path / name / "progress.csv").read_text("utf-8").splitlines()[-1] for name in ("new", known))
    assert new.split(",")[2:] == old.split(",")[2:]
