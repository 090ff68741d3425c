import json

from baselines import Result, compare, lower_bound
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


def test_a_proof_marks_its_own_record_alone(tmp_path):
    records = tmp_path / "records.json"
    records.write_text('{"format": 1, "instances": {}}', "utf-8")
    line = load("paper-10x10-01-c5")
    compare(
        [line], {"exact": "exact", "liar": lambda _: Result(list(range(10)), 0, 0, bound=10**6)}, out=tmp_path / "runs"
    )
    update_records([tmp_path / "runs"], records)
    proved, other = (json.loads(records.read_text("utf-8"))["instances"][f"paper-10x10-01-c{c}"] for c in (5, 8))
    assert (proved["bound"], proved["optimal"], other["optimal"]) == (best_known(line), True, False)
    assert other["bound"] == lower_bound(line.with_cards(8))
