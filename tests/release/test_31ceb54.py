"""What commit 31ceb54 added keeps working, and what users stored with it opens whole."""

import json
import pickle
import platform

import gymnasium
import numpy as np
import pytest
from oracle import value
from release import recorded
from release import recorded_31ceb54 as later
from sb3_contrib import MaskablePPO

import agents
import baselines
from conwip_gym import benchmark, load, schedule, write_schedule


@pytest.fixture
def released(released_31ceb54):
    return released_31ceb54


@pytest.fixture
def samples(samples_31ceb54):
    return samples_31ceb54


def with_labels(line):
    return line, line.name, line.job_names, line.machine_names


@pytest.mark.parametrize("command", later.COMMANDS)
def test_every_flag_stays(released, command):
    assert "--help" in released["flags"][command]
    assert set(released["flags"][command]) <= set(recorded.flags(command))


def test_the_wide_feature_columns_stay_in_their_order(released):
    name = "conwip_gym:WIDE_FEATURE_NAMES"
    assert recorded.public_names()[name]["entries"] == released["names"][name]["entries"]


def test_seeds_give_the_same_instances(released):
    assert released["generated times"].items() <= recorded.generated_times().items()


def test_the_baselines_give_the_same_sequences(released):
    assert later.one_pass_sequences() == released["one-pass sequences"]
    assert later.beam_sequences() == released["beam sequences"]


@pytest.mark.parametrize("decoding", later.DECODINGS)
def test_the_shipped_agent_gives_the_same_sequences(released, decoding):
    agent = agents.load()
    assert agent.checksum == released["shipped checksum"]
    assert later.agent_sequences(agent, decoding) == released["shipped sequences"][decoding]


def test_seeded_episodes_give_the_same_wide_observations_and_rewards(samples):
    stored, current = np.load(samples / "episodes.npz"), recorded.episodes(later.WIDE_EPISODES)
    assert set(stored) == set(current)
    for name, array in current.items():
        # Processors differ in whether they fuse a product and a sum, which shows in the last bits of a feature.
        tolerance = 1e-5 if "observations" in name else 1e-12
        np.testing.assert_allclose(array, stored[name], rtol=tolerance, atol=tolerance, err_msg=name)


def test_an_agent_with_a_q_network_opens_and_is_saved_unchanged(samples, released):
    agent = agents.load(samples / "run")
    assert later.agent_sequences(agent, "one pass") == released["agent sequences"]
    agent.save(samples / "again")
    assert agents.load(samples / "again").checksum == agent.checksum == released["agent checksum"]


def test_a_training_run_with_a_q_network_resumes(samples):
    curve = samples / "run" / "progress.csv"
    before = curve.read_text("utf-8").splitlines()
    agents.train(samples / "run", resume=True)
    after = curve.read_text("utf-8").splitlines()
    assert after[: len(before)] == before
    assert int(before[-1].split(",")[0]) < later.TRAINING["steps"] <= int(after[-1].split(",")[0])


def test_a_comparison_opens_and_resumes(samples, released):
    path = samples / "comparison.jsonl"
    before = baselines.Comparison.load(path).runs
    assert len(before) == 13
    # The fingerprint of a function covers its bytecode, which differs between versions of Python.
    fingerprint = json.loads(path.read_text("utf-8").splitlines()[0])["plan"]["methods"]["mine"]
    with pytest.MonkeyPatch.context() as patch:
        if before[0].versions["python"].split(".")[:2] != platform.python_version().split(".")[:2]:
            patch.setattr(later.by_due_date, "fingerprint", fingerprint, raising=False)
        resumed = later.compare(path)
    assert all(run in resumed.runs for run in before)
    assert len(resumed.runs) == 24
    assert resumed.costs.tolist() == released["compared costs"]


def test_a_comparison_of_methods_that_hold_an_agent_and_an_instance_resumes(samples):
    before = baselines.Comparison.load(samples / "objects.jsonl")
    assert (len(before.runs), before.failures) == (2, [])
    assert (
        later.compare_methods_that_hold_objects(agents.load(samples / "run"), samples / "objects.jsonl").runs
        == before.runs
    )


@pytest.mark.skipif(np.__version__ < "2", reason="NumPy 1 cannot unpickle every array that NumPy 2 stored")
def test_a_pickled_agent_opens(samples, released):
    agent = pickle.loads((samples / "agent.pickle").read_bytes())
    assert agent.checksum == released["agent checksum"]
    assert later.agent_sequences(agent, "one pass") == released["agent sequences"]


def test_a_schedule_opens_and_is_written_with_the_same_entries(samples):
    old = json.loads((samples / "schedule.json").read_text("utf-8"))
    line = load(samples / "schedule.json")
    assert with_labels(line) == with_labels(later.ALL_FIELDS)
    write_schedule(schedule(line, old["sequence"]), samples / "again.json")
    assert json.loads((samples / "again.json").read_text("utf-8")) == old


def test_solve_prints_the_same_json_entries(samples):
    old = json.loads((samples / "solve.json").read_text("utf-8"))
    new = json.loads(recorded.run_command("solve", samples / "schedule.json", "--method", "edd", "--json"))
    assert all(new[key] == old[key] for key in old.keys() - {"runtime", "bound"})
    assert old["bound"] - 1e-6 <= new["bound"] <= new["cost"]


def test_best_known_records_open_and_take_a_better_sequence(samples):
    path, line = samples / "records.json", benchmark("tardiness")[0]
    old = json.loads(path.read_text("utf-8"))["instances"][line.name]
    baselines.compare([line], ["conwip-neh"], out=samples / "more.jsonl")
    recorded.run_command("best-known", samples / "more.jsonl", "--file", path)
    new = json.loads(path.read_text("utf-8"))["instances"][line.name]
    assert value(line, new["sequence"]) == new["cost"] < old["cost"] == value(line, old["sequence"])


@pytest.mark.skipif(np.__version__ < "2", reason="NumPy 1 cannot unpickle the spaces of any zip saved under NumPy 2")
def test_a_maskable_ppo_zip_on_wide_features_opens_and_trains_on(samples, released):
    env = gymnasium.make("Conwip-v0", jobs=8, machines=4, cards=3, objective="tardiness")
    model = MaskablePPO.load(samples / "model.zip", env)
    assert agents.Agent.from_policy(model.policy).checksum == released["model checksum"]
    assert agents.Agent.from_policy(model.learn(64).policy).checksum != released["model checksum"]


def test_a_pickled_instance_with_all_fields_opens(samples):
    line = pickle.loads((samples / "instance.pickle").read_bytes())
    assert with_labels(line) == with_labels(later.ALL_FIELDS)


def test_a_pickled_calendar_opens(samples, released):
    calendar = pickle.loads((samples / "calendar.pickle").read_bytes())
    assert calendar == later.CALENDAR
    assert later.calendar_values(calendar) == released["calendar"]
