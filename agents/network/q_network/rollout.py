"""The way from a problem's first state to whole sequences, one frontier after the other.

The caller decides which children to keep: one pass, sampling, the beam and training all go through this class.
"""

from typing import NamedTuple

import numpy as np

from agents.network.q_network.ranking import Workspace, rank
from agents.network.q_network.steps import SHORTLIST, Choice, Recorder, StepScratch, Trajectory, take_steps
from agents.network.q_network.weights import QNetwork
from baselines.core import Problem
from conwip_gym.features import cost_kind
from conwip_gym.features.machines import (
    LAST_JOBS,
    NO_ACTION,
    WINDOW,
    Backlog,
    Inputs,
    Step,
    make_children,
    root_of,
    turned,
)
from conwip_gym.frontier import Ancestry, Frontier, Shape, final_costs
from conwip_gym.kernels import LANES, in_vectors
from conwip_gym.support import Array

_RENEW_EVERY, _WORTH_DROPPING = 32, 0.1  # Depths; the share of the window's columns that no state needs any more.


class Shortlists(NamedTuple):
    """Each state's best actions, the best first. `exists` tells which entries are actions."""

    q_values: Array  # (states, length)
    moves: Array  # (states, length)


class Rollout:
    """For one search.

    Args:
        network: The Q-network.
        problem: The line.
        turn: So many jobs go to the front, and the others to the back from the end inwards; 0 builds forwards only.
        renew_every: After so many depths, the window drops the kinds that are placed and takes waiting ones in.

    Attributes:
        root: The first frontier, which has one state.
        depths: How many jobs are to be placed.
    """

    def __init__(self, network: QNetwork, problem: Problem, turn: int = 0, renew_every: int = _RENEW_EVERY) -> None:
        self._problem = problem = problem.with_short_gaps()
        self._network, self._turn, self._renew_every = network, turn, renew_every
        jobs, machines = problem.times.shape
        self.shape, self.depths = Shape.of(jobs, machines, problem.cards, ends=2), len(problem.unplaced)
        self.backlog = Backlog.of_one(problem.terms, problem.alike, problem.unplaced, cost_kind(problem.objective))
        self.temperature = self.backlog.temperature.item()
        self._counts, self._ancestry = self.backlog.counts[0], Ancestry()
        self._waiting = 0  # The first kind that has had no column yet.
        root = root_of(self.shape, problem.terms, problem.prefix, self.backlog)
        self.root = self._with_columns(root, np.zeros(0, np.int64))

    @property
    def depth(self) -> int:
        return len(self._ancestry)

    @property
    def left(self) -> int:
        return self.depths - self.depth

    @property
    def learned_steps(self) -> int:
        """How many more depths need the network."""
        return max(self.left - LAST_JOBS, 0)

    @property
    def stretch(self) -> int:
        """How many depths the next call of `look_ahead` or `explore` takes: those that can do with one window."""
        return min(
            self.learned_steps, self._step.to_turn or self.left, self._renew_every - self.depth % self._renew_every
        )

    def shortlists(self, frontier: Frontier, length: int) -> Shortlists:
        if not self.learned_steps:
            return Shortlists._make(array[:, :length] for array in self._endings(frontier))
        size = len(frontier.numbers), min(length, len(self._kinds))
        q_values, moves = np.empty(size, np.float32), np.empty(size, np.int64)
        rank(self._step, self.workspace, frontier, q_values, moves)
        return Shortlists(q_values, moves)

    def branch(self, frontier: Frontier, moves: Array) -> Frontier:
        """The next frontier, from moves that exist."""
        children = self._children(frontier, moves)
        parents, columns = np.divmod(moves, frontier.jobs.shape[1])
        self._ancestry.record(parents, self._kinds[columns])
        return self._renewed(children)

    def sixteen_roots(self) -> Frontier:
        """The frontier that `look_ahead` and `explore` begin with."""
        return self.root.take([0] * LANES)

    def look_ahead(self, frontier: Frontier) -> Frontier:
        """A stretch of one pass. Each step takes the shortlisted action that leads to the state of the best value."""
        return self._take_steps(
            frontier, np.ones(self.stretch, bool), np.zeros((self.stretch, LANES, SHORTLIST)), None
        )[0]

    def explore(self, frontier: Frontier, noise: Array) -> Frontier:
        """A stretch in which each state takes the action with the lowest Q-value plus `noise`, as `Choice` has it."""
        return self._take_steps(frontier, np.zeros(self.stretch, bool), noise, None)[0]

    def explore_for_training(
        self, frontier: Frontier, noise: Array, wanted: Array
    ) -> tuple[Frontier, Trajectory, Inputs]:
        """`explore`, with what happened, and with the network's inputs at the depths that the mask `wanted` marks.

        At the root, the 16 states take the 8 best actions twice each, so that the rollouts differ from the start.
        """
        inputs = Inputs.for_training(int(wanted.sum()), self.shape, self.workspace.window)
        recorder = Recorder(np.where(wanted, wanted.cumsum() - 1, -1), inputs)
        assert len(wanted) == self.stretch
        return *self._take_steps(frontier, self.depth + np.arange(self.stretch) == 0, noise, recorder), inputs

    def best_ending(self, frontier: Frontier) -> Array:
        """The best sequence that a frontier leads to, once the network is no longer needed."""
        assert not self.learned_steps
        while self.left:
            costs, moves = self.shortlists(frontier, 1)
            frontier = self.branch(frontier, moves[costs.argmin()])
        return self.sequence(0)

    def keep(self, frontier: Frontier, states: Array | list[int]) -> Frontier:
        """Go on with some states of the last frontier alone."""
        self._ancestry.keep(states)
        return frontier.take(states)

    def final_costs(self, frontier: Frontier) -> Array:
        return final_costs(self.shape, frontier, is_sum=self._problem.charges is not None)

    def sequence(self, state: int) -> Array:
        """The sequence of a state of the last frontier. Any jobs that it has left stand between the two ends."""
        added = self._ancestry.added(state)
        left = self._counts - np.bincount(added, minlength=len(self._counts))
        kinds = np.concatenate([added, np.arange(len(left)).repeat(left)])
        jobs = np.empty(len(kinds), np.int64)  # The jobs of a kind take its places in the order of their numbers.
        jobs[np.argsort(kinds, kind="stable")] = self._problem.unplaced[
            np.argsort(self.backlog.kind_of[0], kind="stable")
        ]
        turn = self._turn if self._backwards else self.depths
        return np.concatenate([jobs[:turn], jobs[turn:][::-1]])

    def front(self, state: int) -> Array:
        """The jobs that a state of the last frontier has placed at the front."""
        return self.sequence(state)[: self._turn if self._backwards else self.depth]

    @property
    def _kinds(self) -> Array:
        """The kind of each column."""
        return self.workspace.window.columns.numbers

    @property
    def _backwards(self) -> bool:
        return 0 < self._turn <= self.depth

    @property
    def _step(self) -> Step:
        if self._backwards:
            return Step(self.depth - self._turn, self.left, self._turn, 0)
        return Step(len(self._problem.prefix) + self.depth, self.left, 0, max(self._turn - self.depth, 0))

    def _take_steps(
        self, frontier: Frontier, looks_ahead: Array, noise: Array, recorder: Recorder | None
    ) -> tuple[Frontier, Trajectory]:
        """`frontier` has 16 states, and is used up."""
        depths = self.stretch
        assert len(frontier.numbers) == LANES
        assert depths > 0
        assert noise.shape[:2] == (depths, LANES)
        assert noise.shape[2] >= SHORTLIST
        frontiers, trajectory = (frontier, frontier.room_for(LANES)), Trajectory.empty(depths)
        choice = Choice(looks_ahead, noise, self.temperature)
        take_steps(self._step, self.workspace, choice, *frontiers, StepScratch.empty(), trajectory, recorder)
        for parents, kinds in zip(trajectory.parents, trajectory.kinds, strict=True):
            self._ancestry.record(parents, kinds)
        return self._renewed(frontiers[depths % 2]), trajectory

    def _children(self, frontier: Frontier, moves: Array) -> Frontier:
        children = frontier.room_for(len(moves))
        make_children(self.shape, self.workspace.window, frontier, moves, children)
        return children

    def _endings(self, frontier: Frontier) -> Shortlists:
        """Each state's one or two actions, by the true cost of the sequences that they lead to."""
        is_left, (count, width) = frontier.jobs > 0, frontier.jobs.shape
        first, last = is_left.argmax(axis=1), width - 1 - is_left[:, ::-1].argmax(axis=1)
        moves = np.column_stack([first, last]) + width * np.arange(count)[:, None]
        frontier = self._children(frontier, moves.ravel())
        if self.left > 1:
            frontier = self._children(frontier, np.flatnonzero(frontier.jobs))
        costs = self.final_costs(frontier).reshape(moves.shape).copy()
        costs[first == last, 1] = NO_ACTION
        order = np.argsort(costs, axis=1, kind="stable")
        return Shortlists(np.take_along_axis(costs, order, 1), np.take_along_axis(moves, order, 1))

    def _renewed(self, frontier: Frontier) -> Frontier:
        """At the turn, and now and then, drop the columns that every state has placed and let waiting kinds in."""
        turning, kinds = self.depth == self._turn, self._kinds
        if not turning and (self.depth % self._renew_every or not self.left):
            return frontier
        needed = np.flatnonzero(frontier.jobs.any(axis=0))
        all_in = self._waiting == len(self._counts)
        if not turning and all_in and len(kinds) - len(needed) < max(LANES, _WORTH_DROPPING * len(kinds)):
            return frontier
        frontier = turned(self.shape, frontier) if turning else frontier
        return self._with_columns(frontier._replace(jobs=frontier.jobs[:, needed]), kinds[needed])

    def _with_columns(self, frontier: Frontier, kinds: Array) -> Frontier:
        """`frontier` has the columns of `kinds`. Each state gets enough further ones to last until the next renewal."""
        room = max(WINDOW, self._renew_every + 1) - int(np.count_nonzero(frontier.jobs, axis=1).min())
        new = np.arange(self._waiting, min(self._waiting + max(room, 0), len(self._counts)))
        self._waiting += len(new)
        window = self.backlog.window(np.concatenate([kinds, new]), self._backwards)
        self.workspace = Workspace.of(self.shape, window, self._network)
        counts = np.broadcast_to(self._counts[new], (len(frontier.numbers), len(new)))
        return frontier._replace(jobs=in_vectors(np.hstack([frontier.jobs, counts])))


def exists(q_values: Array) -> Array:
    return q_values < np.float32(NO_ACTION)
