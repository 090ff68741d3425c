import csv
import signal
import subprocess
import sys
import time

import pytest
import torch
from environments import SMALL

import agents

torch.set_num_threads(1)


def curve(folder):
    return list(csv.DictReader((folder / "progress.csv").read_text("utf-8").splitlines()))


def test_seeds_repeat_and_no_run_is_overwritten_unasked(tmp_path):
    settings = {"steps": 5200, "hidden": 16, "jobs": (4, 30), "machines": (1, 5), "generator": "mix", "refine": 0.6}
    first = agents.train(tmp_path, **settings).checksum
    with pytest.raises(FileExistsError, match="--resume"):
        agents.train(tmp_path, **settings)
    with pytest.raises(ValueError, match="seed=0"):
        agents.train(tmp_path, resume=True, seed=1)
    with pytest.raises(ValueError, match="device 'nonsense'"):
        agents.train(tmp_path, overwrite=True, device="nonsense")
    (tmp_path / "checkpoint.pt").write_bytes(b"broken")
    with pytest.raises(ValueError, match="damaged"):
        agents.train(tmp_path, resume=True)
    assert agents.load(tmp_path).checksum == first == agents.train(tmp_path, overwrite=True, **settings).checksum
    assert agents.train(tmp_path, overwrite=True, seed=1, **settings).checksum != first


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes(tmp_path, stop, ctrl_c):  # The fixture keeps the child from ignoring Ctrl-C.
    command = f"-m conwip_cli train --jobs 8 --machines 4 --hidden 16 --steps 100000 --out {tmp_path}"
    with subprocess.Popen([sys.executable, *command.split()], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (tmp_path / "agent.json").exists():
            time.sleep(0.02)
        process.send_signal(stop)
    before = curve(tmp_path)
    assert process.returncode in (130, -signal.SIGKILL)
    agents.train(tmp_path, resume=True)
    steps = [int(row["steps"]) for row in curve(tmp_path)]
    assert curve(tmp_path)[: len(before)] == before
    assert steps == sorted(set(steps))
    assert steps[len(before) - 1] < 100_000 <= steps[-1]


def test_a_replaced_run_stays_whole_until_the_new_one_has_an_agent(tmp_path, monkeypatch):
    settings = {"steps": 1, "hidden": 16, **SMALL}
    agents.train(tmp_path, **settings)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    with pytest.raises(ValueError, match="more than the limit"):
        agents.train(tmp_path, overwrite=True, jobs=1_000_000)
    monkeypatch.setattr("agents.training.ppo.PPOStage.update", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        agents.train(tmp_path, overwrite=True, seed=1, **settings)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_resuming_where_there_is_no_run(tmp_path):
    with pytest.raises(FileNotFoundError, match="no run to resume"):
        agents.train(tmp_path / "typo", resume=True)
    assert not (tmp_path / "typo").exists()
    with pytest.warns(UserWarning, match="a new run begins"):
        agents.train(tmp_path / "new", resume=True, steps=1, hidden=16, **SMALL)
