"""Beam search: at each depth, keep the partial sequences that the learned value expects to end soonest."""

from collections.abc import Mapping

import numpy as np

from agents.network import SHORTLIST, Scratch, Verdicts, Weights, first_rows, judge
from baselines.core import Budget
from conwip_gym.features import Lines, States, append
from conwip_gym.kernels import kernel
from conwip_gym.support import Array

_DOUBT = 0.1  # What a unit of log-probability against the last step counts, in mean processing times.
_MEMORY = 256 * 2**20  # Bytes for the states of a beam whose width follows from a time limit.
_STATE_COST = 16  # The fixed cost of judging a state, in jobs scored.


def widest(lines: Lines) -> int:
    jobs, machines, cards = lines.size[0].tolist()
    return max(1, _MEMORY // (2 * (4 * jobs + 16 * machines + 8 * cards) + 1000))


class _Estimator:
    """The expected makespan of a state, up to a constant of the depth. `_refine.py` trains the same sum."""

    def __init__(self, named: Mapping[str, Array], lines: Lines) -> None:
        # einsum rather than a matrix product, which BLAS would spread over threads.
        hidden = np.einsum("jf,hf->jh", first_rows(lines, 0), named["prior_first.weight"]) + named["prior_first.bias"]
        prior = np.einsum("jh,oh->jo", hidden.clip(0), named["prior_second.weight"]) + named["prior_second.bias"]
        self.costs = prior[:, 0].astype(np.float64)
        early, late = np.split(prior[:, 1:].mean(axis=0), 2)
        gates = np.linspace(early, late, len(prior), endpoint=False)
        self.mix = np.column_stack([1 - gates.sum(axis=1), gates]).astype(np.float64)  # (depth, BOUNDS)


@kernel
def _rank_children(
    verdicts: Verdicts, mix: Array, spent: Array, marks: Array, seen: Array, doubt: float, keys: Array
) -> None:
    """Give each (state, shortlisted job) a key, lower is better. Of states with equal marks only the best goes on.

    `seen` is a hash table of -1s whose size is a power of two above the number of states.
    """
    for state in range(len(keys)):
        estimate = -verdicts.value[state] - spent[state]
        for index in range(len(mix)):
            estimate += mix[index] * verdicts.bounds[state, index]
        for rank in range(SHORTLIST):
            keys[state, rank] = estimate - doubt * verdicts.log_probs[state, rank]
        slot = marks[state] & (len(seen) - 1)
        while seen[slot] >= 0 and marks[seen[slot]] != marks[state]:
            slot = (slot + 1) & (len(seen) - 1)
        twin = seen[slot]
        if twin >= 0 and keys[twin, 0] <= keys[state, 0]:
            keys[state] = np.inf
            continue
        if twin >= 0:
            keys[twin] = np.inf
        seen[slot] = state


@kernel
def _branch(lines: Lines, old: States, parents: Array, positions: Array, new: States) -> None:
    for state, parent in enumerate(parents):
        new.placed[state] = old.placed[parent]
        for k in range(old.order.shape[1]):
            new.order[state, k] = old.order[parent, k]
        for machine in range(old.free.shape[1]):
            new.free[state, machine], new.work[state, machine] = old.free[parent, machine], old.work[parent, machine]
        for card in range(old.returns.shape[1]):
            new.returns[state, card] = old.returns[parent, card]
        append(lines, new, state, positions[state])


def beam_search(named: Mapping[str, Array], weights: Weights, lines: Lines, width: int, budget: Budget) -> Array:
    """The best sequence of a beam of up to `width`, narrowed as needed to end within the budget's time.

    Ctrl-C narrows it to one, so that it ends at once with a whole sequence.
    """
    jobs, machines, cards = lines.size[0].tolist()
    estimator, scratch = _Estimator(named, lines), Scratch.of(weights, lines)
    job_marks, machine_marks = np.split(np.random.default_rng(0).integers(2**63, size=jobs + machines), [jobs])
    costs = np.arange(jobs, 0, -1) // 16 * 16 + 8 + _STATE_COST
    costs_left = costs[::-1].cumsum()[::-1].tolist()
    # Of each state: the costs of its placed jobs, a hash of their set, and that hashed with the machines' free times.
    states, spent, sets, marks = States.start(lines, np.array([0])), np.zeros(1), *np.zeros((2, 1), np.int64)
    work, seconds = 0.0, 0.0
    while (depth := states.placed.item(0)) < jobs:
        try:
            count, started = len(spent), budget.elapsed
            verdicts, keys = Verdicts.empty(count), np.empty((count, SHORTLIST))
            judge(weights, lines, states, 0, count, scratch, verdicts, 0)
            seen = np.full(2 << count.bit_length(), -1)
            _rank_children(verdicts, estimator.mix[depth], spent, marks, seen, _DOUBT, keys)
            keep = width
            if budget.timed and seconds and depth + 1 < jobs:
                keep = int(min(width, max(1, 0.97 * budget.left * work / seconds / costs_left[depth + 1])))
            chosen = np.flatnonzero(keys < np.inf)
            if len(chosen) > keep:
                chosen = np.sort(chosen[np.argpartition(keys.take(chosen), keep - 1)[:keep]])
            parents, children = chosen // SHORTLIST, States.empty(len(chosen), jobs, machines, cards)
            _branch(lines, states, parents, verdicts.positions.take(chosen), children)
            added = children.order[:, depth]
            grown = sets[parents] ^ job_marks[added]
            # Whole floats end in zero bits, which a product would keep; swapped, their digits fill the hash.
            hashed = grown ^ (children.free.view(np.int64).byteswap() @ machine_marks)
            states, spent, sets, marks = children, spent[parents] + estimator.costs[added], grown, hashed
            work, seconds = 0.7 * work + count * costs[depth], 0.7 * seconds + budget.elapsed - started
        except KeyboardInterrupt:
            budget.interrupted, width = True, 1
    return states.order[states.free[:, -1].argmin()]
