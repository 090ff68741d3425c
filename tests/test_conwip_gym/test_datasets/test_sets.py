import hashlib

import general_oracle
import numpy as np
import pytest
from oracle import value

from conwip_gym import SETS, Instance, benchmark, best_known, best_known_bound, best_known_sequence, load, makespan
from conwip_gym.datasets import RECORDED_SETS, SHIPPED_RECORDS, cost_in, read_records
from conwip_gym.model import describe
from conwip_gym.support import digest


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
    sets = [benchmark(name) for name in SETS[:3]]
    assert [len(lines) for lines in sets] == [180, 120, 240]
    assert len({line.times.tobytes() for line in sets[0]}) == 60
    content = repr([(x.name, x.cards, x.times.tolist()) for lines in sets for x in lines])
    assert hashlib.sha256(content.encode()).hexdigest()[:16] == "44e9eb677089b680"


@pytest.mark.parametrize("name", RECORDED_SETS)
def test_every_record_has_its_cost(name):
    for line in benchmark(name):
        sequence = best_known_sequence(line)
        assert sorted(sequence) == list(range(line.jobs))
        its_cost = (general_oracle.value if name == "stations" else value)(line, sequence)
        assert its_cost == cost_in(read_records(SHIPPED_RECORDS)[line.name]) >= best_known(line)
        assert best_known_bound(line) <= best_known(line)


def test_the_wider_sets_never_change():
    sets = [benchmark(name) for name in ("flow-time", "tardiness", "setups")]
    assert [len({line.times.tobytes() for line in lines}) for lines in sets] == [36] * 3
    assert digest(repr([describe(line) for lines in sets for line in lines])) == "6ef8fe13e4171bc6"


@pytest.mark.parametrize(
    ("name", "count", "checksum"), [("stations", 36, "2106f9b8b7c18cd8"), ("live", 240, "fe957551da427b65")]
)
def test_the_sets_of_general_and_running_lines_never_change(name, count, checksum):
    lines = benchmark(name)
    assert len({line.times.tobytes() for line in lines}) == count
    assert digest(repr([describe(line) for line in lines])) == checksum


def test_the_flow_shop_of_workload_control_has_its_published_parameters():
    lines = [load(f"live-flow-shop-{number:02}") for number in range(1, 11)]
    times, allowances = np.array([line.times for line in lines]), np.array([line.due - line.release for line in lines])
    assert (times.shape[2], times.max() <= 4, times.mean()) == (6, True, pytest.approx(1, abs=0.01))
    assert np.mean([line.jobs / line.release[-1] for line in lines]) == pytest.approx(0.9, rel=0.02)
    assert (allowances.min(), allowances.max()) == pytest.approx((30, 45), abs=0.01)


def test_a_best_known_value_belongs_to_its_objective_and_fields():
    line = load("ta001").replace(objective="flow-time")
    published = [2, 16, 8, 14, 13, 7, 18, 12, 15, 5, 6, 0, 1, 3, 4, 17, 19, 11, 10, 9]
    assert best_known(line) == value(line, published) == 14033
    assert best_known(line.replace(weights=range(20))) is best_known(load("ta001").replace(release=range(20))) is None
