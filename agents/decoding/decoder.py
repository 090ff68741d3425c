"""The way from a line to a sequence: which decoding, in which directions, and whether iterated greedy goes on."""

import warnings
from dataclasses import dataclass

import numpy as np

from agents.decoding.by_q_network import ByQNetwork
from agents.decoding.by_scorer import ByScorer
from agents.network import Model
from baselines.core import Problem, Task, best_of
from baselines.search import iterated_greedy
from conwip_gym import Instance
from conwip_gym.model import Terms, terms
from conwip_gym.support import Array

_IGNORED = (
    "this agent was trained on the plain makespan, so it ignores due dates, weights, release times and set-ups; "
    "the shipped agent and the method ig heed them"
)
# The beam's share of a time limit that iterated greedy shares, at some numbers of jobs; from benchmarks/tune_agent.py.
_JOBS, _BEAM_SHARES = (20, 30, 50, 100), (0.15, 0.45, 0.65, 0.88)
_SCORERS_SHARE = 0.4  # Its value gains little from a wider beam.
_ROOM_FOR_BOTH_WAYS = 10  # With less time than so many of the least searches take, one direction gets it all.


@dataclass(frozen=True)
class Decoder:
    """The checked options of `Agent.solve`."""

    model: Model
    searching: bool = False  # By beam.
    width: int | None = None
    samples: int | None = None
    both_ways: bool = False
    improve: bool = False

    @property
    def name(self) -> str:
        if self.improve:
            return "agent-ig"
        if self.samples:
            return "agent-sample"
        return "agent-beam" if self.searching else "agent"

    def decode(self, line: Instance, problem: Problem, task: Task) -> Array:
        if not (problem.terms.plain or self.model.knows_fields):
            task.note(_IGNORED)
            warnings.warn(_IGNORED, stacklevel=4)
        budget = task.budget
        decoding = task.phase(budget.left * self._share(len(problem.unplaced)))
        least_seconds = (ByQNetwork if self.model.q_networks else ByScorer).least_seconds(problem)
        tenth = decoding.budget.part(decoding.budget.left / _ROOM_FOR_BOTH_WAYS)
        has_room = task.threads > 1 or least_seconds <= tenth.grace_left
        directions = 2 if self.both_ways and has_room else 1
        count = max(directions, task.threads) if self.searching or self.samples else directions

        def run(variant: int, task: Task) -> Array:
            backwards = variant % directions == 1
            way = self._way(terms(line).mirror(), problem.mirror()) if backwards else self._way(terms(line), problem)
            if self.samples:
                sequence = way.sample(-(-self.samples * directions // count), task)
            elif self.searching and least_seconds <= task.budget.grace_left:
                sequence = way.beam(self.width, variant // directions, task)
            else:
                sequence = way.one_pass(task)
            return sequence[::-1] if backwards else sequence

        sequence = best_of(run, count, problem, decoding) if len(problem.unplaced) else problem.unplaced
        if self.improve and not budget.spent:
            sequence = iterated_greedy(problem, task.starting_from(sequence))
        return sequence

    def _share(self, jobs: int) -> float:
        """Of the time, before iterated greedy."""
        if not self.improve:
            return 1
        return float(np.interp(jobs, _JOBS, _BEAM_SHARES)) if self.model.q_networks else _SCORERS_SHARE

    def _way(self, line: Terms, problem: Problem) -> ByQNetwork | ByScorer:
        if not self.model.q_networks:
            return ByScorer(self.model.scorer, line, problem)
        return ByQNetwork(self.model, line, problem)
