"""Parallel machines, delays, stops and work in progress, against a simulation that shares no code with ours."""

import pickle

import general_oracle
import numpy as np
import pytest
from hypothesis import given, settings

import conwip_gym
from conwip_gym import Instance, MachineState
from conwip_gym.model import describe

TIMES = [[4, 9, 3], [2, 5, 3], [3, 1, 6], [1, 7, 2]]


@settings(max_examples=600)
@given(general_oracle.lines())
def test_costs_and_schedules_equal_the_reference(line):
    sequence = general_oracle.shuffled(line)
    (operations, enters), plan = general_oracle.run(line, sequence), conwip_gym.schedule(line, sequence)
    for place in np.ndindex(line.times.shape):
        ours = plan.start[place], plan.finish[place], plan.machine[place], plan.setup[place]
        assert ours == operations.get(place, (0, 0, -1, 0))
    assert plan.enter.tolist() == [enters[job] for job in range(line.jobs)]
    span, value = general_oracle.span(line, sequence), general_oracle.value(line, sequence)
    assert [plan.makespan, conwip_gym.makespan(line, sequence), *conwip_gym.makespans(line, [sequence])] == [span] * 3
    assert [plan.cost, *conwip_gym.costs(line, [sequence] * 2)] == [value] * 3
    for card in set(plan.card):
        holders = [job for job in sequence if plan.card[job] == card]
        assert (plan.enter[holders[1:]] >= plan.finish[holders[:-1], -1]).all()


@settings(max_examples=60)
@given(general_oracle.lines(most_jobs=40))
def test_longer_lines_equal_the_reference(line):
    sequences = [general_oracle.shuffled(line, seed) for seed in range(2)]
    assert conwip_gym.costs(line, sequences).tolist() == [general_oracle.value(line, x) for x in sequences]


def test_a_schedule_worked_by_hand():
    line = Instance(TIMES, 3, parallel=[1, 2, None], stops=[(1, 8, 10)])
    plan = conwip_gym.schedule(line, range(4))
    assert plan.finish.tolist() == [[4, 15, 18], [6, 13, 16], [9, 14, 20], [17, 24, 26]]
    assert plan.machine.tolist() == [[0, 0, -1], [0, 1, -1], [0, 1, -1], [0, 0, -1]]
    assert (plan.enter.tolist(), plan.card.tolist()) == ([0, 0, 0, 16], [0, 1, 2, 1])


def test_whole_numbers_stay_exact_beyond_floats():
    line = Instance([[2**58 + 1, 3], [2**58 + 2, 2**57]], parallel=[2, 1], objective="flow-time")
    assert conwip_gym.cost(line, [0, 1]) == 2 * (2**58 + 4) + 2**57
    assert type(conwip_gym.makespan(line, [0, 1])) is int


@settings(max_examples=100)
@given(general_oracle.lines(scales=(1,), fast=False))
def test_ties_fall_alike_in_every_unit_of_time(line):
    line, sequence = line.replace(machine_states=None), general_oracle.shuffled(line)
    plan = conwip_gym.schedule(line, sequence)
    for unit in (10, 60, 1e-3):
        tables = {name: getattr(line, name) for name in ("times", "due", "release", "setups")}
        other = line.replace(
            **{name: table / unit for name, table in tables.items() if table is not None},
            stops=[(station, begin / unit, end / unit) for station, begin, end in line.stops or ()],
            in_line=[(job, station, left / unit) for job, station, left in line.in_line or ()],
        )
        scaled = conwip_gym.schedule(other, sequence)
        assert np.array_equal(scaled.machine, plan.machine)
        assert scaled.finish * unit == pytest.approx(plan.finish, rel=1e-12)
        assert scaled.cost * unit == pytest.approx(plan.cost, rel=1e-12)


@pytest.mark.parametrize("size", [1e-9, 1, 1e12])
def test_times_that_are_no_short_decimals_lose_only_their_last_digits(size):
    line = Instance(np.random.default_rng(0).random((12, 4)) * size, 5, parallel=[1, 3, None, 2])
    assert conwip_gym.makespan(line, range(12)) == pytest.approx(general_oracle.span(line, range(12)), rel=1e-12, abs=0)


@settings(max_examples=100)
@given(general_oracle.lines())
def test_a_simulation_without_chance_repeats_the_plan(line):
    sequence = general_oracle.shuffled(line)
    risk = conwip_gym.simulate(line, sequence, cv=0, runs=2)
    assert risk.costs.tolist() == pytest.approx([general_oracle.value(line, sequence)] * 2, rel=1e-12)
    assert risk.makespans.tolist() == pytest.approx([general_oracle.span(line, sequence)] * 2, rel=1e-12)
    if line.due is not None:
        assert np.flatnonzero(risk.late_chance).tolist() == sorted(risk.plan.late_jobs)


@pytest.mark.parametrize("fields", [{"stops": [(0, 100, 1e15)]}, {"stops": [(0, 0, 1e13)]}, {"release": [1.7e12] * 2}])
def test_a_far_moment_leaves_the_times_their_digits(fields):
    line = Instance([[0.37, 1.21], [0.53, 0.77]], parallel=[2, 1], **fields)
    assert conwip_gym.makespan(line, [0, 1]) == float(general_oracle.span(line, [0, 1]))
    with pytest.raises(ValueError, match="too far to tell times"):
        conwip_gym.cost(line.replace(times=line.times / 7, stops=[(0, 0, 1e17)]), [0, 1])


def test_random_times_meet_a_stop_that_no_plan_reaches():
    risk = conwip_gym.simulate(Instance([[10]], stops=[(0, 15, 19)]), [0], cv=1, runs=40_000)
    assert risk.makespans.mean() == pytest.approx(10 + 4 * np.exp(-1.5), rel=0.02)


