import copy
import pickle

import numpy as np
import pytest

from conwip_gym import Instance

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
