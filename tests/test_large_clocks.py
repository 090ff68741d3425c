"""Releases and due dates in Unix seconds give the plans and the observations that small ones give."""

import numpy as np
import pytest
from oracle import value

import agents
import baselines
from conwip_gym import ConwipEnv, Instance, generate

UNIX = 1_800_000_000
AGENT = agents.load()
POLICY_ALONE = agents.Agent({name: x for name, x in AGENT._model.named.items() if "guide" not in name})
SOLVERS = {
    "agent": AGENT.solve,
    "agent's beam": lambda line: AGENT.solve(line, beam=8),
    "agent's samples": lambda line: AGENT.solve(line, samples=4),
    "policy": POLICY_ALONE.solve,
    "policy's beam": lambda line: POLICY_ALONE.solve(line, beam=8),
    "beam": lambda line: baselines.solve(line, "beam", width=16),
    "ig": lambda line: baselines.solve(line, "ig", iterations=10),
}
FIELDS = [
    {"objective": "tardiness", "weights": 9},
    {"objective": "flow-time", "setups": 49, "families": 4},
    {"objective": "makespan", "setups": 30},
]


def from_zero(jobs, seed=0, **fields):
    line = generate(jobs, 6, 4, seed=seed, release=0.4, **{"due_range": 0.6} | fields)
    return line.replace(release=line.release - line.release.min())


def later(line, by):
    return line.replace(release=line.release + by, due=line.due + by)


def after_an_early_job(line, gap):
    """One more job, which is released at 0 and leaves long before the others come."""
    moved = later(line, gap)
    fields = {name: np.append(getattr(moved, name), 0) for name in ("release", "due")}
    return Instance(np.vstack([line.times, line.times[:1]]), line.cards, objective=line.objective, **fields)


@pytest.mark.parametrize("fields", FIELDS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_the_sequence_does_not_depend_on_where_the_clock_begins(solver, fields):
    line = from_zero(40, **fields)
    result = SOLVERS[solver](later(line, UNIX))
    assert result.sequence == SOLVERS[solver](line).sequence
    assert result.cost == value(later(line, UNIX), result.sequence)


@pytest.mark.parametrize("solver", ["agent", "agent's beam", "beam"])
def test_a_long_gap_after_an_early_job_costs_no_quality(solver):
    lines = [from_zero(40, seed, objective="flow-time") for seed in range(5)]
    results = [SOLVERS[solver](after_an_early_job(line, UNIX)) for line in lines]
    assert [result.sequence[0] for result in results] == [40] * 5
    ours = sum(value(line, result.sequence[1:]) for line, result in zip(lines, results, strict=True))
    assert ours < 1.015 * sum(SOLVERS[solver](line).cost for line in lines)


def test_orders_that_are_long_overdue_keep_their_proof_and_their_bound():
    line = from_zero(6, objective="tardiness", weights=5)
    overdue = line.replace(release=line.release + UNIX)
    result = baselines.solve(overdue, "exact")
    assert result.optimal
    assert (
        value(line.replace(objective="flow-time"), result.sequence)
        == baselines.solve(line.replace(objective="flow-time"), "exact").cost
    )
    assert 0.999 * result.cost < baselines.lower_bound(overdue) <= result.cost


def episode(line, sequence, **options):
    env = ConwipEnv(instance=line, **options)
    observations, rewards = [env.reset()[0]], []
    for job in sequence:
        observation, reward, _, _, info = env.step(job)
        observations.append(observation)
        rewards.append(reward)
    assert -sum(rewards) == info["cost"] == value(line, sequence)
    return observations


@pytest.mark.parametrize("fields", FIELDS)
@pytest.mark.parametrize("observation", ["features", "raw"])
def test_observations_do_not_depend_on_where_the_clock_begins(fields, observation):
    line, sequence = from_zero(9, **fields), np.random.default_rng(0).permutation(9).tolist()
    np.testing.assert_equal(*(episode(each, sequence, observation=observation) for each in (later(line, UNIX), line)))


def test_features_keep_their_digits_after_a_long_gap():
    line, sequence = from_zero(9, objective="tardiness"), [9, *range(9)]
    short, long = (episode(after_an_early_job(line, gap), sequence)[1:] for gap in (20_000, UNIX))
    np.testing.assert_allclose(long, short, atol=1e-5)


@pytest.mark.parametrize("objective", ["makespan", "flow-time"])
def test_a_set_up_that_outlasts_a_long_gap_still_delays_its_job(objective):
    line = Instance([[1, 1], [1, 1], [1, 1]], 2, release=[0, 500, 505], setups=[[0, 600, 3], [1, 0, 2], [1, 1, 0]])
    for sequence in ([0, 1, 2], [0, 2, 1], [1, 0, 2]):
        assert len(episode(line.replace(objective=objective), sequence)) == 4