def mean_value_throughput(means, machines, cards):
    """Mean-value analysis with the marginal probabilities of stations of several machines (Reiser and Lavenberg)."""
    chances = [[1.0] for _ in means]
    for jobs in range(1, cards + 1):
        rates = [
            [min(k, count or k) / mean for k in range(1, jobs + 1)] for mean, count in zip(means, machines, strict=True)
        ]
        ratios = [np.divide(*pair) for pair in zip(chances, rates, strict=True)]
        throughput = jobs / sum(ratio @ np.arange(1, jobs + 1) for ratio in ratios)
        chances = [[1 - throughput * ratio.sum(), *throughput * ratio] for ratio in ratios]
    return throughput


@pytest.mark.parametrize("cards", [2, 6, 12])
def test_the_throughput_is_that_of_mean_value_analysis(cards):
    means, machines = [1.0, 2.7, 4.0, 1.6], [1, 3, None, 2]
    risk = conwip_gym.simulate(Instance([means] * 5000, cards, parallel=machines), range(5000), cv=1, runs=40)
    assert 5000 / risk.makespans.mean() == pytest.approx(mean_value_throughput(means, machines, cards), rel=0.01)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"parallel": [1, 2]}, "parallel has 2 values for 3 stations"),
        ({"parallel": [1, 0, 1]}, r"parallel\[1\] must be a whole number of at least 1"),
        ({"parallel": 2}, "parallel must be a list"),
        ({"stops": [(0, 1, 2), (1, 9, 4)]}, r"stops\[1\] ends at 4, before it begins at 9 \(station 1\)"),
        ({"stops": [(3, 1, 2)]}, r"stops\[0\] has the unknown station 3"),
        ({"stops": [(0, 1, np.inf)]}, r"the end of stops\[0\] must be a finite number"),
        ({"stops": (0, 1, 2)}, r"stops\[0\] = 0 is not \(station, begin, end\)"),
        ({"stops": [(0, 0, 2**63 - 1)]}, "more than 64-bit numbers hold"),
        ({"in_line": [(0, 2, 1), (1, 1, 1), (2, 0, 1)]}, "in_line has 3 jobs, but each holds a card, and cards = 2"),
        ({"in_line": [(0, 1, 1), (1, 2, 1)]}, r"in_line\[1\] has job 1 at station 2, ahead of job 0 at station 1"),
        ({"in_line": [(0, 0, 1), (1, 2, 1)], "parallel": [1, 2, 1]}, "no job overtakes"),
        ({"in_line": [(0, 1, 1), (0, 1, 1)]}, r"in_line\[1\] has job 0 again"),
        ({"in_line": [(4, 1, 1)]}, r"in_line\[0\] has the unknown job 4"),
        ({"in_line": [(0, 1, -1)]}, r"the time left of in_line\[0\] must be"),
        ({"machine_states": [(0, 1)]}, r"machine_states\[0\] has the unknown machine 1"),
        ({"machine_states": [(0, 0), (0, 0)]}, r"machine_states\[1\] has machine 0 of station 0 again"),
        ({"machine_states": [(0, 0, 4)], "setups": np.ones((4, 4))}, "unknown family 4"),
        ({"machine_states": [(0, 0, None, [1])]}, "in_line has no further such job at that station"),
        ({"machine_states": [(0, 0, 0, [], None, 3)]}, "needs the next_family"),
        ({"machine_states": [(1, 0)], "parallel": [1, None, 1]}, "is a delay and has no machine"),
        ({"machine_states": [(0, 0, None, [1])], "in_line": [(0, 0, 1), (1, 0, 1)]}, "in another order than in_line"),
    ],
)
def test_a_bad_field_is_named(fields, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Instance(TIMES, 2, **fields)


@pytest.mark.parametrize("parallel", [None, [1, 2, 1]])
def test_every_sequence_begins_with_the_jobs_in_the_line(parallel):
    line = Instance(TIMES, 3, parallel=parallel, in_line=[(2, 1, 1), (0, 0, 2)])
    for function in (conwip_gym.cost, conwip_gym.makespan, conwip_gym.schedule, conwip_gym.simulate):
        with pytest.raises(ValueError, match="sequence has job 1 at position 1, but job 0 of in_line belongs there"):
            function(line, [2, 1, 0, 3])
    with pytest.raises(ValueError, match=r"sequences\[1\] has job 0 at position 0"):
        conwip_gym.costs(line, [[2, 0, 1, 3], [0, 2, 1, 3]])


def test_identity_and_pickles_cover_the_fields():
    plain = Instance(TIMES, 3, setups=np.ones((4, 4)))
    assert (plain.parallel, plain.stops, plain.in_line, plain.machine_states) == (None,) * 4
    changes = {"parallel": [1, None, 2], "stops": [(1, 2, 3.5)], "in_line": [(2, 1, 1)]}
    changes["machine_states"] = [MachineState(0, 0, family=1)]
    lines = [plain, plain.replace(**changes), *(plain.replace(**{name: value}) for name, value in changes.items())]
    assert len(set(lines)) == len({repr(describe(line)) for line in lines}) == 6
    assert pickle.loads(pickle.dumps(lines)) == lines
    assert (lines[1].parallel, lines[1].stops, lines[1].in_line) == ((1, None, 2), ((1, 2, 3.5),), ((2, 1, 1),))
    assert plain.replace(parallel=[1, 1, 1], stops=[(0, 5, 5)], in_line=[]) == plain
    assert plain.replace(stops=[(0, 3, 6), (0, 1, 3.0)]) == plain.replace(stops=[(0, 1, 6)])
    for line in lines[1:]:
        with pytest.raises(ValueError, match="has no mirror image"):
            line.mirror()
