import numpy as np
import pytest
from hypothesis import given, settings
from oracle import any_lines, optimum, span, value

import agents
import baselines
from conwip_gym import Instance, generate

AGENT, FIRST = agents.load(), agents.load("first")
POLICY = agents.Agent(AGENT._model.scorer.named)  # Without its Q-networks.
each_kind = pytest.mark.parametrize("agent", [AGENT, POLICY], ids=["q-network", "policy"])
LINE = generate(30, 10, 6, seed=0)


@pytest.mark.parametrize("options", [{}, {"beam": 5}, {"samples": 3}, {"beam": 2, "improve": True, "iterations": 3}])
@settings(max_examples=40)
@given(line=any_lines(20, 18))
@each_kind
def test_every_decoding_keeps_the_contract(agent, options, line):
    result = agent.solve(line, **options)
    assert sorted(result.sequence) == list(range(line.jobs))
    assert result.cost == pytest.approx(value(line, result.sequence))
    assert result.sequence == agent.solve(line, **options).sequence


@pytest.mark.parametrize("agent", [AGENT, FIRST])
def test_the_shipped_agents_beat_conwip_neh_and_more_search_helps(agent):
    unseen = [generate(60, 10, 7, seed=seed) for seed in range(8)]
    solvers = (
        baselines.solve,
        agent.solve,
        lambda line: agent.solve(line, samples=64),
        lambda line: agent.solve(line, beam=64),
    )
    neh, greedy, sampled, beam = (sum(solve(line).makespan for line in unseen) for solve in solvers)
    assert beam < min(sampled, greedy)
    assert max(sampled, greedy) < 0.98 * neh


FIELDS = [
    {},
    {"setups": 60},
    {"objective": "flow-time", "weights": 5, "release": 0.4},
    {"objective": "tardiness", "setups": 30, "families": 2},
]


@pytest.mark.parametrize("fields", FIELDS)
@each_kind
def test_a_wide_beam_finds_the_optimum(agent, fields):
    for line in (generate(6, 4, 3, seed=seed, **fields) for seed in range(3)):
        assert agent.solve(line, beam=1000).cost == optimum(line)


@pytest.mark.parametrize("fields", FIELDS[1:])
def test_one_pass_beats_conwip_neh_on_every_cost(fields):
    unseen = [generate(60, 10, 7, seed=seed, **fields) for seed in range(8)]
    ours, theirs = (sum(solve(line).cost for line in unseen) for solve in (AGENT.solve, baselines.solve))
    assert ours < 0.99 * theirs


def test_the_q_network_beats_the_heuristic_evaluation_at_equal_width():
    unseen = [generate(50, 10, 7, seed=seed) for seed in range(8)]
    learned = sum(AGENT.solve(line, beam=16).cost for line in unseen)
    assert learned < 0.99 * sum(baselines.solve(line, "beam", width=16).cost for line in unseen)


@each_kind
def test_backwards_means_the_mirrored_line_with_its_set_ups(agent):
    line = generate(25, 5, 4, seed=0, setups=99)
    mirrored = Instance(line.times[:, ::-1], 4, setups=line.setups[::-1].transpose(0, 2, 1))
    both = [agent.solve(line).cost, span(line, agent.solve(mirrored).sequence[::-1])]
    assert agent.solve(line, mirror=True).cost == agent.solve(mirrored, mirror=True).cost == min(both) < max(both)
    with pytest.raises(ValueError, match="can be solved backwards"):
        agent.solve(line.replace(objective="flow-time"), mirror=True)


@pytest.mark.parametrize("far", [1e9, 1e15])
def test_moments_far_beyond_the_times_do_no_harm(far):
    line = LINE.replace(release=np.arange(30) % 3 * far, due=np.full(30, far), objective="tardiness")
    for options in ({}, {"beam": 4}):
        assert [job % 3 for job in AGENT.solve(line, **options).sequence[:10]] == [0] * 10


def test_the_unit_of_time_does_not_matter():
    assert all(
        AGENT.solve(Instance(LINE.times * unit, 6)).sequence == AGENT.solve(LINE).sequence for unit in (2**-20, 2**30)
    )


