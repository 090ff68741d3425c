"""The second stage of training: REINFORCE with a shared baseline, as in POMO (Kwon et al. 2020).

The rollouts of one instance are each other's baseline, which removes the variance between instances from the policy
gradient. The value is fitted only to their differences at equal depth, which is all that a beam asks of it.
"""

from typing import NamedTuple

import numpy as np
import torch
from scipy.signal import lfilter

from agents.adapters import TorchScorer
from agents.network.scorer import SHORTLIST, Scorer, Subject, first_rows
from agents.training.inputs import Draw
from conwip_gym import Instance
from conwip_gym.model import terms

_ROLLOUTS = 8
_STATES_PER_UPDATE = 4096
_LAMBDA = 0.8
_ENTROPY = 0.15  # At 0.02 the policy turns deterministic within minutes, stops exploring, and ends worse.
_WEIGHT_DECAY = 0.1
_VALUE_WEIGHT = 2.0
_LEAST_SPREAD = 0.05  # In mean times. Rollouts that all end alike must not blow up the gradient.
_LENGTH_POWER, _LOSS_SCALE = 0.6, 60  # An instance's loss is weighted by this power of its jobs, over this.
_RATE_FACTOR = 3  # Muon bears a higher learning rate than PPO's Adam.


class _Group(NamedTuple):
    """The rollouts of one instance. Rows of `summary`, `jobs` and `legal` run by depth, then by rollout."""

    summary: torch.Tensor
    jobs: torch.Tensor
    legal: torch.Tensor
    ranks: torch.Tensor  # (depth, rollouts)
    sequences: torch.Tensor  # (depth, rollouts)
    bounds: torch.Tensor  # (depth, rollouts, BOUNDS)
    costs: torch.Tensor  # (rollouts,) less their mean, in the unit of the normalised reward
    stakes: torch.Tensor  # (depth, 1)
    rows: torch.Tensor  # (jobs, FEATURES)


class ReinforceStage:
    def __init__(self, network: TorchScorer, draw: Draw) -> None:
        self.network, self._draw = network, draw
        self._device = network.value.weight.device
        matrices = [p for p in network.parameters() if p.ndim == 2 and min(p.shape) >= 16]
        others = [p for p in network.parameters() if not any(p is matrix for matrix in matrices)]
        self.optimizers = [
            torch.optim.Muon(matrices, weight_decay=_WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw"),
            torch.optim.Adam(others),
        ]

    def update(self, rng: np.random.Generator, learning_rate: float) -> int:
        """One gradient step on fresh rollouts. Returns how many states it took."""
        current = Scorer({name: value.cpu().numpy() for name, value in self.network.state_dict().items()})
        groups, states = [], 0
        while states < _STATES_PER_UPDATE:
            groups.append(self._roll_out(current, self._draw(rng, None), rng))
            states += len(groups[-1].summary)
        self.network.zero_grad()
        # A long episode counts for less a state, or the few large instances would drown the many small ones.
        for group in groups:
            (self._loss(group) * len(group.rows) ** _LENGTH_POWER / _LOSS_SCALE).backward()
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0)
        for optimizer in self.optimizers:
            optimizer.param_groups[0]["lr"] = _RATE_FACTOR * learning_rate
            optimizer.step()
        return states

    def _roll_out(self, network: Scorer, line: Instance, rng: np.random.Generator) -> _Group:
        subject = Subject.of(terms(line), line.objective, with_fields=network.features > 1)
        states = subject.start(_ROLLOUTS)
        noise = rng.gumbel(size=(line.jobs, _ROLLOUTS, SHORTLIST))
        outputs, ranks = network.play(subject, states, noise, training=True)
        bounds = outputs.bounds.reshape(line.jobs, _ROLLOUTS, -1)
        costs, stakes = subject.costs(states), subject.stakes(np.arange(line.jobs)[:, None])
        arrays = (
            outputs.summary,
            outputs.jobs,
            outputs.positions >= 0,
            ranks,
            states.order.T.astype(np.int64),
            bounds,
        )
        more = (
            (costs - costs.mean()).astype(np.float32),
            stakes.astype(np.float32),
            first_rows(network.weights, subject),
        )
        return _Group._make(torch.from_numpy(array).to(self._device) for array in (*arrays, *more))

    def _loss(self, group: _Group) -> torch.Tensor:
        depth = len(group.rows)
        scores, value = self.network(group.summary, group.jobs, group.legal)
        value = value.view(depth, -1) * group.stakes
        prior = self.network.prior(group.rows)
        # The same estimate as `ValueEvaluation`, centred over the rollouts.
        unplaced = prior[:, 0][group.sequences].flip(0).cumsum(0).flip(0)
        early, late = prior[:, 1:].mean(0).chunk(2)
        gates = torch.lerp(early, late, torch.arange(depth, device=self._device)[:, None, None] / depth)
        base = group.bounds[..., 0]
        estimate = base + (gates * (group.bounds[..., 1:] - base[..., None])).sum(-1) + unplaced - value
        estimate = estimate - estimate.mean(1, keepdim=True)

        path = torch.cat([estimate.detach(), group.costs[None]])
        backwards = lfilter([1], [1, -_LAMBDA], path.diff(dim=0).flip(0).cpu().numpy(), axis=0)
        regret = torch.from_numpy(backwards.astype(np.float32)).to(self._device).flip(0)
        spread = regret.square().mean().sqrt() + _LEAST_SPREAD
        log_probs = scores.log_softmax(-1)
        taken = log_probs.gather(1, group.ranks.view(-1, 1)).view(depth, -1)
        entropy = -(log_probs.exp() * log_probs).sum(-1).mean()
        error = torch.nn.functional.smooth_l1_loss(estimate / spread, (path[:-1] + regret) / spread, beta=2.0)
        return (taken * regret / spread).mean() - _ENTROPY * entropy + _VALUE_WEIGHT * error
