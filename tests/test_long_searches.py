"""The searches in `benchmarks/long_searches.py`, which use the agent's beam through its private interface."""

import itertools
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import agents
from baselines.core import Budget, Task
from conwip_gym import generate, makespan

searches = SimpleNamespace(**runpy.run_path(str(Path(__file__).parent.parent / "benchmarks" / "long_searches.py")))


@pytest.mark.parametrize("seed", range(3))
def test_a_wide_beam_between_two_ends_finds_the_best_middle(seed):
    line, front, middle, back = generate(9, 6, seed=seed), [4, 0], [1, 3, 5, 8], [7, 2, 6]
    decoding = searches.BetweenEnds(agents.load(), line, front, back)
    sequence = decoding.beam(100, variant=0, task=Task(np.random.default_rng(0), Budget())).tolist()
    assert (sequence[:2], sorted(sequence[2:6]), sequence[6:]) == (front, middle, back)
    best = min(makespan(line, [*front, *order, *back]) for order in itertools.permutations(middle))
    assert makespan(line, sequence) == best


@pytest.mark.parametrize(
    ("jobs", "front", "back", "cause"),
    [(600, [0], [1], "at most 512"), (9, [], [1], "must have a job"), (9, [0, 1], [1], "kept twice")],
)
def test_ends_that_the_beam_cannot_keep_are_refused(jobs, front, back, cause):
    with pytest.raises(ValueError, match=cause):
        searches.BetweenEnds(agents.load(), generate(jobs, 3, seed=0), front, back)


def test_a_new_middle_shortens_an_arbitrary_sequence():
    line, start = generate(20, 5, seed=0), list(range(20))
    sequence = searches.with_new_middle(agents.load(), line, start, Task(np.random.default_rng(0), Budget()))
    assert makespan(line, sequence) < makespan(line, start)
