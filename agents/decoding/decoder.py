"""The way from a line to a sequence: which decoding, in which directions, and whether iterated greedy goes on."""

import warnings
from dataclasses import dataclass
from functools import partial

from agents.decoding.passes import finish_greedily, greedy, sample, surely_too_slow
from agents.network import Network
from baselines.core import Problem, Task, best_of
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
        decoding = task.phase(budget.left * (_BEAM_SHARE if self.improve else 1))
        forwards = Lines.of(line)
        has_room = task.threads > 1 or not surely_too_slow(
            forwards, task.phase(decoding.budget.left / _ROOM_FOR_BOTH_WAYS)
        )
        directions = 2 if self.both_ways and has_room else 1
        count = max(directions, task.threads) if self.searching or self.samples else directions

        def run(variant: int, task: Task) -> Array:
            step = -1 if variant % directions else 1
            lines = forwards if step == 1 else Lines.of(line, backwards=True)
            if self.samples:
                share = -(-self.samples * directions // count)
                return sample(
                    self.network, lines, problem.prefix, task, lambda order: problem.cost(order[::step]), share
                )[::step]
            if not self.searching or surely_too_slow(lines, task):
                return greedy(self.network, lines, problem.prefix, task)[::step]
            guide = self.network.guide(
                lines, problem.prefix, partial(finish_greedily, self.network), variant // directions
            )
            return beam_search(guide, self.width, task)[::step]

        sequence = best_of(run, count, problem, decoding)
        if self.improve and not budget.spent:
            sequence = iterated_greedy(problem, task.starting_from(sequence))
        return sequence
