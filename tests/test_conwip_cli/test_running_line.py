"""Training and comparing on the running line."""

import json

import pytest

from conwip_cli import main
from conwip_gym import generate_stream


@pytest.fixture
def file(tmp_path):
    line, path = generate_stream(40, 3, 2, utilization=1.2, seed=0), tmp_path / "stream.json"
    fields = {name: getattr(line, name).tolist() for name in ("times", "release", "due")}
    path.write_text(json.dumps(fields | {"cards": 2, "objective": "tardiness"}), "utf-8")
    return path


def test_an_agent_is_trained_resumed_and_compared(file, capsys, monkeypatch):
    folder, sizes = file.with_name("run"), ["--jobs", "50", "--machines", "2-3", "--cards", "3", "--cv", "0.2"]
    assert main(["train", "--live", "--out", str(folder), "--steps", "1", "--hidden", "16", *sizes]) == 0
    assert main(["train", "--out", str(folder), "--resume"]) == 0
    assert "on atcs" in capsys.readouterr().out
    assert (folder / "learning-curve.png").exists()

    monkeypatch.syspath_prepend(file.parent)
    file.with_name("own_release.py").write_text("def oldest(observation, mask):\n    return 1\n", "utf-8")
    methods, out = f"fcfs,own_release:oldest,agent,agent:{folder}", file.with_name("runs.jsonl")
    assert main(["compare", str(file), "--live", "--cv", "0.2", "--methods", methods, "--out", str(out)]) == 0
    costs = {run["method"]: run["cost"] for run in map(json.loads, out.read_bytes().splitlines()) if "method" in run}
    assert costs["fcfs"] == costs["own_release:oldest"] > costs["agent"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["compare", "--cv", "0.2"], "need --live"),
        (["compare", "--set", "live", "--methods", "ig"], "unknown rule"),
        (["compare", "--set", "live", "--methods", "model.zip"], "LiveAgent.from_policy"),
        (["train", "--out", "unused", "--utilization", "0.9"], "need --live"),
        (["train", "--out", "unused", "--live", "--guide", "0.5"], "--guide is not for the running line"),
    ],
)
def test_a_flag_for_the_other_kind_of_line_is_refused(arguments, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) != 0
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