@pytest.mark.parametrize("options", [{}, {"improve": True}, {"samples": 10**9}])
@each_kind
def test_ctrl_c_gives_a_whole_sequence(agent, options, ctrl_c):
    line = generate(300, 10, 6, seed=0)
    assert not agent.solve(line, time_limit=1e-4, **options).interrupted
    ctrl_c()
    result = agent.solve(line, time_limit=60, **options)
    assert result.interrupted
    assert result.makespan < span(line, range(300))


@pytest.mark.parametrize("options", [{"beam": 2, "improve": True, "iterations": 2}, {"samples": 2, "mirror": True}])
def test_ctrl_c_at_any_instant_gives_a_sequence(options, ctrl_c_at_each_line):
    line = generate(4, 3, 2, seed=0)
    for result in ctrl_c_at_each_line(lambda: AGENT.solve(line, **options)):
        assert result.makespan == span(line, result.sequence)


def test_the_value_guides_the_beam_better_than_the_bounds_alone():
    named = FIRST._model.named
    blind = agents.Agent({**named, **{name: 0 * named[name] for name in ("value.weight", "value.bias")}})
    unseen = [generate(50, 10, 7, seed=seed) for seed in range(20)]
    ours, theirs = ([agent.solve(line, beam=8, mirror=False).makespan for line in unseen] for agent in (FIRST, blind))
    assert np.mean(ours) < 0.996 * np.mean(theirs)


@pytest.mark.parametrize("options", [{}, {"improve": True}, {"samples": 5}, {"beam": 9}])
@each_kind
def test_a_line_too_long_for_the_time_gets_a_cheaper_pass_and_says_so(agent, options):
    line = generate(20_000, 3, 2, seed=0)
    result = agent.solve(line, time_limit=0.05, **options)
    assert "only some of the unplaced" in result.notes[0]
    assert sorted(result.sequence) == list(range(line.jobs))


@pytest.mark.parametrize("options", [{"beam": 10**7}, {"samples": 10**12}, {"beam": 10**6}])
def test_sizes_past_the_limits_are_refused(options):
    with pytest.raises(ValueError, match="more than the limit"):
        AGENT.solve(generate(2000, 3, seed=0), **options)


def test_a_sum_that_is_too_long_for_the_time_ends_by_the_plan():
    line = generate(20_000, 3, 2, seed=0, objective="flow-time", weights=9)
    result = AGENT.solve(line, time_limit=0.05)
    assert "follow its rough plan" in result.notes[0]
    assert result.cost < 1.02 * baselines.solve(line, "wspt").cost


def test_the_first_agent_says_that_it_ignores_further_fields_but_reports_the_true_cost():
    line = generate(9, 4, 3, seed=0, objective="tardiness", setups=20)
    with pytest.warns(UserWarning, match="ignores due dates"):
        result = FIRST.solve(line, beam=3)
    assert (result.cost, "ignores" in result.notes[0]) == (value(line, result.sequence), True)
    assert FIRST.solve(LINE.replace(due=range(30))).notes == ()


@each_kind
def test_threads_run_both_directions_at_once_and_then_further_beams(agent):
    unseen = [generate(40, 8, 5, seed=seed) for seed in range(8)]
    one, two, four, again = ([agent.solve(x, beam=4, threads=count).makespan for x in unseen] for count in (1, 2, 4, 4))
    assert (one, four) == (two, again)
    assert sum(four) < sum(two)


@pytest.mark.parametrize("options", [{}, {"beam": 9}, {"samples": 3}, {"time_limit": 0.05, "improve": True}])
@pytest.mark.parametrize("fixed", [1, 12, 30])
@each_kind
def test_a_prefix_stays_first(agent, options, fixed):
    greedy = agent.solve(LINE)
    again = agent.solve(LINE, prefix=greedy.sequence[:fixed], **options)
    assert again.sequence[:fixed] == greedy.sequence[:fixed]
    assert options or agent is AGENT or again.sequence == greedy.sequence  # The Q-network then builds from one end.
    assert agent.solve(LINE, prefix=[7, 3], **options).sequence[:2] == [7, 3]
