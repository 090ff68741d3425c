"""Sequences from the Q-network: in one pass, in sampled passes, or by a beam."""

from collections.abc import Callable, Sequence

import numpy as np

from agents.decoding.by_scorer import ByScorer
from agents.network import Model
from agents.network.q_network import Rollout, exists
from baselines.core import Problem, Task
from baselines.search import Children, beam_search, best_of_duplicates
from conwip_gym.features.machines import WINDOW
from conwip_gym.frontier import Frontier, child_hashes
from conwip_gym.kernels import LANES
from conwip_gym.model import Terms
from conwip_gym.support import MOST_SAMPLES, Array

_BRANCHES = 6  # A beam considers at least so many children of each state.
_LAST_JOBS_OF_A_DUPLICATE = 3
_FINALISTS = 4
_STATE_EFFORT = 400  # The fixed work of a state, in jobs scored.
_BYTES_PER_BRANCH = 64
_TURNS = (0.4, 0.25, 0.5)
# About what a step of one pass takes: in any case, for each machine, and for each job that it looks at.
_STEP_SECONDS, _MACHINE_SECONDS, _JOB_SECONDS = 25e-6, 3e-6, 0.1e-6
_SPEEDING_UP = 0.3
_FASTEST, _NARROWEST_BEAM = 0.3, 2.5  # The time of a pass on the fastest processor, and of a beam, against that.

Advance = Callable[[Rollout, Frontier], Frontier]


def _pass_seconds(problem: Problem) -> float:
    jobs, machines = problem.times.shape
    return jobs * (_STEP_SECONDS + _MACHINE_SECONDS * machines + _JOB_SECONDS * min(jobs, WINDOW))


def _greedy(rollout: Rollout, frontier: Frontier) -> Frontier:
    return rollout.explore(frontier, np.zeros((rollout.stretch, LANES, LANES)))


def _narrowest_beam(rollout: Rollout, frontier: Frontier) -> Frontier:
    """A step that keeps 16 states. It costs what a step of one pass does, and a beam has its kernels compiled."""
    q_values, moves = rollout.shortlists(frontier, _BRANCHES)
    are_actions = exists(q_values)
    return rollout.branch(frontier, moves[are_actions][np.argsort(q_values[are_actions], kind="stable")[:LANES]])


