import json
from pathlib import Path

import numpy as np
import pytest

import agents
from agents.network.q_network import Rollout
from baselines.core import Problem
from conwip_gym import generate

AGENT = agents.load()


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
    manifest.write_text(json.dumps(json.loads(manifest.read_text("utf-8")) | change), "utf-8")
    weights.write_bytes(weights.read_bytes()[:-9])
    with pytest.raises(ValueError, match=message):
        agents.load(tmp_path)


def test_an_agent_is_written_in_the_lowest_format_that_holds_it(tmp_path):
    for name, versions in (("first", (1, 1)), ("shipped", (3, 2))):
        agents.load(name).save(tmp_path / name)
        manifest = json.loads((tmp_path / name / "agent.json").read_text("utf-8"))
        assert (manifest["format"], manifest["features"]) == versions
        assert sum(file.stat().st_size for file in (tmp_path / name).iterdir()) < 5e6


def test_a_q_network_of_format_2_gives_the_q_values_that_it_gave():
    agent = agents.load(Path(__file__).parent / "samples" / "format-2")
    rollout = Rollout(agent._model.q_networks["guide"], Problem.of(generate(8, 4, 3, seed=0)))
    np.testing.assert_allclose(rollout.shortlists(rollout.root, 8).q_values[0], agent.info["first_keys"], atol=1e-4)


def test_a_folder_with_the_name_of_a_shipped_agent_is_not_passed_over(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    AGENT.save("first")
    assert agents.load("first").checksum == AGENT.checksum
    agents.Agent(AGENT._model.scorer.named).save("shipped")
    assert agents.load().checksum == AGENT.checksum != agents.load("shipped").checksum
