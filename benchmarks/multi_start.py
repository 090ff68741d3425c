"""A long search for the plain makespan: many beams of the agent, then successive halving with iterated greedy.

At 100 jobs, a wider beam soon gains little, and iterated greedy stays near the sequence that it starts from. The
agent's beam builds a sequence from both ends. Beams that begin at different ends, or place different shares of the jobs
at the first end, find different local optima.
"""

from functools import partial

import numpy as np

import agents
import baselines
from agents.decoding.by_q_network import ByQNetwork
from baselines.core import Budget, Problem, Task
from conwip_gym import Instance, makespan
from conwip_gym.model import terms

AGENT = agents.load()
BEAMS = 12
BEAM_TIME = 0.025  # For each beam, as a share of the time limit.
# In each round, so many of the best sequences get this share of the time limit each. In all, 2% of it stays spare.
ROUNDS = ((12, 0.015), (5, 0.05), (2, 0.125))
FIRST_END_SHARES = (0.2, 0.6)  # The range of the share of the jobs that a beam places at its first end.


def random_beam(line: Instance, backwards: bool, seconds: float, rng: np.random.Generator) -> list[int]:
    line_terms, problem = terms(line), Problem.of(line)
    if backwards:
        line_terms, problem = line_terms.mirror(), problem.mirror()
    decoding = ByQNetwork(AGENT._model, line_terms, problem, turns=[rng.uniform(*FIRST_END_SHARES)])
    sequence = decoding.beam(width=None, variant=0, task=Task(rng, Budget(seconds))).tolist()
    return sequence[::-1] if backwards else sequence


def multi_start(line: Instance, *, seed: int, time_limit: float) -> list[int]:
    rng, by_makespan = np.random.default_rng(seed), partial(makespan, line)

    def improved(start: list[int], seconds: float) -> list[int]:
        return baselines.solve(line, "ig", start=start, time_limit=seconds, seed=int(rng.integers(2**31))).sequence

    sequences = [random_beam(line, number % 2 == 1, BEAM_TIME * time_limit, rng) for number in range(BEAMS)]
    for count, share in ROUNDS:
        sequences = [improved(start, share * time_limit) for start in sorted(sequences, key=by_makespan)[:count]]
    return min(sequences, key=by_makespan)
