import hashlib

import numpy as np
import pytest
from oracle import span

from conwip_gym import SETS, Instance, benchmark, best_known, best_known_sequence, load, makespan
from conwip_gym.datasets import SHIPPED_RECORDS, read_records


def test_ta001_is_taillards():
    line = load("ta001")
    assert line.times[0].tolist() == [54, 79, 16, 66, 58]
    published = [17, 3, 9, 14, 11, 15, 6, 4, 5, 18, 7, 8, 16, 10, 19, 1, 2, 13, 20, 12]
    assert makespan(line, np.array(published) - 1) == best_known(line) == 1278


def test_a_best_known_value_needs_the_same_problem():
    assert best_known(load("ta001", cards=20)) == best_known(load("ta001", cards=99)) == 1278
    assert best_known(load("ta001", cards=4)) is None
    assert best_known(Instance(load("ta002").times + 1, name="ta001")) is None


def test_the_sets_never_change():
    sets = [benchmark(name) for name in SETS]
    assert [len(lines) for lines in sets] == [180, 120, 240]
    assert len({line.times.tobytes() for line in sets[0]}) == 60
    content = repr([(x.name, x.cards, x.times.tolist()) for lines in sets for x in lines])
    assert hashlib.sha256(content.encode()).hexdigest()[:16] == "44e9eb677089b680"


@pytest.mark.parametrize("name", ["paper", "taillard-conwip"])
def test_every_record_has_its_makespan(name):
    for line in benchmark(name):
        sequence = best_known_sequence(line)
        assert sorted(sequence) == list(range(line.jobs))
        assert span(line, sequence) == read_records(SHIPPED_RECORDS)[line.name]["makespan"] >= best_known(line)
