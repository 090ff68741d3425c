"""`make test-libraries` runs these, in an environment that has the three libraries."""

import runpy
from pathlib import Path

import gymnasium
import pytest
from torchrl.envs import GymWrapper

import conwip_gym  # noqa: F401 (registers the environment)


@pytest.mark.parametrize("library", ["torchrl", "tianshou", "rllib"])
def test_each_recipe_clearly_beats_a_random_order(library, monkeypatch):
    script = str(Path(__file__).with_name(f"with_{library}.py"))
    monkeypatch.setattr("sys.argv", [script])
    comparison = runpy.run_path(script)["comparison"]
    mean = dict(zip(comparison.methods, comparison.costs.mean(axis=0), strict=True))
    assert mean[library] < 0.92 * mean["siro"]


def test_torchrl_registers_the_keys_of_info_itself():
    env = GymWrapper(gymnasium.make("Conwip-v0", jobs=4, numpy_info=True)).auto_register_info_dict()
    steps = env.rollout(10)
    assert steps["next", "action_mask"].sum(-1).tolist() == [3, 2, 1, 4]
