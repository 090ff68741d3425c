"""The way from the empty sequence to whole ones, layer by layer. What to keep of each layer is the caller's affair."""

from typing import NamedTuple

import numpy as np

from agents.network.guide.backlog import WINDOW, Backlog, in_vectors
from agents.network.guide.examples import Examples
from agents.network.guide.layers import Layer, Shape, Step, costs, first_layer, make_children, turned
from agents.network.guide.ranking import Workspace, rank, stages_of
from agents.network.guide.scoring import NO_CHILD
from agents.network.guide.strides import Choices, Course, Trail, stride
from agents.network.guide.weights import Weights
from baselines.core import Problem
from conwip_gym.kernels import LANES
from conwip_gym.support import Array

_TIDY_EVERY, _WORTH_DROPPING = 32, 0.1  # Depths; the share of the columns that no state needs any more.
_LAST_JOBS = 2  # With so few left, each child is as good as a whole sequence, so its key is its cost.


class Shortlists(NamedTuple):
    """Each state's best children, in order. Where it has too few, the key is `NO_CHILD`."""

    keys: Array  # (states, length)
    moves: Array  # (states, length)


class Walk:
    """For one search. With a `turn`, so many jobs go to the front, and the others to the back from the end inwards."""

    def __init__(self, weights: Weights, problem: Problem, turn: int = 0, tidy_every: int = _TIDY_EVERY) -> None:
        problem = problem.with_short_gaps()
        self.shape, self.backlog = Shape.of(problem), Backlog(problem)
        self.depths, self.depth = len(problem.times) - problem.fixed, 0
        self._weights, self._stages = weights, stages_of(problem, self.shape, turn)
        self._prefix, self._turn, self._tidy_every = problem.prefix, turn, tidy_every
        self._history: list[tuple[Array, Array]] = []  # For each depth, each state's parent and its newest kind.
        self._waiting = 0  # The first kind that has had no column yet.
        self.root = self._with_columns(first_layer(problem, self.shape, self.backlog), np.zeros(0, np.int64))

    @property
    def left(self) -> int:
        return self.depths - self.depth

    @property
    def guided(self) -> int:
        """How many more depths need the guide."""
        return max(self.left - _LAST_JOBS, 0)

    @property
    def clear_way(self) -> int:
        """How many depths `stride` may take at once."""
        to_turn = self._turn - self.depth if self._turn > self.depth else self.left
        return min(self.guided, to_turn, self._tidy_every - self.depth % self._tidy_every)

    def shortlists(self, layer: Layer, length: int) -> Shortlists:
        if not self.guided:
            return Shortlists._make(array[:, :length] for array in self._endings(layer))
        size = len(layer.numbers), min(length, len(self.workspace.columns.kinds))
        keys, moves = np.empty(size, np.float32), np.empty(size, np.int64)
        rank(self._step, self.workspace, layer, keys, moves)
        return Shortlists(keys, moves)

    def branch(self, layer: Layer, moves: Array) -> Layer:
        """The next layer, from moves whose keys were not `NO_CHILD`."""
        children = self._children(layer, moves)
        parents, columns = np.divmod(moves, layer.unplaced.shape[1])
        self._history.append((parents.astype(np.int32), self.workspace.columns.kinds[columns].astype(np.int32)))
        return self._arrive(children)

    def stride(self, layer: Layer, course: Course, examples: Examples | None = None) -> tuple[Layer, Trail]:
        """Take a layer of 16 states, which is used up, along a course of up to `clear_way` depths."""
        assert len(layer.numbers) == LANES
        assert 0 < len(course.rules) <= self.clear_way
        assert course.noise.shape == (len(course.rules), LANES, LANES)
        layers, trail = (layer, _room_for(LANES, layer)), Trail.empty(len(course.rules))
        stride(self._step, self.workspace, course, *layers, Choices.empty(), trail, examples)
        self._history += zip(trail.parents, trail.kinds, strict=True)
        return self._arrive(layers[len(course.rules) % 2]), trail

    def abreast(self) -> Layer:
        """The root 16 times, for `stride`."""
        return self.only(self.root, np.zeros(LANES, np.int64))

    def best_ending(self, layer: Layer) -> Array:
        """The best sequence that a layer leads to, once the guide is no longer needed."""
        assert not self.guided
        while self.left:
            keys, moves = self.shortlists(layer, 1)
            layer = self.branch(layer, moves[keys.argmin()])
        return self.sequence(0)

    def only(self, layer: Layer, states: Array) -> Layer:
        """Go on with some states of the last layer alone."""
        if self._history:
            parents, kinds = self._history[-1]
            self._history[-1] = parents[states], kinds[states]
        return Layer._make(array[states] for array in layer)

    def sequence(self, state: int) -> Array:
        """That of a state of the last layer. Any jobs that are still unplaced stand between the two ends."""
        kinds = np.empty(self.depth, np.int64)
        for depth in reversed(range(self.depth)):
            parents, added = self._history[depth]
            kinds[depth], state = added[state], parents[state]
        jobs, turn = self.backlog.jobs_for(kinds), self._turn if self._backwards else self.depths
        return np.concatenate([self._prefix, jobs[:turn], jobs[turn:][::-1]])

    def front(self, state: int) -> Array:
        """The jobs that a state of the last layer has at the front."""
        return self.sequence(state)[: len(self._prefix) + (self._turn if self._backwards else self.depth)]

    @property
    def _backwards(self) -> bool:
        return 0 < self._turn <= self.depth

    @property
    def _step(self) -> Step:
        return Step(self.depth - self._turn if self._backwards else len(self._prefix) + self.depth, self.left)

    def _children(self, layer: Layer, moves: Array, ahead: int = 0) -> Layer:
        """`layer` is so many depths `ahead` of the walk."""
        children, step = _room_for(len(moves), layer), Step(self._step.near + ahead, self.left - ahead)
        make_children(self.shape, step, self.workspace.columns, layer, moves, children)
        return children

    def _endings(self, layer: Layer) -> Shortlists:
        """Each state's first and last column that has a job left, by the cost of going on with it."""
        there, (count, width) = layer.unplaced > 0, layer.unplaced.shape
        first, last = there.argmax(axis=1), width - 1 - there[:, ::-1].argmax(axis=1)
        moves = np.column_stack([first, last]) + width * np.arange(count)[:, None]
        layer = self._children(layer, moves.ravel())
        if self.left > 1:
            layer = self._children(layer, np.flatnonzero(layer.unplaced), ahead=1)
        keys = costs(self.shape, layer).reshape(moves.shape).copy()
        keys[first == last, 1] = NO_CHILD
        order = np.argsort(keys, axis=1, kind="stable")
        return Shortlists(np.take_along_axis(keys, order, 1), np.take_along_axis(moves, order, 1))

    def _arrive(self, layer: Layer) -> Layer:
        """At the turn, and now and then, drop the columns that every state has placed and let waiting kinds in."""
        self.depth = len(self._history)
        turning, kinds = self.depth == self._turn, self.workspace.columns.kinds
        if not turning and (self.depth % self._tidy_every or not self.left):
            return layer
        needed = np.flatnonzero(layer.unplaced.any(axis=0))
        all_in = self._waiting == len(self.backlog.counts)
        if not turning and all_in and len(kinds) - len(needed) < max(LANES, _WORTH_DROPPING * len(kinds)):
            return layer
        layer = turned(self.shape, layer) if turning else layer
        return self._with_columns(layer._replace(unplaced=layer.unplaced[:, needed]), kinds[needed])

    def _with_columns(self, layer: Layer, kinds: Array) -> Layer:
        """`layer` has the columns of `kinds`. Each state gets enough jobs to last until the next tidying."""
        room = max(WINDOW, self._tidy_every + 1) - int(np.count_nonzero(layer.unplaced, axis=1).min())
        new = np.arange(self._waiting, min(self._waiting + max(room, 0), len(self.backlog.counts)))
        self._waiting += len(new)
        columns = self.backlog.columns(np.concatenate([kinds, new]), self._backwards)
        self.workspace = Workspace.of(self.shape, self._stages, self.backlog, self._weights, columns)
        counts = np.broadcast_to(self.backlog.counts[new], (len(layer.numbers), len(new)))
        return layer._replace(unplaced=in_vectors(np.hstack([layer.unplaced, counts])))


def _room_for(count: int, like: Layer) -> Layer:
    return Layer._make([np.empty((count, array.shape[1]), array.dtype) for array in like])


def exists(keys: Array) -> Array:
    return keys < np.float32(NO_CHILD)
