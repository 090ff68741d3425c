"""What users stored with the release opens whole."""

import json
import pickle
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from oracle import span
from release import recorded
from sb3_contrib import MaskablePPO

import agents
import baselines
from conwip_gym import load, schedule, write_schedule


def labels(line):
    return line.name, line.job_names, line.machine_names


def test_an_agent_gives_the_same_sequences(samples, released):
    agent = agents.load(samples / "agent")
    assert recorded.agent_sequences(agent) == released["agent sequences"]
    assert agent.info == json.loads((samples / "agent" / "agent.json").read_text("utf-8"))["info"]


def test_the_first_shipped_agent_gives_the_same_sequences(released):
    agent = agents.load("first")
    assert {"checksum": agent.checksum, "sequences": recorded.agent_sequences(agent)} == released["shipped agent"]


def test_a_training_run_resumes(samples):
    curve = samples / "run" / "progress.csv"
    before = curve.read_text("utf-8").splitlines()
    agents.train(samples / "run", resume=True)
    after = curve.read_text("utf-8").splitlines()
    assert after[: len(before)] == before
    assert int(before[-1].split(",")[0]) < recorded.TRAINING["steps"] <= int(after[-1].split(",")[0])


@pytest.mark.filterwarnings("ignore:.*cannot tell whether")
def test_a_comparison_opens_and_resumes(samples, released):
    path = samples / "comparison.jsonl"
    before = baselines.Comparison.load(path).runs
    assert len(before) == 17
    with pytest.warns(UserWarning, match="agent goes on as agent:first"):
        resumed = recorded.compare(path)
    assert resumed.runs[:16] == before[:16]
    assert before[16] in resumed.runs
    assert len(resumed.runs) == 32
    assert resumed.makespans.tolist() == released["compared makespans"]
    assert baselines.Comparison.load(path).runs == resumed.runs


def test_a_schedule_opens_and_is_written_with_the_same_entries(samples):
    old = json.loads((samples / "schedule.json").read_text("utf-8"))
    line = load(samples / "schedule.json")
    assert (line, labels(line)) == (recorded.NAMED, labels(recorded.NAMED))
    write_schedule(schedule(line, old["sequence"]), samples / "again.json")
    assert json.loads((samples / "again.json").read_text("utf-8")) == old


def test_solve_prints_the_same_json_entries(samples):
    old = json.loads((samples / "solve.json").read_text("utf-8"))
    new = json.loads(recorded.run_command("solve", "ta001-c3", "--method", "neh", "--json"))
    may_improve = {"runtime", "bound", "best_known"}
    assert old.keys() <= new.keys()
    assert all(new[key] == old[key] for key in old.keys() - may_improve)
    assert old["bound"] <= new["bound"] <= new["best_known"] <= old["best_known"]


def test_best_known_records_open_and_take_more(samples):
    path, line = samples / "records.json", load("ta001-c3")
    old = json.loads(path.read_text("utf-8"))["instances"]
    baselines.compare([line], ["spt"], out=samples / "more.jsonl")
    recorded.run_command("best-known", samples / "more.jsonl", "--file", path)
    new = json.loads(path.read_text("utf-8"))["instances"]
    assert old
    assert all(record.items() <= new[name].items() for name, record in old.items())
    assert new["ta001-c3"]["makespan"] == span(line, new["ta001-c3"]["sequence"])


@pytest.mark.skipif(np.__version__ < "2", reason="NumPy 1 cannot unpickle the spaces of any zip saved under NumPy 2")
def test_a_maskable_ppo_zip_opens_and_trains_on(samples, released):
    model = MaskablePPO.load(samples / "model.zip", gymnasium.make("Conwip-v0", jobs=8, machines=4, cards=3))
    assert isinstance(model.policy, agents.SequencerPolicy)
    assert agents.Agent.from_policy(model.policy).checksum == released["model checksum"]
    assert agents.Agent.from_policy(model.learn(64).policy).checksum != released["model checksum"]


def test_a_pickled_instance_opens(samples):
    line = pickle.loads((samples / "instance.pickle").read_bytes())
    assert (line, labels(line)) == (recorded.NAMED, labels(recorded.NAMED))


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("conwip_gym._instance", "Instance"),
        ("conwip_gym._evaluation", "Schedule"),
        ("baselines._result", "Result"),
        ("agents._policy", "SequencerPolicy"),
    ],
)
def test_old_paths_resolve_in_a_process_that_has_imported_nothing(module, name):
    reference = f"c{module}\n{name}\n.".encode()
    code = f"import pickle; print(pickle.loads({reference!r}).__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == name
