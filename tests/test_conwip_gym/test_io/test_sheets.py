"""Planners' files, each with its rule in `sheets/expected.json` (model-labelled)."""

import json
import logging
from pathlib import Path

import pytest

from conwip_gym import read

SHEETS = Path(__file__).with_name("sheets")
EXPECTED = json.loads((SHEETS / "expected.json").read_text("utf-8"))
# For each file that is flagged or refused: the words that name its cause, and the options that settle it.
CAUSES = {
    "keyword-count-a.csv": ("--role Count=quantity", {"roles": {"Count": "machine"}}),
    "keyword-dropped-a.csv": ("'Date stamp'", {"roles": {"Date stamp": "machine"}}),
    "keyword-final-sum.csv": ("not the sum", {"roles": {"Final sum": "machine"}}),
    "sizes-reversed-a.txt": ("or the reverse", {"layout": "machine-rows"}),
    "skip-blank-a.csv": ("is blank; write 0", None),
    "formula-uncached-a.xlsx": ("formula with no stored value", None),
    "error-column-a.xlsx": ("#REF!", None),
    "hidden-rows-a.xlsx": ("hidden or filtered rows", {"hidden": "skip"}),
    "lot-a.csv": ("suggests lots", {"quantity": "lot"}),
    "answer-block-a.txt": ("under 'neh:'", None),
    "text-sorted-a.csv": ("sorted as text", {"columns": [f"M{number}" for number in range(1, 11)]}),
    "no-times-a.csv": ("no column holds processing times", None),
    "code-page-a.csv": ("gb18030", {"encoding": "gbk"}),
}


def assert_read(name, caplog, **options):
    caplog.clear()
    line = read(SHEETS / name, **options)[0]
    for field in EXPECTED[name].keys() & {"times", "due", "release"}:
        assert getattr(line, field).tolist() == EXPECTED[name][field]
    assert [record for record in caplog.records if record.levelno >= logging.WARNING] == []


@pytest.mark.parametrize("name", EXPECTED)
def test_each_file_meets_its_rule(name, caplog):
    if name not in CAUSES:
        assert_read(name, caplog)
        return
    (cause, options), rule = CAUSES[name], EXPECTED[name]["rule"]
    try:
        read(SHEETS / name)
        said, allowed = " ".join(x.message for x in caplog.records if x.levelno == logging.WARNING), ["flag"]
    except ValueError as error:
        said, allowed = str(error), ["flag", "refuse"]
    assert rule in allowed
    assert cause in said
    assert ("write 0" in said) == ("is blank" in said)
    if options:
        assert_read(name, caplog, **options)
