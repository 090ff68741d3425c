import copy
import pickle

import numpy as np
import pytest

from conwip_gym import Instance
from conwip_gym.model import describe

LINE = Instance([[1, 2], [3, 4], [5, 6]], 2)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([[1, 2], [3, -4]], r"times\[1\]\[1\] = -4 is negative"),
        ([[1, np.nan]], r"times\[0\]\[1\] = nan"),
        (np.array([[np.inf]]), "inf is not finite"),
        ([[1, 2], [3]], "job 1 has 1 times"),
        ([[1, "2"]], r"times\[0\]\[1\] = '2' is not a number"),
        ([1, 2], "not a row"),
        ([], "empty"),
        (np.zeros((3, 0)), "empty"),
        ([[2**62, 2**62]], "64-bit"),
        ([[2**70]], "64-bit"),
    ],
)
def test_bad_times(times, message):
    with pytest.raises(ValueError, match=message):
        Instance(times)


@pytest.mark.parametrize("cards", [0, -1, 2.5, np.nan, np.inf])
def test_bad_cards(cards):
    with pytest.raises(ValueError, match=f"cards.*{cards}"):
        LINE.with_cards(cards)


def test_an_instance_and_its_copies_are_immutable():
    times = np.ones((2, 2))
    line = Instance(times)
    times[0, 0] = 5
    for each in (line, copy.deepcopy(line), pickle.loads(pickle.dumps(line))):
        assert each == Instance([[1, 1], [1, 1]])
        with pytest.raises(ValueError, match="read-only"):
            each.times[0, 0] = 2
        with pytest.raises(AttributeError):
            each.cards = 1


def test_replace_keeps_every_other_field():
    line = Instance([[1, 2]], 2, "week", ["Desk"], ["Saw", "Paint"])
    for copied in (line.replace(cards=1), line.with_cards(1), line.mirror().mirror().with_cards(1)):
        assert (copied.times.tolist(), copied.cards, copied.name) == ([[1, 2]], 1, "week")
        assert (copied.job_names, copied.machine_names) == (("Desk",), ("Saw", "Paint"))
    with pytest.raises(ValueError, match="did you mean 'cards'"):
        line.replace(card=1)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"due": [1, 2]}, "due has 2 values for 3 jobs"),
        ({"due": [1, np.nan, 2]}, r"due\[1\] = nan is not finite \(job 1\)"),
        ({"weights": [1, 2, -1]}, r"weights\[2\] = -1 is negative"),
        ({"release": [[1], [2], [3]]}, r"release\[0\] = \[1\] is not a number"),
        ({"setups": np.zeros((2, 2))}, "setups is for 2 families, but there are 3 jobs"),
        ({"setups": np.zeros((3, 2))}, "setups has 3 rows of 2"),
        ({"setups": np.zeros((4, 3, 3))}, "setups has 4 matrices for 2 machines"),
        ({"setups": [[[0]], [[-2]]], "families": [0] * 3}, r"setups\[1\]\[0\]\[0\] = -2 is negative \(machine 1"),
        ({"setups": np.zeros((2, 2)), "families": [0, 2, 1]}, r"families\[1\] = 2 is unknown"),
        ({"families": [0, 0.5, 1]}, r"families\[1\] = 0.5"),
        ({"objective": "tardiness"}, "needs due dates"),
        ({"objective": "flowtime"}, "did you mean 'flow-time'"),
        ({"weights": [2**61, 0, 0], "objective": "flow-time"}, "weights.*64-bit"),
    ],
)
def test_bad_fields(fields, message):
    with pytest.raises(ValueError, match=message):
        LINE.replace(**fields)


def test_lines_that_differ_in_one_field_are_never_confused():
    full = LINE.replace(due=[1, 2, 3], weights=[1, 2, 3], release=[1, 2, 3], setups=np.ones((3, 3)), families=[0, 1, 2])
    changes = [{name: [0, 0, 1]} for name in ("due", "weights", "release", "families")]
    changes += [{"setups": np.eye(3)}, {"setups": None}, {"objective": "flow-time"}, {"objective": "tardiness"}]
    variants = [full, *(full.replace(**change) for change in changes)]
    assert len(set(variants)) == len({repr(describe(line)) for line in variants}) == len(variants)
    assert [pickle.loads(pickle.dumps(line)).with_cards(1).with_cards(2) for line in variants] == variants
    assert not full.due.flags.writeable


@pytest.mark.parametrize("fields", [{"release": [0, 1, 0]}, {"objective": "flow-time"}])
def test_there_is_no_mirror_where_it_would_be_wrong(fields):
    with pytest.raises(ValueError, match="mirror"):
        LINE.replace(**fields).mirror()
