"""Plants' exports, each with its rule in `plants/expected.json` (model-labelled)."""

import json
from pathlib import Path

import pytest

from conwip_gym import explain, load

PLANTS = Path(__file__).with_name("plants")
EXPECTED = json.loads((PLANTS / "expected.json").read_text("utf-8"))
# For each file that is refused or gives a warning: the words that name its cause.
CAUSES = {
    "alternatives.csv": "alternative machines",
    "one-machine-each.csv": "one operation on a machine of its own",
    "order-time.csv": "time of the whole order",
}


def names_of(*rules):
    return [name for name, entry in EXPECTED.items() if entry["rule"] in rules]


@pytest.mark.parametrize("name", names_of("read", "flag"))
def test_a_file_gives_its_values(name):
    entry = EXPECTED[name]
    (reading,) = explain(PLANTS / name, **entry.get("options", {}))
    for field in entry.keys() & {"times", "due"}:
        assert getattr(reading.instance, field).tolist() == entry[field]
    assert list(reading.instance.parallel or ()) == entry.get("parallel", [])
    assert [CAUSES[name] in doubt for doubt in reading.doubts] == [True] * (name in CAUSES)


@pytest.mark.parametrize("name", names_of("refuse"))
def test_a_file_is_refused_by_its_feature(name):
    with pytest.raises(ValueError, match=CAUSES[name]):
        load(PLANTS / name)


def test_a_backlog_of_real_size():
    assert load(PLANTS / "forty-orders.csv", quantity="pieces").jobs == 3540
    assert load(PLANTS / "forty-orders.csv", quantity="lot").jobs == 40
