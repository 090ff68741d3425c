import numpy as np
import pytest
from hypothesis import given
from oracle import lines, span

from baselines.core.problem import Problem
from baselines.search.lane_delays import LaneDelays
from baselines.search.moves import Reinsertions, best_moves
from conwip_gym import generate


@given(
    (lines(12, scales=(1, 10**12)) | lines(12, scales=(1, 10**12), objectives=("makespan",))).filter(
        lambda line: line.jobs > 1
    )
)
def test_vector_moves_equal_plain_evaluation(line):
    problem, sequence = Problem.of(line), np.random.default_rng(0).permutation(line.jobs)
    for latest in (False, True):
        lanes = Reinsertions.of(problem)
        lanes.moves[0] = np.arange(16) % line.jobs
        best_moves(
            problem.times,
            problem.cards,
            problem.delays,
            problem.terms.first,
            sequence,
            lanes,
            LaneDelays.of(problem),
            latest,
        )
        for source, shortest, target in lanes.moves.T[: line.jobs]:
            places = [k for k in range(line.jobs) if k != source][:: -1 if latest else 1]
            spans = {k: span(line, np.insert(np.delete(sequence, source), k, sequence[source])) for k in places}
            assert (target, shortest + problem.conversion.offset) == min(spans.items(), key=lambda item: item[1])


@pytest.mark.parametrize("fixed", range(1, 6))
@pytest.mark.parametrize("cards", [1, 2, 3, 6, None])
@pytest.mark.parametrize("fields", [{}, {"setups": 30, "release": 0.4}])
def test_moves_use_every_place_after_a_prefix(fixed, cards, fields):
    targets = set()
    for line in (generate(8, 5, cards, seed=seed, **fields) for seed in range(6)):
        problem, rest = Problem.of(line, np.arange(fixed)), np.arange(fixed, 8)
        lanes, (times, _, delays, _, first) = Reinsertions.of(problem), problem.terms
        lanes.moves[0] = np.arange(16) % len(rest)
        best_moves(times, problem.cards, delays, first, rest, lanes, LaneDelays.of(problem), False)
        for source, shortest, target in lanes.moves.T[: len(rest)]:
            moved = {k: np.insert(np.delete(rest, source), k, rest[source]) for k in range(len(rest)) if k != source}
            spans = {k: span(line, [*range(fixed), *order]) for k, order in moved.items()}
            assert (target, shortest + problem.conversion.offset) == min(spans.items(), key=lambda item: item[1])
            targets.add(target)
    assert min(targets) == 0
