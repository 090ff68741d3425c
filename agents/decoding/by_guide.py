"""Sequences from the learned guide: in one pass, in sampled passes, or by a beam."""

from collections.abc import Callable

import numpy as np

from agents.decoding.by_scorer import ByScorer
from agents.network import Model
from agents.network.guide import APART, MARK, SIBLINGS, WINDOW, Course, Layer, Walk, costs, exists
from baselines.core import Problem, Task
from baselines.search import Children, beam_search, first_of_twins
from conwip_gym import Instance
from conwip_gym.kernels import LANES
from conwip_gym.support import Array

_BRANCHES = 6  # A beam considers at least so many children of each state.
_STATE_EFFORT = 400  # The fixed work of a state, in jobs scored.
_BYTES_PER_BRANCH = 64
_TURNS = (0.4, 0.25, 0.5)  # The share of the jobs that go to the front, for one variant after the other.
# About what a step of one pass takes: in any case, for each machine, and for each job that it looks at.
_STEP_SECONDS, _MACHINE_SECONDS, _JOB_SECONDS = 25e-6, 3e-6, 0.1e-6
_SPEEDING_UP = 0.3
_FASTEST, _NARROWEST_BEAM = 0.3, 2.5  # The time of a pass on the fastest processor, and of a beam, against that.


def _pass_seconds(line: Instance) -> float:
    return line.jobs * (_STEP_SECONDS + _MACHINE_SECONDS * line.machines + _JOB_SECONDS * min(line.jobs, WINDOW))


def _look_ahead(walk: Walk, layer: Layer) -> Layer:
    """Some steps of one pass. Each takes the shortlisted job that leads to the state of the best value."""
    quiet = np.zeros((walk.clear_way, LANES, LANES))
    return walk.stride(layer, Course(np.full(walk.clear_way, SIBLINGS), quiet))[0]


def _keep_a_few(walk: Walk, layer: Layer) -> Layer:
    """A step of the narrowest beam. It costs what a step of one pass does, and a beam has its kernels compiled."""
    keys, moves = walk.shortlists(layer, _BRANCHES)
    there = exists(keys)
    return walk.branch(layer, moves[there][np.argsort(keys[there], kind="stable")[:LANES]])


