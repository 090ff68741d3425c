"""Version 1 of the network in torch, for training. `network/v1` runs the same weights without it."""

import torch
from torch import Tensor, nn

from agents.network import SUMMARY
from conwip_gym.features import v1


def summarise(rows: Tensor) -> tuple[Tensor, Tensor]:
    """The state's features and each job feature's mean, least and most over the unplaced jobs; and their mask."""
    jobs, unplaced = rows[..., : v1.JOB_FEATURES], rows[..., v1.JOB_FEATURES] > 0
    count = unplaced.sum(-1, keepdim=True).clamp(min=1)
    least = torch.where(unplaced[..., None], jobs, v1.LIMIT).amin(-2)
    most = torch.where(unplaced[..., None], jobs, -v1.LIMIT).amax(-2)
    return torch.cat([rows[..., v1.JOB_FEATURES :].sum(-2) / count, jobs.sum(-2) / count, least, most], -1), unplaced


class TorchNetwork(nn.Module):
    """One scorer shared by all jobs, steered by a summary of the state, and a value of the state.

    The summary sets the biases of the scorer's two layers and its output weights. So jobs are scored apart from each
    other, and a training step needs only the likely ones.
    """

    def __init__(self, hidden: int) -> None:
        super().__init__()
        self.context = nn.Linear(SUMMARY, hidden)
        self.steer = nn.Linear(hidden, 3 * hidden)
        self.first = nn.Linear(v1.JOB_FEATURES, hidden, bias=False)
        self.second = nn.Linear(hidden, hidden, bias=False)
        self.critic = nn.Linear(2 * hidden, hidden)
        self.value = nn.Linear(hidden, 1)
        self.prior_first = nn.Linear(v1.FEATURES, hidden)
        self.prior_second = nn.Linear(hidden, 1 + 2 * (v1.BOUNDS - 1))
        with torch.no_grad():
            for parameter in (*self.prior_second.parameters(), *self.value.parameters()):
                parameter.zero_()

    def forward(self, summary: Tensor, jobs: Tensor, legal: Tensor) -> tuple[Tensor, Tensor]:
        """The scores of `jobs` (states, candidates, JOB_FEATURES), and each state's expected shaped return."""
        context = self.context(summary).relu_()
        first, second, out = self.steer(context)[:, None].chunk(3, -1)
        hidden = (self.second((self.first(jobs) + first).relu_()) + second).relu_()
        scores = (hidden * out).sum(-1).masked_fill(~legal, -1e8)
        expected = (scores.detach().softmax(-1)[..., None] * hidden).sum(1)
        return scores, self.value(self.critic(torch.cat([context, expected], -1)).relu_())[:, 0]

    def prior(self, rows: Tensor) -> Tensor:
        """From an instance's first observation, each job's cost of staying unplaced, and its votes on the bounds.

        A mean over hundreds of jobs hides which ones are left; a sum of costs does not.
        """
        return self.prior_second(self.prior_first(rows).relu_())
