"""The seam of the searches: resumed trials, by the pipeline and by the event simulator, against the reference."""

import general_oracle
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import conwip_gym
from baselines.core import GeneralProblem
from baselines.general.trials import Trials, lay_out, trial_cost


def check_trials(line, prefix_length=0):
    """Returns the trials."""
    sequence, rng = np.array(general_oracle.shuffled(line)), np.random.default_rng(1)
    in_line = len(general_oracle.first_jobs(line))
    fixed = max(in_line, min(in_line + prefix_length, line.jobs - 1))
    problem = GeneralProblem.of(line, sequence[:fixed].copy())
    trials = Trials.of(problem)
    assert lay_out(trials, sequence, fixed) == general_oracle.value(line, sequence) * problem.form.scale
    for _ in range(3 if fixed < line.jobs else 0):
        changed, size = sorted(rng.integers(fixed, line.jobs, 2).tolist())
        rng.shuffle(sequence[changed:])
        expected = general_oracle.value(line, sequence[: size + 1].tolist()) * general_oracle.exact(problem.form.scale)
        assert (
            trial_cost(trials, sequence[: size + 1], changed, False, float(expected) * 1.1, line.jobs, 0.0) == expected
        )
        assert lay_out(trials, sequence, changed) == problem.cost(sequence[fixed:])
    return trials


@settings(max_examples=150)
@given(general_oracle.lines(most_jobs=25, scales=(1, 0.25), fast=False), st.integers(0, 3))
def test_a_resumed_trial_costs_what_its_sequence_does(line, prefix_length):
    check_trials(line, prefix_length)


@pytest.mark.parametrize("seed", range(60))
def test_the_pipeline_equals_the_reference(seed):
    rng, objective = np.random.default_rng(seed), ("makespan", "flow-time", "tardiness")[seed % 3]
    options = {"stops": seed % 4, "in_line": seed % 5 * 3, "release": 0.5 * (seed % 7 == 0), "objective": objective}
    line = conwip_gym.generate(30, 1 + seed % 4, seed=seed, parallel=(1, 2 + seed % 6), **options)
    cards = max(sum(line.parallel) - line.machines + int(rng.integers(1, 6)), len(line.in_line or ()))
    line = line.replace(times=line.times % 4 + 1 if seed % 2 else line.times, cards=cards if seed % 5 else None)
    assert check_trials(line).pipeline is not None
    plan = conwip_gym.schedule(line, range(30))
    rest = plan.left_at(plan.makespan // 8)
    assert check_trials(rest, 2).pipeline is not None


def test_jobs_that_are_queued_against_the_rule_need_the_event_simulator():
    in_line = [(0, 0, 5), (1, 0, 5)]
    line = conwip_gym.Instance(
        [[5], [5], [3], [4]], parallel=[2], in_line=in_line, machine_states=[(0, 0, None, [0, 1])]
    )
    assert check_trials(line).pipeline is None