class ByGuide:
    """For one line in one direction. Where the time is too short for the guide, its plan or the scorer takes over."""

    def __init__(self, model: Model, line: Instance, problem: Problem) -> None:
        self._scorer, self._weights = model.scorer, model.guide_for(problem).weights
        self._line, self._problem = line, problem
        self._plan_will_do = problem.charges is not None and not problem.has_setups

    @staticmethod
    def least_seconds(line: Instance) -> float:
        """With less time a beam is not worth starting."""
        return _NARROWEST_BEAM * _pass_seconds(line)

    def one_pass(self, task: Task) -> Array:
        if not self._plan_will_do and _FASTEST * _pass_seconds(self._line) > task.budget.grace_left:
            return self._hand_over(self._problem.prefix, task)
        walk = self._walk(0)
        return self.finish(walk, walk.abreast(), _look_ahead, task)

    def beam(self, width: int | None, variant: int, task: Task) -> Array:
        return beam_search(_BeamGuide(self, self._walk(variant), self._problem), width, task)

    def sample(self, samples: int, task: Task) -> Array:
        """The best of sampled passes, 16 at a time; as many as the time allows."""
        budget = task.budget
        best = [self.one_pass(task)] if budget.timed else []  # It keeps to the limit, and tells how long a pass takes.
        for passes, done in enumerate(range(0, samples, LANES), 1):
            if best and (budget.interrupted or budget.left < budget.elapsed / passes):
                break
            walk = self._walk(0)
            layer = walk.abreast()
            while walk.guided:
                noise = task.rng.gumbel(scale=walk.backlog.temperature, size=(walk.clear_way, LANES, LANES))
                layer, _ = walk.stride(layer, Course(np.full(walk.clear_way, APART), -noise))
            layer = walk.only(layer, np.arange(min(LANES, samples - done)))
            best = [min([*best, walk.best_ending(layer)], key=self._problem.cost)]
        return best[0]

    def finish(self, walk: Walk, layer: Layer, advance: Callable[[Walk, Layer], Layer], task: Task) -> Array:
        """`advance` to the end, unless its pace shows that the time will not last."""
        budget = task.budget
        started, first = budget.elapsed, walk.depth
        while walk.guided:
            pace = (budget.elapsed - started) / max(walk.depth - first, 1)
            if self._steps_to_fit(walk) * pace > budget.grace_left:
                return self._end_cheaply(walk, task)
            layer = advance(walk, layer)
        return walk.best_ending(layer)

    def _steps_to_fit(self, walk: Walk) -> float:
        """The plan takes no time, so the guide goes on while it can. The scorer does, so it takes over early."""
        if self._plan_will_do:
            return walk.clear_way
        # The last steps have fewer jobs to score, so the pace so far overstates what they take.
        return walk.left - _SPEEDING_UP * min(walk.left, WINDOW)

    def _end_cheaply(self, walk: Walk, task: Task) -> Array:
        if not self._plan_will_do:
            return self._hand_over(walk.front(0), task)
        task.note(f"the time was too short for the agent's guide, so {walk.left:,} jobs follow its rough plan")
        return walk.sequence(0)

    def _walk(self, variant: int) -> Walk:
        """The plain makespan is built from both ends, which get the pick of the jobs."""
        both_ends = self._problem.terms.plain and not self._problem.fixed
        return Walk(self._weights, self._problem, both_ends * int(_TURNS[variant % len(_TURNS)] * self._line.jobs))

    def _hand_over(self, prefix: Array, task: Task) -> Array:
        sequence = ByScorer(self._scorer, self._line, self._problem).go_on(prefix, task)
        task.note("the time was too short for the agent's guide, so its policy placed jobs alone")
        return sequence


class _BeamGuide:
    """The learned guide as `beam_search` takes it."""

    def __init__(self, owner: ByGuide, walk: Walk, problem: Problem) -> None:
        self._owner, self._walk, self._problem = owner, walk, problem
        self.efforts = np.minimum(np.arange(walk.depths, 0, -1), walk.root.unplaced.shape[1]) + _STATE_EFFORT
        self.state_bytes = (
            2 * sum(array.nbytes for array in walk.root) + 8 * walk.depths + _BYTES_PER_BRANCH * _BRANCHES
        )

    def root(self) -> Layer:
        return self._walk.root

    def children(self, layer: Layer, keep: int) -> Children:
        """Of near twins, which have the same jobs and the same last three, only the best is offered."""
        count, width = layer.unplaced.shape
        keys, moves = self._walk.shortlists(layer, max(_BRANCHES, -(-2 * keep // count)))
        there = exists(keys)
        keys, moves = keys[there], moves[there]
        if len(keys) <= keep:  # A beam with room for all is exact.
            return Children(keys, moves)
        parents, columns = np.divmod(moves, width)
        marks = layer.marks[:, MARK.jobs] + 4 * layer.marks[:, MARK.last] + 8 * layer.marks[:, MARK.before_last]
        kept = first_of_twins(marks[parents] + 3 * self._walk.workspace.columns.marks[columns], keys)
        return Children(keys[kept], moves[kept])

    def branch(self, layer: Layer, moves: Array) -> Layer:
        return self._walk.branch(layer, moves)

    def best(self, layer: Layer) -> Array:
        """The few that look best are evaluated, since the layer is rounded."""
        finalists = np.argsort(costs(self._walk.shape, layer), kind="stable")[:4]
        return min(map(self._walk.sequence, finalists), key=self._problem.cost)

    def rush(self, layer: Layer, state: int, task: Task) -> Array:
        return self._owner.finish(self._walk, self._walk.only(layer, np.array([state])), _keep_a_few, task)
