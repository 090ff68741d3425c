"""The scorer in torch, for training. `network/scorer` runs the same weights without it."""

from typing import Any

import torch
from torch import Tensor, nn

from agents.network.scorer import (
    FAMILY_SHARE,
    FOR_SUMS,
    IS_FLOW_TIME,
    IS_TARDINESS,
    JOB_FEATURES,
    MEAN_SETUP,
    for_features,
    summary_size,
)
from conwip_gym.features import live, v1

_NOT_LEGAL = -1e8
_LEAST_SIZE = 5.0  # Of a running line's value, in normalised cost. Below this the critic errs in absolute terms.
_LARGEST_SIZE = 15.0  # As a logarithm.


def inputs_of(rows: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
    """From observations: the summary, the jobs' features, the mask of the unplaced jobs, and the value's factor."""
    jobs, state, further = rows.tensor_split([v1.JOB_FEATURES, v1.FEATURES], -1)
    unplaced = state[..., 0] > 0
    stake = rows.new_ones(rows.shape[:-2])
    if further.shape[-1]:
        further, is_sum = further.clone(), further[..., IS_FLOW_TIME] + further[..., IS_TARDINESS]
        further[..., list(FOR_SUMS)] *= is_sum[..., None]
        further[..., FAMILY_SHARE] *= further[..., MEAN_SETUP] > 0
        jobs, stake = torch.cat([jobs, further], -1), stake + is_sum.sum(-1)
    return _summary(state, jobs, unplaced), jobs, unplaced, stake


def _summary(state: Tensor, jobs: Tensor, unplaced: Tensor) -> Tensor:
    count = unplaced.sum(-1, keepdim=True).clamp(min=1)
    least = torch.where(unplaced[..., None], jobs, v1.LIMIT).amin(-2)
    most = torch.where(unplaced[..., None], jobs, -v1.LIMIT).amax(-2)
    return torch.cat([state.sum(-2) / count, jobs.sum(-2) / count, least, most], -1)


class TorchScorer(nn.Module):
    """One scorer shared by all jobs, steered by a summary of the state, and a value of the state.

    The summary sets the biases of the scorer's two layers and its output weights. So jobs are scored apart from each
    other, and a training step needs only the likely ones.
    """

    def __init__(self, hidden: int, features: int) -> None:
        super().__init__()
        self.features, job_features = features, JOB_FEATURES[features]
        self.context = nn.Linear(summary_size(job_features), hidden)
        self.steer = nn.Linear(hidden, 3 * hidden)
        self.first = nn.Linear(job_features, hidden, bias=False)
        self.second = nn.Linear(hidden, hidden, bias=False)
        self.critic = nn.Linear(2 * hidden, hidden)
        self.value = nn.Linear(hidden, 1)
        self.prior_first = nn.Linear(job_features + v1.STATE_FEATURES, hidden)
        self.prior_second = nn.Linear(hidden, 1 + 2 * (v1.BOUNDS - 1))
        with torch.no_grad():
            for parameter in (*self.prior_second.parameters(), *self.value.parameters()):
                parameter.zero_()

    def _load_from_state_dict(self, weights: dict[str, Tensor], prefix: str, *rest: Any) -> None:
        """Weights for the other version of the features load too."""
        own = {name.removeprefix(prefix): x.cpu().numpy() for name, x in weights.items() if name.startswith(prefix)}
        weights.update({prefix + name: torch.from_numpy(x) for name, x in for_features(own, self.features).items()})
        super()._load_from_state_dict(weights, prefix, *rest)

    def forward(self, summary: Tensor, jobs: Tensor, legal: Tensor) -> tuple[Tensor, Tensor]:
        """The scores of `jobs` (states, candidates, JOB_FEATURES), and each state's expected shaped return."""
        context = self.context(summary).relu_()
        first, second, out = self.steer(context)[:, None].chunk(3, -1)
        hidden = (self.second((self.first(jobs) + first).relu_()) + second).relu_()
        scores = (hidden * out).sum(-1).masked_fill(~legal, _NOT_LEGAL)
        expected = (scores.detach().softmax(-1)[..., None] * hidden).sum(1)
        return scores, self.value(self.critic(torch.cat([context, expected], -1)).relu_())[:, 0]

    def on_running_line(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """`forward` from observations of `ConwipLive-v0`. Most of a window is empty, so only its orders are scored."""
        shown = rows[..., live.COLUMN.is_action] > 0
        states, places = shown.nonzero(as_tuple=True)
        jobs, state = rows[states, places, : live.JOB_FEATURES], rows[:, 1, live.JOB_FEATURES :]

        def pooled(values: Tensor, how: str, empty: float) -> Tensor:
            start = values.new_full((len(rows), values.shape[1]), empty)
            return start.scatter_reduce(0, states[:, None].expand_as(values), values, how, include_self=False)

        extremes = pooled(jobs, "amin", v1.LIMIT), pooled(jobs, "amax", -v1.LIMIT)
        context = self.context(torch.cat([state, pooled(jobs, "mean", 0), *extremes], -1)).relu_()
        first, second, out = self.steer(context).index_select(0, states).chunk(3, -1)
        hidden = (self.second((self.first(jobs) + first).relu_()) + second).relu_()
        scores = rows.new_full(shown.shape, _NOT_LEGAL).index_put((states, places), (hidden * out).sum(-1))
        chances = scores.detach().softmax(-1)[states, places, None]
        expected = torch.zeros_like(context).index_add(0, states, chances * hidden)
        # The cost to come spans orders of magnitude. So the critic gives its logarithm, and errs in relative terms.
        size = self.value(self.critic(torch.cat([context, expected], -1)).relu_())[:, 0].clamp(max=_LARGEST_SIZE).exp()
        value = _LEAST_SIZE * (1 - size)
        return scores, value.detach() + (value - value.detach()) / (_LEAST_SIZE * size.detach().clamp(min=1)) ** 2

    def prior(self, rows: Tensor) -> Tensor:
        """From an instance's first observation, each job's cost of staying unplaced, and its votes on the bounds.

        A mean over hundreds of jobs hides which ones are left; a sum of costs does not.
        """
        return self.prior_second(self.prior_first(rows).relu_())
