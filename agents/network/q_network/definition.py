"""The definition of the Q-network, for NumPy arrays and torch tensors alike. `docs/networks.md` has its equations.

Three networks share the work, so that an action costs only a few products a machine:

    the context network   runs once a context, and says how much each machine and the cards matter
    the job network       runs once a context for each job, and gives the cost of leaving that job for later
    the state network     runs once a state, and gives the factors of a Q-value that is linear in the action's inputs

Shapes are written with C contexts, S states in each, A actions in each state, M machines and J jobs.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from agents.network.q_network.layout import (
    CAP,
    CHANNEL_PROFILES,
    CHANNEL_WEIGHTS,
    CONSTANT_FACTOR,
    DELAY_CORRECTION,
    EMBEDDING,
    FACTOR,
    FACTOR_BIASES,
    FACTORS,
    JOB_OUTPUT,
    LARGEST_LOGIT,
    LINE_BIASES,
    RECURRENT_BIASES,
    SHARE,
    SHARES,
    STORED_NAMES,
)
from conwip_gym.features.machines import (
    ACTION,
    LONGEST_TERM,
    OPERATION,
    ActionInputs,
    ContextInputs,
    Inputs,
    StateInputs,
)

Table = Any  # An array, or a torch tensor.


class Backend(NamedTuple):
    """What differs between NumPy and torch."""

    xp: Any  # The module.
    activation: Callable[[Table], Table]  # Clips to the range from 0 to `CAP`.
    recurrent: Callable[..., Table]  # As `recurrent_layer` below, without its first argument.


class ContextOutputs(NamedTuple):
    summary: Table  # (C, context width)
    shares: Table  # (M + 1, C, SHARES) of each machine, and last of the cards
    delay: Table  # (C,) what a delay of all unplaced jobs by one unit of time costs
    by_machine: Table  # (M, C, ...) as `layout.py` lays them out
    biases: Table  # (C, job width + head width)


class JobOutputs(NamedTuple):
    costs: Table  # (C, J) of leaving each job for later
    embeddings: Table  # (C, J, EMBEDDING)
    head_biases: Table  # (C, head width)


class Factors(NamedTuple):
    by_machine: Table  # (C, S, M, FACTORS)
    once: Table  # (C, S, FACTORS)


def recurrent_layer(
    backend: Backend, matrix: Table, inputs: Table, biases: Table, start: Table, reverse: bool, present: Table | None
) -> Table:
    """At each machine in turn, `hidden = activation(matrix @ [inputs, hidden] + biases)`, from `hidden = start`.

    The machines are the first axis. Where `present` is 0, a machine is padding and leaves `hidden` as it is.
    """
    count = inputs.shape[-1]
    sums, hidden, outputs = list(inputs @ matrix[:, :count].T + biases), start, {}
    carried = matrix[:, count:].T
    for machine in range(len(sums))[:: -1 if reverse else 1]:
        new = backend.activation(sums[machine] + hidden @ carried)
        hidden = outputs[machine] = new if present is None else hidden + present[machine] * (new - hidden)
    return backend.xp.stack([outputs[machine] for machine in range(len(sums))])


NUMPY: Backend = Backend(np, lambda values: values.clip(0, CAP), lambda *rest: recurrent_layer(NUMPY, *rest))


def q_values(backend: Backend, weights: Mapping[str, Table], inputs: Inputs) -> tuple[Table, ContextOutputs]:
    """(C, S, A) the expected final cost after each action, up to a constant of the context; and the context's outputs.

    `weights` has the stored names. The values are in the context's unit of cost.
    """
    network = _Network(backend, weights, inputs.context)
    context = network.context_network(inputs.context)
    jobs = network.job_network(inputs.context, context)
    factors = network.state_network(inputs.states, context, jobs)
    correction = _correction(inputs.actions, jobs, factors)
    return network.clock_cost(inputs, context) + _job_cost(inputs, jobs) + correction, context


def soft(values: Table, scale: float) -> Table:
    return 4 * values / (4 * scale + abs(values))


class _Network:
    def __init__(self, backend: Backend, weights: Mapping[str, Table], inputs: ContextInputs) -> None:
        self.xp, self.activation, self._recurrent, self._weights = *backend, weights
        self.is_machine = inputs.is_machine.T[..., None]  # (M, C, 1)
        self.machines = self.is_machine.sum(0)  # (C, 1)
        self._has_padding = not bool(self.is_machine.all())

    def linear(self, name: str, *parts: Table) -> Table:
        stored = STORED_NAMES[name]
        product = (self.xp.concatenate(parts, -1) if parts[1:] else parts[0]) @ self._weights[f"{stored}.weight"].T
        return product + self._weights[f"{stored}.bias"] if f"{stored}.bias" in self._weights else product

    def bidirectional(self, name: str, inputs: Table, biases: Table, starts: Table) -> tuple[Table, Table]:
        """One recurrent layer from the last machine up to the first, and a second on its outputs down again.

        The last axis of `biases` and of `starts` has the half for the first layer, and then that for the second.
        """
        width = starts.shape[-1] // 2
        present = self.is_machine.reshape(*inputs.shape[:2], *[1] * (inputs.ndim - 2)) if self._has_padding else None
        up_matrix, down_matrix = (self._weights[f"{STORED_NAMES[f'{name}_{way}']}.weight"] for way in ("up", "down"))
        up = self._recurrent(up_matrix, inputs, biases[..., :width], starts[..., :width], True, present)
        return up, self._recurrent(down_matrix, up, biases[..., width:], starts[..., width:], False, None)

    def context_network(self, inputs: ContextInputs) -> ContextOutputs:
        xp, hidden = self.xp, self.activation(self.linear("context_input", inputs.features))
        biases = self.linear("context_biases", hidden)
        _, down = self.bidirectional("context", inputs.machines.swapaxes(0, 1), biases, xp.zeros_like(biases))
        summary = self.activation(
            self.linear("context_summary", hidden, (down * self.is_machine).sum(0) / self.machines)
        )
        by_machine, line = self.linear("context_machine", down), self.linear("context_line", summary)

        # A softmax over the machines and the cards, in which the cards start level with all machines together.
        logits = xp.concatenate([by_machine[..., :SHARES], line[None, :, :SHARES]])
        prior = xp.concatenate([self.is_machine, (self.machines * (inputs.cards[:, None] > 0))[None]])
        odds = prior * xp.exp(logits.clip(-LARGEST_LOGIT, LARGEST_LOGIT))
        delay = inputs.delay + inputs.is_sum * line[:, DELAY_CORRECTION]
        return ContextOutputs(summary, odds / odds.sum(0), delay, by_machine, line[:, LINE_BIASES:])

    def job_network(self, inputs: ContextInputs, context: ContextOutputs) -> JobOutputs:
        xp, work_shares = self.xp, context.shares[..., SHARE.work]
        per_time = work_shares[:-1] + work_shares[-1] / inputs.cards.clip(1, None)  # The cards share all the work.
        sizes = (per_time.T[..., None] * inputs.times).sum(1)
        channel_weights = context.by_machine[..., CHANNEL_WEIGHTS : CHANNEL_WEIGHTS + len(CHANNEL_PROFILES)]
        profiles = inputs.profiles.reshape(-1).reshape(inputs.profiles.shape)  # Contiguous, or torch is slow on it.
        channels = [
            (channel_weights[..., channel].T[..., None] * profiles[:, profile]).sum(1)
            for channel, profile in enumerate(CHANNEL_PROFILES)
        ]

        first = self.linear(
            "job_first", soft(sizes[..., None] - 1, 0.3), soft(xp.stack(channels, -1), 0.5), inputs.jobs
        )
        width = first.shape[-1]
        hidden = self.activation(first + context.biases[:, None, :width])
        # The mean and the maximum over the kinds of jobs that are left tell each job about the others.
        mean = (inputs.kind_shares[..., None] * hidden).sum(1) / inputs.kind_shares.sum(1)[:, None].clip(1e-6, None)
        largest = xp.amax(hidden * inputs.counts[..., None].clip(None, 1), 1)
        biases = context.biases + self.linear("job_pool", mean, largest)
        outputs = self.linear(
            "job_output", self.activation(self.linear("job_second", hidden) + biases[:, None, :width])
        )

        per_size = inputs.planned_delay + outputs[..., JOB_OUTPUT.per_size]
        costs = inputs.planned_charge + sizes * per_size + outputs[..., JOB_OUTPUT.fixed]
        return JobOutputs(
            costs, outputs[..., JOB_OUTPUT.embedding : JOB_OUTPUT.embedding + EMBEDDING], biases[:, width:]
        )

    def state_network(self, inputs: StateInputs, context: ContextOutputs, jobs: JobOutputs) -> Factors:
        xp, outputs = self.xp, context.by_machine[:, :, None]
        features = xp.concatenate([inputs.features, soft(inputs.counts @ jobs.embeddings, 0.5)], -1)
        starts = self.activation(self.linear("state_start", features))
        up, down = self.bidirectional(
            "state", xp.moveaxis(inputs.machines, 2, 0), outputs[..., RECURRENT_BIASES:], starts
        )

        # A machine counts by its share, but never for nothing.
        importance = ((context.shares[:-1, :, SHARE.near, None] + self.is_machine / self.machines) / 2)[..., None]
        by_machine = self.linear("state_machine", down) + outputs[..., FACTOR_BIASES : FACTOR_BIASES + FACTORS]
        head = self.linear("state_head", (down * importance).sum(0), up[0], features) + jobs.head_biases[:, None]
        return Factors(xp.moveaxis(by_machine * importance, 0, 2), self.linear("state_line", self.activation(head)))

    def clock_cost(self, inputs: Inputs, context: ContextOutputs) -> Table:
        """(C, S, A) what has been charged, and how far the clocks of both ends have come."""
        states, actions = inputs.states, inputs.actions
        near, far = context.shares[..., SHARE.near].T, context.shares[..., SHARE.far].T  # (C, M + 1)
        near_cards = states.near_cards[..., None] + actions.features[..., ACTION.card_gain]
        near_time = (actions.operations[..., OPERATION.finish] * near[:, None, None, :-1]).sum(-1)
        far_time = (states.far_machines * far[:, None, :-1]).sum(-1) + states.far_cards * far[:, -1:]
        time = near_time + near_cards * near[:, -1:, None] + far_time[..., None]
        return states.cost[..., None] + actions.features[..., ACTION.charge] + time * context.delay[:, None, None]


def _of_actions(by_job: Table, actions: ActionInputs) -> Table:
    """From (C, J, ...) to (C, S, A, ...): the entries of each action's job."""
    if actions.job is None:
        return by_job[:, None]
    return by_job[np.arange(len(by_job))[:, None, None], actions.job]


def _job_cost(inputs: Inputs, jobs: JobOutputs) -> Table:
    """(C, S, A) the cost of the jobs that are still unplaced after the action."""
    return (inputs.states.counts * jobs.costs[:, None]).sum(-1)[..., None] - _of_actions(jobs.costs, inputs.actions)


def _correction(actions: ActionInputs, jobs: JobOutputs, factors: Factors) -> Table:
    """(C, S, A) the action's inputs times the state network's factors."""
    terms = actions.operations[..., :CONSTANT_FACTOR]
    by_machine = (terms * factors.by_machine[:, :, None, :, :CONSTANT_FACTOR]).sum((-2, -1))
    once, features = factors.once[:, :, None], actions.features
    return (
        by_machine
        + factors.by_machine[..., CONSTANT_FACTOR].sum(-1)[..., None]
        + once[..., FACTOR.constant]
        + once[..., FACTOR.bound_growth] * features[..., ACTION.bound_growth]
        + once[..., FACTOR.card_gain] * features[..., ACTION.card_gain].clip(None, LONGEST_TERM)
        + once[..., FACTOR.setup] * features[..., ACTION.setup]
        + (once[..., FACTOR.embedding :] * _of_actions(jobs.embeddings, actions)).sum(-1)
    )
