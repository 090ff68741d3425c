"""Two long searches for the plain makespan. Both combine many beams of the agent with iterated greedy.

At 100 jobs, a wider beam soon gains little, and iterated greedy stays near the sequence that it starts from. Many
different beams reach more local optima in the same time.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

import baselines
from agents import Agent
from agents.decoding.by_q_network import ByQNetwork
from agents.network.q_network import Rollout
from baselines.core import Budget, Problem, Task
from conwip_gym import Instance, makespan
from conwip_gym.features.machines import WINDOW
from conwip_gym.model import terms

BEAMS = 12
BEAM_TIME = 0.025  # For each beam, as a share of the time limit.
# A round is (how many of the best sequences stay, the share of the time limit for each). In all, 2% stays spare.
ROUNDS = ((BEAMS, 0.015), (5, 0.05), (2, 0.125))
FIRST_END_SHARES = (0.2, 0.6)  # The range of the share of the jobs that a beam places at its first end.

MOST_REBUILT_JOBS = WINDOW  # The Q-network looks at only so many jobs at once, and the kept ones must be among them.
PARENTS = 5  # A parent is drawn from so many of the best sequences.
KEPT_SHARES = (0.05, 0.35)  # The range of the share of the jobs that stay at each end.
REBUILDING_WIDTH = 1500
IG_SECONDS = 0.5  # For each rebuilt sequence.


class BetweenEnds(ByQNetwork):
    """The agent's beam for the jobs between a given `front` and `back`. It fills the gap from the back."""

    def __init__(self, agent: Agent, line: Instance, front: list[int], back: list[int]) -> None:
        kept = front + back
        if line.jobs > MOST_REBUILT_JOBS:
            raise ValueError(f"the line has {line.jobs} jobs, and at most {MOST_REBUILT_JOBS} can be rebuilt")
        if not front or len(set(kept)) < len(kept):
            raise ValueError("the front must have a job, and no job may be kept twice")
        super().__init__(agent._model, terms(line), Problem.of(line))
        self._front, self._back = front, back

    def _rollout(self, variant: int) -> Rollout:
        """The one variant: its root has placed the front, and then the back from the end inwards."""
        rollout = Rollout(self._network, self._problem, turn=len(self._front))
        for job in self._front + self._back[::-1]:
            kinds = rollout.workspace.window.columns.numbers
            (column,) = np.flatnonzero(kinds == rollout.backlog.kind_of[0][job])
            rollout.root = rollout.branch(rollout.root, np.array([column]))
        return rollout


def improved(line: Instance, start: list[int], seconds: float, rng: np.random.Generator) -> list[int]:
    return baselines.solve(line, "ig", start=start, time_limit=seconds, seed=int(rng.integers(2**31))).sequence


def random_beam(agent: Agent, line: Instance, seconds: float, rng: np.random.Generator) -> list[int]:
    decoding = ByQNetwork(agent._model, terms(line), Problem.of(line), turns=[rng.uniform(*FIRST_END_SHARES)])
    return decoding.beam(width=None, variant=0, task=Task(rng, Budget(seconds))).tolist()


def multi_start(agent: Agent, line: Instance, *, seed: int, time_limit: float) -> list[int]:
    """Beams that begin at different ends and turn at different depths, then successive halving with `ig`."""
    rng, by_makespan, seconds = np.random.default_rng(seed), partial(makespan, line), BEAM_TIME * time_limit
    sequences = [random_beam(agent, line, seconds, rng) for _ in range(BEAMS // 2)]
    sequences += [random_beam(agent, line.mirror(), seconds, rng)[::-1] for _ in range(BEAMS // 2)]
    for count, share in ROUNDS:
        best = sorted(sequences, key=by_makespan)[:count]
        sequences = [improved(line, start, share * time_limit, rng) for start in best]
    return min(sequences, key=by_makespan)


def with_new_middle(agent: Agent, line: Instance, sequence: list[int], task: Task) -> list[int]:
    at_front, at_back = np.ceil(line.jobs * task.rng.uniform(*KEPT_SHARES, size=2)).astype(int)
    decoding = BetweenEnds(agent, line, sequence[:at_front], sequence[-at_back:])
    return decoding.beam(REBUILDING_WIDTH, variant=0, task=task).tolist()


def rebuild(agent: Agent, line: Instance, start: Sequence[int], *, seed: int, time_limit: float) -> list[int]:
    """Large neighbourhood search: a beam rebuilds the middle of a good sequence, and `ig` improves the result.

    The pool holds the sequences found so far, one for each makespan.
    """
    rng, budget, pool = np.random.default_rng(seed), Budget(time_limit), {makespan(line, start): list(start)}
    task = Task(rng, budget)
    while not budget.spent:
        parent = pool[rng.choice(sorted(pool)[:PARENTS])]
        if rng.random() < 0.5:
            child = with_new_middle(agent, line, parent, task)
        else:
            child = with_new_middle(agent, line.mirror(), parent[::-1], task)[::-1]
        if budget.left > IG_SECONDS:
            child = improved(line, child, IG_SECONDS, rng)
        pool[makespan(line, child)] = child
    return pool[min(pool)]
