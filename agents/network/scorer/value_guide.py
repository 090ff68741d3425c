"""The beam's guide for an agent that has the scorer alone: it ranks partial sequences by the policy's value."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from agents.network.scorer.network import Scorer
from agents.network.scorer.scoring import Scratch, Verdicts, first_rows, judge
from agents.network.scorer.subject import Subject
from agents.network.scorer.weights import SHORTLIST
from baselines.core import Task
from baselines.search import Children, first_of_twins
from conwip_gym.features import Lines, States, append
from conwip_gym.kernels import LANES, kernel
from conwip_gym.support import Array

_POLICY_WEIGHT = 0.1  # What a unit of log-probability of the last step counts, in mean processing times.
_STATE_EFFORT = 24  # The fixed work of judging a state, in jobs scored.
_VERDICT_BYTES = 1000


class _Layer(NamedTuple):
    states: States
    placed_costs: Array  # (states,) the learned costs of the placed jobs, summed
    job_sets: Array  # (states,) a hash of which jobs are placed


class ValueGuide:
    """A state's key is its expected cost, up to a constant of the depth. The refining stage trains the same sum.

    It has three parts: a learned mix of the makespan bounds, the learned cost of each unplaced job, and the value.
    """

    def __init__(
        self, scorer: Scorer, subject: Subject, prefix: Array, rush: Callable[[States, Task], Array], variant: int
    ) -> None:
        """`rush` takes one state to a whole sequence in time. Variants after 0 differ a little, for further threads."""
        jobs, machines, cards = subject.lines.size[0].tolist()
        scorer = scorer.for_subject(subject)
        self._weights, self._subject, self._prefix, self._rush = scorer.weights, subject, prefix, rush
        self._policy_weight = _POLICY_WEIGHT * (1 + variant) ** (-1) ** variant  # A half, three times, a quarter...
        self._scratch = Scratch.of(scorer.weights, subject, jobs)
        self._job_costs, self._bound_weights = _priors(scorer.named, first_rows(scorer.weights, subject))
        self._job_marks, self._machine_marks = np.split(
            np.random.default_rng(0).integers(2**63, size=jobs + machines), [jobs]
        )
        self.efforts = np.arange(jobs - len(prefix), 0, -1) // LANES * LANES + _STATE_EFFORT
        self.state_bytes = 2 * (4 * jobs + 16 * machines + 8 * cards) + _VERDICT_BYTES

    def root(self) -> _Layer:
        return _Layer(self._subject.start(1, self._prefix), np.zeros(1), np.zeros(1, np.int64))

    def children(self, layer: _Layer, keep: int) -> Children:
        """Every shortlisted job of every state. A move is a parent, and a position in its order."""
        states, count = layer.states, len(layer.job_sets)
        verdicts = Verdicts.empty(self._weights, count)
        judge(self._weights, *self._subject, states, 0, count, self._scratch, verdicts, 0)
        stake = self._subject.stakes(states.placed[0]).item()
        expected = -stake * verdicts.value - layer.placed_costs
        for weight, bound in zip(self._bound_weights[states.placed[0]], verdicts.bounds.T.astype(float), strict=True):
            expected += weight * bound
        keys = expected[:, None] - stake * self._policy_weight * verdicts.log_probs.astype(float)
        keys[~first_of_twins(self._marks(layer), keys[:, 0].copy())] = np.inf
        chosen = np.flatnonzero(keys < np.inf)
        return Children(keys.take(chosen), np.column_stack([chosen // SHORTLIST, verdicts.positions.take(chosen)]))

    def branch(self, layer: _Layer, moves: Array) -> _Layer:
        parents, positions = moves.T.copy()
        children, added = layer.states.take(parents), layer.states.order[parents, positions]
        _append_each(*self._subject, children, positions)
        placed_costs = layer.placed_costs[parents] + self._job_costs[added]
        return _Layer(children, placed_costs, layer.job_sets[parents] ^ self._job_marks[added])

    def best(self, layer: _Layer) -> Array:
        return layer.states.order[self._subject.costs(layer.states).argmin()]

    def rush(self, layer: _Layer, state: int, task: Task) -> Array:
        return self._rush(layer.states.take([state]), task)

    def _marks(self, layer: _Layer) -> Array:
        """Equal for states with the same jobs placed and the machines free at the same times."""
        # Whole floats end in zero bits, which a product would keep; swapped, their digits fill the hash.
        return layer.job_sets ^ (layer.states.free.view(np.int64).byteswap() @ self._machine_marks)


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
        append(lines, states, fields, state, positions[state])
