import numpy as np
from hypothesis import given, settings
from oracle import any_lines, lines, span, value

from baselines import solve
from baselines.constructive import Layout, best_move, lay_out
from baselines.core import Problem
from conwip_gym import Instance, benchmark, generate


@given(lines(12))
def test_conwip_neh_equals_the_papers_plain_way(line):
    sequence = []
    for job in sorted(range(line.jobs), key=lambda job: -line.times[job].sum()):
        tries = ([*sequence[:k], job, *sequence[k:]] for k in range(len(sequence) + 1))
        sequence = min(tries, key=lambda partial: span(line, partial))
    assert solve(line, "conwip-neh").sequence == sequence


def test_neh_gives_the_published_makespans():
    published = [1286, 1365, 1159, 1325, 1305, 1228, 1278, 1223, 1291, 1151]
    assert [solve(line, "neh").makespan for line in benchmark("taillard")[:10]] == published


def test_neh_builds_without_cards_and_decimal_ties_stay_ties():
    line = generate(30, 5, 3, seed=0)
    assert solve(line, "neh").sequence == solve(line.with_cards(None)).sequence != solve(line).sequence
    assert solve(Instance(line.times / 10, 3)).sequence == solve(line).sequence


@given(any_lines(12, 4).filter(lambda line: line.jobs > 3))
def test_conwip_neh_equals_the_plain_way_after_a_prefix(line):
    first = {"makespan": "lpt", "flow-time": "wspt", "tardiness": "edd"}[line.objective]
    sequence = prefix = [2, 0, 1]
    for job in solve(line, first, prefix=prefix).sequence[3:]:
        tries = ([*sequence[:k], job, *sequence[k:]] for k in range(3, len(sequence) + 1))
        sequence = min(tries, key=lambda partial: (value(line, partial), span(line, partial)))
    assert solve(line, "conwip-neh", prefix=prefix).sequence == sequence


@settings(max_examples=150)
@given(any_lines(22, 3))
def test_conwip_neh_equals_the_plain_way_for_every_mix_of_fields(line):
    first = {"makespan": "lpt", "flow-time": "wspt", "tardiness": "edd"}[line.objective]
    sequence = []
    for job in solve(line, first).sequence:
        tries = ([*sequence[:k], job, *sequence[k:]] for k in range(len(sequence) + 1))
        sequence = min(tries, key=lambda partial: (value(line, partial), span(line, partial)))
    assert solve(line, "conwip-neh").sequence == sequence


@given(lines(22, 3, scales=(1,), objectives=("flow-time", "tardiness")).filter(lambda line: line.jobs > 2))
def test_swaps_in_lanes_equal_plain_evaluation(line):
    problem = Problem.of(line)
    layout, sequence = Layout.of(problem), np.random.default_rng(0).permutation(line.jobs)
    assert lay_out(*problem.terms, sequence, layout) == value(line, sequence) * problem.conversion.scale
    for distance in {1, 2, line.jobs // 2, line.jobs - 1}:
        tries = []
        for k in range(line.jobs - distance):
            swapped = sequence.copy()
            swapped[[k, k + distance]] = swapped[[k + distance, k]]
            tries.append((value(line, swapped) * problem.conversion.scale, span(line, swapped), k))
        least, _, position = min(tries)
        arguments = problem.terms, layout, line.jobs, distance
        assert best_move(*arguments, int(least)) == (position, least)
        assert best_move(*arguments, int(least) - 1)[0] == -1
