import json
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
import torch
from hypothesis import given, settings
from oracle import lines, optimum, span

import agents
import baselines
from agents.adapters.torch_v1 import Network, summarise
from agents.network.v1 import SHORTLIST, first_rows, play
from conwip_gym import Instance, generate
from conwip_gym.features.state import Lines, States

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


def test_the_kernels_equal_the_torch_network_on_the_environments_observations():
    network = Network(len(AGENT._named["context.bias"]))
    network.load_state_dict({name: torch.tensor(value) for name, value in AGENT._named.items()})
    line = generate(37, 19, 8, seed=1)
    batch, env = Lines.of([line]), gymnasium.make("Conwip-v0", instance=line)
    states = States.start(batch, np.array([0]))
    verdicts, _ = play(AGENT._weights, batch, states, np.zeros((37, 1, SHORTLIST)))
    rows = torch.tensor(np.array([env.reset()[0], *(env.step(job)[0] for job in states.order[0, :-1])]))
    summary, unplaced = summarise(rows)
    with torch.no_grad():
        top = network(summary, rows[..., :40], unplaced)[0].topk(SHORTLIST)
        _, value = network(summary, rows[torch.arange(37)[:, None], top.indices, :40], top.values > -1e7)
    assert top.indices[:, 0].tolist() == states.order[0].tolist()
    np.testing.assert_array_equal(first_rows(batch, 0), rows[0])
    np.testing.assert_allclose(np.exp(verdicts.log_probs), top.values.softmax(-1), atol=1e-3)
    np.testing.assert_allclose(verdicts.value, value, atol=0.02)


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


def test_a_saved_agent_is_the_same_and_is_not_overwritten(tmp_path):
    AGENT.save(tmp_path)
    assert (agents.load(tmp_path).checksum, agents.load(tmp_path).info) == (AGENT.checksum, AGENT.info)
    with pytest.raises(FileExistsError):
        AGENT.save(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 9}, "format version 9"),
        ({"features": 9}, "feature version 9"),
        ({"sha256": "0"}, "damaged"),
        ({}, "checksum"),
    ],
)
def test_damage_is_named(tmp_path, change, message):
    AGENT.save(tmp_path)
    manifest, weights = tmp_path / "agent.json", next(tmp_path.glob("*.npz"))
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | change))
    weights.write_bytes(weights.read_bytes()[:-9])
    with pytest.raises(ValueError, match=message):
        agents.load(tmp_path)


def test_weights_of_the_wrong_shape_never_reach_a_kernel():
    with pytest.raises(ValueError, match="shapes"):
        agents.Agent(AGENT._named | {"first.weight": np.zeros((8, 3))})


def test_all_but_training_works_without_extras(tmp_path):
    code = """if True:
        import sys
        sys.modules.update(dict.fromkeys(["torch", "stable_baselines3", "sb3_contrib", "ortools", "distributed"]))
        from conwip_cli import main
        print(*(main(x.split()) for x in ("solve ta001 --method agent", "train --out x", "solve ta001 --method exact")))
    """
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.endswith("0 2 2\n")
    assert [line.split()[-1] for line in done.stderr.splitlines() if "error" in line] == [
        "'conwip-gym[train]'",
        "'conwip-gym[exact]'",
    ]
