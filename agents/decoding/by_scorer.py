"""Sequences from the policy's scorer: in one pass, in sampled passes, or by a beam on its value."""

import numpy as np

from agents.network.scorer import SHORTLIST, Scorer, Subject, ValueEvaluation
from baselines.core import Problem, Task
from baselines.search import beam_search
from conwip_gym.features import States
from conwip_gym.kernels import LANES
from conwip_gym.model import Terms
from conwip_gym.support import Array

_SAMPLED_STATES = 2**15  # At a time, which bounds the memory of sampling.
_FIRST_WINDOW = 256
_WINDOW_OVERHEAD = 4 * LANES  # The fixed work of a step, in jobs scored.
_SCORED_PER_CALL = 20_000  # Some 10 ms; between calls the clock is read.
# On no processor does it take less than the first to score a job, or more than the second.
_LEAST_SECONDS_PER_SCORE, _SURE_SECONDS_PER_SCORE = 5e-8, 5e-6


class ByScorer:
    """For one line in one direction. `line` is the problem in the instance's own unit, as the environment has it."""

    def __init__(self, scorer: Scorer, line: Terms, problem: Problem) -> None:
        self._scorer, self._problem = scorer, problem
        self._subject = Subject.of(line, problem.objective, with_fields=scorer.features > 1 and not problem.terms.plain)

    @staticmethod
    def least_seconds(problem: Problem) -> float:
        """With less time a beam is not worth starting."""
        return len(problem.times) ** 2 / 2 * _LEAST_SECONDS_PER_SCORE

    def one_pass(self, task: Task) -> Array:
        return self.go_on(np.zeros(0, np.int64), task)

    def go_on(self, front: Array, task: Task) -> Array:
        """An order of the unplaced jobs that begins with `front`."""
        return self._finish(self._subject.start(1, np.concatenate([self._problem.prefix, front])), task)

    def beam(self, width: int | None, variant: int, task: Task) -> Array:
        evaluation = ValueEvaluation(self._scorer, self._subject, self._problem.prefix, self._finish, variant)
        return beam_search(evaluation, width, task)

    def sample(self, samples: int, task: Task) -> Array:
        """The best of sampled passes; as many as the time allows."""
        budget, jobs, prefix = task.budget, self._subject.jobs, self._problem.prefix
        # A first pass keeps to the limit, and its time tells whether a sample would.
        is_tight = budget.timed and budget.left < _SURE_SECONDS_PER_SCORE * jobs**2 / 2
        best = [self.one_pass(task)] if is_tight else []
        chunk = 1 if budget.timed else max(1, _SAMPLED_STATES // jobs)
        for done in range(0, samples, chunk):
            if best and (budget.interrupted or budget.left < budget.elapsed / max(done, 1)):
                break
            count = min(chunk, samples - done)
            noise = task.rng.gumbel(size=(count, jobs - len(prefix), SHORTLIST)).transpose(1, 0, 2).copy()
            states = self._subject.start(count, prefix)
            self._scorer.play(self._subject, states, noise)
            best = [min([*best, *states.order[:, len(prefix) :]], key=self._problem.cost)]
        return best[0]

    def _finish(self, state: States, task: Task) -> Array:
        """Place the rest of one state's jobs, each time the best-scored one.

        Scoring every job at every step takes quadratic time. If that would pass the time limit, each step looks at a
        window of the unplaced jobs, as wide as the time allows.
        """
        budget, jobs = task.budget, self._subject.jobs
        left = jobs - state.placed.item()
        if not budget.timed:
            self._scorer.play(self._subject, state, np.zeros((left, 1, SHORTLIST)))
            return state.order[0, len(self._problem.prefix) :]
        window = left if jobs**2 / 2 * _LEAST_SECONDS_PER_SCORE <= budget.grace_left else min(left, _FIRST_WINDOW)
        while left:
            if window < left:
                task.note("to keep the time limit, the agent chose each job among only some of the unplaced ones")
            steps, started = min(left, 1 + _SCORED_PER_CALL // (window + _WINDOW_OVERHEAD)), budget.elapsed
            self._scorer.play(self._subject, state, np.zeros((steps, 1, SHORTLIST)), window)
            left -= steps
            now = budget.elapsed
            if left and budget.overdue:
                task.note("the time ran out before the agent had placed every job; the rest follow as they stood")
                break
            scores_per_second = steps * (window + _WINDOW_OVERHEAD) / (now - started)
            per_step = budget.grace_left * scores_per_second / max(left, 1) - _WINDOW_OVERHEAD
            # A full pass scores half of the jobs left at its mean step.
            window = left if per_step >= left / 2 else min(left, max(LANES, int(per_step) // LANES * LANES))
            if budget.interrupted:
                window = min(window, _FIRST_WINDOW)
        return state.order[0, len(self._problem.prefix) :]
