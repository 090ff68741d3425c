import csv
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import torch

import agents
import baselines
from conwip_gym import generate

SMALL = {"jobs": 12, "machines": 4, "cards": 3, "hidden": 16}


def curve(folder):
    return list(csv.DictReader((folder / "progress.csv").read_text("utf-8").splitlines()))


@pytest.mark.parametrize("fields", [{}, {"objective": "flow-time", "setups": 49}])
def test_a_q_network_learns_to_beat_conwip_neh(tmp_path, fields):
    agent = agents.train(tmp_path, jobs=20, machines=6, cards=4, hidden=16, guide=1, steps=120_000, **fields)
    unseen = [generate(40, 6, 4, seed=9_000 + seed, **fields) for seed in range(30)]
    ours, theirs = (np.mean([solve(line).cost for line in unseen]) for solve in (agent.solve, baselines.solve))
    assert ours < 0.99 * theirs
    assert agent.info["validation"]["vs_conwip_neh"] < float(curve(tmp_path)[0]["vs_conwip_neh"]) - 1


def test_all_three_stages_run_on_a_mix_and_the_q_network_on_two_processes(tmp_path):
    settings = SMALL | {"generator": "plants", "objective": "mix", "guide": 0.7, "threads": 2, "steps": 14_000}
    agents.train(tmp_path, **settings)
    assert list(dict.fromkeys(row["stage"] for row in curve(tmp_path))) == ["ppo", "refine", "guide"]
    assert json.loads((tmp_path / "settings.json").read_text("utf-8"))["format"] == 4
    before = curve(tmp_path)
    agents.train(tmp_path, resume=True, steps=int(before[-1]["steps"]) + 1, threads=1)
    assert (curve(tmp_path)[:-1], curve(tmp_path)[-1]["stage"]) == (before, "guide")
    assert float(curve(tmp_path)[-1]["cost"]) == pytest.approx(float(before[-1]["cost"]), rel=0.002)
    with pytest.raises(ValueError, match="objective=mix"):
        agents.train(tmp_path, resume=True, objective="makespan")


OLD_AGENT = Path(__file__).parent.parent / "test_network" / "samples" / "format-2"


def checkpoint(folder):
    return torch.load(folder / "checkpoint.pt", weights_only=True)


@pytest.mark.parametrize(("family", "learner"), [("uniform", "even_guide"), ("lots", "uneven_guide")])
def test_only_the_q_network_that_is_for_the_lines_learns_from_them(tmp_path, family, learner):
    start = agents.load(OLD_AGENT)
    lines = [generate(20, 8, 4, seed=seed, family=family) for seed in range(100)]
    agent = agents.train(tmp_path, start=start, specialists=True, lines=lines, steps=30_000, learning_rate=0.003)
    assert agent.info["validation"]["vs_conwip_neh"] < float(curve(tmp_path)[0]["vs_conwip_neh"])
    agents.train(tmp_path, resume=True, steps=32_000)
    before = start._model.q_networks["guide"].named["job_price.bias"]
    networks = {name: weights for name, weights in checkpoint(tmp_path).items() if "guide" in name}
    assert len(networks) == 3
    assert [name for name, x in networks.items() if (x["job_price.bias"].numpy() != before).any()] == [learner]


def test_a_run_with_a_q_network_of_format_2_resumes(tmp_path):
    agents.train(tmp_path, start=agents.load(OLD_AGENT), steps=1, **SMALL)
    old, saved = np.load(next(OLD_AGENT.glob("*.npz"))), checkpoint(tmp_path)
    saved["guide"] = {name: torch.tensor(old[f"guide.{name}"]) for name in saved["guide"]}
    for state, weights in zip(saved["optimizers"][-1]["state"].values(), saved["guide"].values(), strict=True):
        state["exp_avg"] = torch.zeros_like(weights)
    torch.save(saved | {"format": 1}, tmp_path / "checkpoint.pt")
    agents.train(tmp_path, resume=True, steps=5000)
    bias = checkpoint(tmp_path)["guide"]["job_price.bias"].numpy()
    assert 0 < np.abs(bias - old["guide.job_price.bias"]).max() < 0.01


def test_the_workers_of_a_killed_run_end(tmp_path):
    """They hold the run's output open while they live."""
    code = f"import agents, sys; agents.train(sys.argv[1], guide=1, threads=2, steps=200_000, **{SMALL})"
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], stdout=subprocess.PIPE) as run:
        while run.poll() is None and not ((tmp_path / "progress.csv").exists() and len(curve(tmp_path)) > 1):
            time.sleep(0.1)
        run.kill()
        run.communicate(timeout=45)
    assert 1 < len(curve(tmp_path)) < 15


def test_lines_of_one_job_do_not_hold_up_the_run(tmp_path):
    assert agents.train(tmp_path, jobs=(1, 2), machines=1, hidden=16, guide=1, steps=1).solve(
        generate(1, 1)
    ).sequence == [0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"guide": 1.5}, "share of the budget"),
        ({"specialists": True, "guide": 1}, "start from an agent that has one"),
        ({"specialists": True, "guide": 0, "start": agents.load()}, "set guide"),
        ({"objective": "speed"}, "objective"),
        ({"weights": 5}, "ignores weights"),
        ({"due_range": 0.5}, "draws due dates"),
        ({"families": 3}, "needs setups"),
    ],
)
def test_bad_settings(tmp_path, settings, message):
    with pytest.raises(ValueError, match=message):
        agents.train(tmp_path, **settings)


def test_a_mix_has_every_objective_with_and_without_set_ups():
    settings, rng = (
        agents.Settings(jobs=(5, 30), machines=(2, 9), generator="plants", objective="mix"),
        np.random.default_rng(0),
    )
    drawn = [settings.draw(rng) for _ in range(300)]
    assert len({(line.objective, line.setups is None) for line in drawn}) == 6
    assert {line.machines for line in drawn} == set(range(2, 10))


@pytest.mark.parametrize(("stages", "share"), [({}, 0.97), ({"refine": 0.5}, 0), ({"guide": 0}, 0)])
def test_the_q_network_is_trained_unless_a_stage_is_set(tmp_path, stages, share):
    agent = agents.train(tmp_path, steps=6000, **SMALL, **stages)
    assert (agent.info["settings"]["guide"], curve(tmp_path)[-1]["stage"] == "guide") == (share, share > 0)
    assert agents.train(tmp_path, resume=True, steps=7000).info["settings"]["guide"] == share
    assert (tmp_path / "learning-curve.png").read_bytes().startswith(b"\x89PNG")
