"""Soft Q-learning on `Conwip-v0` in plain torch, in one file to copy and change.

    python soft_q.py --objective tardiness --weights 9 --seconds 300

Q(s, a) is the return still to come after action a. A state's value is the soft maximum of its Q-values (Haarnoja et al.
2017), and the targets are those of Peng and Williams's Q(lambda). Sixteen episodes share each line, and only their
differences at equal depth are learned: how costly a line is as a whole would be most of the variance, and decides no
action. The trained network looks one job ahead, and is compared with CONWIP-NEH on unseen lines.
"""

import argparse
import itertools
import time
from typing import Any

import gymnasium
import numpy as np
import torch
from torch import Tensor, nn

import agents
import baselines
from conwip_gym import MACHINE_OBSERVATION_NAMES as NAMES
from conwip_gym import generate

GROUP, LINES, MINIBATCHES = 16, 16, 4  # Episodes a line; lines and gradient steps an iteration.
WIDTH = 32
USUAL_JOBS_LEFT = 8  # A sum over the jobs is divided by this, to be of the size of the other inputs.
LEARNING_RATE = 3e-3
LAMBDA = 0.8
TEMPERATURE = 0.03  # Of the soft maximum, in the unit of `cost_unit`.
NOISE, LARGE_NOISE = 3, 25  # Exploration, in temperatures.
LARGE_NOISE_SHARE = 0.05  # Of the steps. The large noise shows states that the policy avoids.
UNLIKELY = 0.005  # After an action of this probability, half of the trace is cut.
TRAINING_SEEDS = 1_000_000  # The unseen lines have seeds below this.

ENVIRONMENT: dict[str, Any] = {"observation": "machines", "reward": "shaped", "normalize": True}
IS_SUM, JOBS_LEFT = (NAMES["scalars"].index(name) for name in ("is_sum", "jobs_left"))
Observation = dict[str, Tensor]


def dense(*sizes: int) -> nn.Sequential:
    """Linear layers with a ReLU between each two."""
    layers = [x for pair in itertools.pairwise(sizes) for x in (nn.Linear(*pair), nn.ReLU())]
    return nn.Sequential(*layers[:-1])


class QNetwork(nn.Module):
    """Q(s, a) = the state's part + the action's part. No weight belongs to one job or one machine.

    All lines of a batch must have the same number of machines. For a range of them, pool with `machine_mask`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.line = dense(len(NAMES["line"]), 2 * WIDTH, WIDTH)
        self.machine = nn.Linear(len(NAMES["machines"]), WIDTH)
        self.neighbours = nn.Linear(3 * WIDTH, WIDTH)
        self.job = nn.Linear(len(NAMES["jobs"]), WIDTH)
        self.state = dense(4 * WIDTH, 2 * WIDTH, 2 * WIDTH + 1)
        self.operation = nn.Linear(len(NAMES["operations"]), WIDTH, bias=False)
        self.action = nn.Linear(2 * WIDTH, WIDTH)
        self.output = nn.Linear(WIDTH, 1)
        self.factors = nn.Linear(WIDTH, len(NAMES["operations"]))
        self.factors.weight.data *= 0.1

    def forward(self, observation: Observation, actions: Tensor | None = None) -> Tensor:
        """(episodes, jobs) Q-values in the unit of cost; or (episodes, 1), of these actions alone."""
        # The state: each machine beside its two neighbours, and each unplaced job, in the light of the whole line.
        line = self.line(observation["line"])[:, None]
        machines = torch.relu(self.machine(observation["machines"]) + line)
        padded = nn.functional.pad(machines, (0, 0, 1, 1))
        machines = machines + self.neighbours(torch.cat([padded[:, :-2], machines, padded[:, 2:]], -1))
        mask, operations = observation["mask"][..., None], observation["operations"]
        jobs = torch.relu(self.job(observation["jobs"].clamp(-6, 6)) + line) * mask
        pooled = [line[:, 0], machines.relu().mean(1), machines.amax(1), jobs.sum(1) / USUAL_JOBS_LEFT]
        of_state, biases, weights = self.state(torch.cat(pooled, -1))[:, None].split([1, WIDTH, WIDTH], -1)

        # The action: what the job would meet at each machine, through a hidden layer and as a linear term.
        if actions is not None:
            episodes = torch.arange(len(actions))
            jobs, operations = jobs[episodes, actions, None], operations[episodes, actions, None]
        passage = self.operation(operations).add_(machines[:, None]).relu_().mean(2)
        linear = (operations.flatten(2) @ self.factors(machines).flatten(1)[..., None]) / operations.shape[2]
        hidden = torch.relu(self.action(torch.cat([passage, jobs], -1)) + biases)
        return (of_state + linear + self.output(hidden) + (hidden * weights).mean(-1, keepdim=True))[..., 0]


def as_tensors(observation: dict[str, Any]) -> Observation:
    return {name: torch.as_tensor(part) for name, part in observation.items()}


@torch.no_grad()
def legal_q_values(network: QNetwork, observation: Observation) -> Tensor:
    return network(observation).masked_fill(observation["mask"] == 0, -torch.inf)


def cost_unit(observation: Observation) -> Tensor:
    """What a Q-value of 1 is in rewards. A delay costs a sum once for each job that is left."""
    return 1 + 0.5 * observation["scalars"][:, IS_SUM] * observation["scalars"][:, JOBS_LEFT]


def soft_maximum(q_values: Tensor) -> Tensor:
    return TEMPERATURE * torch.logsumexp(q_values / TEMPERATURE, -1)


def centred(values: Tensor) -> Tensor:
    """Less the mean over the episodes that share a line, which are neighbours on the last axis."""
    groups = values.unflatten(-1, (-1, GROUP))
    return (groups - groups.mean(-1, keepdim=True)).flatten(-2)


def collect(envs: Any, network: QNetwork) -> tuple[Observation, Tensor, Tensor]:
    """One episode in every environment. Returns the observations, actions and targets, each (depths, episodes, ...)."""
    observation, steps, ended = as_tensors(envs.reset()[0]), [], np.zeros(1, bool)
    while not ended.all():
        q_values = legal_q_values(network, observation)
        # The best Q-value plus Gumbel noise is a sample from the softmax whose temperature is the noise's scale.
        scales = TEMPERATURE * torch.where(torch.rand(len(q_values), 1) < LARGE_NOISE_SHARE, LARGE_NOISE, NOISE)
        actions = (q_values - scales * torch.empty_like(q_values).exponential_().clamp(min=1e-9).log()).argmax(1)
        following, rewards, ended, _, _ = envs.step(actions.numpy())
        taken = q_values.gather(1, actions[:, None])[:, 0]
        steps.append((observation, actions, taken, soft_maximum(q_values), torch.as_tensor(rewards).float()))
        observation = as_tensors(following)

    # Backwards from the end: the target is the reward and the next state's value, corrected by the error met there.
    targets, still_to_come = [], torch.zeros(envs.num_envs)
    for observation, _, taken, values, rewards in reversed(steps):
        unit = cost_unit(observation)
        targets.append((rewards + still_to_come) / unit)
        probabilities = torch.exp((taken - values) / TEMPERATURE)
        trace = LAMBDA * probabilities / (probabilities + UNLIKELY)
        still_to_come = (values + trace * centred(targets[-1] - taken)) * unit
    observations = {name: torch.stack([step[0][name] for step in steps]) for name in observation}
    return observations, torch.stack([step[1] for step in steps]), torch.stack(targets[::-1])


def loss(network: QNetwork, observations: Observation, actions: Tensor, targets: Tensor) -> Tensor:
    """The Huber loss of the centred errors. Each line's errors count in their own spread, so lines weigh alike."""
    q_values = network({name: part.flatten(0, 1) for name, part in observations.items()}, actions.flatten())
    errors = centred(q_values.view_as(targets) - targets).unflatten(1, (-1, GROUP))
    spread = errors.detach().std((0, 2), keepdim=True) + 0.02
    return (spread * nn.functional.huber_loss(errors / spread, torch.zeros_like(errors), "none", delta=4.0)).mean()


