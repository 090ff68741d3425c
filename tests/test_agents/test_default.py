import json

import pytest
from oracle import optimum

import agents
import conwip_cli
from conwip_gym import benchmark, generate


def test_a_script_gets_what_the_command_gets(capsys):
    conwip_cli.main(["solve", "ta031", "--cards", "4", "--iterations", "20", "--seed", "3", "--json"])
    printed = json.loads(capsys.readouterr().out)
    result = agents.solve(benchmark("taillard")[30].with_cards(4), iterations=20, seed=3)
    assert (result.method, result.sequence) == ("agent-ig", printed["sequence"])


def test_a_small_backlog_ends_in_a_proof():
    line = generate(6, 3, 2, seed=0, objective="tardiness")
    result = agents.solve(line, time_limit=30)
    assert (result.method, result.optimal, result.cost) == ("exact", True, optimum(line))


@pytest.mark.parametrize(("options", "cause"), [({"time_limit": -1}, "time"), ({"prefix": [9]}, "9")])
def test_bad_options_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        agents.solve(generate(6, 3, 2, seed=0), **options)


@pytest.mark.parametrize(
    ("objective", "with_setups", "jobs", "method"),
    [
        ("makespan", True, 600, "agent-ig"),
        ("flow-time", False, 600, "agent-ig"),
        ("flow-time", True, 60, "agent-ig"),
        ("flow-time", True, 200, "beam"),
        ("tardiness", False, 200, "agent-ig"),
        ("tardiness", False, 600, "beam"),
        ("tardiness", True, 60, "agent-ig"),
        ("tardiness", True, 200, "beam"),
    ],
)
def test_a_backlog_too_long_for_the_agent_goes_to_beam(objective, with_setups, jobs, method):
    setups = {"setups": 99, "families": 6} if with_setups else {}
    due_dates = {"tardiness_factor": 0.6, "due_range": 0.2} if objective == "tardiness" else {}
    line = generate(jobs, 4, 3, seed=0, objective=objective, **setups, **due_dates)
    assert agents.solve(line, time_limit=0.1).method == method
