"""The way from a line to a sequence: which decoding, in which directions, and whether iterated greedy goes on."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from agents.decoding.passes import finish_greedily, greedy, sample, surely_too_slow
from agents.network import Network
from baselines.core import Problem, Task
from baselines.search import beam_search, iterated_greedy
from conwip_gym import Instance
from conwip_gym.features import Lines
from conwip_gym.support import Array

_IGNORED = (
    "this agent was trained on the plain makespan, so it ignores due dates, weights, release times and set-ups; "
    "the method ig heeds them"
)
_BEAM_SHARE = 0.4  # Of a time limit that iterated greedy shares.
_ROOM_FOR_BOTH_WAYS = 10  # With less time than so many of the fastest passes take, one direction gets it all.


@dataclass(frozen=True)
class Decoder:
    """The checked options of `Agent.solve`."""

    network: Network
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
        if not problem.terms.plain:
            task.note(_IGNORED)
            warnings.warn(_IGNORED, stacklevel=4)
        budget = task.budget
        seconds = budget.seconds * _BEAM_SHARE if self.improve else budget.seconds
        lines = Lines.of(line)
        both_ways = self.both_ways and not surely_too_slow(lines, task.phase(seconds / _ROOM_FOR_BOTH_WAYS))
        sequence = self._one_way(
            lines, problem.cost, task.phase(seconds / 2 if both_ways else seconds - budget.elapsed)
        )
        seconds_left = seconds - budget.elapsed
        if both_ways and not budget.interrupted and seconds_left > budget.elapsed / 2:
            mirrored = Lines.of(line, backwards=True)
            backwards = self._one_way(mirrored, lambda order: problem.cost(order[::-1]), task.phase(seconds_left))
            sequence = min(sequence, backwards[::-1], key=problem.cost)
        if self.improve and not budget.spent:
            sequence = iterated_greedy(problem, task.starting_from(sequence))
        return sequence

    def _one_way(self, lines: Lines, cost: Callable[[Array], int], task: Task) -> Array:
        if self.samples:
            return sample(self.network, lines, task, cost, self.samples)
        if not self.searching or surely_too_slow(lines, task):
            return greedy(self.network, lines, task)
        return beam_search(self.network.guide(lines, partial(finish_greedily, self.network)), self.width, task)