def train(options: dict[str, Any], seconds: float, seed: int) -> QNetwork:
    torch.manual_seed(seed)
    envs = gymnasium.make_vec("Conwip-v0", LINES * GROUP, group=GROUP, **ENVIRONMENT, **options)
    envs.reset(seed=TRAINING_SEEDS + seed * envs.num_envs)
    network = QNetwork()
    matrices = [x for x in network.parameters() if x.ndim == 2 and len(x) > 1]
    others = [x for x in network.parameters() if x.ndim == 1 or len(x) == 1]
    optimizers = [
        torch.optim.Muon(matrices, momentum=0.9, weight_decay=0.02, adjust_lr_fn="match_rms_adamw"),
        torch.optim.Adam(others),
    ]
    started, steps = time.perf_counter(), 0
    while (done := (time.perf_counter() - started) / seconds) < 1:
        observations, actions, targets = collect(envs, network)
        for part in torch.arange(envs.num_envs).chunk(MINIBATCHES):
            chosen = slice(part[0], part[-1] + 1)
            network.zero_grad()
            some = {name: table[:, chosen] for name, table in observations.items()}
            loss(network, some, actions[:, chosen], targets[:, chosen]).backward()
            nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            for optimizer in optimizers:
                optimizer.param_groups[0]["lr"] = LEARNING_RATE * (1 - done)
                optimizer.step()
        steps += actions.numel()
    print(f"Trained on {steps:,} steps.")
    return network


def methods_of(network: QNetwork) -> dict[str, Any]:
    def policy(observation: dict[str, Any], mask: np.ndarray) -> int:
        return int(legal_q_values(network, as_tensors({name: x[None] for name, x in observation.items()})).argmax())

    def value(observations: dict[str, Any]) -> Tensor:
        tensors = as_tensors(observations)
        return soft_maximum(legal_q_values(network, tensors)) * cost_unit(tensors)

    # A beam of width 1 branches into every next job, and takes the child with the best reward plus value.
    return {
        "greedy": agents.as_method(policy, **ENVIRONMENT),
        "look-ahead": agents.as_method(policy, value=value, beam=1, **ENVIRONMENT),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--objective", default="makespan", choices=["makespan", "flow-time", "tardiness"])
    for name, default in {"jobs": 20, "machines": 10, "cards": 8, "setups": None, "weights": None}.items():
        parser.add_argument(f"--{name}", type=int, default=default, help="as for conwip_gym.generate")
    for name in ("tardiness-factor", "due-range"):
        parser.add_argument(f"--{name}", type=float, help="as for conwip_gym.generate")
    parser.add_argument("--seconds", type=float, default=300, help="of training, on one core")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--unseen", type=int, default=200, help="how many lines to compare on")
    options = vars(parser.parse_args())
    seconds, seed, count = (options.pop(name) for name in ("seconds", "seed", "unseen"))

    torch.set_num_threads(1)
    methods = methods_of(train(options, seconds, seed))
    unseen = [generate(**options, seed=number) for number in range(count)]
    print(baselines.compare(unseen, {"conwip-neh": "conwip-neh", **methods}).against())


if __name__ == "__main__":
    main()
