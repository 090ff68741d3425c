"""Agents and policies on lines with work in progress, parallel machines, delays and stops."""

import general_oracle
import numpy as np
import pytest
from hypothesis import given, settings
from sb3_contrib import MaskablePPO

import agents
import baselines
from conwip_gym import cost, generate

GENERAL = generate(14, 3, 6, seed=0, parallel=[1, 3, 2], stops=1, in_line=2)
SHIPPED = agents.load()


@settings(max_examples=40)
@given(general_oracle.lines(most_jobs=5, fast=True, scales=(1,)))
def test_a_wide_beam_finds_the_optimum_behind_the_jobs_in_the_line(line):
    assert SHIPPED.solve(line, beam=200).cost == general_oracle.optimum(line)
    assert SHIPPED.solve(line).sequence[: len(line.in_line or ())] == general_oracle.first_jobs(line)


def test_one_pass_beats_conwip_neh_on_full_lines():
    lines = [generate(40, 6, 5, seed=seed, in_line=5) for seed in range(8)]
    assert np.mean([SHIPPED.solve(line).cost / baselines.solve(line).cost for line in lines]) < 0.98


@pytest.mark.parametrize("name", agents.METHODS)
def test_an_agent_refuses_a_general_line(name):
    with pytest.raises(ValueError, match=r"an agent needs .* has parallel machines and stops; use ig"):
        agents.method(name)(GENERAL, time_limit=0.1)


def test_training_refuses_general_lines(tmp_path):
    with pytest.raises(ValueError, match="train a SequencerPolicy on such lines"):
        agents.train(tmp_path, lines=[GENERAL, GENERAL.with_cards(5)], steps=10)


def test_the_default_method_serves_a_general_line():
    assert agents.solve(GENERAL, iterations=3).method == "ig"
    small = generate(7, 3, 4, seed=0, parallel=[1, 3, 2], in_line=1)
    result = agents.solve(small, time_limit=20)
    assert (result.optimal, result.cost) == (True, general_oracle.optimum(small))


@pytest.mark.parametrize("line", [GENERAL, GENERAL.replace(parallel=None, stops=None)])
def test_a_function_plays_and_is_taught_behind_the_jobs_in_the_line(line):
    result = agents.as_method(lambda _, mask: mask.argmax())(line, prefix=[5])
    assert result.sequence == [0, 1, 5, 2, 3, 4, *range(6, 14)]
    shown = agents.replay(line, result)
    assert (shown.actions.tolist(), -shown.rewards.sum()) == (result.sequence[2:], result.cost)


def test_a_sequencer_policy_learns_on_general_lines(tmp_path):
    options = {"jobs": 14, "machines": 3, "cards": 6, "parallel": (1, 3)}
    envs = agents.ConwipVecEnv(32, reward="shaped", normalize=True, **options)
    model = MaskablePPO(agents.SequencerPolicy, envs, 3e-3, 14, 224, 2, gamma=1.0, seed=0).learn(6000)
    lines = [generate(**options, seed=seed) for seed in range(30)]
    method = agents.as_method(model)
    assert np.mean([method(line).cost / cost(line, range(14)) for line in lines]) < 0.95
    model.save(tmp_path / "model.zip")
    assert agents.as_method(tmp_path / "model.zip")(GENERAL).sequence == method(GENERAL).sequence
    assert agents.as_method(model, beam=4)(GENERAL).cost <= 1.05 * method(GENERAL).cost
    with pytest.raises(ValueError, match="use as_method"):
        agents.Agent.from_policy(model.policy)


@pytest.mark.parametrize("options", [{}, {"observation": "raw", "parallel": (1, 3), "stops": 1}])
def test_a_model_plays_only_the_lines_that_it_can_see(options):
    envs = agents.ConwipVecEnv(2, jobs=14, machines=3, **options)
    method = agents.as_method(MaskablePPO("MultiInputPolicy" if options else "MlpPolicy", envs))
    if options:
        assert method(GENERAL).sequence[:2] == [0, 1]
    else:
        with pytest.raises(ValueError, match="has parallel machines and stops, which this environment"):
            method(GENERAL)
