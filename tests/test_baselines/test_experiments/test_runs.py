import json

import pytest

from baselines import Comparison, compare
from conwip_gym import best_known, generate, load

LINES = [generate(9, 4, 3, seed=seed) for seed in range(6)]
SETTINGS = {"seeds": 2, "iterations": 20}


def outcomes(comparison):
    return [(run.instance, run.method, run.seed, run.sequence, run.error) for run in comparison.runs]


def test_a_file_cut_anywhere_resumes_with_nothing_lost_or_doubled(tmp_path):
    path, methods = tmp_path / "runs.jsonl", ["ig", "siro"]
    whole = compare(LINES, methods, out=path, **SETTINGS)
    content = path.read_bytes()
    for cut in (content.index(b"\n") + 9, len(content) // 2, len(content) - 1, len(content)):
        path.write_bytes(content[:cut])
        assert (
            outcomes(compare(LINES, methods, out=path, **SETTINGS))
            == outcomes(whole)
            == outcomes(Comparison.load(path))
        )
        assert path.read_bytes().startswith(content[: content.rindex(b"\n", 0, cut)])
    for lines, others, settings, name in [
        (LINES, methods, {**SETTINGS, "iterations": 21}, "budget"),
        (LINES[::-1], methods, SETTINGS, "instances"),
        (LINES, {"ig": "sa", "siro": "siro"}, SETTINGS, "methods"),
    ]:
        with pytest.raises(ValueError, match=f"other {name}"):
            compare(lines, others, out=path, **settings)
    assert path.read_bytes() == content


def test_another_file_is_never_overwritten(tmp_path):
    (tmp_path / "notes").write_text("mine", "utf-8")
    with pytest.raises(ValueError, match="not the results file"):
        compare(LINES, ["spt"], out=tmp_path / "notes")
    assert (tmp_path / "notes").read_text("utf-8") == "mine"


def test_a_results_file_of_format_1_opens(tmp_path):
    plan = {
        "budget": {},
        "seeds": [0],
        "methods": {"m": "m"},
        "instances": {"a": {"jobs": 2, "machines": 1, "cards": 1, "matrix": "0"}},
    }
    run = {
        "instance": "a",
        "method": "m",
        "seed": 0,
        "sequence": [1, 0],
        "makespan": 7,
        "runtime": 0.5,
        "versions": {},
        "error": None,
    }
    for version in (1, 9):
        (tmp_path / str(version)).write_text(
            f"{json.dumps({'format': version, 'plan': plan})}\n{json.dumps(run)}\n", "utf-8"
        )
    assert [vars(each) for each in Comparison.load(tmp_path / "1").runs] == [run | {"cost": 7, "bound": None}]
    with pytest.raises(ValueError, match="format version 9"):
        Comparison.load(tmp_path / "9")


@pytest.mark.parametrize("line", [load("ta001", cards=5), load("ta001-c3").replace(name="mine"), load("ta001")])
def test_a_reloaded_comparison_keeps_its_reference_values(tmp_path, line, monkeypatch):
    first = compare([line], ["spt"], out=tmp_path / "runs")
    monkeypatch.setattr("baselines.experiments.runs.best_known_for", lambda _: 1)
    for again in (Comparison.load(tmp_path / "runs"), compare([line], ["spt"], out=tmp_path / "runs")):
        assert again.deviations.item() == first.deviations.item()
    assert first.deviations.item() == pytest.approx(100 * (first.makespans.item() / best_known(line) - 1))