class ByQNetwork:
    """For one line in one direction. Where the time is too short for the network, its plan or the policy takes over.

    For the plain makespan, a beam builds from both ends. `turns` gives, for one variant after the other, the share of
    the jobs that it places at the front before it turns to the back.
    """

    def __init__(self, model: Model, line: Terms, problem: Problem, turns: Sequence[float] = _TURNS) -> None:
        self._scorer, self._network, self._turns = model.scorer, model.q_network_for(problem), turns
        self._line, self._problem, self._compares_states = line, problem, model.compares_states
        self._plan_will_do = problem.charges is not None and not problem.has_setups

    @staticmethod
    def least_seconds(problem: Problem) -> float:
        """With less time a beam is not worth starting."""
        return _NARROWEST_BEAM * _pass_seconds(problem)

    def one_pass(self, task: Task) -> Array:
        if not self._plan_will_do and _FASTEST * _pass_seconds(self._problem) > task.budget.grace_left:
            return self._hand_over(np.zeros(0, np.int64), task)
        rollout = self._rollout(0)
        return self.finish(
            rollout, rollout.sixteen_roots(), Rollout.look_ahead if self._compares_states else _greedy, task
        )

    def beam(self, width: int | None, variant: int, task: Task) -> Array:
        if not self._compares_states:
            task.note("this agent's Q-network cannot compare the states of a beam, so it sampled as many passes")
            return self.sample(width or MOST_SAMPLES, task)
        return beam_search(_QEvaluation(self, self._rollout(variant), self._problem), width, task)

    def sample(self, samples: int, task: Task) -> Array:
        """The best of sampled passes, 16 at a time; as many as the time allows."""
        budget = task.budget
        # One pass keeps to a time limit, and tells how long a pass takes. Without look-ahead it is cheap.
        best = [self.one_pass(task)] if budget.timed or not self._compares_states else []
        for passes, done in enumerate(range(0, samples, LANES), 1):
            if best and (budget.interrupted or budget.left < budget.elapsed / passes):
                break
            rollout = self._rollout(0)
            frontier = rollout.sixteen_roots()
            while rollout.learned_steps:
                noise = task.rng.gumbel(scale=rollout.temperature, size=(rollout.stretch, LANES, LANES))
                frontier = rollout.explore(frontier, -noise)
            frontier = rollout.keep(frontier, np.arange(min(LANES, samples - done)))
            best = [min([*best, rollout.best_ending(frontier)], key=self._problem.cost)]
        return best[0]

    def finish(self, rollout: Rollout, frontier: Frontier, advance: Advance, task: Task) -> Array:
        """`advance` to the end, unless its pace shows that the time will not last."""
        budget = task.budget
        started, first = budget.elapsed, rollout.depth
        while rollout.learned_steps:
            pace = (budget.elapsed - started) / max(rollout.depth - first, 1)
            if self._steps_to_fit(rollout) * pace > budget.grace_left:
                return self._end_cheaply(rollout, task)
            frontier = advance(rollout, frontier)
        return rollout.best_ending(frontier)

    def _steps_to_fit(self, rollout: Rollout) -> float:
        """The plan takes no time, so the network goes on while it can. The policy does, so it takes over early."""
        if self._plan_will_do:
            return rollout.stretch
        # The last steps have fewer jobs to score, so the pace so far overstates what they take.
        return rollout.left - _SPEEDING_UP * min(rollout.left, WINDOW)

    def _end_cheaply(self, rollout: Rollout, task: Task) -> Array:
        if not self._plan_will_do:
            return self._hand_over(rollout.front(0), task)
        task.note(f"the time was too short for the agent's Q-network, so {rollout.left:,} jobs follow its rough plan")
        return rollout.sequence(0)

    def _rollout(self, variant: int) -> Rollout:
        """The plain makespan is built from both ends, which get the pick of the jobs."""
        both_ends = self._compares_states and self._problem.terms.plain and self._problem.has_mirror
        turn = int(self._turns[variant % len(self._turns)] * len(self._problem.times)) if both_ends else 0
        return Rollout(self._network, self._problem, turn)

    def _hand_over(self, front: Array, task: Task) -> Array:
        sequence = ByScorer(self._scorer, self._line, self._problem).go_on(front, task)
        task.note("the time was too short for the agent's Q-network, so its policy placed jobs alone")
        return sequence


class _QEvaluation:
    """The Q-network as `beam_search` takes it."""

    def __init__(self, owner: ByQNetwork, rollout: Rollout, problem: Problem) -> None:
        self._owner, self._rollout, self._problem = owner, rollout, problem
        self.efforts = np.minimum(np.arange(rollout.left, 0, -1), rollout.root.jobs.shape[1]) + _STATE_EFFORT
        rows = sum(array.nbytes for array in rollout.root)
        self.state_bytes = 2 * rows + 8 * rollout.depths + _BYTES_PER_BRANCH * _BRANCHES

    def root(self) -> Frontier:
        return self._rollout.root

    def children(self, frontier: Frontier, keep: int) -> Children:
        count, width = frontier.jobs.shape
        q_values, moves = self._rollout.shortlists(frontier, max(_BRANCHES, -(-2 * keep // count)))
        are_actions = exists(q_values)
        q_values, moves = q_values[are_actions], moves[are_actions]
        if len(moves) <= keep:  # A beam with room for all is exact.
            return Children(q_values, moves)
        parents, columns = np.divmod(moves, width)
        job_hashes = self._rollout.workspace.window.columns.hashes[columns]
        kept = best_of_duplicates(child_hashes(frontier, parents, job_hashes, _LAST_JOBS_OF_A_DUPLICATE), q_values)
        return Children(q_values[kept], moves[kept])

    def branch(self, frontier: Frontier, moves: Array) -> Frontier:
        return self._rollout.branch(frontier, moves)

    def best(self, frontier: Frontier) -> Array:
        """The few that look best are evaluated exactly, since the frontier's numbers are rounded."""
        finalists = np.argsort(self._rollout.final_costs(frontier), kind="stable")[:_FINALISTS]
        return min(map(self._rollout.sequence, finalists), key=self._problem.cost)

    def finish_alone(self, frontier: Frontier, state: int, task: Task) -> Array:
        return self._owner.finish(self._rollout, self._rollout.keep(frontier, [state]), _narrowest_beam, task)
