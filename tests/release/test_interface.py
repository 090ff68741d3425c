"""A program written against the release keeps working."""

import importlib

import gymnasium
import numpy as np
import pytest
from release import recorded

import agents
import baselines
from conwip_gym import load

BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def broken_calls(old, new):
    """How a call that fits the parameters `old` could fail, or change its meaning, with `new`."""
    faults = []
    old_positions, new_positions = ([name for name, kind, _ in each if kind in BY_POSITION] for each in (old, new))
    if new_positions[: len(old_positions)] != old_positions:
        faults.append(f"the positions changed to {new_positions}")
    defaults = {name: default for name, kind, default in new if not kind.startswith("VAR")}
    for name, kind, default in old:
        if kind.startswith("VAR"):
            if kind not in [kind for _, kind, _ in new]:
                faults.append(f"*{name} is gone")
        elif name not in defaults:
            faults.append(f"{name} is gone")
        elif default not in ("required", defaults.pop(name)):
            faults.append(f"the default of {name} changed")
    return faults + [f"{name} is new and required" for name, default in defaults.items() if default == "required"]


@pytest.mark.parametrize(
    "changed",
    [
        lambda b, a=0, *, c=1: 0,
        lambda a, b=1, *, c=1: 0,
        lambda a, b=0: 0,
        lambda a, *, b=0, c=1: 0,
        lambda a, b=0, *, c=1, d: 0,
    ],
)
def test_a_break_is_noticed(changed):
    old = recorded.parameters(lambda a, b=0, *, c=1: 0)
    assert broken_calls(old, recorded.parameters(changed))
    assert not broken_calls(old, recorded.parameters(lambda a, b=0, e=2, *, c=1, d=3: 0))


@pytest.mark.parametrize("release", ["released", "released_31ceb54"])
def test_every_name_and_parameter_stays(release, request):
    current = recorded.public_names()
    for path, old in request.getfixturevalue(release)["names"].items():
        new = current[path]
        assert set(old["entries"]) <= set(new["entries"]), path
        assert not broken_calls(old["parameters"] or [], new["parameters"] or []), path
        module, name = path.split(":")
        owner = getattr(importlib.import_module(module), name)
        for member, parameters in old["members"].items():
            assert member in new["members"] or hasattr(owner, member), (path, member)
            if parameters is not None:
                assert not broken_calls(parameters, recorded.parameters(getattr(owner, member))), (path, member)


def test_the_feature_columns_stay_in_their_order(released):
    name = "conwip_gym:FEATURE_NAMES"
    assert recorded.public_names()[name]["entries"] == released["names"][name]["entries"]


@pytest.mark.parametrize("command", recorded.COMMANDS)
def test_every_flag_stays(released, command):
    assert "--help" in released["flags"][command]
    assert set(released["flags"][command]) <= set(recorded.flags(command))


def test_options_and_attributes_that_no_signature_shows_stay(samples):
    line = load(samples / "schedule.json", 2, "job-rows", columns=None, sheet=None, decimal=".", encoding="utf-8")
    options = {"instance": [line], "reward": "increment", "normalize": False, "on_invalid": "raise"}
    assert gymnasium.make("Conwip-v0", render_mode="ansi", **options).reset()[0].shape == (3, 64)
    assert gymnasium.make_vec("Conwip-v0", 2, autoreset_mode="SameStep", **options).reset()[0].shape == (2, 3, 64)
    assert agents.ConwipVecEnv(2, **options).reset().shape == (2, 3, 64)
    assert "validation" in agents.load().info
    comparison = baselines.compare([line], ["spt", "lpt"])
    assert (len(comparison.runs), comparison.instances, comparison.methods) == (2, ["week 3"], ["spt", "lpt"])
    assert comparison.makespans.shape == comparison.runtimes.shape == comparison.deviations.shape == (1, 2)
    assert [len(table.header) for table in comparison.tables()] == [3, 6, 8]


def test_the_one_pass_methods_give_the_same_sequences(released):
    assert recorded.one_pass_sequences() == released["one-pass sequences"]


def test_seeds_give_the_same_instances(released):
    times = recorded.generated_times()
    assert {family: times[family] for family in released["generated times"]} == released["generated times"]


def test_seeded_episodes_give_the_same_observations_and_rewards(samples):
    stored, current = np.load(samples / "episodes.npz"), recorded.episodes()
    assert set(stored) == set(current)
    for name, array in current.items():
        # Processors differ in whether they fuse a product and a sum, which shows in the last bits of a feature.
        tolerance = 1e-5 if "observations" in name else 1e-12
        np.testing.assert_allclose(array, stored[name], rtol=tolerance, atol=tolerance, err_msg=name)
