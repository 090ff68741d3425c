"""Soft Q-learning with a trace: the rollouts, the targets and the loss, from top to bottom.

Q(s, a) estimates the final cost after action a in state s, so lower is better. With a temperature T, a state's value
and the policy that goes with it are those of soft Q-learning (Haarnoja et al. 2017). The sum is over the
state's eight best actions:

    V(s) = -T log sum_a exp(-Q(s, a) / T)        pi(a | s) = exp((V(s) - Q(s, a)) / T)

Sixteen noisy rollouts run over the same line. At depth t, the target of each is the value of its next state, corrected
by the error that it met there, as in Peng and Williams's (1996) Q(lambda):

    y_t = (u_t+1 / u_t) * (V(s_t+1) - lambda * c_t+1 * e_t+1)        e_t = centred(Q(s_t, a_t) - y_t)

Each depth has a unit of cost u, which is 1 for the makespan, and the last target is the true cost in that unit.
"Centred" subtracts the mean over the 16 rollouts at that depth. A pass and a beam compare only states of one depth, so
the network need not learn how costly the line is as a whole, which would be most of the variance. The weight
c = pi / (pi + 0.005) cuts the trace after an action that pi would hardly take.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from agents.adapters import TorchQNetwork
from agents.network.q_network import QNetwork, Rollout, Trajectory
from baselines.core import Problem
from conwip_gym.features.machines import Inputs, joined
from conwip_gym.kernels import LANES

LAMBDA = 0.8
UNLIKELY = 0.005  # After an action of this probability, c is a half.
LEAST_ERROR_SCALE = 0.02  # In units of Q. Rollouts that all end alike must not blow up the gradient.
HUBER_THRESHOLD = 4.0  # In error scales.

_NOISE, _WILD_NOISE, _WILD_SHARE = 3.0, 25, 0.05  # In temperatures. A wild step shows states that the policy avoids.
_GUMBEL = np.random.default_rng(0).gumbel(size=(1024, LANES, LANES))  # Picking from these is quicker than drawing anew.
# How many depths of a rollout are learned from; neighbours teach much the same.
_FEWEST_DEPTHS, _JOBS_PER_DEPTH = 24, 5
_TURNING, _TURNS = 0.85, (0.1, 0.5)  # The share of the plain lines that are built from both ends; where they turn.
_RENEW_EVERY = 80


class Batch(NamedTuple):
    """A row for each depth that is learned from, and a column for each rollout."""

    inputs: list[Inputs]  # Together they have a context for each row.
    targets: Tensor  # (rows, 16)
    error_scales: Tensor  # (rows, 1) the spread of the errors on the row's line, so that every line counts alike

    def plus(self, other: "Batch") -> "Batch":
        """Both must come from lines with the same number of machines."""
        targets, scales = torch.cat([self.targets, other.targets]), torch.cat([self.error_scales, other.error_scales])
        return Batch(self.inputs + other.inputs, targets, scales)


def collect(network: QNetwork, problem: Problem, rng: np.random.Generator) -> Batch:
    """Run 16 rollouts over one line with the network's kernels, and keep the inputs and targets of some depths."""
    turn = int(len(problem.times) * rng.uniform(*_TURNS)) if problem.terms.plain and rng.random() < _TURNING else 0
    rollout = Rollout(network, problem, turn, _RENEW_EVERY)
    depths = rollout.learned_steps
    if not depths:
        return Batch([], torch.zeros(0, LANES), torch.zeros(0, 1))
    wanted = rng.permutation(depths) < max(_FEWEST_DEPTHS, depths // _JOBS_PER_DEPTH)
    # Taking the lowest Q-value less Gumbel noise samples from a softmax whose temperature is the noise's scale.
    scales = rollout.temperature * np.where(rng.random((depths, LANES, 1)) < _WILD_SHARE, _WILD_NOISE, _NOISE)
    noise = -scales * _GUMBEL[rng.integers(len(_GUMBEL), size=depths)]

    frontier, inputs, stretches = rollout.sixteen_roots(), [], []
    while rollout.learned_steps:
        part = slice(rollout.depth, rollout.depth + rollout.stretch)
        frontier, stretch, recorded = rollout.explore_for_training(frontier, noise[part], wanted[part])
        stretches.append(stretch)
        inputs.append(recorded)
    trajectory = Trajectory._make(torch.from_numpy(np.concatenate(parts)) for parts in zip(*stretches, strict=True))
    final_costs = torch.from_numpy(rollout.shortlists(frontier, 1).q_values[:, 0]).double()

    kept = torch.from_numpy(wanted)
    targets = trace_targets(trajectory, final_costs, rollout.temperature)[kept]
    error_scale = centred(trajectory.q_values[kept] - targets).std(correction=0) + LEAST_ERROR_SCALE
    return Batch(inputs, centred(targets).float(), error_scale.float().expand(len(targets), 1))


def centred(values: Tensor) -> Tensor:
    """Less the mean over the rollouts, which are the last axis."""
    return values - values.mean(-1, keepdim=True)


def trace_targets(trajectory: Trajectory, final_costs: Tensor, temperature: float) -> Tensor:
    """(depths, 16) the targets y. After the first depth, each rollout keeps its column of the trajectory.

    Each depth has a unit of cost of its own, in which its Q-values, its values and its targets are given.
    """
    q_values, values, units = (
        torch.as_tensor(x) for x in (trajectory.q_values, trajectory.values, trajectory.cost_units)
    )
    probabilities = torch.exp((values - q_values) / temperature)
    trace_weights = LAMBDA * probabilities / (probabilities + UNLIKELY)
    targets, cost_to_come = torch.empty_like(q_values), final_costs
    for depth in reversed(range(len(q_values))):
        targets[depth] = cost_to_come / units[depth]
        errors = centred(q_values[depth] - targets[depth])
        cost_to_come = (values[depth] - trace_weights[depth] * errors) * units[depth]
    return targets


def loss(network: TorchQNetwork, batch: Batch) -> Tensor:
    """The mean Huber loss of the centred errors, each measured in the error scale of its line.

    The targets are constants: no gradient flows through them.
    """
    q_values = network(joined(batch.inputs))[0][..., 0]  # Each state has one action, the one that was taken.
    targets, scales = batch.targets.to(q_values.device), batch.error_scales.to(q_values.device)
    errors = centred(q_values - targets) / scales
    huber = torch.nn.functional.huber_loss(errors, torch.zeros_like(errors), reduction="none", delta=HUBER_THRESHOLD)
    return (scales * huber).mean()  # The factor makes the gradient by a Q-value its clipped error, in error scales.
