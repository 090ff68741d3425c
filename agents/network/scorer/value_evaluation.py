"""The beam's evaluation for an agent that has the scorer alone: it ranks partial sequences by the policy's value."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from agents.network.scorer.network import Scorer
from agents.network.scorer.scoring import Outputs, Scratch, evaluate, first_rows
from agents.network.scorer.subject import Subject
from agents.network.scorer.weights import SHORTLIST
from baselines.core import Task
from baselines.search import Children, best_of_duplicates
from conwip_gym.features import Lines, States, place_at
from conwip_gym.frontier import job_hashes
from conwip_gym.kernels import FREE, LANES, kernel
from conwip_gym.support import Array

_POLICY_WEIGHT = 0.1  # What a unit of log-probability of the last step counts, in mean processing times.
_STATE_EFFORT = 24  # The fixed work of evaluating a state, in jobs scored.
_OUTPUT_BYTES = 1000


class _Frontier(NamedTuple):
    states: States
    placed_costs: Array  # (states,) the learned costs of the placed jobs, summed
    job_sets: Array  # (states,) a hash of which jobs are placed


class ValueEvaluation:
    """A state's estimate is its expected cost, up to a constant of the depth. REINFORCE trains the same sum.

    It has three parts: a learned mix of the makespan bounds, the learned cost of each unplaced job, and the value.
    """

    def __init__(
        self,
        scorer: Scorer,
        subject: Subject,
        prefix: Array,
        finish_alone: Callable[[States, Task], Array],
        variant: int,
    ) -> None:
        """`finish_alone` completes one state in time. Variants after 0 differ a little, for further threads."""
        jobs, machines, cards = subject.lines.size[0].tolist()
        scorer = scorer.for_subject(subject)
        self._weights, self._subject, self._prefix, self._finish_alone = scorer.weights, subject, prefix, finish_alone
        self._policy_weight = _POLICY_WEIGHT * (1 + variant) ** (-1) ** variant  # A half, three times, a quarter...
        self._scratch = Scratch.of(scorer.weights, subject, jobs)
        self._job_costs, self._bound_weights = _priors(scorer.named, first_rows(scorer.weights, subject))
        self._job_hashes, self._machine_hashes = np.split(job_hashes(jobs + machines), [jobs])
        self.efforts = np.arange(jobs - len(prefix), 0, -1) // LANES * LANES + _STATE_EFFORT
        self.state_bytes = 2 * (4 * jobs + 16 * machines + 8 * cards) + _OUTPUT_BYTES

    def root(self) -> _Frontier:
        return _Frontier(self._subject.start(1, self._prefix), np.zeros(1), np.zeros(1, np.int64))

    def children(self, frontier: _Frontier, keep: int) -> Children:
        """Every shortlisted job of every state. A move is a parent, and a position in its order."""
        states, count = frontier.states, len(frontier.job_sets)
        outputs = Outputs.empty(self._weights, count)
        evaluate(self._weights, *self._subject, states, 0, count, self._scratch, outputs, 0)
        stake = self._subject.stakes(states.placed[0]).item()
        expected = -stake * outputs.value - frontier.placed_costs
        for weight, bound in zip(self._bound_weights[states.placed[0]], outputs.bounds.T.astype(float), strict=True):
            expected += weight * bound
        estimates = expected[:, None] - stake * self._policy_weight * outputs.log_probs.astype(float)
        estimates[~best_of_duplicates(self._hashes(frontier), estimates[:, 0].copy())] = np.inf
        chosen = np.flatnonzero(estimates < np.inf)
        return Children(estimates.take(chosen), np.column_stack([chosen // SHORTLIST, outputs.positions.take(chosen)]))

    def branch(self, frontier: _Frontier, moves: Array) -> _Frontier:
        parents, positions = moves.T.copy()
        children, added = frontier.states.take(parents), frontier.states.order[parents, positions]
        _append_each(*self._subject, children, positions)
        placed_costs = frontier.placed_costs[parents] + self._job_costs[added]
        return _Frontier(children, placed_costs, frontier.job_sets[parents] ^ self._job_hashes[added])

    def best(self, frontier: _Frontier) -> Array:
        return frontier.states.order[self._subject.costs(frontier.states).argmin(), len(self._prefix) :]

    def finish_alone(self, frontier: _Frontier, state: int, task: Task) -> Array:
        return self._finish_alone(frontier.states.take([state]), task)

    def _hashes(self, frontier: _Frontier) -> Array:
        """Equal for states with the same jobs placed and the machines free at the same times."""
        # Whole floats end in zero bits, which a product would keep; swapped, their digits fill the hash.
        free = frontier.states.schedule[:, FREE : FREE + len(self._machine_hashes)]
        return frontier.job_sets ^ (free.view(np.int64).byteswap() @ self._machine_hashes)


def _priors(named: Mapping[str, Array], rows: Array) -> tuple[Array, Array]:
    """Each job's cost of staying unplaced (jobs,), and the weight of each bound at each depth (jobs, BOUNDS)."""
    # einsum rather than a matrix product, which BLAS would spread over threads.
    hidden = np.einsum("jf,hf->jh", rows, named["prior_first.weight"]) + named["prior_first.bias"]
    prior = np.einsum("jh,oh->jo", hidden.clip(0), named["prior_second.weight"]) + named["prior_second.bias"]
    costs, votes = prior[:, 0], prior[:, 1:]
    early, late = np.split(votes.mean(axis=0), 2)
    gates = np.linspace(early, late, len(rows), endpoint=False)
    return costs.astype(np.float64), np.column_stack([1 - gates.sum(axis=1), gates]).astype(np.float64)


@kernel
def _append_each(lines: Lines, fields: Any, states: States, positions: Array) -> None:
    for state in range(len(positions)):
        place_at(lines, states, fields, state, positions[state])
