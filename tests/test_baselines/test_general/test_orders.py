"""Orders whose pieces stay together, and the choice among plans of equal tardiness."""

import itertools
import pickle

import general_oracle
import numpy as np
import pytest
from hypothesis import given, settings

import agents
import baselines
import conwip_gym
from conwip_gym import Instance, generate

LINE = Instance(
    [[3, 1]] * 3 + [[1, 4]] * 2 + [[2, 2]],
    2,
    order_names="AAABBC",
    together=True,
    due=[4, 4, 4, 9, 9, 20],
    weights=[2, 2, 2, 1, 1, 1],
    objective="tardiness",
)


def in_orders(line):
    names = np.random.default_rng(line.jobs).choice(list("ABCD"), line.jobs).tolist()
    like = [names.index(name) for name in names]
    families = np.arange(line.jobs) if line.families is None else line.families
    return line.replace(times=line.times[like], families=families[like], order_names=names, together=True)


def whole_sequences(line):
    """After the jobs in the line, what is left of each order, in any order."""
    first, rest = general_oracle.first_jobs(line), {}
    for job in general_oracle.others(line):
        rest.setdefault(line.order_names[job], []).append(job)
    return [[*first, *itertools.chain(*orders)] for orders in itertools.permutations(rest.values())]


def order_cost(line, sequence):
    last_pieces = {line.order_names[job]: job for job in sequence}.values()
    weights = [(1 if line.weights is None else line.weights[job]) * (job in last_pieces) for job in range(line.jobs)]
    return general_oracle.value(line.replace(together=False, weights=weights), sequence)


def test_an_order_is_charged_by_its_last_piece():
    assert conwip_gym.schedule(LINE, range(6)).finish[:, 1].tolist() == [4, 7, 10, 14, 18, 20]
    assert conwip_gym.cost(LINE, range(6)) == 2 * (10 - 4) + (18 - 9)
    assert conwip_gym.cost(LINE.replace(together=False), range(6)) == 2 * (3 + 6) + 5 + 9
    assert pickle.loads(pickle.dumps(LINE)) == LINE != LINE.replace(together=False)
    assert LINE.replace(together=False) == LINE.replace(together=False, order_names=None)


@pytest.mark.parametrize("sequence", [[0, 1, 3, 4, 2, 5], [1, 0, 2, 3, 4, 5]])
def test_a_sequence_that_parts_an_order_is_refused(sequence):
    for call in (conwip_gym.cost, lambda line, jobs: conwip_gym.costs(line, [jobs])):
        with pytest.raises(ValueError, match="the pieces of the order 'A' must follow each other"):
            call(LINE, sequence)


@settings(max_examples=80)
@given(general_oracle.lines(most_jobs=10, scales=(1, 0.25)).map(in_orders))
def test_exact_equals_enumeration_over_orders(line):
    sequences = whole_sequences(line)
    values = [order_cost(line, sequence) for sequence in sequences]
    assert conwip_gym.costs(line, sequences).tolist() == values
    result = baselines.solve(line, "exact", start=sequences[np.argmax(values)])
    assert (result.cost, result.optimal) == (min(values), True)
    assert baselines.lower_bound(line) <= min(values)
    plan = conwip_gym.schedule(line, result.sequence)
    if plan.makespan:
        rest = plan.left_at(plan.makespan / 2)
        assert conwip_gym.makespan(rest, range(rest.jobs)) == plan.makespan / 2


@pytest.mark.parametrize("method", baselines.METHODS)
def test_no_method_parts_an_order(method):
    if method in ("conwip-pf", "lost-time", "lr", "beam", "cp-sat"):
        with pytest.raises(ValueError, match="has orders that stay together; use ig"):
            baselines.solve(LINE, method)
    else:
        assert baselines.solve(LINE, method, iterations=3).sequence in whole_sequences(LINE)
        assert baselines.solve(LINE, method, iterations=3, prefix=[3]).sequence[:2] == [3, 4]


def test_unlike_pieces_are_refused_where_they_could_overtake():
    with pytest.raises(ValueError, match="the pieces of the order 'A' differ"):
        Instance([[100], [1]], parallel=[2], order_names="AA", together=True)


def test_ties_are_broken_where_times_are_no_short_decimals():
    for seed in range(8):
        line = Instance(generate(6, 4, seed=seed).times / 7, 4, due=[50 / 7] + [None] * 5, objective="tardiness")
        sequences = general_oracle.all_sequences(line)
        best = min(zip(conwip_gym.costs(line, sequences).round(9), conwip_gym.makespans(line, sequences), strict=True))
        assert agents.solve(line, time_limit=30).makespan == pytest.approx(best[1])


def test_agents_and_the_environment_refuse_whole_orders():
    with pytest.raises(ValueError, match="has orders that stay together"):
        agents.load().solve(LINE)
    with pytest.raises(ValueError, match="together=True"):
        conwip_gym.ConwipEnv(instance=LINE)


@pytest.mark.parametrize("seed", range(12))
def test_of_equal_tardiness_the_default_ends_soonest(seed):
    line = generate(
        7, 4, 3, seed=seed, objective="tardiness", tardiness_factor=0.1 * (seed % 4), parallel=(1, 1 + seed % 2)
    )
    line = line.replace(due=line.due + 150 * (seed % 3), weights=np.linspace(0.5, 2, 7) if seed % 5 == 0 else None)
    sequences = general_oracle.all_sequences(line)
    best = min(zip(conwip_gym.costs(line, sequences), conwip_gym.makespans(line, sequences), strict=True))
    result = agents.solve(line, time_limit=30)
    assert (result.cost, result.makespan, result.optimal) == (*best, True)


def test_a_longer_backlog_that_is_on_time_gets_shorter():
    line = generate(18, 5, 4, seed=0)
    line = line.replace(due=conwip_gym.schedule(line, range(18)).finish[:, -1] + 300, objective="tardiness")
    result, without = agents.solve(line, iterations=50), baselines.solve(line, "ig", iterations=50)
    assert result.cost == without.cost == 0
    assert result.makespan < 0.99 * without.makespan
