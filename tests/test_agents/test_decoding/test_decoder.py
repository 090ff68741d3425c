import numpy as np
import pytest
from hypothesis import given, settings
from oracle import lines, optimum, span, value

import agents
import baselines
from conwip_gym import Instance, generate

AGENT = agents.load()
LINE = generate(30, 10, 6, seed=0)


@pytest.mark.parametrize(
    "options", [{}, {"beam": 5}, {"samples": 3, "mirror": True}, {"beam": 2, "improve": True, "iterations": 3}]
)
@settings(max_examples=40)
@given(line=lines(20, 18))
def test_every_decoding_keeps_the_contract(options, line):
    result = AGENT.solve(line, **options)
    assert sorted(result.sequence) == list(range(line.jobs))
    assert result.makespan == span(line, result.sequence)
    assert result.sequence == AGENT.solve(line, **options).sequence


def test_the_shipped_agent_beats_conwip_neh_and_more_search_helps():
    unseen = [generate(60, 10, 7, seed=seed) for seed in range(8)]
    solvers = (
        baselines.solve,
        AGENT.solve,
        lambda line: AGENT.solve(line, samples=64),
        lambda line: AGENT.solve(line, beam=64),
    )
    neh, greedy, sampled, beam = (sum(solve(line).makespan for line in unseen) for solve in solvers)
    assert beam < min(sampled, greedy)
    assert max(sampled, greedy) < 0.98 * neh


def test_a_wide_beam_finds_the_optimum():
    assert all(AGENT.solve(x, beam=1000).makespan == optimum(x) for x in (generate(6, 4, 3, seed=s) for s in range(5)))


def test_the_unit_of_time_does_not_matter():
    assert all(
        AGENT.solve(Instance(LINE.times * unit, 6)).sequence == AGENT.solve(LINE).sequence for unit in (2**-20, 2**30)
    )


@pytest.mark.parametrize("options", [{}, {"improve": True}, {"samples": 10**9}])
def test_ctrl_c_gives_a_whole_sequence(options, ctrl_c):
    line = generate(300, 10, 6, seed=0)
    assert not AGENT.solve(line, time_limit=1e-4, **options).interrupted
    ctrl_c()
    result = AGENT.solve(line, time_limit=60, **options)
    assert result.interrupted
    assert result.makespan < span(line, range(300))


@pytest.mark.parametrize("options", [{"beam": 2, "improve": True, "iterations": 2}, {"samples": 2, "mirror": True}])
def test_ctrl_c_at_any_instant_gives_a_sequence(options, ctrl_c_at_each_line):
    line = generate(4, 3, 2, seed=0)
    for result in ctrl_c_at_each_line(lambda: AGENT.solve(line, **options)):
        assert result.makespan == span(line, result.sequence)


def test_the_value_guides_the_beam_better_than_the_bounds_alone():
    named = AGENT._network.named
    blind = agents.Agent({**named, **{name: 0 * named[name] for name in ("value.weight", "value.bias")}})
    unseen = [generate(50, 10, 7, seed=seed) for seed in range(20)]
    ours, theirs = ([agent.solve(line, beam=8, mirror=False).makespan for line in unseen] for agent in (AGENT, blind))
    assert np.mean(ours) < 0.996 * np.mean(theirs)


@pytest.mark.parametrize("options", [{}, {"improve": True}, {"samples": 5}, {"beam": 9}])
def test_a_line_too_long_for_the_time_gets_a_cheaper_pass_and_says_so(options):
    line = generate(20_000, 3, 2, seed=0)
    result = AGENT.solve(line, time_limit=0.05, **options)
    assert "only some of the unplaced" in result.notes[0]
    assert sorted(result.sequence) == list(range(line.jobs))


@pytest.mark.parametrize("options", [{"beam": 10**7}, {"samples": 10**12}, {"beam": 10**6}])
def test_sizes_past_the_limits_are_refused(options):
    with pytest.raises(ValueError, match="more than the limit"):
        AGENT.solve(generate(2000, 3, seed=0), **options)


def test_the_agent_says_that_it_ignores_further_fields_but_reports_the_true_cost():
    line = generate(9, 4, 3, seed=0, objective="tardiness", setups=20)
    with pytest.warns(UserWarning, match="ignores due dates"):
        result = AGENT.solve(line, beam=3)
    assert (result.cost, "ignores" in result.notes[0]) == (value(line, result.sequence), True)
    assert AGENT.solve(LINE.replace(due=range(30))).notes == ()


def test_threads_run_both_directions_at_once_and_then_further_beams():
    unseen = [generate(40, 8, 5, seed=seed) for seed in range(8)]
    one, two, four, again = ([AGENT.solve(x, beam=4, threads=count).makespan for x in unseen] for count in (1, 2, 4, 4))
    assert (one, four) == (two, again)
    assert sum(four) < sum(two)


@pytest.mark.parametrize("options", [{}, {"beam": 9}, {"samples": 3}, {"time_limit": 0.05, "improve": True}])
@pytest.mark.parametrize("fixed", [1, 12, 30])
def test_a_prefix_stays_first(options, fixed):
    greedy = AGENT.solve(LINE)
    again = AGENT.solve(LINE, prefix=greedy.sequence[:fixed], **options)
    assert again.sequence[:fixed] == greedy.sequence[:fixed]
    assert options or again.sequence == greedy.sequence
    assert AGENT.solve(LINE, prefix=[7, 3], **options).sequence[:2] == [7, 3]
