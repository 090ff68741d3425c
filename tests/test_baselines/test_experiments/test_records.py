import json

from baselines import compare
from baselines.experiments.records import update_records
from conwip_cli import main
from conwip_gym import best_known, best_known_sequence, load


def test_records_take_only_true_improvements(tmp_path):
    line, records, runs = load("ta001-c3"), tmp_path / "records.json", tmp_path / "runs.jsonl"
    records.write_text(
        json.dumps({"format": 1, "instances": {"ta001-c3": {"makespan": 9999}, "ta001-c5": {"makespan": 1}}}), "utf-8"
    )
    compare([line], [best_known_sequence, "spt"], out=runs)
    assert update_records([runs], records) == {"ta001-c3": (9999, best_known(line))}
    assert update_records([runs], records) == {}


def test_the_command_keeps_improvements_outside_the_package(tmp_path, monkeypatch):
    line, shipped = load("ta001-c3"), tmp_path / "shipped.json"
    compare([line], [best_known_sequence], out=tmp_path / "runs")
    best = best_known(line)
    shipped.write_text('{"format": 1, "instances": {"ta001-c3": {"makespan": 9999}}}', "utf-8")
    for module in ("conwip_gym.datasets.records", "baselines.experiments.records"):
        monkeypatch.setattr(f"{module}.SHIPPED_RECORDS", shipped)
    monkeypatch.setenv("CONWIP_RECORDS", str(tmp_path / "home" / "mine.json"))
    assert best_known(line) == 9999
    assert main(["best-known", str(tmp_path / "runs")]) == 0
    assert best_known(line) == best
    assert "9999" in shipped.read_text("utf-8")
