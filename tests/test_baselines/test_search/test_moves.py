import numpy as np
from hypothesis import given
from oracle import lines, span

from baselines.core.problem import Problem
from baselines.search.lane_delays import LaneDelays
from baselines.search.moves import Lanes, best_moves


@given(
    (lines(12, scales=(1, 10**12)) | lines(12, scales=(1, 10**12), objectives=("makespan",))).filter(
        lambda line: line.jobs > 1
    )
)
def test_vector_moves_equal_plain_evaluation(line):
    problem, sequence = Problem.of(line), np.random.default_rng(0).permutation(line.jobs)
    for latest in (False, True):
        lanes = Lanes.of(problem)
        lanes.moves[0] = np.arange(16) % line.jobs
        best_moves(problem.times, problem.cards, problem.delays, sequence, lanes, LaneDelays.of(problem), latest)
        for source, shortest, target in lanes.moves.T[: line.jobs]:
            places = [k for k in range(line.jobs) if k != source][:: -1 if latest else 1]
            spans = {k: span(line, np.insert(np.delete(sequence, source), k, sequence[source])) for k in places}
            assert (target, shortest) == min(spans.items(), key=lambda item: item[1])
