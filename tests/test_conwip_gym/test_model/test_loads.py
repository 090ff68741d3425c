import general_oracle
import pytest
from hypothesis import given

from conwip_gym import Instance, schedule
from conwip_gym.model import bottlenecks, station_loads


def loads_of(line):
    return station_loads(schedule(line, range(line.jobs)))


def test_a_load_allows_for_machines_set_ups_and_stops():
    """The saw works 0-4, is set up 4-6, and works 6-10. The ovens work 4-14 and 10-20, and the delay ends at 50."""
    line = Instance(
        [[4, 10, 30]] * 2,
        machine_names=["Saw", "Oven", "Dry"],
        parallel=[1, 2, None],
        setups=[[[0, 2], [2, 0]], [[0, 0], [0, 0]], [[0, 0], [0, 0]]],
        stops=[(1, 30, 45), (1, 40, 99), (0, 60, 70)],
    )
    saw, oven, dry = stations = loads_of(line)
    assert (saw.load, oven.load, dry.load) == (pytest.approx(10 / 50), pytest.approx(20 / (2 * 30)), None)
    assert bottlenecks(stations) == [oven]


def test_work_that_is_done_is_no_load():
    """Job 0 needs 1 more at the second station. Job 1 is set up 0-2 and 1-3, and works 2-5 and 5-9."""
    line = Instance([[9, 9], [3, 4]], in_line=[(0, 1, 1)], setups=[[0, 2], [5, 0]])
    assert [(each.work, each.setup, each.load) for each in loads_of(line)] == [(3, 2, 5 / 9), (5, 2, 7 / 9)]


@pytest.mark.parametrize(("times", "names"), [([[0.1, 0.3], [0.2, 0]], ["M1", "M2"]), ([[0, 0]], [])])
def test_stations_may_tie_or_have_no_work(times, names):
    assert [station.name for station in bottlenecks(loads_of(Instance(times)))] == names


@given(general_oracle.lines())
def test_no_load_exceeds_the_capacity(line):
    stations = station_loads(schedule(line, general_oracle.shuffled(line)))
    assert all(0 <= station.load <= 1 + 1e-9 for station in stations if station.machines)
